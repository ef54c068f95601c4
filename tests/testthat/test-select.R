test_that("the search ends at any peak with its neighbours known, after few candidates", {
  for (peak in 1:50) {
    ks <- first_candidates(50)
    repeat {
      nearest <- seq_along(ks) == which.min(abs(ks - peak))
      more <- next_candidates(data.frame(k = ks, selected = nearest, occupied = ks), 50)
      if (length(more) == 0) break
      ks <- sort(c(ks, more))
    }
    expect_true(all(intersect(peak + -1:1, 1:50) %in% ks))
    expect_lte(length(ks), 4 + 3 * log2(peak))
  }
})

test_that("the best K at an edge of the range is a warning, unless no K lies beyond", {
  x <- simulate_biclusters("bbc1", n_samples = 100, n_features = 50, n_markers = 40, seed = 1)$x
  expect_warning(quick_fit(x, k = 2:3), "larger", class = "bayesbiclust_warning_edge")
  expect_warning(quick_fit(x, k = 5:6), "smaller", class = "bayesbiclust_warning_edge")
  expect_no_warning(quick_fit(x, k = 4:6))
  expect_no_warning(quick_fit(planted()[21:60, ], k = 1:2))
})

chain_at <- function(labels, log_evidence, variance = 0.01) {
  list(
    k = 2, labels = labels, log_evidence = log_evidence, variance = variance, reliable = TRUE,
    log_joint = log_evidence, probabilities = one_hot(labels, 2) * 1,
    features = diag(2)[labels[1:2], ],
    draws = as.raw(labels), trace = 0
  )
}

test_that("chains are pooled under one set of names, without those that are stuck", {
  chains <- list(chain_at(c(1, 2, 2), -10), chain_at(c(2, 1, 1), -10.2), chain_at(c(1, 2, 1), -30))
  expect_equal(pool_evidence(chains)[c("log_evidence", "se")], list(log_evidence = -10.1, se = 0.1))
  combined <- pool_chains(chains, 1, chains[[1]]$labels, may_agree = agrees_with_best(chains))
  expect_equal(combined$table$agrees, c(TRUE, TRUE, FALSE))
  expect_equal(combined$probabilities, chains[[1]]$probabilities)
  expect_equal(combined$features, diag(2))
  expect_equal(as.integer(combined$draws), c(1, 2, 2, 1, 2, 2))
})

test_that("chains in equally good, distant modes disagree, with a warning", {
  x <- cbind(matrix(rep(0:1, each = 20), 40, 30), matrix(0:1, 40, 30))
  expect_warning(fit <- quick_fit(x, chains = 8), class = "bayesbiclust_warning_chains")
  expect_equal(max(chain_table(fit)$distance), 0.5)
  expect_output(print(fit), "chains disagree")
})

test_that("an unreliable estimate is a rival only if it is close", {
  table <- data.frame(
    k = 2:5, selected = 2:5 == 3, adjusted = proportions(exp(c(-1, 0, -2, -40))),
    se = c(0.5, 0.5, 2, 2), reliable = c(TRUE, TRUE, FALSE, FALSE)
  )
  expect_equal(doubtful_rivals(table), 4)
})

test_that("one cluster stays unless a larger K beats it by its error and odds of 20", {
  choice <- function(gain) {
    table <- data.frame(k = 1:2, selected = 1:2 == 2, log_evidence = c(0, gain), se = 0)
    with(favour_one_cluster(table, bbc_log_prior$bbc1), k[selected])
  }
  expect_message(expect_equal(choice(2), 1), class = "bayesbiclust_message_noise")
  expect_equal(choice(6), 2)
})

test_that("the flat prior finds clusters in fair coins, and the default does not", {
  x <- withr::with_seed(1, matrix(rbinom(40 * 50, 1, 0.5), 40))
  expect_equal(n_biclusters(quietly(quick_fit(x, k = 1:3, sweeps = 300))), 1)
  expect_gt(n_biclusters(quietly(quick_fit(x, k = 1:3, sweeps = 300, concentration = 1))), 1)
})

test_that("an unreliable estimate must beat a reliable smaller K by its error margin", {
  choose <- function(gain) {
    summaries <- data.frame(
      k = 2:4, selected = c(FALSE, FALSE, TRUE), log_evidence = c(-30, 0, gain),
      se = c(0.1, 0.1, 1.5), reliable = c(TRUE, TRUE, FALSE), posterior = c(0, 0, 1)
    )
    favour_reliable(summaries, bbc_log_prior$bbc1)$selected
  }
  expect_message(expect_equal(choose(10), c(FALSE, TRUE, FALSE)), "Keeping K = 3")
  expect_equal(choose(20), c(FALSE, FALSE, TRUE))
})
