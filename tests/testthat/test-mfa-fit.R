test_that("the paper's simulations are recovered", {
  expected <- list(mfa1 = c("CCCC", "3, 3, 3"), mfa2 = c("UUUU", "3, 3, 2"))
  for (design in names(expected)) {
    sim <- simulate_biclusters(design, seed = 1)
    fit <- fit_mfa(sim$x, k = 2:3, q = 2:4, standardize = FALSE, seed = 1)
    expect_equal(unlist(glance(fit)[c("model", "groups")], use.names = FALSE), expected[[design]])
    expect_gt(mean(sample_clusters(fit) == sample_clusters(sim$truth)), 0.98)
    expect_gt(compare_biclusters(fit, sim$truth)$consensus, 0.96)
    expect_equal(BIC(fit), -max(model_table(fit)$bic))
    expect_true(all(model_table(fit)$icl <= model_table(fit)$bic))
  }
})

test_that("the designs have the paper's covariances", {
  sim <- simulate_biclusters("mfa2", n_samples = 1e5, seed = 1)
  clusters <- sample_clusters(sim$truth)
  expect_equal(tabulate(clusters), c(5e4, 3e4, 2e4))
  third <- cov(sim$x[clusters == 3, ])
  expect_equal(third[c(1, 2, 8, 48, 64)], c(2.1, 2, 0, 1, 2.5), tolerance = 0.05)
  expect_equal(unname(colMeans(sim$x[clusters == 1, ])), -5:2, tolerance = 0.01)
})

test_that("signed groups hold features that vary in opposite ways", {
  signs <- rep(c(1, -1), 4)
  x <- mfa_data(600, design = "mfa1") * rep(signs, each = 600)
  fit <- quick_mfa(x, q = 2:4, models = c("CCCC", "UUUU"), signed = TRUE, standardize = FALSE)
  groups <- coef(fit)$groups[, 1]
  expect_true(same_partition(groups, rep(1:3, c(3, 3, 2))))
  expect_equal(sign(covariance_of(coef(fit), 1)), outer(groups, groups, "==") * outer(signs, signs))
  expect_true(all(coef(quick_mfa(x))$loadings[[1]] >= 0))
})

test_that("units do not matter after standardising, and parameters come back in them", {
  x <- mfa_data()
  units <- 10^(-3:4)
  fit <- quick_mfa(x)
  scaled <- quick_mfa(x * rep(units, each = 120) + 5)
  expect_equal(sample_clusters(scaled), sample_clusters(fit))
  expect_equal(coef(scaled)$means, coef(fit)$means * units + 5, tolerance = 1e-6)
  expect_equal(c(logLik(scaled)), c(logLik(fit)) - 120 * sum(log(units)), tolerance = 1e-6)
})

test_that("the arguments bound the search", {
  x <- mfa_data(300)
  equal <- model_table(quick_mfa(x, q = 2:3, equal_q = TRUE))
  expect_equal(equal$groups, c("2, 2, 2", "3, 3, 3"))
  expect_gt(nrow(model_table(quick_mfa(x, q = 2:3))), 2)
  listed <- model_table(fit_mfa(x, q = list(c(2, 3), 1), models = c("UUUU", "CCCC"), seed = 1))
  expect_equal(paste(listed$k, listed$model), c("1 UUUU", "1 CCCC", "2 UUUU"))
  open <- model_table(quick_mfa(x, k = NULL, models = "UUCU"))
  expect_equal(max(open$k), open$k[open$selected] + 2)
  expect_warning(quick_mfa(x, max_iter = 1), class = "bayesbiclust_warning_convergence")
})

test_that("failed starts are counted, and never chosen", {
  x <- mfa_data(10)
  models <- model_table(quick_mfa(x, k = c(1, 6), q = 1, starts = 3))
  expect_equal(models$selected, c(TRUE, FALSE))
  expect_equal(models$failed, c(0, 3))
  expect_true(is.na(models$bic[2]))
  expect_error(quick_mfa(x, k = 6, q = 1), "Every start failed")
})

test_that("only the seed sets the result", {
  x <- mfa_data(missing = 0.05)
  fit <- quick_mfa(x, k = 2:3, q = 2:3, starts = 3, threads = 1)
  expect_identical(quick_mfa(x, k = 2:3, q = 2:3, starts = 3, threads = 2), fit)
  expect_identical(bicluster(x, "mfa", 2:3, 2:3, "UUUU", starts = 3, seed = 1), fit)
  skip_if_not_installed("BiocParallel")
  workers <- BiocParallel::SerialParam()
  expect_identical(quick_mfa(x, k = 2:3, q = 2:3, starts = 3, BPPARAM = workers), fit)
})

test_that("predictions integrate out what new samples lack", {
  x <- mfa_data(200)
  fit <- quick_mfa(x[1:150, ], keep_data = FALSE)
  new <- x[151:200, 8:2]
  expected <- softmax_rows(dense_log_densities(coef(fit), cbind(NA, x[151:200, -1])))
  expect_equal(quietly(predict(fit, new, type = "cluster_prob")), expected, ignore_attr = TRUE)
  expect_equal(predict(fit, x[1:150, ]), sample_clusters(fit))
  expect_error(predict(fit, rep(1e200, 8)), "finite")
  expect_s3_class(autoplot(fit, "correlation", data = x[1:150, ]), "ggplot")
})

