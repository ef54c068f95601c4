# Its samples are data sets, so it has a predict() method of its own and no rules for typed data.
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
    refit = function(fit, n) c(fit$compendium[c("query", "min_detected")], k = chosen_model(fit)$k),
    halves = function(fit, data) {
      compendium <- fitted_compendium(fit, data, names(sample_clusters(fit)), "data")
      list(input = compendium$sources, reading = compendium[c("assay", "samples_in")])
    },
    designs = list(modules = simulate_modules)
  )
}
