# What a fit of groups does only when asked, by searching its data again.

# The fit of the same data with `k` groups or at the fine level. It reads new samples as `fit` does.
refit_finer <- function(fit, k, data) {
  if (identical(fit$settings[["k"]], k)) {
    return(fit)
  }
  if (!is.null(fit$parameters$nest) || has_own_labels(fit)) {
    wanted <- paste(
      "at most", nrow(fit$tree$paths), "for groups that you labelled, merged or divided"
    )
    reject_argument("k", wanted, k, "Divide a group further with {.fn subcluster}.")
  }
  finer <- suppressMessages(classes = "bayesbiclust_message", fit_groups(
    fit_data(fit, data), k,
    components = fit$settings$components, seed = fit$settings$seed, keep_data = FALSE
  ))
  replace(finer, c("recipe", "schema", "input"), fit[c("recipe", "schema", "input")])
}

# For stability(): the `jaccards` of the fit's groups in so many new resamples, and the agreement of
# their `features`. Groups that were found in several searches keep the resamples of those.
groups_stability <- function(fit, data, times, run) {
  prepared <- fit_data(fit, data)
  labels <- unname(fit$samples$clusters)
  is_out <- labels == 0 | fit$schema$near_empty %||% FALSE
  prepared$independent <- independent_samples(prepared, labels = replace(labels, is_out, NA))
  rows <- prepared$independent$rows
  own <- select_samples(prepared, rows)
  judged <- fit[["resamples"]]
  if (is.null(judged) ||
    (is.null(c(fit$parameters$nest, fit$parameters$fine)) && !has_own_labels(fit))) {
    space <- search_space(prepared, fit$settings$components, run)
    k <- n_biclusters(fit)
    partition <- list(labels = labels[rows], prob = one_hot(labels[rows], k), valleys = diag(0, k))
    drawn <- draw_resamples(partition$labels, times, run$seed)
    is_fixed <- is.numeric(fit$settings[["k"]]) || !is.null(fit$parameters$nest)
    judged <- judge_partition(partition, drawn, if (is.null(fit$parameters$classes)) {
      space_resampler(space, drawn, if (is_fixed) k, run)
    } else {
      table <- level_table(own)
      class_resampler(class_models(table, k + !is_fixed, k), table, drawn, k, is_fixed)
    })
  } else {
    judged$again <- judged$again[rows, , drop = FALSE]
  }
  features <- vapply(
    as_columns(judged$again), marker_agreement, numeric(n_biclusters(fit)), fit, own, labels[rows]
  )
  list(jaccards = judged$jaccards, features = matrix(features, n_biclusters(fit)))
}

# The Jaccard index of each group's markers with those of its match among the groups `again`.
marker_agreement <- function(again, fit, data, labels) {
  again <- match(again, unique(again))
  k <- n_biclusters(fit)
  best <- max.col(without_missing(label_overlaps(labels, again, k, max(again))), "first")
  moments <- leaf_moments(as_comparable_data(data), again)
  markers <- group_markers(
    moments, seq_len(max(again)), data$n_features
  )$probability[, best, drop = FALSE] > 0.5
  colSums(markers & fit$features$hard) / pmax(colSums(markers | fit$features$hard), 1)
}

#' How often two samples are in one group
#'
#' Every fit of [fit_groups()] repeats its search on resamples of 80% of the samples, and places all
#' samples in the groups of each. This gives the share of those resamples in which two samples are
#' together. The same resamples give the groups' `stability` in [tidy()].
#'
#' @param fit A fit from [fit_groups()], the default of [bicluster()].
#' @param samples `NULL` for all samples, or some of them by name or by position. The matrix has a
#'   cell for every pair, so choose some of a large fit.
#' @return A symmetric samples x samples matrix of numbers from 0 to 1. A near-empty sample has
#'   `NA`.
#' @references
#' Monti, Tamayo, Mesirov and Golub (2003). Consensus clustering.
#' @examples
#' fit <- bicluster(iris[1:4], seed = 1)
#' consensus_matrix(fit, c(1, 2, 51, 101))
#' @export
consensus_matrix <- function(fit, samples = NULL) {
  fit <- check_method(fit, "groups")
  again <- fit$resamples$again
  if (is.null(again)) {
    fail("argument", c(
      "This fit has no resamples, since it is from before version 0.3.0.",
      i = "Fit it again with {.fn bicluster}."
    ))
  }
  names <- fit$schema$sample_names
  rows <- if (holds_text(samples)) match(samples, names) else samples %||% seq_len(nrow(again))
  if (!is.numeric(rows) || !all(rows %in% seq_len(nrow(again)))) {
    reject_argument("samples", "NULL, or the names or positions of samples of the fit", samples)
  }
  check_memory(24 * length(rows)^2, "The consensus of all pairs", "Choose some {.arg samples}.")
  together <- 0
  for (labels in as_columns(again[rows, , drop = FALSE])) {
    together <- together + outer(labels, labels, "==")
  }
  `dimnames<-`(together / ncol(again), if (!is.null(names)) list(names[rows], names[rows]))
}
