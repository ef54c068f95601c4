test_that("the defaults find the paper's 15 biclusters, with calibrated probabilities", {
  sim <- simulate_biclusters("sslb1", seed = 21)
  expect_no_warning(fit <- fit_sslb(sim$x, seed = 1))
  expect_s3_class(fit, c("sslb_fit", "bicluster_fit"), exact = TRUE)
  expect_equal(n_biclusters(fit), 15)
  expect_gt(compare_biclusters(fit, sim)$consensus, 0.7)
  truth <- feature_membership(sim$truth)
  probabilities <- feature_membership(fit, "prob")
  truth <- truth[, best_matching(crossprod(probabilities, truth))]
  doubtful <- probabilities > 0.2 & probabilities < 0.9
  expect_equal(mean(truth[doubtful]), mean(probabilities[doubtful]), tolerance = 0.3)
  expect_gt(mean(truth[probabilities > 0.9]), 0.98)
  expect_false(is.unsorted(-variance_explained(fit)))
})

test_that("dense factors are confounders, not biclusters", {
  sim <- simulate_biclusters("sslb2", seed = 21)
  fit <- fit_sslb(sim$x, seed = 1)
  expect_equal(c(n_biclusters(fit), nrow(confounders(fit))), c(9, 6))
  expect_gt(compare_biclusters(fit, sim)$consensus, 0.7)
  expect_equal(ncol(sample_scores(fit, confounders = FALSE)), 9)
  expect_equal(fitted(fit), tcrossprod(cbind(1, sample_scores(fit)), coef(fit)))
  expect_equal(sd(residuals(fit)), 1, tolerance = 0.05)
  explained <- 1 - mean(residuals(fit)^2) / mean(scale(sim$x, scale = FALSE)^2)
  expect_equal(sum(variance_explained(fit)), explained, tolerance = 0.05)
  expect_output(print(summary(fit)), "Confounders")
})

test_that("the published procedure thresholds by its own rule, under each prior", {
  sim <- simulate_biclusters("sslb1", n_samples = 150, n_features = 300, k = 4, seed = 1)
  for (prior in c("ibp", "pitman_yor", "beta_binomial")) {
    fit <- fit_sslb(sim$x, 10, NULL, prior, "random", "paper", FALSE, seed = 1)
    expect_gt(compare_biclusters(fit, sim)$recovery, 0.45)
    expect_identical(feature_loadings(fit, FALSE) != 0, feature_membership(fit))
    expect_identical(sample_scores(fit, FALSE) != 0, sample_membership(fit))
    expect_equal(unique(coef(fit)[, "intercept"]), 0)
    expect_equal(fit$parameters$path$spike, c(1, 5, 10, 50, 100, 500, 10^(3:7)))
  }
  expect_usable(fit, sim$x)
})

test_that("units and offsets do not matter", {
  x <- planted_values()
  fit <- fit_sslb(x, seed = 1)
  expect_planted_block(fit)
  for (other in list(1000 * x, x / 1000, x + 1e6, sweep(x, 2, 2^(-19:20), "*"))) {
    expect_equal(sample_scores(fit_sslb(other, seed = 1)), sample_scores(fit), tolerance = 1e-6)
  }
  expect_equal(feature_loadings(fit_sslb(1000 * x, seed = 1)), 1000 * feature_loadings(fit))
  expect_equal(c(logLik(fit)), sum(dnorm(residuals(fit), log = TRUE)), tolerance = 0.01)
})

test_that("noise has no bicluster", {
  withr::local_seed(1)
  draws <- list(
    function() matrix(rnorm(2400), 60), function() matrix(rnorm(3e4, 5, 1:200), 150, byrow = TRUE),
    function() matrix(rpois(3e4, outer(rgamma(150, 3, 3), rgamma(200, 0.5, 0.3))), 150)
  )
  for (draw in draws) {
    expect_lte(sum(replicate(20, n_biclusters(quietly(fit_sslb(draw())))) > 0), 1)
  }
  noise <- draws[[1]]()
  fit <- fit_sslb(noise)
  expect_usable(fit, noise)
  expect_equal(fitted(fit)[1, ], colMeans(noise))
})

