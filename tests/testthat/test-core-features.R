test_that("the core is the features that stand out, in all that uses it", {
  withr::local_seed(1)
  effects <- c(rep(8, 12), runif(200, 1, 2), numeric(388))
  x <- matrix(rnorm(100 * 600), 100) + outer(1:100 <= 30, effects) +
    outer(rnorm(100), 3 * (1:600 > 585))
  colnames(x) <- paste0("g", 1:600)
  x[, 13] <- 1000 * x[, 13]
  fit <- quietly(fit_sslb(x, seed = 1))
  expect_gt(sum(feature_membership(fit)[, 1]), 150)
  expect_identical(unname(which(feature_membership(fit, "core")[, 1])), 1:12)
  sets <- list(strong = colnames(x)[1:12])
  expect_identical(enrich(fit, sets)$n_features[1], 12L)
  expect_gt(enrich(fit, sets, direction = "both")$n_features[1], 150)
  line <- readLines(write_biclusters(fit, withr::local_tempfile(fileext = ".gmt")))[1]
  expect_identical(strsplit(line, "\t")[[1]][-(1:2)], sets$strong)
  expect_output(print(fit), "12 +up: g[0-9]+, g")
  turned <- fit
  turned$features$factors[-(9:12), 1] <- -fit$features$factors[-(9:12), 1]
  expect_output(print(turned), " down: g[1-8], g[1-8]")
  expect_identical(confounders(fit)$n_core[1], 15L)
  expect_length(intersect(strsplit(confounders(fit)$core[1], ", ")[[1]], colnames(x)[586:600]), 5)
})

test_that("many like features are all in the core, and a dense factor has a small one", {
  plateau <- c(seq(2, 3, length.out = 400), numeric(600))
  expect_lte(least_core_loading(plateau, plateau[1:400]), 2)
  dense <- abs(qnorm(ppoints(1000)))
  expect_identical(sum(dense >= least_core_loading(dense, dense)), 10L)
})

test_that("every fit has a core among its members", {
  votes <- house_votes[1:150, -1]
  for (fit in quietly(list(fit_bbc2(votes, k = 2, seed = 1), bicluster(votes, seed = 1)))) {
    core <- feature_membership(fit, "core")
    expect_identical(dimnames(core), dimnames(feature_membership(fit)))
    expect_true(all(core <= feature_membership(fit)) && all(colSums(core) > 0))
  }
})

test_that("a signature of the same few features is reported once", {
  samples <- one_hot(rep(1:4, 10), 4)
  features <- cbind(1:500 <= 5, 1:500 <= 6, 1:500 > 400, 1:500 > 400)
  expect_identical(find_twins(samples, features, 1:4, 4:1), c(0L, 1L, 0L, 0L))
  expect_identical(find_twins(samples, features[1:12, ], 1:2, 4:1), integer(4))
})

test_that("the union of two blocks of counts is no third bicluster", {
  for (seed in c(1, 4, 7)) {
    fit <- quietly(fit_sslb(planted_counts(2, seed), seed = 1))
    expect_gt(compare_biclusters(fit, planted_count_truth)$consensus, 0.9)
  }
})
