#' Simulate data with known biclusters
#'
#' Each design is that of one model. In the two of Yan, Wu, Li and Liu (2022), a sample is equally
#' likely to be in any cluster.
#'
#' * `"bbc1"` (their table 2): binary data. A marker's probability in each cluster is drawn from
#'   Beta(0.2, 0.2), and another feature's one probability from Beta(1, 1). The settings are
#'   `n_samples = 200`, `n_features = 1000`, `k = 5` and `n_markers = 20`.
#' * `"bbc2"` (their table 3): levels 0, 1, .... Each cluster has its own distribution for a feature
#'   with probability `feature_prior`, and all distributions are drawn from a flat Dirichlet. The
#'   settings are `n_samples = 300`, `n_features = 3000`, `k = 3`, `n_levels = 3` and
#'   `feature_prior = 0.15`. As in a fit, a cluster that alone follows the background counts as
#'   having its own distribution.
#'
#' The designs of Moran, Rockova and George (2021) have the settings `n_samples = 300`,
#' `n_features = 1000` and `k = 15` factors. `loading = 2` is the mean size of a member's loading,
#' as the paper's text gives it. Its published scores were made with 3.
#'
#' * `"sslb1"`: scores times loadings, plus standard normal noise. A factor has 5 to 20 samples and
#'   10 to 50 features, whose entries are N(2, 1) with a random sign; its other entries are
#'   N(0, 0.2^2). Two factors share at most 5 samples and 15 features.
#' * `"sslb2"`: a third of the columns on each side are dense, N(0, 2^2). All but one on each side
#'   pair up, which leaves 9 biclusters. Only these are in `truth`.
#' * `"sslb3"`, `"sslb4"`: Poisson counts, whose mean is the product of the absolute values of the
#'   factors of `"sslb1"` and `"sslb2"`.
#'
#' `"lbm"` is the chessboard of Wyse and Friel (2012), with `n_samples = 200`, `n_features = 200`,
#' `k = 4` and `g = 4` clusters of even size, in a random order. Each block's mean is uniform on
#' `range = c(0, 1)`; the paper also uses `c(0.2, 0.8)` and `c(0.3, 0.7)`. Cells are from
#' `family = "bernoulli"`, `"poisson"`, or `"gaussian"` with unit variance. `sparse = TRUE` gives a
#' sparse Matrix.
#'
#' `"gbc"` has `n_samples = 300`, `n_features = 1000` and `k = 5` biclusters. Each has its own 50
#' features and a Poisson(30) number of samples, whose entries are N(`signal = 1.5`, 0.1^2) with a
#' random sign. Scores times loadings are the natural parameters of `family = "gaussian"`, with a
#' standard deviation of 2; `"binomial"` or `"negbin"`, with sizes uniform on 5 to 20; `"mixed"`,
#' one of those three for each feature; `"bernoulli"` or `"poisson"`. The result also has each
#' feature's `family` and `size`, and a `graph` that joins two features with probability 0.15 inside
#' each consecutive 50, and `between = 0.002` otherwise.
#'
#' The designs of Tu and Subedi (2020) have `n_samples = 1000` and 8 features. Three normal
#' components hold 50%, 30% and 20% of the samples, and their means are 5 apart in every feature.
#'
#' * `"mfa1"`: the model CCCC, with groups of 3, 3 and 2 features.
#' * `"mfa2"`: the model UUUU, with 3, 3 and 2 groups.
#'
#' `"modules"` is for [fit_modules()]. Its `x` is a list of `n_datasets = 30` matrices, each with
#' between `n_samples = c(10, 60)` samples, and with each of `n_features = 300` genes with
#' probability `measured = 0.9`. A module is active in the share `active = 0.4` of them, and there
#' its genes have one correlation, uniform on `correlation = c(0.3, 0.7)`. The result also has the
#' `query`, which is `sizes = c(12, 8)` genes of the modules and `n_null = 5` others, and
#' `withheld`, the names of each module's `n_withheld = 5` further genes.
#'
#' @param design A string: the name of one of the designs.
#' @param ... Values, by name, that replace the design's settings.
#' @param seed A whole number, which fixes the result and leaves R's random stream alone, or `NULL`.
#' @return A list with `x`, a samples x features matrix or for `"modules"` a list of them, and
#'   `truth`, which [biclusters()], the other accessors and [compare_biclusters()] read as they do a
#'   fit.
#' @examples
#' sim <- simulate_biclusters("bbc2", n_samples = 60, n_features = 100, seed = 1)
#' table(sample_clusters(sim$truth))
#' colSums(feature_membership(sim$truth))
#' @export
simulate_biclusters <- function(design, ..., seed = NULL) {
  designs <- do.call(c, lapply(model_names(), function(name) spec_named(name)$designs))
  design <- check_choice(design, names(designs))
  if (!is.null(check_seed(seed))) withr::local_seed(seed)
  drawn <- designs[[design]](...)
  x <- drawn$x
  names <- drawn$names
  if (is.null(names)) {
    names <- list(paste0("sample", seq_len(nrow(x))), paste0("feature", seq_len(ncol(x))))
    dimnames(x) <- names
  }
  occupied <- colSums(drawn$samples) > 0
  side <- function(name, names) {
    hard <- if (is.null(drawn$blocks)) drawn[[name]][, occupied, drop = FALSE] else drawn[[name]]
    c(new_side(hard, hard * 1, names), if (!is.null(drawn$blocks)) drawn$blocks[[name]])
  }
  truth <- list(
    format_version = current_format,
    samples = side("samples", names[[1]]), features = side("features", names[[2]])
  )
  structure(
    c(list(x = x, truth = structure(truth, class = "bicluster_truth")), drawn$extras),
    class = "bicluster_simulation"
  )
}

#' @export
print.bicluster_truth <- function(x, ...) {
  dim <- fit_dim(x)
  writeLines(paste(
    count_of(n_biclusters(x), "true bicluster"), "in", count_of(dim[1], "sample"), "x",
    count_of(dim[2], "feature")
  ))
  invisible(x)
}

#' @export
print.bicluster_simulation <- function(x, ...) {
  writeLines("Simulated data in $x, with the truth in $truth:")
  print(x$truth)
  invisible(x)
}
