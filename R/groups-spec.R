groups_spec <- function() {
  model_spec(
    "groups", "Groups", NULL, fit_groups, groups_rules, check_groups, run_groups, predict_groups,
    expected_in_mixture, mixture_coefficients,
    sureness = groups_sureness, methods = groups_methods, protects = protected_groups,
    level_link = "identity", sample = sample_groups, in_space = TRUE,
    inspect = function(fit) with_cautions(with_layer_shares(fit)),
    takes_layers = TRUE, describe = describe_groups, models = shown_cuts, means = mixture_means,
    columns = groups_columns, finer = refit_finer, resample = groups_stability,
    plots = function(fit) {
      list(
        evidence = offer_evidence(plot_cuts, c("path", "bic")), convergence = offer_chains(fit),
        tree = offer_plot(plot_group_tree, "The splits, from the first.", "choice"),
        consensus = offer_consensus(fit)
      )
    }
  )
}
