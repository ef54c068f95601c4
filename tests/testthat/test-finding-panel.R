test_that("a panel passes over markers that repeat each other", {
  withr::local_seed(1)
  groups <- rep(1:3, 60)
  twins <- 9 * (groups == 1) + rnorm(180) + matrix(rnorm(180 * 10, 0, 0.1), 180)
  x <- with_names(cbind(twins, 7 * (groups == 2) + rnorm(180), matrix(rnorm(180 * 20), 180)))
  panel <- marker_panel(groups_of(x, labels = letters[groups]))
  expect_equal(nrow(panel), 2)
  expect_equal(as.character(panel$bicluster[panel$feature == "f11"]), "b")
  expect_lt(panel$error[2], 0.02)
})

test_that("the error of a panel chosen in noise is that of chance", {
  x <- draw_logs(rep(0, 60), p = 1500)
  panel <- marker_panel(groups_of(x, labels = rep(1:2, 30)), 10)
  expect_gt(min(panel$error), 0.3)
})

test_that("each step of the choice is the best by a full computation", {
  withr::local_seed(1)
  means <- matrix(rnorm(4 * 8), 4)
  within <- crossprod(matrix(rnorm(20 * 8), 20)) / 20
  chosen <- forward_columns(means, within, 1:8, 4)
  error <- function(at) {
    sum(pnorm(-dist(means[, at, drop = FALSE] %*% inverse_root(within[at, at, drop = FALSE])) / 2))
  }
  for (step in 1:4) {
    before <- chosen[seq_len(step - 1)]
    open <- setdiff(1:8, before)
    expect_equal(chosen[step], open[which.min(vapply(open, function(j) error(c(before, j)), 0))])
  }
})

test_that("panels take levels and missing cells, and refuse fits without groups", {
  expect_lt(tail(marker_panel(every_fit()$bbc2)$error, 1), 0.05)
  expect_lt(tail(marker_panel(groups_of(house_votes[-1], k = 2), 3)$error, 1), 0.1)
  for (fit in c(every_fit()[c("sslb", "lbm", "modules")], list(groups_of(iris[1:4], k = 1)))) {
    expect_error(marker_panel(fit), "two groups", class = "bayesbiclust_error_argument")
  }
  expect_error(marker_panel(groups_of(iris[1:52, 1:4], labels = iris$Species[1:52])), "too small")
  expect_error(marker_panel(every_fit()$bbc2, 0), class = "bayesbiclust_error_argument")
})
