# The core's background is by slot: the commonest level, the others with level 0 in its place, and
# a slot for missing cells if there are any.
background_by_level <- function(slots, case) {
  widths <- case$n_levels + (colSums(is.na(case$x)) > 0)
  t(vapply(seq_along(widths), function(j) {
    values <- slots[sum(widths[seq_len(j - 1)]) + seq_len(case$n_levels)]
    commonest <- which.max(tabulate(case$x[, j] + 1, case$n_levels))
    replace(values, c(1, commonest), values[c(commonest, 1)])
  }, numeric(case$n_levels)))
}

test_that("weights and scores after many moves equal a full recomputation", {
  withr::local_seed(1)
  for (trial in 1:24) {
    case <- tiny_case(
      c("bbc1", "bbc2")[1 + trial %% 2],
      n = 9, p = 20, n_levels = sample(2:5, 1), missing = sample(c(0, 30), 1),
      null_prior = sample(c(0, 0.1), 1), feature_prior = runif(20)^sample(c(1, 12), 1),
      concentration = sample(c(0.2, 1, 3), 1), seed = trial
    )
    k <- sample(2:5, 1)
    options <- c(seq_len(k), if (case$null_prior > 0) 0L)
    path <- replicate(4, sample(options, 9, replace = TRUE), simplify = FALSE)
    labels <- path[[4]]
    state <- probe_bbc_state(model_of_case(case), k, path)
    expect_equal(state$log_joint, reference_log_joint(case, labels, k), tolerance = 1e-10)

    auxiliary <- state$auxiliary[[1]]
    if (case$method == "bbc2") auxiliary <- background_by_level(auxiliary, case)
    expected <- outer(1:9, options, Vectorize(function(i, label) {
      reference_log_conditional(case, replace(labels, i, label), k, auxiliary)
    }))
    expect_equal(state$log_weights - state$log_weights[, 1], expected - expected[, 1])
  }
})

test_that("the thinned sum over patterns agrees with their enumeration", {
  sim <- simulate_biclusters("bbc2", n_samples = 200, n_features = 4000, k = 11, seed = 1)
  labels <- unname(sample_clusters(sim$truth))
  case <- modifyList(tiny_case("bbc2", p = 4000, n_levels = 3, feature_prior = 0.1), sim["x"])
  state <- probe_bbc_state(model_of_case(case), 11, list(labels))
  expect_gt(state$variance, 0)
  expect_lt(abs(state$log_joint - reference_log_joint(case, labels, 11)), 0.1)
})
