# What the default finds, and does not find, in data with a known answer.

for (design in names(one_mode)) {
  test_that(paste("data with one mode are one group:", design), {
    found <- vapply(1:6, function(seed) n_biclusters(groups_of(one_mode[[design]](seed))), 0L)
    expect_gte(sum(found == 1), 5)
  })
}

test_that("every kind of data gives its two groups", {
  kinds <- c("logged", "intensities", "counts", "abundances", "cells", "logged_cells", "genotypes")
  for (kind in kinds) expect_gt(agreement(groups_of(draw_kind(kind)), kind_groups), 0.89)
})

test_that("classic tables give their groups", {
  expect_equal(agreement(groups_of(iris[1:4]), 1 + (iris$Species == "setosa")), 1)
  expect_gt(agreement(groups_of(iris[1:4], k = 3), as.integer(iris$Species)), 0.65)
  expect_gt(agreement(groups_of(faithful), 1 + (faithful$eruptions > 3)), 0.95)
})

test_that("small studies give their groups", {
  for (seed in 1:3) {
    cases <- rep(0:1, each = 12)
    expect_equal(agreement(groups_of(draw_correlated(cases, 600, 3, 0, seed = seed)), cases), 1)
    three <- rep(0:1, each = 3)
    expect_equal(agreement(groups_of(draw_counts(three, 2000, 3, 5, seed)), three), 1)
  }
})

test_that("types of 1% are found", {
  types <- rep(0:2, c(980, 10, 10))
  for (seed in 1:2) {
    expect_gt(agreement(groups_of(draw_counts(types, 1200, 2.2, seed = seed)), types), 0.95)
  }
})

test_that("groups that lie across stronger gradients are kept", {
  groups <- rep(0:1, 50)
  for (seed in 1:4) {
    expect_gt(
      agreement(groups_of(draw_correlated(groups, 1000, 1.4, 0.7, seed = seed)), groups), 0.9
    )
  }
})

test_that("a few markers among many noisy features are enough", {
  sim <- simulate_biclusters("bbc1", seed = 1)
  expect_gt(agreement(groups_of(sim$x), sample_clusters(sim$truth)), 0.9)
})

test_that("two outliers, or many missing cells, make no group", {
  x <- draw_correlated(numeric(80))
  outliers <- replace(x, row(x) <= 2, 8 * x[row(x) <= 2])
  gaps <- replace(x, row(x) <= 30 & withr::with_seed(1, runif(length(x)) < 0.5), NA)
  expect_equal(c(n_biclusters(groups_of(outliers)), n_biclusters(groups_of(gaps))), c(1, 1))
})

test_that("memberships of 0.8 are right 70 to 90% of the time, with correlated features", {
  groups <- rep(1:3, 100)
  claims <- do.call(rbind, lapply(1:20, function(seed) {
    membership_claims(groups_of(draw_correlated(groups, 200, 1, 0.1, seed = seed), k = 3), groups)
  }))
  claims <- claims[abs(claims[, 1] - 0.8) < 0.1, ]
  expect_gt(nrow(claims), 100)
  expect_lt(abs(mean(claims[, 2]) - 0.8), 0.1)
})

test_that("the other partitions say when they cut a gradient, and only then", {
  gradient <- withr::with_seed(1, rnorm(150) + matrix(rnorm(150 * 20, 0, 0.5), 150))
  apart <- gradient + 12 * (1:150 <= 70)
  calls <- alist(
    fit_bbc1(x, k = 2, sweeps = 60, seed = 1), fit_bbc2(x, k = 2, sweeps = 60, seed = 1),
    fit_hbbc(x, min_size = 50, min_separation = 0, sweeps = 60, seed = 1),
    fit_mfa(x, k = 2, q = 1, models = "CCCC", seed = 1)
  )
  for (call in calls) {
    expect_output(print(quietly(eval(call, list(x = gradient)))), "cuts of a gradient")
    expect_null(quietly(eval(call, list(x = apart)))$touching)
  }
})

test_that("a rare group in the middle of eight large ones is one group", {
  groups <- rep(1:9, c(rep(700, 8), 60))
  for (seed in 1:2) {
    fit <- groups_of(draw_correlated(groups, 200, 4, 0.2, seed = seed))
    expect_equal(sort(tabulate(sample_clusters(fit))), sort(tabulate(groups)))
  }
})

test_that("the steps of small counts and ratings are no gaps, among any number of samples", {
  withr::local_seed(1)
  n <- 4000
  trait <- rnorm(n)
  noisy <- function() trait + rnorm(n)
  one <- data.frame(
    size = noisy(), weight = noisy(), visits = rpois(n, exp(0.5 + noisy() / 3)),
    age = round(40 + 2 * noisy()), rating = findInterval(noisy(), -2:2)
  )
  expect_equal(n_biclusters(groups_of(one)), 1)
  groups <- rep(1:2, n / 2)
  one$age <- one$age + 25 * groups
  expect_equal(agreement(groups_of(one), groups), 1)
})
