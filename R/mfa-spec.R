mfa_spec <- function() {
  model_spec(
    "mfa", "Mixture of factor analyzers", "mfa", fit_mfa, function() data_rules("gaussian"),
    check_mfa, function(data, settings, run) run_mfa(data, settings, run, judge_components),
    protects = protected_groups,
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
        starts = if (!is.na(fit$settings$starts)) fit$settings$starts, criterion = "bic"
      )
    },
    designs = list(mfa1 = mfa_design("mfa1"), mfa2 = mfa_design("mfa2"))
  )
}

# As many as stability() makes by default, which gives an agreement a standard error of about 0.05.
judging_splits <- 10

# The lowest `agreement` of a result's components in halves of the prepared `data`, and whether that
# `comes_back`.
judge_components <- function(result, data, run) {
  agreement <- 1
  if (ncol(result$samples$hard) > 1) {
    fit <- new_fit(mfa_spec(), result, list(data = data, prepared = data), keep_data = TRUE)
    agreement <- min(cluster_agreement(fit, refit_halves(fit, NULL, judging_splits, run)$table))
  }
  list(agreement = agreement, comes_back = comes_back(agreement))
}

# A long search shows its best candidates, after any that were refitted to halves.
best_candidates <- function(fit) {
  models <- model_table(fit)
  if (nrow(models) <= 60) {
    return(list(table = models, most = 60))
  }
  shown <- c("k", "model", "groups", "df", "bic", "icl", "agreement", "comes_back")
  rows <- order(is.na(models[["agreement"]] %||% models$bic), -models$bic)
  list(table = models[rows, intersect(shown, names(models))], most = 10)
}

describe_analyzers <- function(fit) {
  models <- model_table(fit)
  chosen <- models[models$selected, ]
  paste0(
    "Model ", chosen$model, ", K = ", chosen$k, ", q = (", chosen$groups, "); BIC ",
    sprintf("%.1f", chosen$bic),
    if (isTRUE(chosen[["comes_back"]])) {
      ", the highest among the K that come back"
    } else if (nrow(models) > 1) {
      paste(", the highest of", count_of(nrow(models), "candidate"))
    },
    if (!chosen$converged) "; not converged"
  )
}
