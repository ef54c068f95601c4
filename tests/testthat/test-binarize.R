# Three types of cell, whose depths vary tenfold. Each type has 30 genes of its own.
cell_counts <- function(n = 150, seed = 1) {
  rates <- matrix(withr::with_seed(0, rgamma(600, 1, 5)), n, 600, byrow = TRUE)
  withr::local_seed(seed)
  types <- rep_len(1:3, n)
  for (type in 1:3) rates[types == type, 30 * type - 0:29] <- 1.5
  depth <- 10^runif(n, -0.3, 0.7)
  x <- matrix(rpois(n * 600, depth * rates), n, dimnames = list(NULL, paste0("g", 1:600)))
  list(x = x, types = types, depth = depth)
}

cells <- cell_counts()

test_that("thinning removes the trace of depth", {
  correlation <- function(...) {
    cor(rowSums(binarize(cells$x, Inf, ...)), log(cells$depth))
  }
  expect_gt(correlation(depth_quantile = 1), 0.9)
  expect_lt(abs(correlation(depth_quantile = 0)), 0.25)
})

test_that("a thinned count exceeds its cutoff as often as a binomial draw", {
  counts <- withr::with_seed(1, matrix(rpois(40000, 6), 400))
  above <- exceeds_when_thinned(counts, rep(0.3, 400), rep(1.5, 100), 1:100)
  expect_equal(mean(above), 1 - ppois(1, 6 * 0.3), tolerance = 0.02)
})

test_that("the result is fixed by the counts, in any form, and keeps the informative genes", {
  expect_message(dense <- binarize(cells$x, 90), "90 most variable")
  expect_gte(sum(colnames(dense) %in% paste0("g", 1:90)), 60) # chance gives 14
  sparse <- quietly(binarize(Matrix::Matrix(cells$x, sparse = TRUE), 90))
  expect_s4_class(sparse, "sparseMatrix")
  expect_equal(as.matrix(sparse), dense)
  expect_equal(quietly(binarize(cells$x[150:1, ], 90))[150:1, ], dense)
})

test_that("a few counts are not thinned, since their total is their signal", {
  x <- withr::with_seed(1, matrix(rpois(120, rep(c(40, 10), each = 20)), 40))
  expect_equal(rowSums(binarize(x)), rep(c(3, 0), each = 20))
})

test_that("measurements are cut at their means, and gaps stay", {
  x <- replace(planted_values(), 3, NA)
  expect_equal(binarize(x), (x > rep(colMeans(x, na.rm = TRUE), each = 60)) * 1)
  expect_equal(binarize(x, cutoff = -1), (x > -1) * 1)
  expect_refusals(binarize, x, list(
    list(list(depth_quantile = 2), "argument", "depth_quantile"),
    list(list(cutoff = "a"), "argument", "cutoff"),
    list(list(family = "poisson"), "input", "counts")
  ))
})

test_that("bicluster() takes raw counts, says so, and predict() repeats the preparation", {
  new <- cell_counts(30, 2)
  for (method in c("bbc1", "hbbc")) {
    told <- capture_messages(fit <- bicluster(cells$x, method, sweeps = 60, seed = 1))
    expect_match(told[1], "Thinning")
    expect_match(fit$preparation, "Thinning.*binarizing")
    expect_equal(partition_scores(sample_clusters(fit), cells$types)$ari, 1)
    expect_equal(nrow(feature_membership(fit)), 600)
    expect_equal(unname(predict(fit, new$x[, 600:1])), unname(sample_clusters(fit)[1:30]))
    expect_equal(predict(fit, new$x[4, ]), predict(fit, new$x)[4], ignore_attr = TRUE)
  }
})

test_that("bicluster() knows genotypes, and an argument of the hierarchy picks it", {
  withr::local_seed(1)
  rates <- matrix(runif(200, 0.2, 0.6), 80, 200, byrow = TRUE)
  rates[1:40, 1:50] <- rates[1:40, 1:50] + 0.3
  x <- matrix(rbinom(16000, 2, rates), 80)
  expect_message(fit <- bicluster(x, min_size = 10, sweeps = 60, seed = 1), "genotypes")
  expect_s3_class(fit, "hbbc_fit")
  expect_equal(tree_splits(fit)$n_first, 40)
  expect_equal(agreement(groups_of(x), rep(1:2, each = 40)), 1)
})
