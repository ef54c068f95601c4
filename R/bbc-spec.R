bbc_spec <- function(name, title, fitter, designs) {
  mixture_spec(
    name, title, fitter,
    check = check_bbc(name), fit = run_bbc, predict = predict_mixture, designs = designs,
    describe = function(fit) c(describe_evidence(model_table(fit)), describe_chains(fit)),
    plots = function(fit) {
      list(evidence = offer_evidence(plot_evidence), convergence = offer_chains(fit))
    },
    refit = function(fit, n) list(k = min(chosen_model(fit)$k, n))
  )
}

mixture_spec <- function(name, title, fitter, fit, ...) {
  model_spec(
    name, title, "bbc", fitter, bbc_rules, ..., fit = fit,
    expected = expected_in_mixture, coef = mixture_coefficients, means = mixture_means,
    sureness = function(fit) describe_choice(fit)[1], steps = bbc_steps, protects = protected_groups
  )
}

bbc1_spec <- function() {
  bbc_spec("bbc1", "Bayesian biclustering (BBC1)", fit_bbc1, list(bbc1 = simulate_bbc1))
}

bbc2_spec <- function() {
  bbc_spec("bbc2", "Bayesian biclustering (BBC2)", fit_bbc2, list(bbc2 = simulate_bbc2))
}

describe_evidence <- function(models) {
  chosen <- models[models$selected, ]
  paste0(
    "K = ", chosen$k,
    if (chosen$occupied < chosen$k) sprintf(" (%d occupied)", chosen$occupied),
    if (nrow(models) > 1) {
      sprintf(", with probability %.2f among %d candidates", chosen$posterior, nrow(models))
    },
    sprintf("; log evidence %.1f (se %.2f)", chosen$log_evidence, chosen$se),
    if (!chosen$reliable) ", unreliable"
  )
}
