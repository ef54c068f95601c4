quick_lbm <- function(x, engine = "mcmc", ...) {
  if (engine == "vem") {
    return(fit_lbm(x, engine = "vem", seed = 1, ...))
  }
  fit_lbm(x, sweeps = 300, seed = 1, ...)
}

expect_planted_block <- function(fit) {
  expect_equal(lapply(biclusters(fit)[[1]], unname), list(samples = 1:20, features = 1:10))
}

for (engine in c("mcmc", "vem")) {
  test_that(paste("every family's chessboard is found:", engine), {
    ranges <- list(bernoulli = c(0, 1), poisson = c(1, 12), gaussian = c(-3, 3))
    for (family in names(ranges)) {
      sim <- simulate_biclusters(
        "lbm", n_samples = 90, n_features = 80, k = 3, g = 4, range = ranges[[family]],
        family = family, seed = 3
      )
      fit <- quietly(quick_lbm(sim$x, engine))
      expect_equal(fit$settings$family, family)
      expect_equal(dim(coef(fit)), 3:4)
      expect_gt(compare_biclusters(fit, sim)$consensus, 0.8)
      expect_equal(predict(fit, sim$x), sample_clusters(fit))
      expect_usable(fit, sim$x)
    }
  })

  test_that(paste("the planted block comes first, on any scale and in any form:", engine), {
    x <- planted_values()
    for (scaled in list(x, 1000 * x, x / 1000, x + 1e6)) {
      expect_planted_block(quick_lbm(scaled, engine))
    }
    binary <- planted()
    fit <- quick_lbm(binary, engine)
    expect_planted_block(fit)
    expect_identical(quick_lbm(Matrix::Matrix(binary, sparse = TRUE), engine), fit)
    expect_equal(biclusters(quick_lbm(as.data.frame(binary == 1), engine)), biclusters(fit))
    expect_identical(quick_lbm(binary, engine, threads = 1), fit)
    skip_if_not_installed("BiocParallel")
    expect_identical(quick_lbm(binary, engine, BPPARAM = BiocParallel::SerialParam()), fit)
  })

  test_that(paste("missing cells are imputed, and drop nothing:", engine), {
    holed <- cbind(rbind(planted_values(), NA), NA)
    holed[cbind(1:60, rep_len(1:40, 60))] <- NA
    fit <- quietly(quick_lbm(holed, engine))
    expect_planted_block(fit)
    expect_equal(fitted(fit)[1, 1], 5, tolerance = 0.05)
    expect_identical(unname(is.na(residuals(fit))), unname(is.na(holed)))
    expect_usable(fit, holed)
  })

  test_that(paste("noise is one block, and odd shapes give a fit:", engine), {
    noise <- withr::with_seed(1, matrix(rnorm(2400), 60))
    expect_equal(n_biclusters(quick_lbm(noise, engine)), 1)
    odd <- list(
      binary_noise(4, 3), matrix(1.5, 1, 1), matrix(1:12, 1), matrix(NA, 3, 2), matrix("a", 4, 2),
      matrix(0.5, 5, 4)
    )
    for (x in odd) expect_usable(quietly(quick_lbm(x, engine)), x)
    expect_equal(unique(model_table(quietly(quick_lbm(odd[[1]], engine, k = 2)))$k), 2)
  })

  test_that(paste("candidates bound the table:", engine), {
    expect_warning(
      fit <- quick_lbm(planted(), engine, k = c(2, 4), g = 1:3), "K, 2, is at the edge"
    )
    expect_equal(model_table(fit)[c("k", "g")], data.frame(k = rep(c(2, 4), each = 3), g = 1:3))
    expect_equal(unlist(glance(fit)[c("k", "g")]), c(k = 2, g = 2))
  })
}

test_that("the MAP is no worse than the truth, and can be the summary", {
  for (design in list(c(4, 4), c(2, 5), c(1, 4))) {
    sim <- simulate_biclusters("lbm", k = design[1], g = design[2], range = c(0.3, 0.7), seed = 1)
    fit <- quietly(quick_lbm(sim$x, summary = "map"))
    best <- map_state(fit)
    truth <- partition_log_posterior(fit, sample_clusters(sim$truth), feature_clusters(sim$truth))
    expect_gte(best$log_posterior, truth - 1e-8)
    expect_equal(partition_log_posterior(fit, best$samples, best$features), best$log_posterior)
    expect_equal(best$features, feature_clusters(fit))
    expect_equal(glance(fit)$g, best$g)
  }
  expect_usable(fit, sim$x)
})

test_that("the paper's start, a single block, reaches the planted one", {
  expect_planted_block(quick_lbm(planted(), start = "one"))
})

test_that("the draws, probabilities, blocks and tables share their numbering", {
  fit <- quietly(quick_lbm(house_votes[-1], k = 3, g = 4))
  for (side in c("samples", "features")) {
    shares <- colMeans(partition_draws(fit, side) == 1)
    expect_equal(shares, cluster_probabilities(fit, side)[, 1])
  }
  table <- tidy(fit)
  expect_equal(table$mean, coef(fit)[cbind(table$sample_cluster, table$feature_cluster)])
  expect_equal(
    unname(sample_membership(fit)), unname(outer(sample_clusters(fit), table$sample_cluster, "=="))
  )
  expect_equal(predict(fit, type = "prob"), sample_membership(fit, "prob"))
  expect_equal(unname(rowSums(predict(fit, house_votes[1:2, 17:2], "cluster_prob"))), c(1, 1))
  picture <- autoplot(fit, "posterior")
  expect_equal(picture$data$posterior, model_table(fit)$posterior)
  expect_equal(nrow(ggplot2::layer_data(autoplot(fit), 2)), 12)
  expect_equal(levels(autoplot(fit, "trace")$data$quantity), c("Log probability", "K", "G"))
})

