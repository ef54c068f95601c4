settings <- expand.grid(
  method = c("bbc1", "bbc2"), null_prior = c(0, 0.2), share_prior = c(0.3, 2),
  stringsAsFactors = FALSE
)
for (row in seq_len(nrow(settings))) {
  setting <- settings[row, ]
  test_that(paste("Dirichlet weights match enumeration:", toString(setting)), {
    case <- do.call(tiny_case, c(setting, list(n = 5, p = 6, seed = row)))
    exact <- lapply(1:3, enumerate, case = case)
    evidence <- model_table(fit_case(case, 1:3))$log_evidence
    expect_lt(max(abs(evidence - pluck(exact, "log_evidence"))), 0.1)
    fit <- fit_case(case, 3, sweeps = 40000, chains = 1)
    expect_lt(total_variation(partition_draws(fit), exact[[3]]$posterior), 0.06)
  })
}

test_that("the urn's probabilities of all labelings add up to 1", {
  case <- list(null_prior = 0.2, share_prior = 0.5)
  labelings <- as.matrix(expand.grid(rep(list(0:3), 4)))
  expect_equal(sum(exp(apply(labelings, 1, log_label_prior, case = case, k = 3))), 1)
})

test_that("Dirichlet weights find a rare cluster, and predict by the clusters' shares", {
  labels <- rep(1:2, c(588, 12))
  x <- withr::with_seed(1, matrix(rbinom(600 * 60, 1, 0.1), 600))
  x[labels == 2, 1:20] <- withr::with_seed(2, rbinom(12 * 20, 1, 0.9))
  fits <- list(
    quietly(fit_bbc1(x, k = 1:3, share_prior = 1, sweeps = 150, seed = 1)),
    quietly(fit_bbc2(x, k = 1:3, share_prior = 1, sweeps = 150, seed = 1)),
    quietly(fit_hbbc(x, share_prior = 1, min_size = 5, sweeps = 150, seed = 1))
  )
  for (fit in fits) {
    expect_equal(sort(tabulate(sample_clusters(fit))), c(12, 588))
    blank <- quietly(predict(fit, matrix(NA_real_, 1, 60), type = "prob"))
    sizes <- unname(colSums(sample_membership(fit, "prob")))
    expect_equal(c(blank), (sizes + 1) / 602, tolerance = 1e-5)
  }
  expect_error(fit_bbc2(x, share_prior = 0), "share_prior")
})
