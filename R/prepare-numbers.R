# Measurements and counts, checked and put on the scale where a factor model is fitted.

# A data frame with a row for each feature: see cpp_describe_features().
describe_features <- function(dataset) {
  is_text <- text_features(dataset)
  if (any(is_text)) {
    fail("input", c(
      "{.arg {dataset$arg}} must hold numbers here.",
      x = "These features are text or factors: {list_features(dataset, is_text)}.",
      i = "Leave them out, convert them with {.fn as.numeric}, or fit levels with {.fn fit_bbc2}."
    ))
  }
  features <- as.data.frame(cpp_describe_features(dataset$values, dataset$n_samples))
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

are_counts <- function(features) features$n == 0 | (features$whole == 1 & features$min >= 0)

check_counts <- function(features, dataset) {
  if (!all(are_counts(features))) {
    fail("input", c(
      "For the family {.val poisson}, {.arg {dataset$arg}} must hold counts.",
      x = "It has {if (any(features$min < 0)) 'negative values' else 'fractions'} in the features
           {list_features(dataset, !are_counts(features))}.",
      i = "Use the raw counts, or {.code family = \"gaussian\"}."
    ))
  }
}

# "gaussian" or "poisson", for all features.
numeric_family <- function(family, features, dataset) {
  family <- unique(check_family(family, c("gaussian", "poisson"), dataset))
  if (length(family) > 1) reject_argument("family", "the same for all features here", family)
  if (identical(family, "poisson")) check_counts(features, dataset)
  if (!is.null(family)) {
    return(family)
  }
  negative <- features$min < 0
  # A few negative values are codes or slips; rounded intensities have many.
  are_codes <- length(unique(features$min[negative])) <= most_implied_levels
  if (all(features$whole == 1) && any(negative) && (are_codes || all(features$max <= 0))) {
    fail("input", c(
      "{.arg {dataset$arg}} holds whole numbers, as counts are, but has negative values in the
       features {list_features(dataset, negative)}.",
      i = "For missing cells use NA. If they are measurements, use {.code family = \"gaussian\"}."
    ))
  }
  if (all(are_counts(features))) "poisson" else "gaussian"
}

# A base matrix or a dgCMatrix of the numbers, without names.
as_numbers <- function(dataset) {
  values <- dataset$values
  if (isS4(values)) {
    values@Dimnames <- list(NULL, NULL)
    return(values)
  }
  matrix(as.double(unlist(values, use.names = FALSE)), dataset$n_samples, dataset$n_features)
}

# Each sample's total over what the mean sample has in the same features. A sample with no count
# gets half of one.
sample_depths <- function(counts, means) {
  expected <- sum(means)
  if (anyNA(counts)) expected <- expected - as.vector(is.na(counts) %*% means)
  depths <- pmax(Matrix::rowSums(counts, na.rm = TRUE), 0.5) / expected
  replace(depths, expected <= 1e-9 * sum(means), 1)
}

# What stays the same for new samples: the features that are `used`, and their `centre` and `scale`.
numeric_preparation <- function(dataset, features, family, intercept, standardize) {
  is_used <- features$variance > 0
  if (!any(is_used)) {
    fail("input", c(
      "No feature of {.arg {dataset$arg}} varies between samples, so there is nothing to fit.",
      i = "Give at least two samples that differ."
    ))
  }
  if (!all(is_used)) {
    tell("constant", c(i = "Setting aside {count_of(sum(!is_used), 'feature')} that
      {if (sum(!is_used) == 1) 'does' else 'do'} not vary: {list_features(dataset, !is_used)}."))
  }
  used <- features[is_used, ]
  # Above a third, a sparse matrix by rows and by columns is the larger.
  sparse <- sum(used$nonzero + dataset$n_samples - used$n) < nrow(used) / 3 * dataset$n_samples
  counts <- family == "poisson"
  list(
    used = which(is_used), means = features$mean, sparse = sparse,
    counts = counts, intercept = intercept,
    centre = used$mean * (intercept && !sparse && !counts),
    scale = if (standardize) 1 / sqrt(used$variance) else rep(1, nrow(used))
  )
}

# The data as the core reads them. `found` places the columns of `values` among the fit's features.
numeric_problem <- function(values, preparation, found = seq_len(ncol(values))) {
  depths <- if (preparation$counts) sample_depths(values, preparation$means[found]) else 1
  c(preparation, list(
    values = values, source = match(preparation$used, found, 0L),
    baseline = rep_len(sqrt(depths), nrow(values))
  ))
}

# Some cells of `data`, whose `values` are the features `found`. The other features are missing.
number_cells <- function(data, samples, features) {
  at <- match(features, data$found)
  values <- matrix(NA_real_, length(samples), length(features))
  values[, !is.na(at)] <- as.matrix(data$values[samples, at[!is.na(at)], drop = FALSE])
  values
}

# Each column standardised, as one vector. A constant column is all 0.
z_scores <- function(values) {
  standardised <- c(scale(values))
  replace(standardised, !is.na(values) & is.nan(standardised), 0)
}
