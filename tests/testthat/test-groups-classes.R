rates <- rbind(
  c(0.85, 0.85, 0.85, 0.15, 0.15, 0.5, 0.8), rep(0.15, 7), c(0.15, 0.85, 0.5, 0.85, 0.85, 0.85, 0.2)
)
draw_answers <- function(seed, n = 900) {
  withr::local_seed(seed)
  class <- sample(3, n, TRUE, c(0.45, 0.33, 0.22))
  list(class = class, x = as.data.frame(matrix(rbinom(7 * n, 1, rates[class, ]), n)))
}
drawn <- draw_answers(1)
fit <- groups_of(drawn$x)

test_that("latent classes are found, with their rates and honest probabilities", {
  expect_output(print(fit), "3 groups \\(latent classes\\)")
  expect_lt(max(abs(coef(fit) - t(rates))), 0.12)
  sureness <- mean(apply(sample_membership(fit, "prob"), 1, max))
  expect_lt(abs(sureness - mean(sample_clusters(fit) == drawn$class)), 0.04)
  new <- draw_answers(2)
  expect_gt(mean(predict(fit, new$x) == new$class), 0.83)
  expect_equal(
    colMeans(partition_draws(fit) == 1), sample_membership(fit, "prob")[, 1], tolerance = 0.1
  )
  expect_equal(stability(fit, seed = 1)$stability, tidy(fit)$stability, tolerance = 0.1)
  quietly(expect_usable(fit, drawn$x))
})

test_that("the model table compares the numbers of classes", {
  table <- model_table(fit)[1:4, ]
  expect_equal(c(which.max(table$log_evidence), which.min(table$bic)), c(3, 3))
  shares <- colMeans(drawn$x)
  one <- 900 * sum(shares * log(shares) + (1 - shares) * log(1 - shares))
  expect_equal(table$bic[1], 7 * log(900) - 2 * one, tolerance = 1e-5)
  expect_true(all(table$entropy[-1] > 0.5 & table$entropy[-1] < 1))
  expect_equal(n_biclusters(groups_of(drawn$x, k = 2)), 2)
})

test_that("EM never lowers the likelihood, with missing cells too", {
  x <- as.matrix(drawn$x)
  table <- level_table(typed(replace(x, seq_along(x) %% 11 == 0, NA)))
  start <- withr::with_seed(1, proportions(matrix(runif(3 * nrow(table$x)), ncol = 3), 1))
  path <- vapply(1:25, function(rounds) fit_classes(start, table, rounds)$log_likelihood, 0)
  expect_true(all(diff(path) > -1e-3))
})

test_that("one trait is no ordered classes, however strong it is", {
  for (slope in c(1, 3)) {
    for (seed in 1:3) {
      withr::local_seed(seed)
      odds <- slope * rnorm(400) + rep(rnorm(14), each = 400)
      one <- groups_of(matrix(rbinom(5600, 1, plogis(odds)), 400))
      expect_equal(n_biclusters(one), 1)
    }
  }
  expect_output(print(one), "One trait fits better")
  expect_equal(n_biclusters(groups_of(house_votes[-1])), 2)
})

test_that("two classes that differ a little in every item are found", {
  rates <- rep(c(0.75, 0.3), c(260, 140))
  for (seed in c(3, 8, 10)) {
    x <- withr::with_seed(seed, 1 * (matrix(runif(2400), 400) < rates))
    expect_equal(n_biclusters(groups_of(x)), 2)
  }
})

test_that("items that are noise mark no class", {
  markers <- feature_membership(groups_of(planted()))[, 1]
  expect_true(all(markers[1:10]) && sum(markers) <= 11)
})
