# With a query the samples are data sets, so there are no rules for typed data, and predict() has a
# method of its own.
modules_spec <- function() {
  model_spec(
    "modules", "Co-expression modules", "bbc", fit_modules, NULL, check_modules, run_modules, NULL,
    expected = function(fit) {
      module_means(fit$parameters)[, fit$parameters$labels + 1, drop = FALSE]
    },
    coef = module_coefficients, overlaps = TRUE, read = read_modules, describe = describe_modules,
    plots = function(fit) {
      list(
        heatmap = offer_heatmap(plot_module_heatmap),
        evidence = offer_evidence(plot_module_candidates),
        convergence = offer_chains(fit),
        datasets = offer_plot(plot_heatmap, "Each data set's support for the modules.")
      )
    },
    # The user picked the query's genes and the data sets, so a heatmap shows all by name.
    words = list(
      sample = "data set", feature = "gene", samples = "Data sets", features = "Query genes",
      value = "Correlation", shows_all = TRUE,
      meaning = "A gene's mean correlation with its module, or else with the query."
    ),
    shade = function(fit, cells, features, is_count) replace(tanh(cells), is.na(cells), NA),
    refit = function(fit, n) {
      c(fit$compendium[c("query", "min_detected")], k = chosen_model(fit)$k)
    },
    halves = function(fit, data) {
      compendium <- fitted_compendium(fit, data, names(sample_clusters(fit)), "data")
      list(input = compendium$sources, reading = compendium[c("assay", "samples_in")])
    },
    designs = list(modules = simulate_modules), variants = list(all = all_modules_spec())
  )
}

all_modules_spec <- function() {
  model_spec(
    "modules", "Co-expression modules", NULL, fit_all_modules, all_modules_rules, check_all_modules,
    run_all_modules, predict_all_modules, expected_in_modules,
    coef = function(fit) cbind(intercept = fit$parameters$means, fit$features$factors),
    overlaps = TRUE, in_space = TRUE, needs = stack_screen, describe = describe_all_modules,
    # Groups of samples are not the question here, so none is shielded from the covariates.
    protects = function(data, run) rep(1L, data$n_samples),
    columns = all_modules_columns, sureness = all_modules_sureness, methods = all_modules_methods,
    plots = function(fit) {
      list(activity = offer_plot(
        plot_activities, "Red is a high activity of the module in the sample, and blue a low one.",
        "markers", lacks_bicluster(fit)
      ))
    }
  )
}
