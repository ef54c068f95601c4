gbc_spec <- function() {
  model_spec(
    "gbc", "Generalized biclustering (GBC)", "gbc", fit_gbc, gbc_rules, check_gbc, run_gbc,
    predict_gbc, expected_in_gbc,
    coef = function(fit) cbind(intercept = link_intercepts(fit$parameters), fit$features$factors),
    sureness = factor_sureness, methods = factor_methods, takes_layers = TRUE, overlaps = TRUE,
    describe = describe_gbc, columns = explained_column,
    scales = function(fit, families) {
      families <- fit$parameters$preparation$links$family
      links <- ifelse(families %in% c("poisson", "negbin"), "log rate", "log odds")
      replace(links, families == "gaussian", NA)
    },
    feature_columns = function(fit) {
      degree <- tabulate(fit$parameters$edges, fit$schema$n_features)
      c(fit$parameters$preparation$links[c("family", "size")], list(degree = degree))
    },
    plots = function(fit) {
      lacks <- lacks_bicluster(fit) %||% if (nrow(fit$parameters$edges) == 0) "graph"
      list(
        evidence = offer_evidence(plot_tuning, c("path", "bic")),
        convergence = offer_objective(fit, "Log posterior, up to a constant"),
        graph = offer_plot(
          plot_graph, "The edges among the bicluster's features.", "each", lacks,
          package = "igraph"
        )
      )
    },
    refit = function(fit, n) {
      edges <- fit$parameters$edges
      c(fit$parameters$preparation$links[c("family", "size")], list(
        k = if (!is.null(fit$settings[["k"]])) min(chosen_model(fit)$k, n),
        graph = if (nrow(edges) > 0) as.data.frame(edges)
      ))
    },
    designs = list(gbc = simulate_gbc), protects = protected_groups, level_link = "logit"
  )
}