test_that("counts are fitted whatever their depth, dense or sparse", {
  for (rate in c(2, 0.3)) {
    counts <- planted_counts(rate)
    expect_message(fit <- fit_sslb(counts, seed = 1), class = "bayesbiclust_message_family")
    expect_equal(n_biclusters(fit), 2)
    expect_gt(compare_biclusters(fit, planted_count_truth)$consensus, if (rate > 1) 0.9 else 0.6)
    sparse <- quietly(fit_sslb(Matrix::Matrix(counts, sparse = TRUE), seed = 1))
    expect_identical(sparse$samples, fit$samples)
    expect_gt(cor(rowSums(fitted(fit)), rowSums(counts)), 0.95)
    expect_gt(mean(predict(fit, 3 * counts[1:45, ]) > 0), 0.9)
    expect_usable(fit, counts)
  }
})

test_that("missing cells are left out, and fitted", {
  x <- planted_values()
  holed <- withr::with_seed(1, replace(x, sample(2400, 400), NA))
  holed <- cbind(rbind(holed, NA), blank = NA, constant = 3)
  expect_message(fit <- fit_sslb(holed, seed = 1), "blank.*constant")
  expect_planted_block(fit)
  expect_equal(mean(fitted(fit)[1:20, 1:10][is.na(holed[1:20, 1:10])]), 5, tolerance = 0.1)
  expect_equal(unique(fitted(fit)[, "constant"]), 3)
  expect_usable(fit, holed)
})

test_that("new samples get the scores and memberships of fitted ones", {
  sim <- simulate_biclusters("sslb1", n_samples = 200, n_features = 300, k = 5, seed = 2)
  fit <- fit_sslb(sim$x, seed = 1)
  expect_equal(predict(fit, sim$x[, 300:1], "scores"), sample_scores(fit), tolerance = 0.1)
  # A fitted sample has shaped the loadings, which only its own memberships allow for.
  expect_equal(predict(fit, sim$x, "prob"), sample_membership(fit, "prob"), tolerance = 0.03)
  expect_equal(predict(fit, sim$x, "prob") > 0.5, sample_membership(fit))
  best <- which.max(sample_scores(fit)[, 1])
  expect_identical(predict(fit, sim$x[best, , drop = FALSE]), sample_clusters(fit)[best])
  expect_message(fewer <- predict(fit, sim$x[, -(1:30)], "scores"), "30 features")
  expect_gt(cor(c(fewer), c(sample_scores(fit))), 0.95)
})

test_that("k_max grows, or warns if it was fixed", {
  sim <- simulate_biclusters("sslb1", n_samples = 400, n_features = 1200, k = 56, seed = 1)
  expect_true(n_biclusters(fit_sslb(sim$x, seed = 1)) %in% 54:56)
  expect_warning(fit <- fit_sslb(sim$x, k_max = 5, seed = 1), class = "bayesbiclust_warning_k_max")
  expect_equal(model_table(fit)$n_factors, 5)
  expect_warning(fit_sslb(planted_values(), max_iter = 1, tol = 0), "did not converge")
})

test_that("threads, workers and containers do not change a fit", {
  x <- simulate_biclusters("sslb2", n_samples = 500, n_features = 3000, seed = 1)$x
  x[1:50] <- NA
  expect_identical(fit_sslb(x, seed = 1, threads = 1), fit_sslb(x, seed = 1, threads = 2))
  x <- planted_values()
  fit <- fit_sslb(x, seed = 1, starts = 2)
  expect_equal(with(model_table(fit), bic[selected]), BIC(fit))
  expect_identical(fit_sslb(as.data.frame(x), seed = 1, starts = 2), fit)
  expect_identical(quietly(bicluster(x, "sslb", seed = 1, starts = 2)), fit)
  skip_if_not_installed("SummarizedExperiment")
  skip_if_not_installed("BiocParallel")
  object <- SummarizedExperiment::SummarizedExperiment(t(x))
  again <- fit_sslb(object, seed = 1, starts = 2, BPPARAM = BiocParallel::SerialParam())
  expect_identical(again$samples, fit$samples)
})

