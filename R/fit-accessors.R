#' Read the biclusters of a fit
#'
#' A bicluster is a set of samples with a set of features. Samples and features are always in the
#' input's order, with its names. Biclusters have the same numbers in every accessor, table and
#' plot:
#'
#' | Fit | Biclusters are numbered by |
#' |---|---|
#' | [fit_groups()] | their size; with `labels`, the order of those |
#' | BBC1, BBC2, HBBC | their samples times their features' divergence from all samples |
#' | SSLB, GBC | the variance that they explain |
#' | Modules | their evidence |
#' | Block model | their cells times those cells' divergence from all cells |
#' | MFA | their component: see [fit_mfa()] |
#'
#' @section The core:
#' In real data a bicluster often differs a little in hundreds of features, and a lot in a few
#' dozen. Those few are its *core*, which [enrich()] and GMT files use by default. If the fit has
#' [loadings][feature_loadings()], a member is in the core if its loading is three times the root
#' mean square of all features' loadings, on the scale that the model saw. The bar is lower
#' where that would leave out the ten largest, or a large set of like loadings that stands clear of
#' the rest. All the features of a coherent pattern are in its core. In other fits the core is the
#' members with a probability of 0.95 or more, or all of them if none is so sure.
#'
#' @param fit A fit, or the `truth` from [simulate_biclusters()].
#' @param type `"hard"` for logicals, `"prob"` for posterior probabilities, or for features
#'   `"core"`: logicals for the members that stand out from the others.
#' @param side `"samples"` or `"features"`.
#' @return
#' * `n_biclusters()`: their number B, which may be 0.
#' * `sample_membership()`, `feature_membership()`: a matrix with B columns. In BBC1 and BBC2, what
#'   a sample's probabilities lack of 1 is its probability of the null cluster. In SSLB, GBC and
#'   modules a sample may be in several biclusters. A feature that was not tested has the
#'   probability `NA`, and is no member: see [preparation].
#' * `sample_clusters()`, `feature_clusters()`: an integer vector with each one's strongest
#'   bicluster, or 0 for none. In SSLB and GBC a sample's is the largest of those that hold it. In
#'   the block model it is the cluster, from 1 to K or to G; [tidy()] gives each bicluster's two
#'   clusters. In MFA a sample's is its component. A feature's is one in which it is up. In a
#'   partition, a feature that only marks clusters by being down goes to the cluster in which it is
#'   highest. If the biclusters have names, from your `labels` or from [rename_biclusters()], both
#'   are factors.
#' * `cluster_probabilities()`: a matrix with a column for each of those clusters.
#' * `biclusters()`: a list of B lists, each with the positions of its `samples` and `features`.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 3, seed = 1)
#' n_biclusters(fit)
#' table(sample_clusters(fit))
#' round(feature_membership(fit, "prob"), 2)
#' names(biclusters(fit)[[1]]$features)
#' @export
biclusters <- function(fit) {
  members <- function(side) {
    each <- lapply(seq_len(ncol(side$hard)), function(column) {
      which(stats::setNames(side$hard[, column], rownames(side$hard)))
    })
    each[side_columns(side)]
  }
  found <- Map(list, samples = members(side_of(fit, "samples")), features = members(fit$features))
  stats::setNames(found, fit[["bicluster_names"]])
}

side_of <- function(fit, side) check_fit(fit, or_truth = TRUE)[[side]]

#' @rdname biclusters
#' @export
n_biclusters <- function(fit) length(side_columns(side_of(fit, "samples")))

#' @rdname biclusters
#' @export
sample_membership <- function(fit, type = c("hard", "prob")) {
  fit <- check_fit(fit, or_truth = TRUE)
  shown_columns(side_matrix(fit$samples, check_choice(type, c("hard", "prob"))), fit)
}

#' @rdname biclusters
#' @export
feature_membership <- function(fit, type = c("hard", "prob", "core")) {
  type <- check_choice(type, c("hard", "prob", "core"))
  fit <- check_fit(fit, or_truth = TRUE)
  shown_columns(if (type == "core") core_members(fit) else side_matrix(fit$features, type), fit)
}

#' @rdname biclusters
#' @export
cluster_probabilities <- function(fit, side = c("samples", "features")) {
  side <- side_of(fit, check_choice(side, c("samples", "features")))
  if (is.null(side$columns)) shown_columns(side$prob, fit) else side$prob
}

#' @rdname biclusters
#' @export
sample_clusters <- function(fit) shown_clusters(side_of(fit, "samples"), fit)

#' @rdname biclusters
#' @export
feature_clusters <- function(fit) shown_clusters(side_of(fit, "features"), fit)

