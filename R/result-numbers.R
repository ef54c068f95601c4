# The parameters of measurements and of counts in a mixture (see result-mixture.R).
#
# `bicluster_normals`: the `means` and `variances` of the values less `centre` and over `scale`.
# `bicluster_rates`: the `rates` of a sample of size 1. Both have the `pooled` mean of all samples.
# Their data are the `values` of the features `found`, and for counts the samples' `sizes`.

# The core's prior for a feature of variance 1: see src/core/normal_gamma.h.
normal_prior <- function(weight) {
  shape <- weight / 2 + 1
  list(weight = weight, shape = shape, rate = shape * weight / (weight + 1))
}

has_size_factors <- function(parameters) {
  length(pluck(c(list(parameters), parameters$sets), "size_unit")) > 0
}

number_data <- function(dataset, found) list(values = as_numbers(dataset), found = found)

# nolint start: object_name_linter.

#' @export
estimate_set.bicluster_normals <- function(set, data, groups, mixing) {
  standard <- standardise(data$values)
  moments <- group_moments(standard$values, groups, ncol(mixing$own))
  pooled <- rowSums(moments$sum) / pmax(standard$n, 1)
  prior <- normal_prior(mixing$weight)
  mean_of <- function(m) (m$sum + prior$weight * pooled) / (m$size + prior$weight)
  variance_of <- function(m) {
    squares <- m$squares + prior$weight * pooled^2 - (m$size + prior$weight) * mean_of(m)^2
    (prior$rate + pmax(squares, 0) / 2) / (prior$shape + m$size / 2)
  }
  means <- mix_with_background(moments, mean_of, mixing)
  variances <- mix_with_background(moments, variance_of, mixing)
  variances[!standard$varies, ] <- 1
  squares <- moments$squares - 2 * means * moments$sum + moments$size * means^2
  terms <- moments$size * log(2 * pi * variances * standard$scale^2) + squares / variances
  utils::modifyList(set, c(standard[c("centre", "scale")], list(
    means = means, variances = variances, pooled = pooled,
    log_likelihood = -sum(terms[standard$varies, ]) / 2,
    df = 2 * sum(n_distributions(mixing)[standard$varies])
  )))
}

#' @export
prepare_data.bicluster_normals <- function(parameters, dataset, found) {
  describe_features(dataset)
  number_data(dataset, found)
}

#' @export
log_densities.bicluster_normals <- function(parameters, data) {
  found <- data$found
  values <- shift_and_scale(data$values, parameters$centre[found], parameters$scale[found])
  means <- parameters$means[found, , drop = FALSE]
  precisions <- 1 / parameters$variances[found, , drop = FALSE]
  constants <- sum_over_observed(values, log(precisions) - precisions * means^2)
  values <- without_missing(values)
  constants / 2 + as.matrix(values %*% (precisions * means) - values^2 %*% precisions / 2)
}

#' @export
column_means.bicluster_normals <- function(parameters) {
  parameters$centre + parameters$scale * parameters$means
}

#' @export
divergences.bicluster_normals <- function(parameters) {
  variances <- parameters$variances
  (variances - 1 - log(variances) + (parameters$means - parameters$pooled)^2) / 2
}

#' @export
data_values.bicluster_normals <- function(parameters, data, samples, features, labelled = FALSE) {
  cells <- number_cells(data, samples, features)
  if (labelled) z_scores(cells) else c(cells)
}

#' @export
estimate_set.bicluster_rates <- function(set, data, groups, mixing) {
  moments <- group_moments(data$values, groups, ncol(mixing$own), data$sizes)[c("size", "sum")]
  totals <- rowSums(moments$sum)
  pooled <- ifelse(totals > 0, totals / rowSums(moments$size), 0)
  weight <- mixing$weight * mean(data$sizes)
  rates <- mix_with_background(moments, function(m) {
    (m$sum + weight * pooled) / (m$size + weight)
  }, mixing)
  utils::modifyList(set, list(
    rates = rates, pooled = pooled, df = sum(n_distributions(mixing)[totals > 0]),
    log_likelihood = sum(moments$sum * log_rates(rates) - moments$size * rates) +
      log_count_factors(data$values, data$sizes)
  ))
}

# A feature with no count has the rate 0 in every column, and so says nothing about a new sample.
log_rates <- function(rates) log(rates + (rates == 0))

# Without `size_factors`, new samples' sizes are 1 if all fitted ones were, or the counts are few.
# Otherwise they are unknown, and are only `estimated` for display.
#' @export
prepare_data.bicluster_rates <- function(parameters, dataset, found) {
  check_counts(describe_features(dataset), dataset)
  data <- number_data(dataset, found)
  if (!is.null(dataset$size_factors)) {
    data$sizes <- check_size_factors(dataset$size_factors, dataset) / parameters$size_unit
    return(data)
  }
  sizes_differ <- any(parameters$sizes != parameters$sizes[1])
  data$estimated <- sizes_differ && length(parameters$pooled) >= least_features_for_depth
  if (sizes_differ && !is.null(parameters$size_unit)) {
    tell("size_factors", c(
      i = "The fit has size factors. Without {.arg size_factors}, these samples' sizes are taken
           {if (data$estimated) 'from their totals' else 'to be the mean'}."
    ))
  }
  data$sizes <- if (data$estimated) {
    sample_depths(data$values, parameters$pooled[found])
  } else {
    rep(1, dataset$n_samples)
  }
  data
}

# A sample of unknown size is scored given its total.
#' @export
log_densities.bicluster_rates <- function(parameters, data) {
  rates <- parameters$rates[data$found, , drop = FALSE]
  counts <- without_missing(data$values)
  expected <- sum_over_observed(data$values, rates)
  as.matrix(counts %*% log_rates(rates)) - if (isTRUE(data$estimated)) {
    Matrix::rowSums(counts) * log_rates(pmax(expected, 0))
  } else {
    data$sizes * expected
  }
}

#' @export
column_means.bicluster_rates <- function(parameters) parameters$rates

#' @export
divergences.bicluster_rates <- function(parameters) {
  rates <- parameters$rates
  rates * (log_rates(rates) - log_rates(parameters$pooled)) - rates + parameters$pooled
}

#' @export
data_values.bicluster_rates <- function(parameters, data, samples, features, labelled = FALSE) {
  cells <- number_cells(data, samples, features)
  if (labelled) z_scores(log1p(cells / data$sizes[samples])) else c(cells)
}

#' @export
predict_side.bicluster_normals <- predict_mixture

#' @export
predict_side.bicluster_rates <- predict_mixture

#' @export
expected_values.bicluster_normals <- expected_in_mixture

#' @export
expected_values.bicluster_rates <- expected_in_mixture

#' @export
coefficients_of.bicluster_normals <- mean_coefficients

#' @export
coefficients_of.bicluster_rates <- mean_coefficients

# nolint end
