sslb_spec <- function() {
  model_spec(
    "sslb", "Spike-and-slab lasso biclustering (SSLB)", "sslb", fit_sslb, sslb_rules, check_sslb,
    run_sslb, predict_sslb, expected_in_sslb,
    coef = function(fit) cbind(intercept = fit$parameters$intercept, fit$features$factors),
    sureness = factor_sureness, methods = factor_methods, overlaps = TRUE,
    columns = explained_column, protects = protected_groups, needs = sslb_needs,
    foresee = find_plaid, overlap_fitter = sslb_for_overlap,
    describe = function(fit) {
      if (!is.null(fit$parameters$plaid)) {
        return(describe_plaid(fit))
      }
      is_negbin <- "log_negbin" %in% pluck(fit$recipe$steps, "name")
      paste0(
        "Family ", if (is_negbin) "negbin" else fit$settings$family, "; ", describe_factors(fit)
      )
    },
    plots = function(fit) {
      if (!is.null(fit$parameters$plaid)) {
        note <- function(fit, options) {
          plot_note(fit_title(fit), "A sum of blocks is searched for, and has no ladder of spikes.")
        }
        return(list(
          evidence = offer_evidence(plot_factors),
          convergence = replace(offer_convergence(note), "aliases", list(c("trace", "path")))
        ))
      }
      list(
        evidence = offer_evidence(plot_factors), convergence = offer_convergence(plot_rungs),
        path = offer_plot(plot_path, "The fit along the ladder of spikes.", "diagnostics")
      )
    },
    refit = function(fit, n) {
      k_max <- fit$settings[["k_max"]]
      list(spikes = fit$settings$ladder[, 1], k = NULL, k_max = if (!is.null(k_max)) min(k_max, n))
    },
    designs = list(
      sslb1 = sslb_design(FALSE, FALSE), sslb2 = sslb_design(TRUE, FALSE),
      sslb3 = sslb_design(FALSE, TRUE), sslb4 = sslb_design(TRUE, TRUE)
    )
  )
}
