run_module_chain <- function(model, k, sweeps) {
  model$sampler <- sampler_settings(sweeps, 100, 1, 1)
  run_module_chains(k, model, run_settings(1, 1, FALSE, NULL))[[1]]
}

cases <- list(
  list(k = 1, model = tiny_modules_model(6, 1, null_prior = 0.6)),
  list(k = 2, model = tiny_modules_model(5, 2, null_prior = 0.5)),
  list(k = 3, model = tiny_modules_model(5, 3, null_prior = 0.2, prior = list(least_mean = -Inf)))
)

for (case in cases) {
  test_that(paste("the draws and the MAP match the enumerated posterior: K =", case$k), {
    exact <- enumerate_modules(case$model, case$k)
    posterior <- proportions(exp(exact$log_joint))
    by_partition <- tapply(posterior, apply(exact$labelings, 1, modules_key), sum)
    expect_lt(max(by_partition), 0.5)

    chain <- run_module_chain(case$model, case$k, 40100)
    draws <- matrix(as.integer(chain$draws), case$model$n_genes)
    rows <- colSums(draws * (case$k + 1)^(row(draws) - 1)) + 1
    keys <- apply(exact$labelings, 1, modules_key)[rows]
    seen <- proportions(table(factor(keys, names(by_partition))))
    expect_lt(sum(abs(seen - by_partition)) / 2, 0.035)
    null <- unname(colSums(posterior * (exact$labelings == 0)))
    expect_lt(max(abs(chain$probabilities[, case$k + 1] - null)), 0.015)
    expect_equal(chain$log_joint, max(exact$log_joint))
    expect_equal(plain_modules_joint(case$model, chain$labels, case$k), chain$log_joint)
  })
}

test_that("the search finds the enumerated MAP over K", {
  model <- tiny_modules_model(6, 4, null_prior = 0.5)
  model$pairs[1:2, c(1, 15)] <- 4
  model$sampler <- sampler_settings(300, NULL, 1, 2)
  models <- search_modules(model, 1:3, run_settings(1, 1, FALSE, NULL))$models
  best <- vapply(1:3, function(k) max(enumerate_modules(model, k)$log_joint), 0)
  expect_equal(models$log_joint, best)
  expect_equal(which(models$selected), which.max(best))
})

test_that("incremental scores, weights and merges equal a full recomputation", {
  model <- tiny_modules_model(7, 5)
  labelings <- withr::with_seed(1, replicate(200, sample(0:3, 7, TRUE), simplify = FALSE))
  states <- probe_modules_moves(model, 3, labelings)
  joint <- function(labels) plain_modules_joint(model, labels, 3)
  for (step in c(1:3, 198:200)) {
    labels <- labelings[[step]]
    moved <- outer(1:7, c(1:3, 0), Vectorize(function(gene, to) joint(replace(labels, gene, to))))
    expect_equal(states[[step]]$log_joint, joint(labels))
    expect_equal(states[[step]]$weights, moved - moved[, 4])
    expect_equal(states[[step]]$merge_gain, joint(replace(labels, labels == 2, 1)) - joint(labels))
  }
})

test_that("the start tells apart two modules that are correlated with each other", {
  withr::local_seed(1)
  labels <- rep(1:2, each = 8)
  genes <- pair_genes(16)
  means <- ifelse(labels[genes[, 1]] == labels[genes[, 2]], 6, 0)
  pairs <- matrix(rnorm(40 * 120), 40) + outer(1:40 <= 30, means) + 2 * (1:40 > 28)
  model <- c(modules_model(16), list(pairs = pairs))
  expect_equal(modules_key(run_module_chain(model, 2, 101)$labels), modules_key(labels))
})

test_that("correlations and backgrounds are those of cor(), with missing cells too", {
  withr::local_seed(1)
  x <- matrix(rnorm(25 * 600), 25) + rnorm(25) * 0.5 + 1e6
  opened <- function(x) {
    all <- seq_len(ncol(x))
    list(values = x, n_samples = 25, least_samples = 10, genes = paste0("g", all), varying = all)
  }
  moments <- function(x) {
    z <- atanh(cor(x)[upper.tri(diag(ncol(x)))])
    list(centre = mean(z), scale = sqrt(mean((z - mean(z))^2)))
  }
  expect_equal(estimate_background(opened(x[, 1:200])), moments(x[, 1:200]))
  expect_equal(estimate_background(opened(x)), moments(x), tolerance = 0.02)

  x <- replace(x[, 1:12], sample(300, 90), NA)
  expected <- atanh(pmin(cor(x, use = "pairwise.complete.obs"), 0.999))
  expected[crossprod(!is.na(x)) < 10] <- NaN
  expect_true(anyNA(expected))
  expect_equal(cpp_modules_correlate(opened(x), 1:12), expected)
})
