test_that("the vector log and exp are right to rounding, and the same in each build", {
  values <- c(0, withr::with_seed(1, c(runif(5000, -400, 700), runif(5002, -1, 1))))
  baseline <- probe_log_exp(values, "baseline")
  expect_lt(max(abs(baseline$exp / exp(values) - 1)), 1e-15)
  expect_lt(max(abs(baseline$log - log(baseline$exp)) / pmax(abs(values), 1e-300)), 1e-15)
  for (kernels in cpp_available_kernels()) {
    expect_identical(probe_log_exp(values, kernels), baseline)
  }
  expect_equal(log(probe_log_exp(-Inf, "auto")$exp), -400)
})

test_that("pairs of options are weighed right at any length, and the same in each build", {
  withr::local_seed(1)
  for (n in c(1:9, 1000, 2503)) {
    a <- c(-Inf, rnorm(n - 1, sd = 30))
    b <- if (n > 1000) c(0, a[-1]) else rnorm(n, sd = 30)
    baseline <- probe_weigh_pairs(a, b, "baseline")
    expect_equal(log(baseline$first), pmax(plogis(a - b, log.p = TRUE), -400))
    expect_equal(log(baseline$second), plogis(b - a, log.p = TRUE))
    expect_equal(baseline$log_total, sum(pmax(a, b) + log1p(exp(-abs(a - b)))))
    for (kernels in cpp_available_kernels()) {
      expect_identical(probe_weigh_pairs(a, b, kernels), baseline)
    }
  }
})

test_that("gamma draws from separate streams have their distribution, tails included", {
  for (shape in c(0.3, 1, 2.5, 400)) {
    uniform <- pgamma(probe_parallel_gamma(rep(shape, 4e5), 2), shape)
    edges <- c(0, 1e-4, 1e-3, 1:49 / 50, 1 - 1e-3, 1 - 1e-4, 1)
    counts <- table(cut(uniform, edges))
    expect_gt(chisq.test(counts, p = diff(edges))$p.value, 1e-3)
    expect_lt(abs(cor(uniform[-1], uniform[-4e5])), 0.01)
  }
})

test_that("a task's exception reaches R from any thread", {
  for (threads in 1:2) {
    expect_error(probe_parallel_gamma(c(rep(1, 50), 0, 1), threads), "not positive")
  }
})

test_that("the assignment is the best of all permutations", {
  withr::local_seed(1)
  permutations <- Filter(Negate(anyDuplicated), asplit(expand.grid(rep(list(1:5), 5)), 1))
  for (trial in 1:20) {
    gains <- matrix(round(rnorm(25), trial %% 3), 5)
    totals <- vapply(permutations, function(to) sum(gains[cbind(1:5, to)]), 0)
    expect_equal(matched_total(gains), max(totals))
  }
})
