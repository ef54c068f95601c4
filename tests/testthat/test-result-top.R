test_that("a summary shows each bicluster's leading markers", {
  fit <- every_fit()$bbc1
  leading <- marker_table(fit, 3)
  shown <- summary(fit)$biclusters$top_features[sample_clusters(fit)[1]]
  expect_equal(shown, toString(leading$feature[leading$bicluster == sample_clusters(fit)[1]]))
})

test_that("every fit has top features, a summary and tidy tables", {
  columns <- names(top_features(every_fit()$bbc1))
  for (fit in c(every_fit(), empty_fits(), released_fits())) {
    top <- quietly(top_features(fit, 3))
    expect_named(top[names(top) != "layer"], columns)
    sizes <- colSums(feature_membership(fit))
    expect_equal(top$bicluster, rep(seq_along(sizes), pmin(sizes, 3)))
    shown <- summary(fit)$biclusters$top_features
    expect_length(shown, length(sizes))
    expect_true(
      all(nzchar(shown[sizes > 0 & !colSums(sample_membership(fit)) %in% c(0, nobs(fit))]))
    )
    expect_false(any(grepl("NaN", capture.output(summary(fit)))))
    expect_equal(nrow(tidy(fit)), n_biclusters(fit))
    expect_equal(glance(fit)$n_biclusters, n_biclusters(fit))
    expect_true(all(augment(fit)$.probability > 0))
  }
})

test_that("a measurement's effect is Cohen's d, and ranks features whose probabilities are 1", {
  x <- planted_values() + 1e6
  x[1:20, 7] <- x[1:20, 7] + 5
  x[c(2, 30), 7] <- NA
  for (fit in list(quick_fit(x), quietly(fit_sslb(x, seed = 1)))) {
    top <- top_features(fit, Inf)
    first <- top[top$bicluster == sample_clusters(fit)[1], ][1, ]
    model <- lm(x[, 7] ~ I(1:60 <= 20))
    expect_equal(first$feature, "f7")
    expect_equal(first$effect, coef(model)[[2]] / sigma(model))
    expect_equal(first$outside, coef(model)[[1]])
    expect_equal(first$score, first$probability)
  }
})

test_that("counts have a fold change by size factor, and levels a difference in share", {
  withr::local_seed(1)
  inside <- 1:60 <= 20
  sizes <- runif(60, 0.5, 2)
  x <- data.frame(
    count = rpois(60, sizes * ifelse(inside, 40, 10)), value = rnorm(60, 6 * inside),
    vote = ifelse(inside, "n", "y"), colour = ifelse(inside, "green", c("blue", "red"))
  )
  families <- c("poisson", "gaussian", "bernoulli", "categorical")
  fit <- quietly(quick_fit(x, family = families, size_factors = sizes))
  top <- top_features(fit)
  top <- top[top$bicluster == sample_clusters(fit)[1], ]
  top <- top[match(names(x), top$feature), ]
  rates <- tapply(x$count / (sizes / mean(sizes)), inside, mean) + 1 / 60
  expect_equal(top$effect[-2], c(log2(rates[[2]] / rates[[1]]), -1, 1))
  expect_equal(top$level, c(NA, NA, "y", "green"))
  expect_equal(top$measure[1:2], c("log2 fold change", "standardized difference"))
  down <- top_features(fit, direction = "down")
  expect_equal(down$feature[down$bicluster == sample_clusters(fit)[1]], "vote")
})

test_that("members of a factor that go opposite ways do not cancel", {
  x <- planted_values()
  x[1:8, 1:10] <- -x[1:8, 1:10]
  top <- top_features(fit_sslb(x, seed = 1))
  expect_equal(top$inside, unname(colMeans(x[9:20, top$feature])))
  expect_equal(top$outside, unname(colMeans(x[21:60, top$feature])))
})

test_that("a module's genes have their correlation with it", {
  top <- top_features(every_fit()$modules)
  expect_true(all(top$inside > 0.3 & abs(top$outside) < 0.15))
})

test_that("a fit without its data takes them in any order, or says what is missing", {
  x <- planted_values()
  fit <- quick_fit(x, keep_data = FALSE)
  expect_message(top <- top_features(fit), "kept no data")
  expect_true(nrow(top) == 20 && all(is.na(top$effect)))
  expect_equal(top_features(fit, data = x[60:1, 40:1]), top_features(every_fit()$bbc1))
  expect_error(top_features(fit, direction = "up"), class = "bayesbiclust_error_data")
  expect_error(top_features(fit, 0), class = "bayesbiclust_error_argument")
  expect_error(top_features(x), class = "bayesbiclust_error_argument")
})

test_that("a long table of candidates prints for any model", {
  x <- planted_values()[, 6:15]
  blocks <- quietly(fit_lbm(x, 1:8, 1:8, engine = "vem", starts = 1, seed = 1))
  expect_output(print(summary(blocks)), "and 4 more")
  expect_output(print(summary(quietly(fit_mfa(x, 2, 1:4, starts = 1, seed = 1)))), "groups +df")
})

test_that("members that go the opposite way are left out of the AUC too", {
  x <- planted_values()
  x[1:8, 1:10] <- -x[1:8, 1:10]
  x[21:25, 1:10] <- x[21:25, 1:10] + 1
  fit <- fit_sslb(x, seed = 1)
  is_member <- sample_membership(fit)[, 1]
  is_inside <- is_member & sample_scores(fit)[, 1] > 0
  top <- marker_table(fit, 10, "both")
  wins <- vapply(top$feature, function(j) mean(outer(x[is_inside, j], x[!is_member, j], ">")), 0)
  expect_equal(top$auc, unname(wins))
})

test_that("the groups of a partition are compared once, and rank as each would alone", {
  for (fit in every_fit()) {
    parts <- available_parts(fit)
    alone <- lapply(seq_len(n_biclusters(fit)), function(b) {
      rank_features(fit, parts, biclusters = b)[[1]]
    })
    expect_identical(rank_features(fit, parts), alone)
  }
  fit <- quietly(bicluster(iris[1:4], labels = iris$Species, seed = 1))
  calls <- 0
  counted <- rank_features
  environment(counted) <- rlang::env(environment(counted), compare_parts = function(...) {
    calls <<- calls + 1
    compare_parts(...)
  })
  expect_length(counted(fit, available_parts(fit)), 3)
  expect_equal(calls, 1)
})
