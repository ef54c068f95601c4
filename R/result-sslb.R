# Builds the fit of SSLB from the results of its starts.

new_sslb_fit <- function(results, problem, settings, dataset, keep_data) {
  supports <- lapply(results, factor_supports, dataset$n_features)
  df <- mapply(sslb_df, results, supports, MoreArgs = list(intercept = settings$intercept))
  bic <- df * log(dataset$n_samples) - 2 * pluck(results, "log_likelihood")
  best <- which.min(bic)
  models <- data.frame(
    k = vapply(supports, function(one) sum(one$factors$kind == "bicluster"), 0L),
    selected = seq_along(bic) == best, start = seq_along(bic),
    n_factors = vapply(supports, function(one) nrow(one$factors), 0L), bic = bic,
    iterations = vapply(results, function(one) as.integer(sum(one$path[, "iterations"])), 0L),
    converged = vapply(results, function(one) one$path[nrow(one$path), "converged"] == 1, NA)
  )
  parameters <- new_factor_model(results[[best]], supports[[best]], problem, df[best])
  p <- dataset$n_features
  loadings <- results[[best]]$state$loadings / parameters$preparation$scale
  new_fit(
    "sslb", "Spike-and-slab lasso biclustering (SSLB)",
    samples = sample_side(
      parameters, results[[best]]$state$scores, supports[[best]]$samples, problem$baseline,
      dataset$sample_names
    ),
    features = factor_side(
      parameters, expand_rows(loadings, problem$used, p),
      expand_rows(supports[[best]]$features, problem$used, p), dataset$feature_names
    ),
    models = models, parameters = parameters,
    data = if (keep_data) list(values = problem$values, found = seq_len(p)),
    dataset = dataset, settings = settings
  )
}

sslb_df <- function(result, supports, intercept) {
  loadings <- result$state$loadings
  sum(loadings != 0) + sum(supports$factors$n_samples) + nrow(loadings) * (1 + intercept)
}

#' @export
describe_choice.sslb_fit <- function(fit) { # nolint: object_name_linter.
  paste0("Family ", fit$settings$family, "; ", describe_factors(fit))
}
