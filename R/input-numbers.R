# The numbers of a dataset.

# A data frame with a row for each feature: see cpp_describe_features().
describe_features <- function(dataset) {
  if (!is.null(dataset$summary)) {
    return(dataset$summary)
  }
  is_text <- text_features(dataset)
  if (any(is_text)) {
    fail("input", c(
      "{.arg {dataset$arg}} must hold numbers here.",
      x = "These features are text or factors: {list_features(dataset, is_text)}.",
      i = "Leave them out, convert them with {.fn as.numeric}, or fit levels with {.fn fit_bbc2}."
    ))
  }
  features <- describe_columns(dataset$values, dataset$n_samples)
  too_large <- features$n > 0 & pmax(-features$min, features$max) > 1e150
  if (any(too_large)) {
    fail("input", c(
      "{.arg {dataset$arg}} must hold finite numbers.",
      x = "It has infinite values, or values beyond 1e150, in {list_features(dataset, too_large)}.",
      i = "Replace them with NA. For a log scale, use {.fn log1p}."
    ))
  }
  features
}

# A dataset of numbers that keeps that `summary`. Dates and labelled codes are not judged as
# numbers.
with_summary <- function(dataset) {
  is_plain <- !any(text_features(dataset), dataset$is_date, lengths(dataset$labels) > 0)
  if (is_plain) dataset$summary <- describe_features(dataset)
  dataset
}

text_features <- function(dataset) {
  values <- dataset$values
  rep_len(vapply(if (is.list(values)) values else list(values), holds_text, NA), dataset$n_features)
}

# From 2^52 on, all numbers are whole.
are_counts <- function(features) {
  features$n == 0 | (features$whole == 1 & features$min >= 0 & features$max < 2^52)
}

# A base matrix or a dgCMatrix of the numbers, without names.
as_numbers <- function(dataset) {
  values <- dataset$values
  if (isS4(values)) {
    values@Dimnames <- list(NULL, NULL)
    return(values)
  }
  values <- as.double(if (is.list(values)) unlist(values, use.names = FALSE) else values)
  `dim<-`(values, c(dataset$n_samples, dataset$n_features))
}

# Sorted, and no more than about `most`.
distinct_numbers <- function(dataset, most) {
  cpp_distinct_numbers(dataset$values, dataset$n_samples, most)
}