test_that("block parameters and their intervals are the conjugate posterior's", {
  binary <- block_table(quick_lbm(planted()), level = 0.9)[1, ]
  ones <- sum(planted()[1:20, 1:10])
  expect_equal(c(binary$lower, binary$upper), qbeta(c(0.05, 0.95), ones + 1, 201 - ones))
  cells <- 10 * c(planted_values()[1:20, 1:10])
  normal <- block_table(quick_lbm(10 * planted_values()))[1:2, ]
  expect_equal(normal$estimate, c(mean(cells), sd(cells)), tolerance = 0.01)
  expect_equal(c(normal$lower[1], normal$upper[1]), c(t.test(cells)$conf.int), tolerance = 1e-3)
  expect_equal(normal$upper[2], sqrt(199 * var(cells) / qchisq(0.025, 199)), tolerance = 0.01)
  text <- ifelse(planted() == 1, "high", c("low", "mid"))
  expect_equal(apply(coef(quick_lbm(text)), 1:2, sum)[1, 1], 1)
})

test_that("effects keep depth and abundance from making clusters", {
  withr::local_seed(1)
  means <- outer(runif(60, 1, 8), runif(40, 0.5, 4))
  means[1:20, 1:10] <- 4 * means[1:20, 1:10]
  counts <- matrix(rpois(2400, means), 60)
  fit <- quick_lbm(counts, effects = "both")
  expect_equal(partition_scores(sample_clusters(fit), 1:60 > 20)$ari, 1)
  expect_equal(partition_scores(feature_clusters(fit), 1:40 > 10)$ari, 1)
  expect_equal(fitted(fit), means, tolerance = 0.15)
  expect_equal(predict(fit, 5 * counts), sample_clusters(fit))
  expect_gt(n_biclusters(quietly(quick_lbm(counts))), 12)
})

test_that("features with different levels are matched by position or by label", {
  x <- as.data.frame(planted())
  x[6:7] <- lapply(x[6:7], function(column) column == 1)
  x[1:5] <- lapply(as.data.frame(planted()[, 1:5]), factor, levels = 0:1, labels = c("n", "y"))
  expect_message(fit <- quick_lbm(x), "matched by their order")
  expect_planted_block(fit)
  x[[1]] <- "y"
  expect_gt(fitted(quietly(quick_lbm(x)))[1, 2], 0.9)
  x[[1]] <- factor("maybe", c("y", "maybe"))
  expect_message(fit <- quick_lbm(x), "by their labels")
  expect_equal(dimnames(coef(fit))$level, c("y", "maybe", "n", "FALSE", "TRUE", "0", "1"))
})

test_that("bad arguments are refused", {
  expect_refusals(fit_lbm, planted(), list(
    list(list(g = 41), "argument", "`g` must not exceed the number of features"),
    list(list(k = 2.5), "argument", "`k`"),
    list(list(prior = list(tau2 = 1)), "argument", "names alpha, beta, gamma,? and delta"),
    list(list(prior = list(gamma = -1)), "argument", "prior\\$gamma"),
    list(list(effects = "both", family = "gaussian"), "argument", "`effects`"),
    list(list(family = rep(c("gaussian", "poisson"), 20)), "argument", "the same for all"),
    list(list(x = planted_values(), family = "bernoulli"), "input", "continuous"),
    list(list(x = -planted(), family = "poisson"), "input", "negative"),
    list(list(x = replace(planted_values(), 1, Inf)), "input", "infinite"),
    list(list(swepes = 3), "argument", "sweeps")
  ))
  expect_warning(fit_lbm(planted(), engine = "vem", sweeps = 9), "no effect")
  expect_error(block_table(quick_fit(planted())), "fit_lbm")
})

test_that("the start finds many clusters, and a small block", {
  gap <- function(rates, samples, features) {
    x <- withr::with_seed(
      1, rbinom(length(samples) * length(features), 1, rates[samples, features])
    )
    fit <- fit_lbm(matrix(x, length(samples)), engine = "vem", starts = 1, seed = 1)
    map_state(fit)$log_posterior - partition_log_posterior(fit, samples, features)
  }
  expect_gte(gap(0.1 + 0.7 * diag(24), rep(1:24, 15), rep(1:24, 15)), -1e-6)
  expect_gte(gap(rbind(0.1, c(0.1, 0.7)), rep(1:2, c(985, 15)), rep(1:2, c(485, 15))), -1e-6)
})

test_that("one outlying cell does not hide the blocks", {
  for (outlier in c(1e4, 1e6)) {
    fit <- quietly(quick_lbm(replace(planted_values(), 2400, outlier)))
    expect_equal(partition_scores(sample_clusters(fit)[-60], 1:59 > 20)$ari, 1)
  }
})
