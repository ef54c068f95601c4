# Counts. A part of them has each sample's `exposure`, by which its expected counts are multiplied:
#
#   means         the features' mean counts at an exposure of 1
#   has_depth     whether an exposure can be told from the sample's total
#   size_unit     the mean of the size factors that the user gave, or NULL
#   is_estimated  whether the exposures are those of new samples, told from their totals
#
# In a mixture, `rates` are those at an exposure of 1, and `pooled` is the rate of all samples.

# With fewer count features, a sample's total says more about its cluster than about its depth.
least_features_for_depth <- 10

count_family <- function() {
  list(
    part = "poisson", covers = "poisson", learn = learn_counts, read = read_counts,
    numbers = function(part, cells) cells,
    core = poisson_core, tally = tally_counts, estimate = estimate_rates, tables = "rates",
    log_densities = poisson_log_densities, means = function(set) set$rates,
    divergences = function(set) {
      set$rates * (log_rates(set$rates) - log_rates(set$pooled)) - set$rates + set$pooled
    },
    coefficients = function(set, labels) mean_coefficients(set$rates, labels)
  )
}

# Successes out of a number of trials have no exposure.
binomial_family <- function() {
  utils::modifyList(gaussian_family(), list(part = "binomial", covers = "binomial"))
}

check_counts <- function(features, dataset, allows_fractions = FALSE) {
  is_wrong <- if (allows_fractions) features$min < 0 else !are_counts(features)
  if (any(is_wrong)) {
    fail("input", c(
      "For a family of counts, {.arg {dataset$arg}} must hold counts.",
      x = "It has {if (any(features$min < 0)) 'negative values' else 'fractions'} in the features
           {list_features(dataset, is_wrong)}.",
      i = "Use the raw counts, or {.code family = \"gaussian\"}."
    ))
  }
}

check_size_factors <- function(size_factors, dataset) {
  if (!is_numbers(size_factors, single = FALSE) || any(size_factors <= 1e-9 * max(size_factors))) {
    wanted <- "NULL, or positive numbers within a factor of 1e9"
    reject_argument("size_factors", wanted, size_factors)
  }
  as.double(per_item(size_factors, dataset, "sample", "size_factors"))
}

# Each sample's total over what the mean sample has in the same features. A sample with no count
# gets half of one.
sample_depths <- function(counts, means, sums = sample_sums(counts)) {
  expected <- sum(means)
  if (any(sums$missing > 0)) expected <- expected - as.vector(is.na(counts) %*% means)
  depths <- pmax(sums$total, 0.5) / expected
  replace(depths, expected <= 1e-9 * sum(means), 1)
}

learn_counts <- function(dataset, families, rules) {
  given <- if (!is.null(rules$size_factors)) check_size_factors(rules$size_factors, dataset)
  list(
    means = describe_features(dataset)$mean, size_unit = if (!is.null(given)) mean(given),
    has_depth = dataset$n_features >= rules$least_for_depth && length(unique(given)) != 1
  )
}

read_counts <- function(part, dataset, size_factors) {
  part$summary <- describe_features(dataset)
  check_counts(part$summary, dataset, isTRUE(part$allows_fractions))
  part$values <- as_numbers(dataset)
  part$sums <- sample_sums(part$values)
  part$is_estimated <- is.null(size_factors) && part$has_depth
  part$exposure <- if (!is.null(size_factors)) {
    check_size_factors(size_factors, dataset) / part$size_unit
  } else if (part$has_depth) {
    sample_depths(part$values, part$means, part$sums)
  } else {
    rep(1, dataset$n_samples)
  }
  part
}

# The sum of log(size^count / count!) over the cells.
log_count_factors <- function(counts, sizes) {
  sum(Matrix::rowSums(counts, na.rm = TRUE) * log(sizes)) -
    sum(lgamma(stored_values(counts) + 1), na.rm = TRUE)
}

# A feature with no count has the rate 0 in every column, and so says nothing about a new sample.
log_rates <- function(rates) log(rates + (rates == 0))

poisson_core <- function(part, concentration) {
  sizes <- part$exposure / mean(part$exposure)
  pooled <- group_moments(part$values, rep(1L, length(sizes)), 1L, sizes)
  informative <- drop(pooled$sum > 0)
  weight <- concentration %||% 1
  shape <- weight * pooled$sum / pooled$size
  log_marginals <- (lgamma(shape + pooled$sum) - (shape + pooled$sum) * log(weight + pooled$size) +
    shape * log(weight))[informative] - lgamma(shape[informative])
  list(
    values = part$values, sizes = sizes, informative = informative,
    log_reference = sum(log_marginals, log_count_factors(part$values, sizes))
  )
}

tally_counts <- function(part, groups, n_groups) {
  list(
    moments = group_moments(part$values, groups, n_groups, part$exposure)[c("size", "sum")],
    log_factors = log_count_factors(part$values, part$exposure)
  )
}

estimate_rates <- function(part, groups, mixing) {
  sizes <- part$exposure
  tally <- part$tally %||% tally_counts(part, groups, ncol(mixing$own))
  moments <- tally$moments
  totals <- rowSums(moments$sum)
  pooled <- ifelse(totals > 0, totals / rowSums(moments$size), 0)
  weight <- mixing$weight * mean(sizes)
  averaged <- averaged_moments(moments, part$values, mixing$doubt, sizes)
  rates <- mix_with_background(averaged, function(m) {
    (pmax(m$sum, 0) + weight * pooled) / (m$size + weight)
  }, mixing)
  list(
    rates = rates, pooled = pooled, sizes = sizes, df = sum(n_distributions(mixing)[totals > 0]),
    log_likelihood = sum(moments$sum * log_rates(rates) - moments$size * rates) + tally$log_factors
  )
}

# A sample of unknown exposure is scored given its total.
poisson_log_densities <- function(set, part, at) {
  rates <- set$rates[at, , drop = FALSE]
  counts <- without_missing(part$values)
  expected <- sum_over_observed(part$values, rates)
  as.matrix(counts %*% log_rates(rates)) - if (isTRUE(part$is_estimated)) {
    Matrix::rowSums(counts) * log_rates(pmax(expected, 0))
  } else {
    part$exposure * expected
  }
}
