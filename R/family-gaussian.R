# Measurements. In a mixture, `means` and `variances` are those of the values less `centre` and over
# `scale`, and `pooled` is the mean of all samples.

gaussian_family <- function() {
  list(
    part = "gaussian", covers = family_names, learn = function(dataset, families, rules) list(),
    read = function(part, dataset, size_factors) {
      c(part, list(summary = describe_features(dataset), values = as_numbers(dataset)))
    },
    numbers = function(part, cells) cells,
    core = gaussian_core, tally = tally_gaussians, estimate = estimate_gaussians,
    tables = c("means", "variances"),
    log_densities = gaussian_log_densities, means = gaussian_means,
    divergences = function(set) {
      (set$variances - 1 - log(set$variances) + (set$means - set$pooled)^2) / 2
    },
    coefficients = function(set, labels) mean_coefficients(gaussian_means(set), labels)
  )
}

# A gene's mean correlation with its module, on Fisher's scale.
correlation_family <- function() {
  utils::modifyList(gaussian_family(), list(part = "correlation"))
}

# The core's prior for a feature of variance 1: see src/core/normal_gamma.h.
normal_prior <- function(weight) {
  shape <- weight / 2 + 1
  list(weight = weight, shape = shape, rate = shape * weight / (weight + 1))
}

gaussian_means <- function(set) set$centre + set$scale * set$means

gaussian_core <- function(part, concentration) {
  standard <- standard_units(part$values)
  n <- standard$n[standard$varies]
  prior <- normal_prior(concentration %||% 1)
  shape <- prior$shape + n / 2
  log_marginals <- lgamma(shape) - lgamma(prior$shape) + prior$shape * log(prior$rate) -
    shape * log(prior$rate + (n - 1) / 2) - log1p(n / prior$weight) / 2 -
    n * log(sqrt(2 * pi) * standard$scale[standard$varies])
  list(
    values = shift_and_scale(part$values, standard$centre, standard$scale),
    sizes = rep(1, nrow(part$values)), informative = standard$varies,
    log_reference = sum(log_marginals)
  )
}

tally_gaussians <- function(part, groups, n_groups) {
  group_moments(part$values, groups, n_groups, 1, part$standard$centre, part$standard$scale)
}

estimate_gaussians <- function(part, groups, mixing) {
  standard <- part$standard <- part$standard %||% standard_units(part$values)
  moments <- part$tally %||% tally_gaussians(part, groups, ncol(mixing$own))
  if (!is.null(part$tally)) {
    # The units are then those of a sketch, in which a feature may happen to be constant.
    standard$n <- rowSums(moments$size)
    rounding <- standard$n * (1e-10 * standard$centre)^2
    standard$varies <- standard$varies | rowSums(moments$squares) > rounding
  }
  pooled <- rowSums(moments$sum) / pmax(standard$n, 1)
  prior <- normal_prior(mixing$weight)
  mean_of <- function(m) (m$sum + prior$weight * pooled) / (m$size + prior$weight)
  variance_of <- function(m) {
    squares <- m$squares + prior$weight * pooled^2 - (m$size + prior$weight) * mean_of(m)^2
    (prior$rate + pmax(squares, 0) / 2) / (prior$shape + m$size / 2)
  }
  averaged <- averaged_moments(
    moments, part$values, mixing$doubt, 1, standard$centre, standard$scale
  )
  means <- mix_with_background(averaged, mean_of, mixing)
  variances <- mix_with_background(averaged, variance_of, mixing)
  variances[!standard$varies, ] <- 1
  squares <- moments$squares - 2 * means * moments$sum + moments$size * means^2
  terms <- moments$size * log(2 * pi * variances * standard$scale^2) + squares / variances
  c(standard[c("centre", "scale")], list(
    means = means, variances = variances, pooled = pooled,
    log_likelihood = -sum(terms[standard$varies, ]) / 2,
    df = 2 * sum(n_distributions(mixing)[standard$varies])
  ))
}

gaussian_log_densities <- function(set, part, at) {
  values <- shift_and_scale(part$values, set$centre[at], set$scale[at])
  means <- set$means[at, , drop = FALSE]
  precisions <- 1 / set$variances[at, , drop = FALSE]
  constants <- sum_over_observed(values, log(precisions) - precisions * means^2)
  values <- without_missing(values)
  constants / 2 + as.matrix(values %*% (precisions * means) - values^2 %*% precisions / 2)
}
