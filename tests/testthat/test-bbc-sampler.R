for (method in c("bbc1", "bbc2")) {
  for (null_prior in c(0, 0.25)) {
    label <- paste(method, "with null_prior", null_prior)
    case <- tiny_case(method, n = 5, p = 8, n_levels = 3, missing = 4, null_prior = null_prior)
    exact <- enumerate(case, 3)

    test_that(paste("partitions have their posterior frequencies:", label), {
      fit <- fit_case(case, 3, sweeps = 30000, burn_in = 100)
      expect_lt(total_variation(partition_draws(fit), exact$posterior), 0.03)
      expect_equal(
        reference_log_joint(case, sample_clusters(fit), 3), max(exact$log_joint)
      )
    })

    test_that(paste("splits, merges and swaps alone keep the posterior:", label), {
      draws <- probe_bbc_split_merge(model_of_case(case), 3, rep(1L, 5), 1:5, 60000)
      expect_lt(total_variation(t(draws), exact$posterior), 0.04)
    })

    test_that(paste("they keep the posterior given pinned samples:", label), {
      draws <- probe_bbc_split_merge(model_of_case(case), 3, c(1L, 1L, 2L, 1L, 3L), 3:5, 40000)
      allowed <- exact$partitions[, 1] == 1 & exact$partitions[, 2] == 1
      expect_lt(total_variation(t(draws), proportions(exact$posterior[allowed])), 0.04)
    })
  }
}

test_that("labels that are drawn given BBC2's parameters keep the posterior", {
  for (null_prior in c(0, 0.25)) {
    case <- tiny_case("bbc2", n = 5, p = 8, n_levels = 3, missing = 4, null_prior = null_prior)
    draws <- probe_bbc_drawn_parameters(model_of_case(case), 3, 60000)
    expect_lt(total_variation(t(draws), enumerate(case, 3)$posterior), 0.04)
  }
})

test_that("markers have their posterior probabilities", {
  case <- tiny_case("bbc1", n = 6, p = 8, missing = 3, feature_prior = c(0.1, 0.6))
  exact <- enumerate(case, 2)
  given_partition <- apply(exact$partitions, 1, function(labels) {
    softmax_rows(log_pattern_joints(case, labels, 2))[, 2]
  })
  fit <- fit_case(case, 2, sweeps = 20000)
  found <- feature_membership(fit, "prob")[, 1]
  expect_lt(max(abs(found - given_partition %*% exact$posterior)), 0.01)
})

test_that("BBC2's features have their posterior probabilities, with equivalent patterns merged", {
  sim <- simulate_biclusters(
    "bbc2",
    n_samples = 60, n_features = 150, feature_prior = 0.4, seed = 2
  )
  case <- modifyList(tiny_case("bbc2", p = 150, n_levels = 3), list(x = sim$x))
  fit <- fit_case(case, 3, sweeps = 6000)
  expect_gt(min(apply(sample_membership(fit, "prob"), 1, max)), 0.999)
  patterns <- selection_patterns("bbc2", 3)
  patterns[rowSums(patterns) == 2, ] <- 1
  exact <- softmax_rows(log_pattern_joints(case, sample_clusters(fit), 3)) %*% patterns
  expect_lt(max(abs(feature_membership(fit, "prob") - exact)), 0.05)
})

test_that("a doubtful sample has its posterior probabilities, also while the others rest", {
  for (p in c(12, 120)) {
    x <- rbind(matrix(1, 4, p), matrix(0, 3, p), rep(c(1, 0, NA), c(3, 2, p - 5)))
    case <- modifyList(tiny_case("bbc1", p = p), list(x = x))
    exact <- enumerate(case, 2)
    with_first <- sum(exact$posterior[exact$partitions[, 8] == exact$partitions[, 1]])
    fit <- fit_case(case, 2, sweeps = 5000)
    probabilities <- sample_membership(fit, "prob")
    expect_equal(probabilities[[8, sample_clusters(fit)[1]]], with_first, tolerance = 0.02)
  }
  expect_equal(unname(apply(probabilities[1:7, ], 1, max)), rep(1, 7))
})

test_that("samples that rest follow their cluster when it trades places with the null", {
  x <- matrix(rep(0:1, each = 4), 8, 200)
  case <- modifyList(tiny_case("bbc1", p = 200, null_prior = 0.5), list(x = x))
  probabilities <- sample_membership(fit_case(case, 1, sweeps = 6000, chains = 1), "prob")
  expect_equal(unname(probabilities[, 1]), rep(0.5, 8), tolerance = 0.15)
})
