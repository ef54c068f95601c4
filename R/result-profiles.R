# The parameters of levels in a mixture (see result-mixture.R).
#
#   levels         one vector for each feature
#   probabilities  a table by level (see prepare-codes.R)
#   pooled         the same for all samples together
#   recipe         if the data were binarized for the fit, how: see binarize_recipe()

# nolint start: object_name_linter.

#' @export
estimate_set.bicluster_profiles <- function(set, data, groups, mixing) {
  levels <- set$levels
  feature <- feature_of_rows(levels)
  counts <- cpp_count_levels(data, lengths(levels), groups, ncol(mixing$own))
  shares <- function(weights) weights / sum_by_feature(weights, levels)[feature, , drop = FALSE]
  totals <- as.matrix(rowSums(counts))
  prior <- mixing$weight
  # The core gives no level less weight than this.
  if (mixing$is_centred) prior <- pmax(prior * drop(shares(totals)), 1 / 32, na.rm = TRUE)
  posterior_mean <- function(statistics) shares(statistics[[1]] + prior)
  probabilities <- mix_with_background(list(counts), posterior_mean, mixing, feature)
  utils::modifyList(set, list(
    probabilities = probabilities, pooled = drop(posterior_mean(list(totals))),
    log_likelihood = sum(counts * log(probabilities)),
    df = sum((lengths(levels) - 1) * n_distributions(mixing))
  ))
}

#' @export
prepare_data.bicluster_profiles <- function(parameters, dataset, found) {
  if (!is.null(parameters$recipe)) dataset <- apply_recipe(parameters$recipe, dataset, found)
  encode(dataset, parameters$levels, found)
}

#' @export
log_densities.bicluster_profiles <- function(parameters, data) {
  sum_over_cells(data, parameters$levels, log(parameters$probabilities))
}

#' @export
column_means.bicluster_profiles <- function(parameters) {
  sum_by_feature(parameters$probabilities * level_values(parameters$levels), parameters$levels)
}

#' @export
divergences.bicluster_profiles <- function(parameters) {
  probabilities <- parameters$probabilities
  sum_by_feature(probabilities * log(probabilities / parameters$pooled), parameters$levels)
}

#' @export
predict_side.bicluster_profiles <- predict_mixture

#' @export
expected_values.bicluster_profiles <- expected_in_mixture

#' @export
data_values.bicluster_profiles <- function(parameters, data, samples, features, labelled = FALSE) {
  level_cells(parameters$levels[features], data[samples, features, drop = FALSE], labelled)
}

#' @export
coefficients_of.bicluster_profiles <- function(parameters, features) {
  feature_names <- names(features$clusters)
  levels <- parameters$levels
  result <- without_last_column(parameters$probabilities)
  colnames(result) <- colnames(features$hard)
  if (all(lengths(levels) == 2)) {
    return(`rownames<-`(result[first_level_rows(levels) + 1, , drop = FALSE], feature_names))
  }
  features <- names_or_positions(feature_names, feature_of_rows(levels))
  `rownames<-`(result, paste0(features, "=", unlist(levels)))
}

# nolint end