test_that("every method works on awkward data", {
  x <- mfa_data(60)
  holed <- mfa_data(60, missing = 0.3)
  holed[1, ] <- NA
  cases <- list(
    x, holed, cbind(x, constant = 1, empty = NA), cbind(x, copy = x[, 1]), x[, 1, drop = FALSE],
    x[1:2, ], round(x / 5), x * 1e100, x * 1e-100, Matrix::Matrix(pmax(x, 0), sparse = TRUE),
    withr::with_seed(1, matrix(rnorm(8 * 200), 8))
  )
  for (at in seq_along(cases)) {
    fit <- quietly(fit_mfa(
      cases[[at]],
      models = c("UUUU", "CCCC"), standardize = at %% 2 == 0, starts = 1, seed = 1
    ))
    expect_usable(fit, cases[[at]])
    withr::with_pdf(NULL, expect_no_warning(plot(fit, "correlation", max_features = 20)))
  }
})

test_that("the correlation plot shows the data below the diagonal and the model above", {
  x <- mfa_data()
  fit <- quick_mfa(x, k = 1, q = 2)
  shown <- component_correlations(fit, 1, 1:8, NULL)
  expect_equal(shown[lower.tri(shown)], cor(x)[lower.tri(shown)])
  modelled <- cov2cor(covariance_of(coef(fit), 1))
  expect_equal(shown[upper.tri(shown)], modelled[upper.tri(shown)])
  first <- feature_membership(fit)[, 1]
  expect_equal(tidy(fit)$correlation[1], mean(modelled[outer(first, first) & upper.tri(shown)]))
})

test_that("bad arguments are refused", {
  expect_refusals(fit_mfa, mfa_data(20), list(
    list(list(models = "UUXU"), "argument", "four letters.*UUXU"),
    list(list(q = 9), "argument", "at most the number of features that vary, 8"),
    list(list(q = 0), "argument", "`q` must be whole numbers"),
    list(list(q = list()), "argument", "`q` must be"),
    list(list(q = list(2:3), models = "CCCC"), "argument", "UU or UI"),
    list(list(q = list(2:3), k = 3), "argument", "lengths of the vectors"),
    list(list(k = 21), "argument", "number of samples"),
    list(list(signed = NA), "argument", "TRUE or FALSE"),
    list(list(standardise = TRUE), "argument", "Did you mean `standardize`"),
    list(list(x = iris), "input", "Species"),
    list(list(x = matrix(1, 5, 3)), "input", "varies")
  ))
})

test_that("an outlier that spoils the starts is named", {
  x <- withr::with_seed(1, matrix(rnorm(1200), 200)) + 4 * (1:200 <= 100)
  x[7, ] <- 100
  expect_warning(fit_mfa(x, k = 1:2, q = 1:2, seed = 1), "sample is\\s+7")
})

test_that("the choice among the K that come back passes over cuts of one cloud", {
  x <- withr::with_seed(1, matrix(rnorm(160 * 6), 160) + rep(c(0, 8), each = 80))
  fit_with <- function(...) {
    fit_mfa(x, models = "CCCC", starts = 2, criterion = "stability", seed = 1, ...)
  }
  expect_warning(
    forced <- suppressMessages(fit_with(k = 4:5, q = 1)), class = "bayesbiclust_warning_stability"
  )
  expect_equal(model_table(forced)$comes_back, c(FALSE, FALSE))
  expect_equal(which(model_table(forced)$selected), which.max(model_table(forced)$bic))
  fit <- quietly(fit_with(k = 1:3, q = 1))
  expect_equal(model_table(fit)$agreement, c(NA, 1, NA))
  expect_output(print(fit), "K = 2.*among the K that come back")
  expect_equal(refit_plan(fit, NULL)$arguments$criterion, "bic")
  expect_error(fit_mfa(x, criterion = "icl"), class = "bayesbiclust_error_argument")
  expect_error(fit_mfa(x[1:3, ], criterion = "stability"), "fewer than 4")
})

test_that("the wines have four clusters by BIC, and three that come back", {
  skip_if_not_installed("gclus")
  wine <- get(utils::data("wine", package = "gclus", envir = environment()))
  fit <- quietly(
    fit_mfa(wine[-1], 3:4, 4:5, "CCUU", starts = 10, criterion = "stability", seed = 1)
  )
  models <- model_table(fit)
  expect_equal(models$k[which.max(models$bic)], 4)
  expect_false(models$comes_back[which.max(models$bic)])
  expect_equal(chosen_model(fit)$k, 3)
  expect_gt(chosen_model(fit)$agreement, 0.8)
  expect_gt(sum(apply(table(sample_clusters(fit), wine$Class), 1, max)), 170)
})
