test_that("each E and M step equals the plain transcription", {
  withr::local_seed(1)
  for (trial in 1:18) {
    n <- sample(c(13, 70), 1)
    # The last trials have loadings that are mostly zero, in several blocks of features.
    p <- if (trial > 16) 220 else 25
    k <- if (trial > 16) 9 else sample(5, 1)
    y <- tcrossprod(matrix(rnorm(n * k), n), matrix(rnorm(p * k) * rbinom(p * k, 2, 0.4), p))
    y <- (y + rnorm(n * p)) * rbinom(n * p, 1, 0.9)
    if (trial %% 2 == 0) y[sample(n * p, n)] <- NA
    baseline <- if (trial > 9) runif(n, 0.5, 2) else rep(1, n)
    intercept <- trial %% 4 < 2
    prior <- c("ibp", "pitman_yor", "beta_binomial")[1 + trial %% 3]
    problem <- list(
      values = y * baseline, baseline = baseline, centre = numeric(p), scale = rep(1, p),
      source = 1:p, sparse = trial %% 5 < 2, intercept = intercept, counts = FALSE
    )
    state <- list(
      scores = matrix(0, n, k), loadings = matrix(rnorm(p * k), p),
      score_variances = matrix(rexp(n * k), n), in_slab = matrix(0, n, k), intercept = numeric(p),
      noise = runif(p, 0.5, 2), feature_shares = runif(k), sample_shares = runif(k),
      sticks = runif(k)
    )
    if (trial > 16) state$loadings[runif(p * k) < 0.8] <- 0
    for (spikes in list(c(1, 1), c(5, 5), c(50, 5), c(1e7, 5))) {
      expected <- reference_step(y, baseline, state, prior, spikes, 7, intercept)
      state <- probe_sslb_step(problem, state, prior, t(spikes), 7)
      expect_equal(state, expected, tolerance = 1e-7)
    }
  }
})

test_that("the sticks' update never lowers their objective, equation 1.6", {
  withr::local_seed(1)
  sizes <- c(30, 22, 25, 8, 3)
  for (discount in c(0, 0.5)) {
    objective <- function(sticks) {
      sum(sizes * log(cumprod(sticks)) + (100 - sizes) * log1p(-cumprod(sticks))) +
        sum(1:5 * discount * log(sticks) - discount * log1p(-sticks))
    }
    step <- function(sticks, i) reference_sticks(sticks, sizes, 100, discount)
    values <- vapply(Reduce(step, 1:30, runif(5), accumulate = TRUE), objective, 0)
    expect_gt(min(diff(values)), -1e-9)
  }
})

test_that("a fit is a fixed point of the EM step, also if its steps reuse the covariances", {
  for (k in c(3, 22)) {
    n <- 60 + 7 * k
    x <- simulate_biclusters("sslb1", n_samples = n, n_features = 40 * k, k = k, seed = 1)$x
    data <- type_data(as_dataset(x), sslb_rules())
    preparation <- numeric_preparation(data, describe_data(data), FALSE, TRUE, TRUE)
    problem <- numeric_problem(data, preparation)
    model <- fit_sslb(x[1:30, 1:30], tol = 1e-7, max_iter = 5000, seed = 1)$settings
    result <- cpp_sslb_fits(
      list(list(start = 1, k_max = 30)), c(model, list(problem = problem)),
      list(seed = 1, threads = 1, report = NULL)
    )[[1]]
    expect_gte(ncol(result$state$loadings), min(k, 20))
    y <- sweep(sweep(unname(x), 2, problem$centre), 2, result$scale, "*")
    again <- reference_step(y, rep(1, n), result$state, "ibp", c(500, 5), k, TRUE, 1)
    for (part in c("loadings", "noise")) {
      expect_equal(again[[part]], result$state[[part]], tolerance = 1e-4)
    }
  }
})

test_that("the calibration's shared sums give the regressions of each item's own cells", {
  withr::local_seed(1)
  n <- 30
  p <- 45
  k <- 4
  y <- matrix(rnorm(n * p), n)
  baseline <- runif(n, 0.5, 2)
  problem <- list(
    values = y * baseline, baseline = baseline, centre = numeric(p), scale = rep(1, p),
    source = 1:p, sparse = FALSE, intercept = TRUE, counts = FALSE
  )
  state <- list(
    scores = matrix(rnorm(n * k), n), loadings = matrix(rnorm(p * k), p),
    score_variances = matrix(1, n, k), in_slab = matrix(0, n, k), intercept = rnorm(p),
    noise = runif(p, 0.5, 2), feature_shares = runif(k), sample_shares = runif(k), sticks = runif(k)
  )
  residuals <- y - outer(baseline, state$intercept) - tcrossprod(state$scores, state$loadings)
  weights <- matrix(1 / state$noise, n, p, byrow = TRUE)
  # The items are the rows of `left` and `weights`.
  expect_pass <- function(found, left, weights, values, others, doubts) {
    for (c in seq_len(k)) {
      variances <- 1 / drop(weights %*% others[, c]^2)
      changes <- drop((weights * left) %*% others[, c]) * variances
      left <- left - outer(changes, others[, c])
      expect_equal(found$values[, c], values[, c] + changes)
      expect_equal(found$variances[, c], variances)
    }
    expect_equal(found$echoes, tcrossprod(weights, doubts))
    left
  }
  doubts <- matrix(runif(k * p), k)
  found <- probe_sslb_regressions(problem, state, doubts, FALSE)
  expect_pass(found, residuals, weights, state$scores, state$loadings, doubts)

  found <- probe_sslb_regressions(problem, state, doubts[, 1:n], TRUE)
  shifts <- drop(baseline %*% residuals) / sum(baseline^2)
  expect_equal(found$intercept, state$intercept + shifts)
  left <- t(residuals) - outer(shifts, baseline)
  left <- expect_pass(found, left, t(weights), state$loadings, state$scores, doubts[, 1:n])
  expect_equal(found$ratios, (rowSums(t(weights) * left^2) + 10) / (n + 9))
})
