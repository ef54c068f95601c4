all_mfa_models <- mfa_model_names(c("U", "C", "I"))

test_that("every model's likelihood is the dense one, never falls, and obeys its constraints", {
  for (at in seq_along(all_mfa_models)) {
    for (missing in c(0, 0.15)) {
      model <- all_mfa_models[at]
      x <- mfa_data(seed = at, missing = missing)
      fit <- quick_mfa(x, models = model, signed = at %% 3 == 0, standardize = at %% 5 < 2)
      coefficients <- coef(fit)
      expect_equal(c(logLik(fit)), dense_log_likelihood(coefficients, x), tolerance = 1e-10)
      expect_equal(
        cluster_probabilities(fit), softmax_rows(dense_log_densities(coefficients, x)),
        ignore_attr = TRUE
      )
      expect_gt(min(diff(fit$parameters$trace)), -1e-8)
      parts <- function(name) lapply(fit$parameters$components, `[[`, name)
      is_shared <- function(name) length(unique(parts(name))) == 1
      letters <- strsplit(model, "")[[1]]
      if (letters[1] == "C") expect_true(is_shared("places"))
      expect_equal(is_shared("factor_variances"), letters[2] != "U")
      expect_equal(all(unlist(parts("factor_variances")) == 1), letters[2] == "I")
      expect_equal(is_shared("noise"), letters[3] == "C")
      expect_equal(all(lengths(lapply(parts("noise"), unique)) == 1), letters[4] == "C")
      expect_true(all(colSums(feature_membership(fit)) > 0))
      expect_false(is.unsorted(-coefficients$proportions))
    }
  }
})

test_that("the likelihood never falls from random partitions either", {
  for (missing in c(0, 0.3)) {
    x <- scale(mfa_data(80, missing = missing))
    problem <- list(values = x, floors = rep(1e-4, 8), signed = TRUE, max_iter = 60, tol = 0)
    labels <- withr::with_seed(1, sample(3, 80, TRUE))
    tasks <- lapply(all_mfa_models, function(model) {
      c(mfa_start(list(model = model, q = rep(4L, 3)), labels), start = 1)
    })
    fits <- cpp_mfa_fits(tasks, problem, list(seed = 1, threads = 2, report = NULL))
    steps <- unlist(lapply(fits, function(fit) diff(fit$trace)))
    expect_gt(length(steps), 500)
    expect_gt(min(steps), -1e-8)
  }
})

test_that("the parameters are counted as in the paper's table 1", {
  p <- 8
  k <- 3
  groups <- c(U = p * k, C = p)
  factors <- c(U = 2 * k, C = 2, I = 0)
  noise <- c(UU = p * k, UC = k, CU = p, CC = 1)
  models <- model_table(quick_mfa(mfa_data(), q = 2, models = all_mfa_models))
  expect_equal(models$model, all_mfa_models)
  expected <- groups[substr(models$model, 1, 1)] + factors[substr(models$model, 2, 2)] +
    noise[substr(models$model, 3, 4)] + k - 1 + p * k
  expect_equal(models$df, unname(expected))
  expect_equal(models$bic, 2 * models$log_likelihood - models$df * log(120))
  expect_equal(attr(logLik(quick_mfa(mfa_data(), q = list(c(3, 3, 2)))), "df"), 82)
})

test_that("a fit is a maximum in its continuous parameters", {
  for (model in c("UUUU", "CCCU", "UCUC")) {
    x <- mfa_data(60, missing = 0.1)
    fit <- quick_mfa(x, k = 2, q = 2, models = model, standardize = FALSE, tol = 1e-9)
    best <- coef(fit)
    for (by in c(0.99, 1.01)) {
      changed <- rep(list(best), 3)
      changed[[1]]$means[1, 1] <- best$means[1, 1] * by
      changed[[2]]$factor_variances <- lapply(best$factor_variances, `*`, c(by, 1))
      changed[[3]]$noise <- best$noise * if (model == "UCUC") by else c(by, rep(1, 7))
      expect_lt(max(vapply(changed, dense_log_likelihood, 0, x)), c(logLik(fit)))
    }
  }
})

test_that("the search finds the best of all groupings of a few features", {
  x <- mfa_data(200, seed = 3)[, c(1, 2, 4, 5, 7)]
  covariance <- cov(x) * 199 / 200
  profile <- function(groups) {
    deviance <- function(logs) {
      sigma <- outer(groups, groups, "==") * exp(logs[groups]) + diag(exp(logs[3:7]))
      c(determinant(sigma)$modulus) + sum(diag(solve(sigma, covariance)))
    }
    -100 * (optim(numeric(7), deviance, method = "L-BFGS-B", lower = -9, upper = 9)$value +
      5 * log(2 * pi))
  }
  groupings <- cbind(1, as.matrix(expand.grid(rep(list(1:2), 4))))[-1, ]
  fit <- fit_mfa(x, k = 1, q = 2, models = "UUUU", standardize = FALSE, tol = 1e-6, seed = 1)
  expect_equal(c(logLik(fit)), max(apply(groupings, 1, profile)), tolerance = 1e-5)
})

test_that("features leave wrong groups", {
  sim <- simulate_biclusters("mfa1", seed = 1)
  problem <- list(values = sim$x, floors = rep(1e-4, 8), signed = FALSE, max_iter = 99, tol = 0.01)
  wrong <- list(
    share = 1, mean = numeric(8), places = c(1L, 1L, 2L, 2L, 2L, 3L, 3L, 3L),
    factor_variances = rep(1, 3), noise = rep(1, 8)
  )
  tasks <- lapply(c("CCCC", "UUUU"), function(model) {
    candidate <- list(model = model, q = rep(3L, 3))
    c(mfa_start(candidate, sample_clusters(sim$truth), rep(list(wrong), 3), TRUE), start = 1)
  })
  for (fit in cpp_mfa_fits(tasks, problem, list(seed = 1, threads = 1, report = NULL))) {
    for (one in fit$components) expect_true(same_partition(one$places, rep(1:3, c(3, 3, 2))))
  }
})

test_that("a feature's probabilities follow the dense likelihood of each move", {
  x <- mfa_data(30, design = "mfa1", missing = 0.1)
  fit <- quick_mfa(x, k = 1, q = 2, models = "CCCC", standardize = FALSE)
  best <- coef(fit)
  free <- which(tabulate(best$groups)[best$groups] > 1)
  moved <- outer(free, 1:2, Vectorize(function(feature, group) {
    best$loadings[[1]][feature, ] <- 1:2 == group
    dense_log_likelihood(best, x)
  }))
  expect_equal(unname(feature_membership(fit, "prob")[free, ]), softmax_rows(moved))
})
