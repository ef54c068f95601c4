test_that("each iteration equals the plain transcription", {
  for (seed in 1:6) {
    case <- gbc_case(seed)
    state <- case$state
    for (iteration in 1:2) {
      expected <- plain_gbc_step(case, state, 0.5, 4)
      state <- probe_gbc_steps(case, state, 0.5, 4, 1, FALSE)$state
      expect_equal(state, expected, tolerance = 2e-3)
    }
  }
})

test_that("with few non-zero scores or loadings, an iteration still equals the transcription", {
  for (seed in 1:8) {
    case <- gbc_case(seed, n = 40, p = 60, k = 8)
    side <- if (seed > 4) "scores" else "loadings"
    case$state[[side]][withr::with_seed(seed, runif(length(case$state[[side]])) < 0.93)] <- 0
    nu4 <- if (seed > 4) 30 else 4
    found <- probe_gbc_steps(case, case$state, 1, nu4, 1, FALSE)$state
    expect_equal(found, plain_gbc_step(case, case$state, 1, nu4), tolerance = 2e-3)
    expect_gt(min(diff(probe_gbc_steps(case, case$state, 1, nu4, 20, TRUE)$trace)), -1e-8)
  }
})

test_that("Gaussian items, which share their products, take the plain steps and never fall", {
  for (seed in 1:6) {
    case <- gbc_case(seed, p = 120, k = 3, families = "gaussian")
    # Complete items lie beside those with missing cells, and most loadings may be zero.
    is_hole <- is.na(case$values)
    case$values[is_hole & row(is_hole) > 7] <- 0
    if (seed > 2) case$state$loadings[withr::with_seed(seed, runif(360) < 0.85)] <- 0
    found <- probe_gbc_steps(case, case$state, 0.5, 4, 1, FALSE)$state
    expect_equal(found, plain_gbc_step(case, case$state, 0.5, 4), tolerance = 2e-3)
    plain <- function(run) plain_log_posterior(case, run$state, 0.5, 4)
    # With Newton's steps, the later ones are lengthened.
    for (is_newton in c(FALSE, TRUE)) {
      first <- probe_gbc_steps(case, case$state, 0.5, 4, 1, is_newton)
      last <- probe_gbc_steps(case, case$state, 0.5, 4, 20, is_newton)
      expect_gt(min(diff(last$trace)), -1e-9)
      expect_equal(last$trace[20] - last$trace[1], plain(last) - plain(first), tolerance = 1e-5)
    }
  }
})

test_that("the log posterior is the plain one, and never falls, even for counts in the millions", {
  for (seed in 1:24) {
    case <- gbc_case(seed, scale = if (seed > 16) 1e6 else 1)
    nu <- c(seed %% 5 - 1, 3^(seed %% 4))
    steps <- function(n) probe_gbc_steps(case, case$state, nu[1], nu[2], n, seed %% 8 < 5)
    last <- steps(40)
    expect_true(all(is.finite(unlist(last))))
    expect_gt(min(diff(last$trace) / abs(last$trace[-1])), -1e-12)
    plain <- function(run) plain_log_posterior(case, run$state, nu[1], nu[2])
    expect_equal(last$trace[40] - last$trace[1], plain(last) - plain(steps(1)), tolerance = 1e-5)
  }
})

test_that("the bound that spares an evaluation never exceeds the log posterior", {
  for (seed in 1:6) {
    case <- gbc_case(seed)
    # The last entry of a trace is exact, and the same entry of a longer one is the bound.
    steps <- function(n) probe_gbc_steps(case, case$state, 0.5, 4, n, TRUE)$trace
    exact <- vapply(3:8, function(n) steps(n)[n], 0)
    expect_gt(min(exact - steps(9)[3:8]), -1e-9)
  }
})

test_that("without a graph, a lengthened step leaves the rates at their best for its loadings", {
  for (seed in c(3, 6, 9)) {
    case <- gbc_case(seed, n = 60, p = 80, families = c("binomial", "negbin"))
    slopes <- function(iterations) {
      state <- probe_gbc_steps(case, case$state, 1.5, 4, iterations, TRUE)$state
      with(state, 1 - exp(log_rates) * abs(loadings) - (log_rates - 1.5) / log(2))
    }
    expect_lt(mean(abs(slopes(3))), mean(abs(slopes(2))) / 20)
  }
})

test_that("Newton's steps end where the bound's steps stay", {
  case <- gbc_case(2)
  mode <- probe_gbc_steps(case, case$state, 0.5, 4, 2000, TRUE)$state
  expect_equal(probe_gbc_steps(case, mode, 0.5, 4, 5, FALSE)$state, mode, tolerance = 1e-4)
})

test_that("neighbours count only where the graph follows the members", {
  withr::local_seed(1)
  graph <- draw_graph(1000, 0.002)
  is_member <- 1:1000 <= 50
  members <- plogis(qlogis(0.05) + 2 * rnorm(1000, 2 * is_member) - 2)
  guided <- plogis(qlogis(members) + log(probe_neighbour_odds(graph, members, 0.05)))
  expect_lt(mean((guided - is_member)^2), 0.6 * mean((members - is_member)^2))
  shuffled <- matrix(sample(1000)[graph], ncol = 2)
  expect_lt(sd(log(probe_neighbour_odds(shuffled, members, 0.05))), 0.3)
})
