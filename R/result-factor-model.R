# The parameters of a factor model.
#
#   preparation  as from numeric_preparation(), with the final scale
#   state, calibration  the core's, without the samples, for predictions
#   order, signs  how the core's factors are shown: biclusters first, the strongest first, and with
#                 most of their samples' scores positive
#   factors      a row for each shown factor: its `kind`, sizes and share `explained`
#   intercept    in the data's units, for all features
#   depths       the fitted samples', or 1
#   path, log_likelihood, df

new_factor_model <- function(result, supports, problem, df) {
  state <- result$state
  preparation <- problem[setdiff(names(problem), c("values", "source", "baseline"))]
  preparation$scale <- result$scale
  order <- order(supports$factors$kind != "bicluster", -result$explained)
  signs <- ifelse(colSums(sign(state$scores) * supports$samples) < 0, -1, 1)[order]
  intercept <- preparation$means
  intercept[problem$used] <- problem$centre + state$intercept / result$scale
  for_samples <- c("scores", "score_variances", "in_slab")
  state[for_samples] <- lapply(state[for_samples], function(one) one[0, , drop = FALSE])
  calibration <- result$calibration
  if (!is.null(calibration)) calibration[c("scores", "samples", "features")] <- NULL
  structure(
    list(
      preparation = preparation, state = state, calibration = calibration, order = order,
      signs = signs, intercept = intercept, depths = problem$baseline^2,
      factors = data.frame(supports$factors, explained = result$explained)[order, ],
      path = as.data.frame(result$path), log_likelihood = result$log_likelihood, df = df
    ),
    class = "bicluster_factors"
  )
}

# The core's factors as they are shown.
shown_factors <- function(parameters, values) {
  values[, parameters$order, drop = FALSE] * rep(parameters$signs, each = nrow(values))
}

# A side with its `factors`, from the core's values and membership probabilities.
factor_side <- function(parameters, values, members, names) {
  b <- sum(parameters$factors$kind == "bicluster")
  values <- shown_factors(parameters, values)
  confounder_names <- sprintf("confounder%d", seq_len(ncol(values) - b))
  dimnames(values) <- list(names, if (ncol(values) > 0) c(seq_len(b), confounder_names))
  prob <- members[, parameters$order[seq_len(b)], drop = FALSE]
  side <- new_side(prob > 0.5, prob, names, prob * abs(values[, seq_len(b), drop = FALSE]))
  c(side, list(factors = values))
}

# The paper's rule, equation 2.9, zeroes the scores of non-members.
sample_side <- function(parameters, scores, members, baseline, names) {
  if (is.null(parameters$calibration)) scores <- scores * (members > 0.5)
  factor_side(parameters, scores / baseline, members, names)
}

# nolint start: object_name_linter. The generics are in result-predict.R.

#' @export
prepare_data.bicluster_factors <- function(parameters, dataset, found) {
  features <- describe_features(dataset)
  if (parameters$preparation$counts) check_counts(features, dataset)
  list(values = as_numbers(dataset), found = found)
}

#' @export
predict_side.bicluster_factors <- function(parameters, data, names) {
  problem <- numeric_problem(data$values, parameters$preparation, data$found)
  threads <- check_whole(getOption("bayesbiclust.threads", 2), arg = "bayesbiclust.threads")
  new <- cpp_sslb_predict(
    problem, parameters$state, max(parameters$path$score_spike), parameters$calibration, threads
  )
  sample_side(parameters, new$scores, new$members, problem$baseline, names)
}

#' @export
expected_values.bicluster_factors <- function(parameters, samples) {
  preparation <- parameters$preparation
  loadings <- shown_factors(parameters, parameters$state$loadings / preparation$scale)
  loadings <- expand_rows(loadings, preparation$used, length(parameters$intercept))
  values <- tcrossprod(
    parameters$depths * cbind(1, samples$factors), cbind(parameters$intercept, loadings)
  )
  if (preparation$counts) pmax(values, 0) else values
}

#' @export
data_values.bicluster_factors <- function(parameters, data, samples, features, labelled = FALSE) {
  values <- number_cells(data, samples, features)
  if (!labelled) {
    return(c(values))
  }
  if (parameters$preparation$counts) {
    depths <- sample_depths(data$values, parameters$preparation$means[data$found])
    values <- log1p(values / depths[samples])
  }
  z_scores(values)
}

#' @export
coefficients_of.bicluster_factors <- function(parameters, features) {
  cbind(intercept = parameters$intercept, features$factors)
}

# nolint end
