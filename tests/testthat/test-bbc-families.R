kinds <- list(
  measurements = rep("gaussian", 4), counts = rep("poisson", 4),
  mixed = c("poisson", "gaussian", "categorical", "gaussian", "categorical")
)

fit_mixed <- function(case, k) fit_case(case, k, family = case$family, size_factors = case$sizes)

settings <- expand.grid(method = names(fitters), kind = names(kinds), stringsAsFactors = FALSE)
for (row in seq_len(nrow(settings))) {
  setting <- settings[row, ]
  test_that(paste("the evidence matches enumeration:", toString(setting)), {
    plain <- mixed_case(setting$method, kinds[[setting$kind]], seed = row)
    gappy <- mixed_case(
      setting$method, kinds[[setting$kind]],
      n = 5, missing = 1, null_prior = 0.2, concentration = 0.4, seed = row
    )
    for (case in list(plain, gappy)) {
      exact <- vapply(1:3, mixed_log_evidence, 0, case = case)
      expect_lt(max(abs(model_table(fit_mixed(case, 1:3))$log_evidence - exact)), 0.1)
    }
  })

  test_that(paste("the score after many moves equals a recomputation:", toString(setting)), {
    case <- mixed_case(setting$method, kinds[[setting$kind]], n = 12, missing = 2, seed = row)
    path <- withr::with_seed(row, replicate(30, sample(4, 12, TRUE), simplify = FALSE))
    state <- probe_bbc_state(model_of_case(case), 4, path)
    expect_equal(state$log_joint, mixed_log_joint(case, path[[30]], 4), tolerance = 1e-9)
  })
}

test_that("with a learned prior, the evidence is a Bayes factor on a common reference", {
  for (method in names(fitters)) {
    for (family in c("gaussian", "poisson")) {
      case <- mixed_case(method, rep(family, 4), concentration = NULL)
      fit <- fit_mixed(case, 3)
      own <- fit$settings$weights
      n_draws <- if (method == "bbc1") 3 else 5
      shared <- n_draws * own + (family == "gaussian") * (n_draws - 1)
      unselected <- function(weight) {
        sum(vapply(1:4, function(j) log_marginal_of(case, j, TRUE, weight), 0))
      }
      exact <- mixed_log_evidence(case, 3, own, shared) - unselected(shared) + unselected(1)
      expect_lt(abs(model_table(fit)$log_evidence - exact), 0.1)
    }
  }
})

test_that("measurements give the planted bicluster, whatever their units", {
  x <- planted_values()
  for (fitter in fitters) {
    fit <- quietly(quick_fit(x, fitter, k = NULL))
    own <- sample_clusters(fit)[c(1, 60)]
    expect_planted(fit, own[[1]])
    expect_usable(fit, x)
    expect_equal(unname(coef(fit)[1, own]), c(mean(x[1:20, 1]), mean(x[21:60, 1])), tolerance = 0.1)
    scaled <- quietly(quick_fit(1e9 + 1e6 * x, fitter, k = NULL))
    expect_equal(feature_membership(scaled), feature_membership(fit))
  }
})

test_that("counts are clustered by their rates and not by their depth", {
  withr::local_seed(1)
  depth <- rep(c(1, 8), 30)
  x <- matrix(rpois(2400, depth * (1 + 3 * (planted_values() > 3))), 60)
  x[1:20, 1:10] <- rpois(200, 4 * depth[1:20])
  for (fitter in fitters) {
    expect_message(fit <- quick_fit(x, fitter, k = NULL), "poisson")
    expect_planted(fit, sample_clusters(fit)[[1]])
    expect_usable(fit, x)
    expect_gt(cor(rowSums(fitted(fit)), rowSums(x)), 0.999)
    expect_identical(predict(fit, 3 * x), sample_clusters(fit))
    sparse <- quietly(quick_fit(Matrix::Matrix(x, sparse = TRUE), fitter, k = NULL))
    expect_equal(model_table(sparse), model_table(fit))
    sized <- quietly(quick_fit(x, fitter, size_factors = depth))
    expect_equal(which(feature_clusters(sized) > 0), 1:10)
  }
})

test_that("a data frame's columns each get their own family", {
  withr::local_seed(1)
  first <- rep(c(TRUE, FALSE), c(30, 50))
  x <- data.frame(
    height = rnorm(80, 170 + 20 * first, 4), visits = rpois(80, 2 + 12 * first),
    site = ifelse(first, "north", sample(c("east", "west"), 80, TRUE)), noise = rnorm(80),
    smoker = runif(80) < 0.3
  )
  x$height[3] <- x$site[4] <- NA
  for (fitter in fitters) {
    expect_message(fit <- fitter(x, seed = 1), "gaussian.*visits")
    expect_equal(unname(sample_clusters(fit) == sample_clusters(fit)[1]), first)
    expect_equal(n_biclusters(fit), 2)
    expect_equal(names(which(feature_clusters(fit) > 0)), c("height", "visits", "site"))
    expect_identical(predict(fit, x[5:1]), sample_clusters(fit))
    expect_usable(fit, x)
  }
})

test_that("noise of any family is one cluster", {
  for (seed in 1:3) {
    withr::local_seed(seed)
    fitter <- c(fitters, fit_hbbc)[[seed]]
    noises <- list(
      matrix(rnorm(2400), 60), matrix(rpois(2400, rep(rexp(40, 0.2), each = 60)), 60),
      matrix(rbinom(2400, 1, 0.5), 60), binary_noise(60, 40, seed)
    )
    for (x in noises) {
      expect_equal(n_biclusters(quietly(fitter(x, sweeps = 150, seed = seed))), 1)
    }
  }
})

test_that("predictions use the size factors that they are given, and say if they lack them", {
  withr::local_seed(1)
  sizes <- rep(c(2, 8), 20)
  x <- matrix(rpois(120, sizes * rep(c(20, 5), each = 20)), 40)
  for (fitter in c(fitters, fit_hbbc)) {
    fit <- quietly(fitter(x, family = "poisson", size_factors = sizes, sweeps = 60, seed = 1))
    expect_equal(tabulate(sample_clusters(fit)), c(20, 20))
    expect_equal(predict(fit, x, size_factors = sizes), sample_clusters(fit))
    expect_message(predict(fit, x), "size_factors")
  }
  expect_error(predict(quick_fit(planted()), planted(), size_factors = 1), "unless the fit")
})

test_that("counts that all rise together say little about a sample of unknown depth", {
  rates <- matrix(10, 40, 20, dimnames = list(NULL, paste0("g", 1:20)))
  rates[1:20, 1:4] <- 40
  x <- withr::with_seed(1, replace(rates, TRUE, rpois(800, rates)))
  probabilities <- quietly(predict(quick_fit(x), x[, 1:4], type = "prob"))
  expect_lt(mean(abs(probabilities - 0.5)), 0.25)
})

test_that("a feature that varies only by rounding is constant", {
  x <- withr::with_seed(1, matrix(rnorm(600), 60))
  x[, 1] <- c(0.3, 0.1 + 0.2)
  expect_equal(describe_features(as_dataset(x, NULL))$variance[1], 0)
  expect_equal(n_biclusters(quietly(fit_bbc2(x, seed = 1))), 1)
})

test_that("on noise, the evidence is the same from seed to seed", {
  x <- withr::with_seed(1, matrix(rnorm(1000), 100))
  evidence <- vapply(1:4, function(seed) {
    model_table(quietly(fit_bbc1(x, k = 3, concentration = 1, seed = seed)))$log_evidence
  }, 0)
  expect_lt(diff(range(evidence)), 2)
})
