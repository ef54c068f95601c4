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
