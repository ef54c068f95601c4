# The result of SSLB, from those of its starts. Its parameters add to those of driver-factors.R:
#   intercept  in the data's units, for all features
#   depths     the fitted samples', or 1
#   path, log_likelihood, df
#   plaid      in place of the core's parts, if the counts are a sum of blocks: see sslb-plaid.R

sslb_result <- function(results, problem, settings, data) {
  supports <- lapply(results, factor_supports, data$n_features)
  df <- mapply(sslb_df, results, supports, MoreArgs = list(intercept = settings$intercept))
  bic <- df * log(data$n_samples) - 2 * pluck(results, "log_likelihood")
  best <- which.min(bic)
  result <- results[[best]]
  supports[[best]]$factors <- keep_strongest(supports[[best]], result, settings[["k"]])
  parameters <- sslb_parameters(result, supports[[best]], problem, df[best])
  list(
    samples = sample_side(
      parameters, result$state$scores, supports[[best]]$samples, problem$baseline, data$sample_names
    ),
    features = loading_side(parameters, result, supports[[best]], data),
    parameters = parameters, used = problem$used,
    models = data.frame(
      k = vapply(supports, function(one) sum(one$factors$kind == "bicluster"), 0L),
      selected = seq_along(bic) == best, start = seq_along(bic),
      n_factors = vapply(supports, function(one) nrow(one$factors), 0L), bic = bic,
      iterations = vapply(results, function(one) as.integer(sum(one$path[, "iterations"])), 0L),
      converged = vapply(results, function(one) one$path[nrow(one$path), "converged"] == 1, NA)
    )
  )
}

sslb_df <- function(result, supports, intercept) {
  loadings <- result$state$loadings
  sum(loadings != 0) + sum(supports$factors$n_samples) + nrow(loadings) * (1 + intercept)
}

# The table of factors, with no more than `k` biclusters.
keep_strongest <- function(supports, result, k) {
  factors <- supports$factors
  found <- which(factors$kind == "bicluster")
  if (length(found) < k %||% 0) {
    caution("k", c(
      "The data support {count_of(length(found), 'bicluster')}, where {.arg k} asks for {k}.",
      i = "To divide the samples into {k} clusters in any case, use {.fn fit_groups}."
    ))
  }
  ranked <- found[order(-result$explained[found])]
  surplus <- ranked[seq_along(ranked) > k %||% Inf]
  factors[surplus, c("kind", "reason")] <- factor_reasons[rep("surplus", length(surplus)), ]
  factors
}

sslb_parameters <- function(result, supports, problem, df) {
  state <- result$state
  preparation <- problem[setdiff(names(problem), c("values", "source", "baseline"))]
  preparation$scale <- result$scale
  intercept <- preparation$means
  intercept[problem$used] <- problem$centre + state$intercept / result$scale
  for_samples <- c("scores", "score_variances", "in_slab")
  state[for_samples] <- lapply(state[for_samples], function(one) one[0, , drop = FALSE])
  c(factor_layout(result, supports), list(
    preparation = preparation, state = state, intercept = intercept, depths = problem$baseline^2,
    path = as.data.frame(result$path), log_likelihood = result$log_likelihood, df = df
  ))
}

# The paper's rule, equation 2.9, zeroes the scores of non-members.
sample_side <- function(parameters, scores, members, baseline, names) {
  if (is.null(parameters$calibration)) scores <- scores * (members > 0.5)
  factor_side(parameters, scores / baseline, members, names)
}

predict_sslb <- function(fit, data) {
  parameters <- fit$parameters
  if (!is.null(parameters$plaid)) {
    return(finish_side(plaid_side(parameters$plaid, data), parameters, data))
  }
  hidden <- hide_patterns(parameters$patterns, data)
  problem <- numeric_problem(hidden$data, parameters$preparation)
  new <- cpp_sslb_predict(
    problem, parameters$state, max(parameters$path$score_spike), parameters$calibration,
    default_threads()
  )
  side <- sample_side(parameters, new$scores, new$members, problem$baseline, data$sample_names)
  finish_side(side, parameters, hidden$data, hidden$patterns)
}

expected_in_sslb <- function(fit) {
  parameters <- fit$parameters
  values <- tcrossprod(
    parameters$depths * cbind(1, fit$samples$factors),
    cbind(parameters$intercept, fit$features$factors)
  )
  values <- with_pattern_values(values, parameters$patterns)
  if (parameters$preparation$counts) pmax(values, 0) else values
}
