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
  intercept <- preparation$means
  intercept[problem$used] <- problem$centre + state$intercept / result$scale
  for_samples <- c("scores", "score_variances", "in_slab")
  state[for_samples] <- lapply(state[for_samples], function(one) one[0, , drop = FALSE])
  structure(
    c(factor_layout(result, supports), list(
      preparation = preparation, state = state, intercept = intercept, depths = problem$baseline^2,
      path = as.data.frame(result$path), log_likelihood = result$log_likelihood, df = df
    )),
    class = "bicluster_factors"
  )
}

# The parameters that every factor model has.
factor_layout <- function(result, supports) {
  order <- order(supports$factors$kind != "bicluster", -result$explained)
  calibration <- result$calibration
  if (!is.null(calibration)) calibration[c("scores", "samples", "features")] <- NULL
  list(
    calibration = calibration, order = order,
    signs = ifelse(colSums(sign(result$state$scores) * supports$samples) < 0, -1, 1)[order],
    factors = data.frame(supports$factors, explained = result$explained)[order, ]
  )
}

expand_rows <- function(matrix, rows, n_rows) {
  result <- array(0, c(n_rows, ncol(matrix)))
  result[rows, ] <- matrix
  result
}

# Membership probabilities of the `samples` and `features`, and the `factors`' kinds and sizes.
factor_supports <- function(result, p) {
  samples <- result$calibration$samples %||% result$state$in_slab %||%
    ((result$state$scores != 0) * 1)
  features <- result$calibration$features %||% ((result$state$loadings != 0) * 1)
  n_samples <- as.integer(colSums(samples > 0.5))
  n_features <- as.integer(colSums(features > 0.5))
  kind <- rep("bicluster", ncol(samples))
  kind[pmin(n_samples, n_features) < 2 | lacks_distinct_members(result$calibration)] <- "diffuse"
  kind[n_samples >= nrow(samples) / 2 | n_features >= p / 2] <- "dense"
  list(samples = samples, features = features, factors = data.frame(kind, n_samples, n_features))
}

# Members that chance could have picked, or that are only the tail of a gradient over all samples.
lacks_distinct_members <- function(calibration) {
  if (is.null(calibration)) {
    return(FALSE)
  }
  mixtures <- as.data.frame(calibration$sample_mixtures)
  calibration$excess_gains <= 0 | mixtures$gap < 4 * sqrt(mixtures$background_variance)
}

describe_factors <- function(fit) {
  model <- model_table(fit)[model_table(fit)$selected, ]
  others <- model$n_factors - n_biclusters(fit)
  paste0(
    count_of(model$n_factors, "factor"),
    sprintf(" explaining %.0f%% of the variance", 100 * sum(variance_explained(fit))),
    if (others > 0) paste0(", with ", count_of(others, "confounder")),
    if (!model$converged) "; not converged"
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
  threads <- default_threads()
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
