lbm_spec <- function() {
  model_spec(
    "lbm", "Latent block model", "lbm", fit_lbm, lbm_rules, check_lbm, run_lbm, predict_blocks,
    expected_in_blocks, block_coefficients, protects = protected_groups,
    describe = describe_blocks, columns = block_columns, shade = shade_blocks,
    plots = function(fit) {
      list(
        evidence = offer_evidence(plot_model_grid, if (was_sampled(fit)) "posterior"),
        convergence = if (was_sampled(fit)) {
          offer_chains(fit)
        } else {
          offer_convergence(plot_candidates)
        }
      )
    },
    refit = function(fit, n) list(k = min(chosen_model(fit)$k, n), g = chosen_model(fit)$g),
    designs = list(lbm = simulate_lbm)
  )
}