test_that("odd shapes give a finite fit", {
  withr::local_seed(1)
  x <- planted_values()
  inputs <- c(
    lapply(list(c(4, 3), c(2, 1), c(3, 50), c(20, 20000), c(20000, 20)), function(dim) {
      matrix(rnorm(prod(dim)), dim[1])
    }),
    list(rbind(x, x[1:3, ], 0), cbind(x, x), planted(), outer(1:30, sin(1:20)), diag(12))
  )
  for (input in inputs) {
    for (start in c("svd", "random")) {
      fit <- quietly(fit_sslb(input, k_max = 2, start = start, max_iter = 20))
      expect_true(all(is.finite(c(fitted(fit), sample_membership(fit, "prob"), logLik(fit)))))
    }
  }
})

test_that("bad input to SSLB gets an error that names the cause", {
  x <- planted_values()
  expect_refusals(fit_sslb, x, list(
    list(list(k_max = 61), "argument", "`k_max`.*60"),
    list(list(k_max = 2.5), "argument", "`k_max`.*2.5"),
    list(list(x = replace(x, 61, Inf)), "input", "infinite.*f2"),
    list(list(x = replace(planted_counts(), 1, -1)), "input", "negative"),
    list(list(family = "poisson"), "input", "counts"),
    list(list(family = "bernoulli"), "argument", "gaussian"),
    list(list(family = rep(c("gaussian", "poisson"), 20)), "argument", "the same"),
    list(list(x = house_votes), "input", "party.*fit_bbc2"),
    list(list(x = matrix(2.5, 5, 5)), "input", "varies"),
    list(list(prior = "dp"), "argument", "`prior`"),
    list(list(spikes = c(9, 2)), "argument", "rising"),
    list(list(intercept = 1), "argument", "`intercept`"),
    list(list(maxiter = 1), "argument", "`max_iter`")
  ))
  expect_error(sample_scores(quick_fit(planted())), "no scores and loadings")
  expect_error(chain_table(fit_sslb(x)), "no chains", class = "bayesbiclust_error_argument")
})

expect_blocks <- function(blocks, noise = 1, dim = c(100, 100), n_missing = 0) {
  withr::local_seed(1)
  x <- matrix(rnorm(prod(dim), sd = noise), dim[1])
  for (block in blocks) x[block$samples, block$features] <- x[block$samples, block$features] + 5
  x[sample(length(x), n_missing)] <- NA
  fit <- quietly(fit_sslb(x, family = "gaussian", seed = 1))
  expect_gt(compare_biclusters(fit, blocks)$consensus, 0.93)
}

block_of <- function(samples, features = samples) list(samples = samples, features = features)

test_that("blocks that cover all samples are all found", {
  for (k in 3:5) expect_blocks(lapply(split(1:100, cut(1:100, k)), block_of))
  expect_blocks(list(block_of(1:33, 1:10), block_of(34:66, 11:20), block_of(67:100, 21:30)))
})

test_that("large overlapping blocks are not taken for their sum and difference", {
  expect_blocks(list(block_of(1:30), block_of(21:50)))
  expect_blocks(list(block_of(1:20), block_of(11:30)), noise = 0.5)
})

test_that("blocks are found in long data, with little or no noise, and with most cells missing", {
  expect_blocks(list(block_of(1:100, 1:6)), dim = c(10000, 20))
  expect_blocks(list(block_of(1:20), block_of(31:50)), noise = 0.005)
  expect_blocks(list(block_of(1:20)), noise = 0)
  expect_blocks(list(block_of(1:20)), n_missing = 6500)
})
