#' Binarize counts or measurements
#'
#' @description
#' Keeps the most variable features, and marks each cell that exceeds its feature's mean.
#'
#' Measurements are ranked by their variance. Counts are ranked by their variance over that of
#' features with a like mean (Stuart et al. 2019), or the most abundant would always win.
#'
#' Counts are first thinned to a common depth, or samples would cluster by their totals: in a sample
#' deeper than the target, each count is kept with the probability that brings it down to the
#' target. The thinning is random, but fixed by the sample's own counts, so it needs no seed.
#'
#' [bicluster()] takes these steps when it gives single-cell counts to BBC1, BBC2 or HBBC, and the
#' fit repeats them in `predict()`.
#'
#' @inheritParams fit_sslb
#' @param n_features A whole number, `Inf` or `NULL`: the features to keep. `NULL` keeps up to
#'   2,000, and of 500 or more count features only those that vary more than is usual at their
#'   mean.
#' @param depth_quantile A number from 0 to 1: the quantile of the samples' totals that is the
#'   target. With 1, or fewer than 10 features, nothing is thinned.
#' @param cutoff `NULL` for each feature's mean, or numbers, one for all features or one each. For
#'   counts it applies after the thinning.
#' @param family `NULL`, `"poisson"` for counts or `"gaussian"` for measurements. `NULL` takes whole
#'   numbers as counts, unless all are 0 or 1.
#' @param ... Must be empty.
#' @return `x` with fewer features and the values 0, 1 and `NA`, in the forms of
#'   [select_variable()] and [impute_knn()]. Sparse input stays sparse.
#' @examples
#' set.seed(1)
#' depth <- runif(60, 1, 10)
#' counts <- matrix(rpois(60 * 200, depth), 60)
#' cor(depth, rowSums(counts > mean(counts)))
#' cor(depth, rowSums(binarize(counts)))
#' @export
binarize <- function(x, n_features = NULL, depth_quantile = 0.1, cutoff = NULL, family = NULL, ...,
                     assay = NULL) {
  check_no_extras(...)
  x <- open_input(x)
  dataset <- as_dataset(x, assay)
  if (identical(n_features, Inf)) n_features <- dataset$n_features
  if (!is.null(n_features)) n_features <- check_whole(n_features)
  check_between(depth_quantile, 0, 1)
  features <- describe_features(dataset)
  is_binary <- is.null(family) && all(are_counts(features) & features$max <= 1)
  if (is.null(family)) check_negative_codes(dataset, features)
  family <- family %||% if (all(are_counts(features)) && !is_binary) "poisson" else "gaussian"
  rules <- data_rules(c("gaussian", "poisson"), family, is_uniform = TRUE, least_for_depth = 1)
  part <- type_data(dataset, rules)$parts[[1]]
  step <- learn_binarize(part, NULL, n_features, depth_quantile)
  if (is_binary) step$cutoffs[] <- 0
  if (!is.null(cutoff)) {
    if (!is_numbers(cutoff, single = FALSE)) reject_argument("cutoff", "NULL or numbers", cutoff)
    step$cutoffs <- per_feature(cutoff, dataset)
  }
  kept <- step$kept
  if (length(kept) < dataset$n_features) {
    tell("features", c(i = "Keeping the {with_commas(length(kept))} most variable of
                            {count_of(dataset$n_features, 'feature')}."))
  }
  values <- apply_binarize(step, part, part$features)$values[, kept, drop = FALSE]
  if (!isS4(dataset$values)) values <- as.matrix(values)
  x <- keep_features(x, dataset, kept)
  replace_values(x, as_dataset(x, dataset$assay, name_column = dataset$name_column), values)
}

# Learns the `cutoffs` and the features that are `kept`, and for counts the `target` exposure.
learn_binarize <- function(part, kept, n_features = NULL, depth_quantile = 0.1) {
  features <- summary_of(part)
  step <- list(cutoffs = features$mean)
  spread <- features$variance
  if (!is.null(part$exposure)) {
    counts <- part$values
    spread <- variance_over_trend(counts, features)
    if (is.null(n_features) && length(spread) >= 500 && any(spread > 1)) {
      n_features <- min(sum(spread > 1), usual_features)
    }
    if (length(spread) < least_features_for_depth) depth_quantile <- 1
    # Samples without counts would set the target to nothing.
    has_counts <- Matrix::rowSums(counts, na.rm = TRUE) > 0
    depths <- part$exposure[has_counts | !any(has_counts)]
    step$target <- unname(stats::quantile(depths, depth_quantile))
    thinned <- Matrix::crossprod(without_missing(counts), pmin(step$target / part$exposure, 1))
    step$cutoffs <- as.vector(thinned) / pmax(features$n, 1)
  }
  step$kept <- sort(utils::head(order(-spread), n_features %||% usual_features))
  step$words <- sprintf(
    "Thinning to %s counts a sample, then binarizing the %s most variable",
    with_commas(round((step$target %||% 1) * sum(features$mean))), with_commas(length(step$kept))
  )
  step
}

apply_binarize <- function(step, part, at) {
  cutoffs <- step$cutoffs[at]
  values <- if (any(cutoffs < 0)) as.matrix(part$values) else part$values
  above <- if (is.null(step$target)) {
    stored_values(values) > at_features(values, cutoffs)
  } else {
    exceeds_when_thinned(values, pmin(step$target / part$exposure, 1), cutoffs, at)
  }
  list(
    family = "categorical", features = part$features, levels = rep(list(c(0, 1)), length(at)),
    values = Matrix::drop0(as_general_sparse(map_stored(values, function(x) above)))
  )
}

# Each feature's variance over the trend of variance with the mean. A cell's share is capped, so
# that one outlier cannot make a feature variable.
variance_over_trend <- function(counts, features) {
  varies <- features$variance > 0
  trend <- rep(1, length(varies))
  if (any(varies)) {
    log_means <- log(features$mean[varies])
    curve <- stats::lowess(log_means, log(features$variance[varies]), f = 0.3, iter = 0)
    trend[varies] <- exp(curve$y[rank(log_means, ties.method = "first")])
  }
  excess <- map_stored(counts, function(x) {
    squares <- (x - at_features(counts, features$mean))^2 / at_features(counts, trend)
    pmax(squares - nrow(counts), 0) * (x > 0)
  })
  features$variance / trend - Matrix::colSums(excess, na.rm = TRUE) / pmax(features$n - 1, 1)
}

# For each stored cell, whether a binomial draw from its count exceeds the feature's cutoff.
exceeds_when_thinned <- function(counts, shares, cutoffs, features) {
  cells <- stored_values(counts)
  cutoffs <- at_features(counts, floor(cutoffs))
  above <- cells > cutoffs
  open <- which(above & cutoffs >= 0)
  shares <- shares[if (isS4(counts)) counts@i[open] + 1L else (open - 1) %% nrow(counts) + 1]
  at_most <- (1 - shares)^cells[open]
  high <- which(cutoffs[open] > 0)
  at_most[high] <- stats::pbinom(cutoffs[open[high]], cells[open[high]], shares[high])
  replace(above, open, cpp_cell_uniforms(counts, nrow(counts), features)[open] > at_most)
}
