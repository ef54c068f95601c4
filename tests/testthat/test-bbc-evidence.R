test_that("the enumeration of partitions is the sum over all labelings", {
  case <- tiny_case("bbc2", n = 4, null_prior = 0.2)
  labelings <- as.matrix(expand.grid(rep(list(0:3), 4)))
  total <- log_sum_exp(apply(labelings, 1, reference_log_joint, case = case, k = 3))
  expect_equal(enumerate(case, 3)$log_evidence, total)
})

settings <- expand.grid(
  method = c("bbc1", "bbc2"), missing = c(0, 6), null_prior = c(0, 0.2), stringsAsFactors = FALSE
)
for (row in seq_len(nrow(settings))) {
  setting <- settings[row, ]
  test_that(paste("the evidence matches enumeration:", toString(setting)), {
    case <- tiny_case(
      setting$method,
      n = if (setting$null_prior > 0) 6 else 8, p = 6, n_levels = 2 + row %/% 3 %% 2,
      missing = setting$missing, null_prior = setting$null_prior, seed = row
    )
    exact <- vapply(1:4, function(k) enumerate(case, k)$log_evidence, 0)
    table <- model_table(fit_case(case, 1:4))
    expect_lt(max(abs(table$log_evidence - exact)), 0.1)
    expect_true(all(abs(table$log_evidence - exact) <= 5 * table$se + 1e-8))
    prior <- if (setting$method == "bbc1") 1 else dpois(0:3, 0.05)
    expect_equal(table$posterior, proportions(exp(table$log_evidence) * prior))
  })
}

test_that("the evidence is right where the posterior is sharp and clusters stay empty", {
  for (method in names(fitters)) {
    case <- tiny_case(method, n = 6, p = 60, feature_prior = c(0, 0.5, 1), concentration = 0.3)
    exact <- vapply(2:5, function(k) enumerate(case, k)$log_evidence, 0)
    expect_lt(max(abs(model_table(fit_case(case, 2:5))$log_evidence - exact)), 0.1)
  }
})

test_that("with no feature selected, every K has the evidence of one cluster", {
  table <- model_table(quietly(fit_bbc1(planted(), k = 1:4, feature_prior = 0, seed = 1)))
  expect_lt(max(abs(table$log_evidence - table$log_evidence[1])), 1e-6)
})

test_that("the paper's estimator is right where the mode is visited often", {
  case <- tiny_case("bbc1", n = 6, p = 10)
  fit <- fit_case(case, 3, sweeps = 30000, evidence = "frequency")
  expect_lt(abs(model_table(fit)$log_evidence - enumerate(case, 3)$log_evidence), 0.1)
})

test_that("the paper's estimator is called unreliable where the mode is seen once", {
  fit <- quietly(quick_fit(binary_noise(60, 10), k = 3, evidence = "frequency"))
  expect_false(model_table(fit)$reliable)
  expect_output(print(fit), "unreliable")
})

test_that("the evidence counts the modes in which a cluster and the null trade places", {
  x <- withr::with_seed(3, matrix(rbinom(120, 1, 0.5), 3))[rep(1:3, each = 2), ]
  case <- modifyList(tiny_case("bbc2", p = 40, null_prior = 0.3, feature_prior = 0.5), list(x = x))
  exact <- vapply(1:3, function(k) enumerate(case, k)$log_evidence, 0)
  expect_lt(max(abs(model_table(fit_case(case, 1:3))$log_evidence - exact)), 0.1)
})

test_that("an infinite standard error leaves the choice of K to the estimates", {
  fit <- quietly(quick_fit(planted(), k = 1:3, thin = 1000, evidence = "frequency"))
  expect_equal(model_table(fit)$posterior[1], 0)
})

test_that("on many samples of noise, no K has much more evidence than one cluster", {
  x <- withr::with_seed(2, matrix(rnorm(2000 * 10), 2000))
  for (noise in list(x, x > 0)) {
    for (fitter in fitters) {
      fit <- quietly(fitter(noise, k = 1:3, sweeps = 150, chains = 1, seed = 1))
      evidence <- model_table(fit)$log_evidence
      expect_lt(max(evidence) - evidence[1], 3)
      expect_equal(n_biclusters(fit), 1)
    }
  }
  expect_equal(n_biclusters(quietly(fit_hbbc(x, sweeps = 90, seed = 1))), 1)
})

test_that("noise with many samples and many features is neither clustered nor split", {
  x <- simulate_biclusters("bbc2", n_samples = 600, n_features = 600, k = 1, seed = 2)$x
  fit <- quietly(fit_bbc2(x, k = 1:2, sweeps = 60, seed = 1))
  expect_lt(diff(model_table(fit)$log_evidence), 3)
  tree <- quietly(fit_hbbc(x, min_separation = 0, min_size = 200, sweeps = 60, seed = 1))
  expect_equal(n_biclusters(tree), 1)
})

test_that("where clusters overlap, the evidence falls beyond the true K", {
  withr::local_seed(1)
  classes <- sample(3, 2000, TRUE)
  rates <- matrix(runif(30, 0.15, 0.85), 3)
  x <- matrix(rbinom(20000, 1, rates[classes, ]), 2000)
  table <- model_table(quietly(fit_bbc1(x, k = 2:4, seed = 1)))
  expect_equal(table$k[which.max(table$log_evidence)], 3)
})
