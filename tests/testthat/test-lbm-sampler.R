cases <- lbm_cases()

for (name in names(cases)) {
  case <- cases[[name]]
  model <- lbm_case_model(case)
  exact <- enumerate_lbm(case$x, model)

  test_that(paste("the posterior of (K, G) is that of enumeration:", name), {
    fit <- do.call(fit_lbm, c(case, list(sweeps = 60000, seed = 1)))
    models <- model_table(fit)
    expected <- t(rowsum(t(rowsum(exact$joint, exact$states[[1]]$k)), exact$states[[2]]$k))
    observed <- replace(expected * 0, cbind(models$k, models$g), models$posterior)
    expect_lt(sum(abs(observed - expected)) / 2, 0.02)
    expect_true(all(chain_table(fit)$agrees))
  })

  test_that(paste("split and combine alone have that posterior:", name), {
    chain <- run_lbm_chains(
      model, list(single_block(model)), 2e5, c(FALSE, FALSE, TRUE, FALSE)
    )[[1]]
    expect_lt(lbm_distance(exact, "k", chain$numbers), 0.02)
    expect_lt(lbm_distance(exact, "m", chain$occupied), 0.02)
  })

  test_that(paste("Gibbs updates, and reallocation, each have it with the draw of K:", name), {
    for (moves in list(c(TRUE, FALSE, FALSE, TRUE), c(FALSE, TRUE, FALSE, TRUE))) {
      chain <- run_lbm_chains(model, list(single_block(model)), 2e5, moves)[[1]]
      expect_lt(lbm_distance(exact, "k", chain$numbers), 0.02)
    }
  })
}

test_that("with K and G fixed, Gibbs updates and reallocation each draw the right partitions", {
  for (case in cases[c("bernoulli", "gaussian_missing")]) {
    model <- lbm_case_model(case, 3, 2)
    exact <- enumerate_lbm(case$x, model)
    for (move in 1:2) {
      chain <- run_lbm_chains(model, list(single_block(model)), 1e5, 1:4 == move, 1e5)[[1]]
      drawn <- Map(function(draws, all) {
        keys <- colSums(matrix(as.integer(draws), nrow(draws)) * 4^seq_len(nrow(draws)))
        firsts <- !duplicated(keys)
        canonical <- lapply(asplit(draws[, firsts], 2), function(one) match(one, unique(one)))
        match(canonical, all)[match(keys, keys[firsts])]
      }, chain$draws, exact$partitions)
      expect_lt(lbm_distance(exact, "partition", drawn), 0.04)
    }
  }
})

test_that("reallocation keeps the posterior when larger pairs are tried less often", {
  model <- lbm_case_model(cases$bernoulli)
  exact <- enumerate_lbm(cases$bernoulli$x, model)
  moves <- c(FALSE, TRUE, FALSE, TRUE)
  chain <- run_lbm_chains(model, list(single_block(model)), 4e5, moves, most_always_dealt = 2)[[1]]
  expect_lt(lbm_distance(exact, "k", chain$numbers), 0.02)
  expect_lt(lbm_distance(exact, "m", chain$occupied), 0.02)
})

test_that("the draw of K alone has its exact distribution", {
  model <- lbm_case_model(cases$bernoulli_missing)
  start <- list(numbers = c(2, 1), labels = list(c(1, 1, 2, 2, 1), rep(1, 4)))
  chain <- run_lbm_chains(model, list(start), 2e4, 1:4 == 4)[[1]]
  weights <- dpois(2:5, 1) * (2:5) * (1:4) * gamma(2 * 2:5) / gamma(5 + 2 * 2:5)
  drawn <- tabulate(chain$numbers$samples, 5) / 2e4
  expect_lt(max(abs(drawn - c(0, proportions(weights)))), 0.01)
})

test_that("split and combine jump over the gaps between candidates", {
  model <- lbm_case_model(cases$poisson, c(1, 3, 5), c(1, 4))
  exact <- enumerate_lbm(cases$poisson$x, model)
  for (moves in list(1:4 == 3, rep(TRUE, 4))) {
    chain <- run_lbm_chains(model, list(single_block(model)), 3e5, moves)[[1]]
    expect_lt(lbm_distance(exact, "k", chain$numbers), 0.02)
  }
})

test_that("the incremental log posterior equals a full recomputation, on every kernel", {
  withr::local_seed(1)
  for (case in cases) {
    for (dim in list(c(45, 11), c(12, 40))) {
      case$x <- case$x[sample(rep_len(1:5, dim[1])), sample(rep_len(1:4, dim[2]))]
      case$x[sample(length(case$x), 200)] <- sample(case$x, 200)
      chains <- lapply(cpp_available_kernels(), function(kernels) {
        withr::local_options(bayesbiclust.kernels = kernels)
        model <- lbm_case_model(case)
        run_lbm_chains(model, list(single_block(model)), 600, most_draws = 5)[[1]]
      })
      chain <- chains[[1]]
      expect_identical(chains[[length(chains)]], chain)
      model <- lbm_case_model(case)
      at <- utils::tail(seq_along(chain$drawn_sweeps), 5)
      recomputed <- vapply(at, function(draw) {
        lbm_log_posterior(case$x, model, list(
          numbers = lapply(chain$numbers, `[`, chain$drawn_sweeps[draw]),
          labels = lapply(chain$draws, function(side) as.integer(side[, draw]))
        ))
      }, 0)
      expect_equal(chain$trace[chain$drawn_sweeps[at]] + model$constant, recomputed)
      expect_equal(
        chain$map$log_posterior + model$constant, lbm_log_posterior(case$x, model, chain$map)
      )
      expect_gte(chain$map$log_posterior, max(chain$trace) - 1e-8)
    }
  }
})