cluster_numbers <- function(fit, side) side_of(fit, side)$clusters

fit_dim <- function(fit) {
  c(length(cluster_numbers(fit, "samples")), length(cluster_numbers(fit, "features")))
}

#' The models that were compared, and the chains of the chosen one
#'
#' @param fit A fit.
#' @param side `"samples"` or, for the block model and a query's modules, `"features"`.
#' @return
#' `model_table()`: a data frame with a row for each candidate. For [fit_groups()] that is a cut of
#' the tree. For SSLB it is a `start`, with its `k` biclusters, `n_factors`, `bic` (the lowest is
#' `selected`), `iterations` and whether it `converged`. The other fitters describe their own
#' tables. For BBC1 and BBC2:
#' * `k`, and whether it was `selected`.
#' * `log_evidence`, log P(data | K), and its Monte Carlo standard error `se`.
#' * `posterior`: the probability of K among the candidates.
#' * `adjusted`: that probability once a larger K has to beat one cluster by odds of 20 to 1, and an
#'   unreliable estimate has to win by more than its error. The highest is `selected`.
#' * `occupied`: how many clusters the MAP labels use.
#' * `reliable`: `FALSE` if the chains' errors exceed 0.7 or rest on too few draws. The true error
#'   may then be several times `se`.
#' * `rough`: `TRUE` if K was dropped after a first, short estimate, which may be far too low.
#'
#' In the tables of SSLB and GBC a lower `bic` is better, and in that of MFA a higher one. GBC's
#' counts only the scores and loadings, so it serves only to compare that table's rows. The `bic` of
#' [glance()] is always that of [BIC()], where lower is better.
#'
#' `chain_table()`: a data frame with a row for each chain of the chosen K. The block model and
#' modules describe their own. Those of [fit_groups()] have no evidence, unless the groups are
#' latent classes.
#' * The chain's own `log_evidence` and `se`, and `log_joint`, log P(data, its MAP labels).
#' * `distance`: the mean total variation between its sample probabilities and the best chain's.
#' * `agrees`: whether its distance is at most 0.1, and its evidence within 1, or Monte Carlo
#'   error, of the highest. Only these chains enter the fit's probabilities.
#'
#' `partition_draws()`: an integer matrix, draws x samples, of the labels that those chains drew. 0
#' is the null cluster. With `side = "features"` they are the features' labels. Of a long chain over
#' many samples, only some evenly spaced draws are kept.
#' @examples
#' fit <- fit_bbc1(house_votes[-1], k = 3, seed = 1)
#' model_table(fit)
#' chain_table(fit)
#' draws <- partition_draws(fit)
#' mean(draws[, 1] == draws[, 2]) # the probability that two members are in one cluster
#' @export
model_table <- function(fit) check_fit(fit)[["models"]]

#' @rdname model_table
#' @export
chain_table <- function(fit) sampling_of(fit)$chains

#' @rdname model_table
#' @export
partition_draws <- function(fit, side = c("samples", "features")) {
  side <- check_choice(side, c("samples", "features"))
  sampling <- sampling_of(fit)
  draws <- sampling[[c(samples = "draws", features = "feature_draws")[[side]]]]
  if (is.null(sampling$trace)) {
    reject_argument("fit", "a fit with one sampler, not a tree of them", fit)
  }
  if (is.null(draws)) reject_argument("side", "\"samples\" for this model", side)
  matrix(
    as.integer(draws), ncol(draws),
    byrow = TRUE, dimnames = list(NULL, names(fit[[side]]$clusters))
  )
}

# sweeps x chains, with the burn-in as an attribute.
chain_traces <- function(fit) {
  structure(sampling_of(fit)$trace, burn_in = fit$settings$burn_in)
}

was_sampled <- function(fit) !is.null(check_fit(fit)$sampling %||% spec_of(fit)$sample)

# The fit with its `sampling`, if it has any.
with_draws <- function(fit) {
  if (was_sampled(fit) && is.null(fit$sampling)) fit$sampling <- spec_of(fit)$sample(fit)
  fit
}

sampling_of <- function(fit) {
  if (!was_sampled(fit)) {
    fail("argument", c(
      "{.arg fit} has no chains, since it does not come from a sampler.",
      i = "{.fn model_table} describes its candidates."
    ))
  }
  with_draws(check_fit(fit))$sampling
}

fit_title <- function(fit) check_fit(fit)$title

# The fit, which must be of one model.
check_method <- function(fit, method) {
  fit <- check_fit(fit)
  if (fit$method != method) reject_argument("fit", paste0("a fit from `fit_", method, "()`"), fit)
  fit
}
