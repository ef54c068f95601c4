three <- rep(1:3, 40)
two_depths <- rep(c(400, 2500), each = 60)

test_that("depth makes no groups of counts, in any form", {
  for (groups in list(0 * three, three)) {
    counts <- sequenced(draw_profiles(groups), two_depths)
    shares <- proportions(counts, 1)
    for (x in list(counts, log1p(1e4 * shares), log2(1 + 1e6 * shares), 1e4 * shares)) {
      expect_groups(expect_no_warning(suppressMessages(bicluster(x, seed = 1))), groups)
    }
    expect_groups(groups_of(sequenced(draw_profiles(groups, fold = 3), 30 * two_depths)), groups)
  }
})

test_that("evened counts have the mean of thinned ones, at every depth", {
  harmonic <- function(n) digamma(n + 1) - digamma(1)
  counts <- c(0:12, 40, 300, 5000)
  for (share in c(0.002, 0.1, 0.7, 1)) {
    exact <- vapply(counts, function(n) sum(dbinom(0:n, n, share) * harmonic(0:n)), 0)
    expect_lt(max(abs(log(2) * cpp_even_cells(t(counts), share, 1) - exact)), 0.003)
  }
  for (rate in c(0.01, 0.5, 4, 80)) {
    for (exposure in c(1, 7)) {
      mean <- sum(dpois(0:999, rate * exposure) * cpp_even_cells(t(0:999 + 0), 1 / exposure, 1))
      back <- undo_even(list(depth = 1, exposure = exposure), matrix(mean))
      expect_equal(drop(back), rate * exposure, tolerance = 1e-3)
    }
  }
  expect_equal(cpp_even_cells(t(c(NA, 0.5, 1)), 0.5, 1), c(NA, 0.25, 0.5) / log(2))
})

test_that("depth makes no groups of peaks, nor loading of intensities", {
  for (groups in list(0 * three, three)) {
    reads <- sequenced(sqrt(draw_profiles(groups, 3000, 300, 40)), rep(c(6, 24), each = 60))
    expect_groups(groups_of(Matrix::Matrix(sign(reads), sparse = TRUE)), groups)
    expect_groups(groups_of(reads), groups)
    loaded <- draw_logs(groups) + rep(0:1, each = 60)
    expect_groups(groups_of(loaded), groups)
    expect_groups(groups_of(2^loaded), groups)
    expect_groups(groups_of(replace(loaded + 13, loaded < 8, NA)), groups)
  }
})

test_that("groups that differ in all of their features stay, where those share a baseline", {
  withr::local_seed(1)
  expect_groups(groups_of(matrix(rnorm(120 * 80), 120) + three), three)
})

test_that("blocks of missing cells make no groups", {
  lacks <- seq_along(three) > 72
  for (groups in list(0 * three, three)) {
    x <- draw_logs(groups, shift = 3)
    expect_groups(groups_of(list(a = x, b = draw_logs(groups, seed = 2)[!lacks, ])), groups)
    x[lacks, c(TRUE, FALSE)] <- NA
    x[1:30, c(FALSE, FALSE, FALSE, TRUE)] <- NA
    expect_groups(groups_of(x), groups)
    narrow <- draw_logs(groups, 12, 4, 5)
    expect_groups(groups_of(replace(narrow, lacks & col(narrow) %% 2 == 0, NA)), groups)
  }
})

test_that("a sample that lacks all that parts two groups is sure of neither", {
  x <- draw_logs(three, 300, 50, 3)
  lacks <- seq_along(three) > 90
  x[lacks, 51:150] <- NA
  fit <- groups_of(x)
  expect_equal(n_biclusters(fit), 3)
  sureness <- apply(sample_membership(fit, "prob"), 1, max)
  expect_gt(min(sureness[!lacks | three == 1]), 0.99)
  expect_lt(mean(sureness[lacks & three > 1]), 0.9)
})

test_that("presence is evidence among proteins, and a marker in any measurements", {
  groups <- rep(1:3, 15)
  x <- draw_logs(0 * groups, 600) + 14
  is_off <- !marker_blocks(groups, 600, 25) & col(x) <= 75
  fit <- groups_of(replace(x, is_off, NA))
  expect_identical(fit$recipe$kinds, "proteomics")
  expect_groups(fit, groups)
  top <- marker_table(fit, 25)
  expect_setequal(top$feature, colnames(x)[1:75])
  expect_equal(
    unique(top[c("level", "inside", "outside")]),
    data.frame(level = "present", inside = 1, outside = 0)
  )
  x <- draw_logs(groups)
  x[groups != 1, 300] <- NA
  fit <- groups_of(x)
  expect_true("f300" %in% marker_table(fit, 30)$feature)
  expect_draws(autoplot(fit, "markers"))
})

test_that("one wild cell leaves the groups as they are, and is named", {
  for (x in list(draw_logs(three), draw_logs(three, 9, 3, 5))) {
    for (value in c(91230, -91230, 1e12)) {
      expect_message(
        fit <- bicluster(replace(x, cbind(5, 8), value), seed = 1), wrapped("far from all")
      )
      expect_groups(fit, three)
    }
    expect_no_match(groups_of(x)$preparation, "Pulling")
  }
})

test_that("near-empty droplets hide no cells, and get a group only from their counts", {
  profiles <- draw_profiles(three)
  ambient <- matrix(colMeans(profiles), 2000, 700, byrow = TRUE)
  x <- sequenced(rbind(profiles, ambient), rep(c(1500, 12), c(120, 2000)))
  for (sketch in c(Inf, 800)) {
    fit <- groups_of(Matrix::Matrix(x, sparse = TRUE), sketch = sketch, prepare = "cells")
    expect_true(same_partition(sample_clusters(fit)[1:120], three))
    expect_gt(mean(sample_clusters(fit)[-(1:120)] == 0), 0.99)
    expect_equal(sample_checks(fit)$near_empty, seq_len(2120) > 120)
  }
  expect_output(print(fit), "2,000 near-empty")
  quietly(expect_usable(fit, x))
  shallow <- groups_of(sequenced(rbind(profiles, profiles), rep(c(3000, 22), each = 120)))
  clusters <- matrix(sample_clusters(shallow), 120)
  expect_gt(mean(clusters[, 2] > 0), 0.25)
  expect_gt(mean((clusters[, 1] == clusters[, 2])[clusters[, 2] > 0]), 0.95)
})

test_that("copies are told from ties that come by chance", {
  originals <- function(x) independent_samples(quietly(typed(x)))$originals
  votes <- house_votes[-1]
  expect_identical(originals(votes), seq_len(435))
  expect_equal(sum(originals(rbind(votes, votes)) == seq_len(870)), 435)
  expect_equal(which(originals(iris[1:4]) != 1:150), 143)
  expect_identical(originals(diag(60)[rep(1:3, 20), ]), 1:60)
  noise <- draw_logs(numeric(60))
  expect_groups(groups_of(noise[withr::with_seed(1, sample(60, replace = TRUE)), ]), numeric(60))
})
