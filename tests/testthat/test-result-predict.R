x <- planted()
fit <- quick_fit(x, fit_bbc2)

test_that("predicted probabilities follow from the coefficients", {
  rates <- coef(fit)
  new <- replace(x[c(1, 30), ], c(1:18, 25), NA)
  likelihoods <- apply(rates, 2, function(rate) {
    apply(new, 1, function(row) prod(dbinom(row, 1, rate), na.rm = TRUE))
  })
  expect_equal(predict(fit, new, type = "prob"), proportions(likelihoods, 1))
})

test_that("fitted values, residuals and the log-likelihood follow from them too", {
  rates <- t(coef(fit))[sample_clusters(fit), ]
  expect_equal(unname(fitted(fit)), unname(rates), tolerance = 1e-6)
  expect_equal(fitted(fit) + residuals(fit), x)
  expect_equal(c(logLik(fit)), sum(dbinom(x, 1, rates, log = TRUE)))
  expect_equal(attr(logLik(fit), "df"), 40 + sum(feature_clusters(fit) > 0))
  flat <- quick_fit(x, fit_bbc2, concentration = 1)
  expect_equal(coef(flat)[[1, 1]], (sum(x[1:20, 1]) + 1) / 22, tolerance = 1e-6)
})

test_that("features are matched by name, and one sample is enough", {
  expect_identical(predict(fit, x[, 40:1]), sample_clusters(fit))
  expect_identical(predict(fit, x[30, , drop = FALSE]), c(s30 = 2L))
  expect_identical(predict(fit, x[1, 40:1]), 1L)
  expect_identical(predict(fit, unname(x[1:2, ])), c(1L, 1L))
  expect_identical(predict(fit), sample_clusters(fit))
})

test_that("absent and extra features are named", {
  expect_message(found <- predict(fit, x[, -(2:3)]), "\"f2\", \"f3\"")
  expect_identical(found, sample_clusters(fit))
  expect_message(predict(fit, cbind(x, age = 1.5)), "age", class = "bayesbiclust_message_features")
})

test_that("levels are matched by label, and unseen ones are named", {
  votes <- quietly(quick_fit(house_votes[-1]))
  new <- house_votes[1:4, -1]
  expected <- predict(votes, new, type = "prob")
  expect_equal(predict(votes, droplevels(new), type = "prob"), expected)
  new[] <- lapply(new, factor, c("y", "n"))
  expect_equal(predict(votes, new, type = "prob"), expected)
  new$crime <- c("absent", "y", "y", "n")
  expect_message(found <- predict(votes, new, type = "prob"), "absent.*crime")
  new$crime[1] <- NA
  expect_equal(found, predict(votes, new, type = "prob"))
  expect_message(predict(fit, replace(x, 1, 7)), "7.*f1", class = "bayesbiclust_message_levels")
})

test_that("data that cannot be matched are refused", {
  expect_error(predict(fit, t(x)), "transpose", class = "bayesbiclust_error_input")
  expect_error(predict(fit, unname(t(x))), "transpose", class = "bayesbiclust_error_input")
  expect_error(predict(fit, x[, c(1, 1)]), "repeat", class = "bayesbiclust_error_input")
  expect_error(predict(fit, new_data = x), "`newdata`", class = "bayesbiclust_error_argument")
  expect_error(augment(fit, t(x)), "Transpose", class = "bayesbiclust_error_input")
})

test_that("a fit without its data takes them as an argument", {
  lean <- quick_fit(x, fit_bbc2, keep_data = FALSE)
  expect_error(residuals(lean), "keep_data", class = "bayesbiclust_error_data")
  expect_identical(residuals(lean, data = x[c(2:60, 1), 40:1]), residuals(fit))
  expect_identical(augment(lean, x[c(2:60, 1), ])$.cluster, rep(c(1L, 2L, 1L), c(19, 40, 1)))
  expect_identical(autoplot(lean, data = x)$data, autoplot(fit)$data)
})

test_that("accessors and tables number the biclusters alike", {
  three <- quietly(quick_fit(house_votes[-1], fit_bbc2, k = 3))
  samples <- tidy(three, "samples")
  expect_identical(samples$bicluster[order(samples$sample)], sample_clusters(three))
  expect_identical(augment(three)$.cluster, sample_clusters(three))
  expect_identical(lengths(lapply(biclusters(three), `[[`, "features")), tidy(three)$n_features)
  expect_gt(mean(max.col(sample_membership(three, "prob")) == sample_clusters(three)), 0.9)
  expect_gt(mean(t(partition_draws(three)) == sample_clusters(three)), 0.85)
})