test_that("the weights after moves and regroupings equal a full recomputation", {
  withr::local_seed(1)
  uneven <- c(cases$bernoulli, list(prior = list(gamma = 0.4, delta = 2)))
  # Up to 32 cells an item, complete levels are weighed by products, and beyond that by look-ups.
  for (case in c(cases, list(uneven))) {
    cells <- case$x
    for (p in c(7, 32, 40)) {
      case$x <- cells[sample(rep_len(1:5, 14)), sample(rep_len(1:4, p))]
      case$x[sample(14 * p, 70)] <- sample(case$x, 70)
      model <- lbm_case_model(case, 9, 6)
      regroup <- function(groups, n) replace(groups, sample(p, n), sample(6, n, TRUE))
      groupings <- Reduce(regroup, c(1, p, 3, 0, 2), sample(3, p, TRUE), accumulate = TRUE)
      k <- sample(2:9, 1)
      path <- cbind(sample(14, 40, TRUE), sample(k, 40, TRUE))
      steps <- c(1, 5, 20, 38:40)
      expected <- vapply(steps, function(step) {
        plain_lbm_weights(case$x, model, groupings[[6]], path[seq_len(step), , drop = FALSE], k)
      }, numeric(k))
      expect_equal(log(probe_lbm_weights(model, groupings, path, k)[steps, ]), t(log(expected)))
    }
  }
})

test_that("the weights stay exact as a block outgrows the tables", {
  x <- withr::with_seed(1, matrix(rbinom(1.2e6, 1, 0.05), 1200))
  model <- lbm_case_model(list(x = x, family = "bernoulli"), 2, 1)
  path <- cbind(c(1:1200, 1200), rep(2:1, c(20, 1181)))
  found <- probe_lbm_weights(model, list(rep(1, 1000)), path, 2)
  for (step in c(1100, 1124, 1125, 1201)) {
    expected <- plain_lbm_weights(x, model, rep(1, 1000), path[seq_len(step), ], 2)
    expect_equal(found[step, ], expected, tolerance = 1e-6)
  }
})

test_that("blocks too large for the tables are scored exactly", {
  x <- withr::with_seed(1, matrix(rbinom(1.2e6, 1, 0.05), 1200))
  for (family in c("bernoulli", "gaussian", "poisson")) {
    case <- list(x = if (family == "poisson") 100 * x else x, family = family)
    model <- lbm_case_model(case, 1, 1)
    expect_equal(
      cpp_lbm_log_posterior(model, single_block(model)) + model$constant,
      log_block_marginal(c(case$x), rep(1, length(x)), model),
      tolerance = 1e-10
    )
  }
})

test_that("BEM2's bound never falls", {
  withr::local_seed(2)
  for (case in cases) {
    case$x <- case$x[rep_len(1:5, 30), rep_len(1:4, 16)]
    case$x[sample(480, 350)] <- sample(case$x, 350)
    model <- lbm_case_model(case)
    model$solver <- list(max_iter = 40, tol = 0)
    task <- list(start = 1, numbers = c(4, 3), from = NULL)
    fit <- cpp_lbm_vem(list(task), model, list(seed = 1, threads = 1, report = NULL))[[1]]
    expect_gt(min(diff(fit$bounds)), -1e-8)
    expect_equal(rowSums(fit$probabilities$features), rep(1, 16))
  }
})

test_that("BEM2 ends at a fixed point of the paper's equations, with the paper's AIC-3", {
  x <- simulate_biclusters(
    "lbm", n_samples = 40, n_features = 30, k = 2, g = 2, range = c(0.15, 0.85), seed = 4
  )$x
  fit <- fit_lbm(x, 2, 2, engine = "vem", tol = 1e-14, seed = 1)
  s <- cluster_probabilities(fit)
  t <- cluster_probabilities(fit, "features")
  rates <- crossprod(s, x %*% t) / outer(colSums(s), colSums(t))
  logs <- x %*% t %*% t(log(rates)) + (1 - x) %*% t %*% t(log(1 - rates))
  expect_equal(softmax_rows(sweep(logs, 2, log(colMeans(s)), "+")), s, tolerance = 1e-3)

  labels <- list(sample_clusters(fit), feature_clusters(fit))
  means <- stats::ave(c(x), c(outer(labels[[1]], labels[[2]], paste)))
  shares <- vapply(labels, function(one) sum(log(proportions(tabulate(one)))[one]), 0)
  complete <- sum(dbinom(x, 1, means, log = TRUE)) + sum(shares)
  expect_equal(model_table(fit)$aic3, 3 * (40 + 30 + 4 + 2) - 2 * complete, tolerance = 1e-6)
  expect_equal(model_table(fit)$icl, partition_log_posterior(fit, labels[[1]], labels[[2]]))
})

test_that("the autocorrelation time is that of an autoregression", {
  values <- withr::with_seed(1, c(stats::filter(rnorm(1e5), 0.8, "recursive")))
  expect_equal(autocorrelation_time(values), 9, tolerance = 0.1)
  expect_equal(autocorrelation_time(rep(3, 10)), 1)
})

test_that("relabelling undoes switched labels", {
  withr::local_seed(1)
  labels <- rep(1:4, 5)
  relabelled <- cpp_relabel(matrix(as.raw(replicate(30, sample(4)[labels])), 20), 4)
  expect_setequal(relabelled$probabilities, 0:1)
  expect_equal(nrow(unique(t(relabelled$draws))), 1)
})
