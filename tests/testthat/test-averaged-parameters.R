latent_classes <- function(seed, n = 1000) {
  rates <- rbind(rep(0.8, 6), rep(c(0.8, 0.2), each = 3), rep(0.2, 6))
  withr::with_seed(seed, matrix(rbinom(6 * n, 1, rates[sample(3, n, TRUE), ]), n))
}

rate_error <- function(rates) max(pmin(abs(rates - 0.2), abs(rates - 0.8)))

test_that("BBC gives the rates of classes that overlap, and its methods agree with them", {
  x <- latent_classes(4)
  for (fitter in list(fit_bbc1, fit_bbc2)) {
    fit <- quietly(fitter(x, k = 3, sweeps = 300, chains = 1, seed = 1))
    rates <- coef(fit)
    probabilities <- sample_membership(fit, "prob")
    expect_lt(rate_error(rates), 0.12)
    expect_equal(fitted(fit), tcrossprod(probabilities, rates), ignore_attr = TRUE)
    expect_lt(mean(abs(predict(fit, x, type = "prob") - probabilities)), 0.02)
    expect_equal(c(logLik(fit)), sum(dbinom(x, 1, t(rates)[sample_clusters(fit), ], log = TRUE)))
  }
})

test_that("so do HBBC's leaves and splits", {
  x <- withr::with_seed(1, matrix(rbinom(4000, 1, rep(c(0.2, 0.8), each = 500)), 1000))
  fit <- quietly(fit_hbbc(x, min_size = 300, sweeps = 150, chains = 1, seed = 1))
  expect_equal(n_biclusters(fit), 2)
  expect_lt(abs(mean(abs(coef(fit) - 0.5)) - 0.3), 0.015)
  expect_lt(mean(abs(predict(fit, x, type = "prob") - sample_membership(fit, "prob"))), 0.01)
})

test_that("in every family, the statistics are the means of those of the draws", {
  withr::local_seed(1)
  n <- 30
  x <- data.frame(
    far = rnorm(n, 1000), rare = rnorm(n) * rbinom(n, 1, 0.3), count = rpois(n, 3),
    vote = rbinom(n, 1, 0.5), colour = sample(c("red", "green", "blue"), n, TRUE)
  )
  x[cbind(1:10, 1:5)] <- NA
  families <- c("gaussian", "gaussian", "poisson", "bernoulli", "categorical")
  data <- quietly(quick_fit(x, family = families, size_factors = runif(n, 0.5, 2)))$data
  labels <- rep(0:2, 10)
  draws <- replicate(4, replace(labels, 1:20, sample(0:2, 20, TRUE)))
  estimate <- function(data, labels, weight, ...) {
    model <- list(method = "bbc2", data = data, null_prior = 0.1, concentration = 1)
    estimate_mixture(model, labels, matrix(0.9, 5, 2), 2, rep(weight, 3), ...)
  }
  # With a copy of the data for each draw and a prior as many times as heavy, the means are equal.
  copies <- estimate(select_samples(data, rep(seq_len(n), 4)), c(draws), 4)
  averaged <- estimate(data, labels, 1, draws)
  expect_equal(stack_sets(averaged, "means", 5), stack_sets(copies, "means", 5))
  expect_identical(estimate(data, labels, 1, cbind(labels, labels)), estimate(data, labels, 1))
  for (values in list(as.matrix(x[1:3]), as_general_sparse(as.matrix(x[1:3])))) {
    moments <- function(labels) group_moments(values, replace(labels, labels == 0, 3L), 3L)
    doubt <- doubtful_samples(replace(labels, labels == 0, 3L), label_shares(draws, 2))
    total <- Reduce(add_blocks, apply(draws, 2, moments, simplify = FALSE))
    expect_equal(averaged_moments(moments(labels), values, doubt), lapply(total, `/`, 4))
  }
})

test_that("the block model's statistics are the means of those of its draws", {
  withr::local_seed(1)
  draws <- lapply(c(12, 8), function(n) replicate(5, c(1:2, sample(2, n - 2, TRUE))))
  cases <- list(rnorm(96), rpois(96, 8), rbinom(96, 1, 0.3), sample(letters[1:3], 96, TRUE))
  for (values in cases) {
    x <- matrix(replace(values, c(5, 40), NA), 12)
    model <- lbm_model(quietly(fit_lbm(x, 2, 2, engine = "vem", seed = 1))$data)
    each <- lapply(1:5, function(at) block_stats(model, lapply(draws, function(side) side[, at])))
    expect_equal(averaged_blocks(model, draws, c(2, 2))$stats, Reduce(`+`, each) / 5)
  }
})

test_that("the block model gives the rates of blocks that overlap", {
  x <- latent_classes(4)
  fit <- quietly(fit_lbm(x, 3, 2, sweeps = 400, chains = 1, seed = 1))
  expect_lt(rate_error(coef(fit)), 0.055)
  rates <- coef(fit)[sample_clusters(fit), feature_clusters(fit)]
  expect_equal(c(logLik(fit)), sum(dbinom(x, 1, rates, log = TRUE)))
})
