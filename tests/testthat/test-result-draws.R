skip_if_not_installed("posterior")

test_that("draws keep the chains apart, without the burn-in or the thinned sweeps", {
  fit <- quietly(quick_fit(binary_noise(30, 8), k = 3, burn_in = 20, thin = 2, chains = 3))
  draws <- as_draws(fit)
  expect_equal(dim(draws)[1:2], c(20, 3))
  expect_equal(c(draws[, , "log_probability"]), c(chain_traces(fit)[seq(21, 60, 2), ]))
  expect_identical(posterior::as_draws_array(fit), draws)
  expect_equal(posterior::as_draws_df(fit)$.chain, rep(1:3, each = 20))
  expect_identical(as_draws(posterior::example_draws()), posterior::example_draws())
})

test_that("every sampler has draws of what does not depend on the labels", {
  fits <- every_fit()
  for (fit in fits[c("bbc1", "bbc2", "modules")]) {
    expect_true(all(posterior::as_draws_df(fit)$occupied == 2))
  }
  expect_equal(median(posterior::as_draws_df(fits$bbc1)$largest_share), 2 / 3)
  blocks <- posterior::as_draws_df(fits$lbm)
  expect_equal(mean(blocks$k == 2 & blocks$g == 2), glance(fits$lbm)$posterior)
  for (fit in Filter(function(fit) fit$method %in% names(fitters), released_fits())) {
    expect_equal(posterior::nchains(as_draws(fit)), nrow(chain_table(fit)))
  }
})

test_that("a fit without draws says why", {
  for (fit in every_fit()[c("vem", "sslb", "gbc", "mfa")]) {
    expect_error(as_draws(fit), "not come from a sampler", class = "bayesbiclust_error_argument")
    expect_null(summary(fit)$convergence)
  }
  expect_error(as_draws(quick_fit(planted(), k = 1)), "one cluster")
})

test_that("a summary has posterior's diagnostics, and names the constant variables", {
  fit <- every_fit()$lbm
  table <- summary(fit)$convergence
  expected <- suppressWarnings(posterior::summarise_draws(fit, "rhat", "ess_bulk"))
  expected <- expected[match(table$variable, expected$variable), ]
  expect_equal(table$rhat, as.double(expected$rhat))
  expect_equal(table$ess_bulk, as.double(expected$ess_bulk))
  expect_output(print(summary(fit)), "Convergence.*log_probability")
  expect_output(print(summary(every_fit()$bbc1)), "same in every draw: log_probability")
  fit$sampling$trace[] <- col(fit$sampling$trace)
  expect_output(print(summary(fit)), "R-hat is above")
})

test_that("a summary without posterior says what it needs", {
  summarise <- summarise_fit
  diagnose <- chain_diagnostics
  mocks <- new.env(parent = environment(diagnose))
  environment(summarise) <- environment(diagnose) <- mocks
  list2env(list(has_posterior = function() FALSE, chain_diagnostics = diagnose), mocks)
  expect_output(print(summarise(every_fit()$lbm)), "Chains.*need the package posterior")
})
