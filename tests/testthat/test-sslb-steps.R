test_that("each E and M step equals the plain transcription", {
  withr::local_seed(1)
  for (trial in 1:18) {
    n <- sample(c(13, 70), 1)
    p <- 25
    k <- sample(5, 1)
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

test_that("a fit is a fixed point of the EM step", {
  x <- simulate_biclusters("sslb1", n_samples = 80, n_features = 120, k = 3, seed = 1)$x
  data <- type_data(as_dataset(x), sslb_rules())
  preparation <- numeric_preparation(data, describe_data(data), FALSE, TRUE, TRUE)
  problem <- numeric_problem(data, preparation)
  model <- c(fit_sslb(x, tol = 1e-7, max_iter = 5000, seed = 1)$settings, list(problem = problem))
  result <- cpp_sslb_fits(
    list(list(start = 1, k_max = 10)), model, list(seed = 1, threads = 1, report = NULL)
  )[[1]]
  y <- sweep(sweep(unname(x), 2, problem$centre), 2, result$scale, "*")
  again <- reference_step(y, rep(1, 80), result$state, "ibp", c(500, 5), 3, TRUE, 1)
  for (part in c("loadings", "noise")) {
    expect_equal(again[[part]], result$state[[part]], tolerance = 1e-4)
  }
})
