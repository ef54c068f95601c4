# The parameters of a categorical model: each cluster's probabilities of the features' levels.
#
#   levels         one vector for each feature
#   probabilities  a table by level (see prepare-codes.R), with a column for each cluster and a last
#                  one for samples in none
#   pooled         the same for all samples together
#   prior          the prior weight of each column
#   log_likelihood, df  of the data given the clusters

# Posterior means given the `labels`, with 0 for no cluster. A cluster's own distribution and the
# background are mixed by `selection`, the features x clusters probabilities.
estimate_profiles <- function(model, labels, selection, k) {
  levels <- model$levels
  feature <- feature_of_rows(levels)
  none <- ncol(selection) + 1L
  counts <- cpp_count_levels(model$codes, model$n_levels, replace(labels, labels == 0, none), none)
  posterior_mean <- function(counts) {
    weights <- as.matrix(counts) + model$concentration
    weights / sum_by_feature(weights, levels)[feature, , drop = FALSE]
  }
  # In BBC1 the null cluster has its own distribution for a marker.
  is_bbc1 <- model$method == "bbc1"
  own <- cbind(selection, if (is_bbc1 && none > 1) selection[, 1] else 0)
  pooled <- drop(posterior_mean(rowSums(counts)))
  shared <- 1 - own[feature, , drop = FALSE]
  background <- if (is_bbc1) pooled else drop(posterior_mean(rowSums(shared * counts)))
  probabilities <- (1 - shared) * posterior_mean(counts) + shared * background

  is_own <- own[, colSums(counts) > 0, drop = FALSE] > 0.5
  distributions <- rowSums(is_own) + (rowSums(!is_own) > 0)
  structure(
    list(
      levels = levels, probabilities = probabilities, pooled = pooled,
      prior = c(rep((1 - model$null_prior) / k, none - 1), model$null_prior),
      log_likelihood = sum(counts * log(probabilities)),
      df = sum((lengths(levels) - 1) * distributions)
    ),
    class = "bicluster_profiles"
  )
}

cluster_profiles <- function(profiles) {
  profiles$probabilities[, -ncol(profiles$probabilities), drop = FALSE]
}

# features x clusters: the Kullback-Leibler divergence of a cluster's levels from the pooled ones.
profile_effects <- function(profiles) {
  probabilities <- cluster_profiles(profiles)
  terms <- probabilities * log(probabilities / profiles$pooled)
  sum_by_feature(terms, profiles$levels)
}

reorder_profiles <- function(profiles, order) {
  profiles$probabilities[, seq_along(order)] <- profiles$probabilities[, order]
  profiles
}

# nolint start: object_name_linter. The generics are in result-predict.R.

#' @export
prepare_data.bicluster_profiles <- function(parameters, dataset, found) {
  encode(dataset, parameters$levels, found)
}

#' @export
predict_side.bicluster_profiles <- function(parameters, data, names) {
  log_weights <- sum_over_cells(data, parameters$levels, log(parameters$probabilities))
  probabilities <- softmax_rows(sweep(log_weights, 2, log(parameters$prior), "+"))
  clusters <- seq_len(ncol(probabilities) - 1)
  hard <- one_hot(max.col(probabilities, "first"), length(clusters))
  new_side(hard, probabilities[, clusters, drop = FALSE], names)
}

#' @export
expected_values.bicluster_profiles <- function(parameters, samples) {
  terms <- parameters$probabilities * level_values(parameters$levels)
  means <- sum_by_feature(terms, parameters$levels)
  tcrossprod(cbind(samples$prob, pmax(1 - rowSums(samples$prob), 0)), means)
}

#' @export
data_values.bicluster_profiles <- function(parameters, data, samples, features, labelled = FALSE) {
  level_cells(parameters$levels[features], data[samples, features, drop = FALSE], labelled)
}

#' @export
coefficients_of.bicluster_profiles <- function(parameters, features) {
  feature_names <- names(features$clusters)
  levels <- parameters$levels
  result <- cluster_profiles(parameters)
  colnames(result) <- colnames(features$hard)
  if (all(lengths(levels) == 2)) {
    return(`rownames<-`(result[first_level_rows(levels) + 1, , drop = FALSE], feature_names))
  }
  features <- names_or_positions(feature_names, feature_of_rows(levels))
  `rownames<-`(result, paste0(features, "=", unlist(levels)))
}

# nolint end
