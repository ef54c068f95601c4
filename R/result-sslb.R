# Builds the fit of SSLB from the results of its starts.

new_sslb_fit <- function(results, problem, settings, dataset, keep_data) {
  supports <- lapply(results, sslb_supports, dataset$n_features)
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

expand_rows <- function(matrix, rows, n_rows) {
  result <- array(0, c(n_rows, ncol(matrix)))
  result[rows, ] <- matrix
  result
}

# Membership probabilities of the `samples` and `features`, and the `factors`' kinds and sizes.
sslb_supports <- function(result, p) {
  samples <- result$calibration$samples %||% result$state$in_slab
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

sslb_df <- function(result, supports, intercept) {
  loadings <- result$state$loadings
  sum(loadings != 0) + sum(supports$factors$n_samples) + nrow(loadings) * (1 + intercept)
}

#' @export
describe_choice.sslb_fit <- function(fit) { # nolint: object_name_linter.
  model <- model_table(fit)[model_table(fit)$selected, ]
  others <- model$n_factors - model$k
  paste0(
    "Family ", fit$settings$family, "; ", count_of(model$n_factors, "factor"),
    sprintf(" explaining %.0f%% of the variance", 100 * sum(variance_explained(fit))),
    if (others > 0) paste0(", with ", count_of(others, "confounder")),
    if (!model$converged) "; not converged"
  )
}
