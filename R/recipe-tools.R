#' Prepare data for a fit
#'
#' @description
#' The steps that Moran, Rockova and George (2021) take before SSLB. The fitters need none of them:
#' they take missing cells as they are.
#'
#' * `filter_missing()` drops the features that miss too many cells, and names them.
#' * `impute_knn()` fills a missing cell with the mean of the nearest features that have that
#'   sample, by mean squared difference over shared samples. With none, it takes the feature's mean.
#' * `select_variable()` keeps the features of the highest variance, in their order. Counts are
#'   compared as `log1p(count / depth)`, with the mean depth 1.
#' * `normalize_quantiles()` gives all samples the same distribution, the mean of theirs; or gives
#'   each feature a standard normal one. Ties stay tied, and missing cells stay missing.
#'
#' @inheritParams fit_sslb
#' @param max_missing A number from 0 to 1: the largest share of missing cells to keep.
#' @param k A whole number: the neighbours to average.
#' @param n A whole number: the features to keep.
#' @param to `"average"` or `"normal"`.
#' @return `x`, with fewer features or with new values. A matrix, data frame or SummarizedExperiment
#'   keeps its class. So do other [objects][input_objects] when features are dropped; of a Seurat
#'   object, only `assay` is cut. Their new values come as a matrix with samples in rows. Normalised
#'   values are never sparse.
#' @examples
#' x <- simulate_biclusters("sslb1", n_samples = 60, n_features = 200, k = 3, seed = 1)$x
#' x[1:20, 1] <- x[1, 2] <- NA
#' prepared <- normalize_quantiles(select_variable(impute_knn(filter_missing(x)), 100))
#' dim(prepared)
#' @export
filter_missing <- function(x, max_missing = 0.1, assay = NULL) {
  check_between(max_missing, 0, 1)
  x <- open_input(x)
  dataset <- as_dataset(x, assay)
  count <- function(values) Matrix::colSums(is.na(values))
  values <- dataset$values
  n_missing <- if (is.list(values)) vapply(lapply(values, as.matrix), count, 0) else count(values)
  dropped <- n_missing / dataset$n_samples > max_missing
  if (any(dropped)) {
    tell("features", c(i = "Dropping {count_of(sum(dropped), 'feature')} with more than
                            {100 * max_missing}% missing: {list_features(dataset, dropped)}."))
  }
  keep_features(x, dataset, which(!dropped))
}

#' @rdname filter_missing
#' @export
impute_knn <- function(x, k = 10, assay = NULL, threads = getOption("bayesbiclust.threads", 2)) {
  x <- open_input(x)
  dataset <- as_dataset(x, assay)
  features <- describe_features(dataset)
  if (any(features$n == 0)) {
    fail("input", c(
      "These features have no observed cell: {list_features(dataset, features$n == 0)}.",
      i = "Drop such features with {.fn filter_missing}."
    ))
  }
  values <- as_numbers(dataset)
  filled <- cpp_impute_knn(values, dataset$n_samples, check_whole(k), local_threads(threads))
  alone <- is.na(filled)
  if (any(alone)) {
    tell("imputation", c(i = "With no neighbour, {count_of(sum(alone), 'cell')} took the mean."))
    filled[alone] <- rep(features$mean, dataset$n_samples - features$n)[alone]
  }
  if (isS4(values)) values@x[is.na(values@x)] <- filled else values[is.na(values)] <- filled
  replace_values(x, dataset, values)
}

#' @rdname filter_missing
#' @export
select_variable <- function(x, n, assay = NULL) {
  x <- open_input(x)
  dataset <- as_dataset(x, assay)
  n <- check_whole(n)
  kept <- most_variable(dataset, describe_features(dataset), n)
  if (n > dataset$n_features) {
    tell("features", c(i = "There are only {count_of(dataset$n_features, 'feature')}; all stay."))
  }
  keep_features(x, dataset, kept)
}

most_variable <- function(dataset, features, n) {
  if (all(are_counts(features)) && max(features$max) >= most_scale_steps) {
    counts <- as_numbers(dataset)
    dataset$values <- log1p(counts / sample_depths(counts, features$mean))
    features <- describe_features(dataset)
  }
  sort(utils::head(order(-features$variance), n))
}

#' @rdname filter_missing
#' @export
normalize_quantiles <- function(x, to = c("average", "normal"), assay = NULL) {
  to <- check_choice(to, c("average", "normal"))
  x <- open_input(x)
  dataset <- as_dataset(x, assay)
  describe_features(dataset)
  cells <- as.double(dataset$n_samples) * dataset$n_features
  check_memory(32 * cells, "Normalising", "Keep fewer features with {.fn select_variable}.")
  values <- as.matrix(as_numbers(dataset))
  values <- if (to == "average") t(to_average(t(values))) else to_normal(values)
  replace_values(x, dataset, values)
}

to_normal <- function(values) {
  values[] <- apply(values, 2, function(column) {
    stats::qnorm((rank(column, na.last = "keep") - 0.5) / sum(!is.na(column)))
  })
  values
}

# Each column's values become the mean quantiles of all columns (Bolstad and others 2003). Tied
# values get the quantile at their mean rank.
to_average <- function(values) {
  at_shares <- function(sorted, shares) {
    position <- 1 + shares * (length(sorted) - 1)
    below <- sorted[floor(position)]
    below + (position - floor(position)) * (sorted[ceiling(position)] - below)
  }
  grid <- seq(0, 1, length.out = nrow(values))
  observed <- which(colSums(!is.na(values)) > 0)
  target <- 0
  for (j in observed) target <- target + at_shares(sort(values[, j]), grid) / length(observed)
  for (j in observed) {
    seen <- !is.na(values[, j])
    shares <- if (sum(seen) > 1) (rank(values[seen, j]) - 1) / (sum(seen) - 1) else 0.5
    values[seen, j] <- at_shares(target, shares)
  }
  values
}
