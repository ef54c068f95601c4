test_that("glance() has the BIC of BIC() for every model", {
  for (fit in c(every_fit(), released_fits())) expect_equal(glance(fit)$bic, BIC(fit))
})

test_that("a rule that overrides the posterior leaves it as it is", {
  table <- data.frame(
    k = 1:2, selected = 1:2 == 2, log_evidence = c(0, 2), se = 0, posterior = 1:2 / 3
  )
  chosen <- quietly(favour_one_cluster(table, bbc_log_prior$bbc1))
  expect_identical(chosen$posterior, table$posterior)
  expect_equal(chosen$adjusted, proportions(c(20, exp(2))))
  models <- model_table(quietly(quick_fit(binary_noise(40, 30), k = 1:3)))
  expect_equal(models$posterior, proportions(exp(models$log_evidence - max(models$log_evidence))))
  expect_identical(which(models$selected), which.max(models$adjusted))
})

test_that("k is the number of biclusters, and never k_max", {
  x <- simulate_biclusters("sslb1", n_samples = 100, n_features = 300, k = 4, seed = 1)$x
  all <- fit_sslb(x, seed = 1)
  two <- bicluster(x, "sslb", k = 2, seed = 1)
  expect_null(two$settings[["k_max"]])
  expect_identical(sample_membership(two), sample_membership(all)[, 1:2])
  expect_equal(sum(confounders(two)$kind == "surplus"), n_biclusters(all) - 2)
  expect_equal(fitted(two), fitted(all))
  expect_warning(fit_sslb(x, k = 30, seed = 1), "asks for 30", class = "bayesbiclust_warning_k")
})

test_that("every bicluster of MFA has samples", {
  for (k in 4:6) {
    x <- diag(4)[rep(1:3, 12), ]
    fit <- quietly(fit_mfa(x, k = k, q = 1:2, seed = k))
    expect_true(all(colSums(sample_membership(fit)) > 0))
    expect_equal(sum(coef(fit)$proportions), 1)
    expect_identical(predict(fit, x), sample_clusters(fit))
  }
})
