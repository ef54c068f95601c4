#' Simulate data with known biclusters
#'
#' The designs of Yan, Wu, Li and Liu (2022). In both, a sample is equally likely to be in any
#' cluster.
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
#' @param design `"bbc1"` or `"bbc2"`.
#' @param ... Numbers, by name, that replace the design's settings.
#' @param seed A whole number, which fixes the result and leaves R's random stream alone, or `NULL`.
#' @return A list with `x`, a samples x features matrix, and `truth`, which [biclusters()], the
#'   other accessors and [compare_biclusters()] read as they do a fit.
#' @examples
#' sim <- simulate_biclusters("bbc2", n_samples = 60, n_features = 100, seed = 1)
#' table(sample_clusters(sim$truth))
#' colSums(feature_membership(sim$truth))
#' @export
simulate_biclusters <- function(design, ..., seed = NULL) {
  designs <- list(bbc1 = simulate_bbc1, bbc2 = simulate_bbc2)
  design <- check_choice(design, names(designs))
  if (!is.null(check_seed(seed))) withr::local_seed(seed)
  drawn <- designs[[design]](...)
  x <- drawn$x
  dimnames(x) <- list(paste0("sample", seq_len(nrow(x))), paste0("feature", seq_len(ncol(x))))
  occupied <- colSums(drawn$samples) > 0
  side <- function(hard, names) {
    new_side(hard[, occupied, drop = FALSE], hard[, occupied, drop = FALSE] * 1, names)
  }
  truth <- list(
    format_version = current_format,
    samples = side(drawn$samples, rownames(x)), features = side(drawn$features, colnames(x))
  )
  structure(
    list(x = x, truth = structure(truth, class = "bicluster_truth")),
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

draw_labels <- function(n_samples, n_features, k) {
  check_whole(n_samples)
  check_whole(n_features)
  check_memory(32 * as.double(n_samples) * n_features, "These data", "Simulate fewer cells.")
  sample.int(check_whole(k, max = n_samples), n_samples, replace = TRUE)
}

simulate_bbc1 <- function(..., n_samples = 200, n_features = 1000, k = 5, n_markers = 20) {
  check_no_extras(...)
  labels <- draw_labels(n_samples, n_features, k)
  n_markers <- check_whole(n_markers, min = 0, max = n_features)
  is_marker <- seq_len(n_features) %in% sample.int(n_features, n_markers)
  rates <- matrix(stats::runif(n_features), k, n_features, byrow = TRUE)
  rates[, is_marker] <- stats::rbeta(k * n_markers, 0.2, 0.2)
  list(
    x = matrix(stats::rbinom(n_samples * n_features, 1, rates[labels, ]), n_samples),
    samples = one_hot(labels, k), features = matrix(is_marker, n_features, k)
  )
}

simulate_bbc2 <- function(..., n_samples = 300, n_features = 3000, k = 3, n_levels = 3,
                          feature_prior = 0.15) {
  check_no_extras(...)
  labels <- draw_labels(n_samples, n_features, k)
  check_whole(n_levels, min = 2, max = limits$levels)
  own <- matrix(stats::runif(n_features * k) < check_between(feature_prior, 0, 1), n_features)
  x <- vapply(seq_len(n_features), function(j) {
    weights <- matrix(stats::rexp(n_levels * (k + 1)), n_levels)
    bounds <- apply(weights, 2, function(one) cumsum(one) / sum(one))
    source <- ifelse(own[j, ], seq_len(k), k + 1)[labels]
    passed <- bounds[-n_levels, source, drop = FALSE] <
      rep(stats::runif(n_samples), each = n_levels - 1)
    as.integer(colSums(passed))
  }, integer(n_samples))
  if (k > 1) own[rowSums(own) == k - 1, ] <- TRUE
  list(x = matrix(x, n_samples), samples = one_hot(labels, k), features = own)
}
