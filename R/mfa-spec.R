mfa_spec <- function() {
  model_spec(
    "mfa", "Mixture of factor analyzers", "mfa", fit_mfa, function() data_rules("gaussian"),
    check_mfa, run_mfa, protects = protected_groups,
    predict = function(fit, data) {
      values <- analyzer_values(data, fit$parameters$preparation)
      analyzer_side(fit$parameters, values, data$sample_names)
    },
    expected = function(fit) tcrossprod(fit$samples$prob, component_means(fit$parameters)),
    coef = analyzer_coefficients, describe = describe_analyzers, columns = analyzer_columns,
    models = best_candidates, scores = analyzer_scores,
    plots = function(fit) {
      list(
        evidence = offer_evidence(plot_bic, "bic"),
        convergence = offer_objective(fit, "Log-likelihood"),
        correlation = offer_plot(
          plot_correlation, "The features' correlations in each component.",
          reads_data = TRUE
        )
      )
    },
    refit = function(fit, n) {
      list(
        k = NULL, q = list(tabulate(side_columns(fit$samples))), models = chosen_model(fit)$model,
        starts = if (!is.na(fit$settings$starts)) fit$settings$starts
      )
    },
    designs = list(mfa1 = mfa_design("mfa1"), mfa2 = mfa_design("mfa2"))
  )
}

# A long search shows its best candidates.
best_candidates <- function(fit) {
  models <- model_table(fit)
  if (nrow(models) <= 60) {
    return(list(table = models, most = 60))
  }
  list(table = models[order(-models$bic), c("k", "model", "groups", "df", "bic", "icl")], most = 10)
}

describe_analyzers <- function(fit) {
  models <- model_table(fit)
  chosen <- models[models$selected, ]
  paste0(
    "Model ", chosen$model, ", K = ", chosen$k, ", q = (", chosen$groups, "); BIC ",
    sprintf("%.1f", chosen$bic),
    if (nrow(models) > 1) paste(", the highest of", count_of(nrow(models), "candidate")),
    if (!chosen$converged) "; not converged"
  )
}
