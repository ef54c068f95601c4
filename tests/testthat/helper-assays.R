# Assays with planted groups, for the tests of artefacts. Group 0 has no markers.

with_names <- function(x) {
  `dimnames<-`(x, list(paste0("s", seq_len(nrow(x))), paste0("f", seq_len(ncol(x)))))
}

marker_blocks <- function(groups, p, m) outer(groups, ceiling(seq_len(p) / m), "==")

# Log intensities, whose features have baselines of their own.
draw_logs <- function(groups, p = 300, m = 25, shift = 2, seed = 1) {
  withr::local_seed(seed)
  n <- length(groups)
  with_names(
    shift * marker_blocks(groups, p, m) + rep(rnorm(p, 9, 2), each = n) + rnorm(n * p, 0, 0.8)
  )
}

# Each cell's shares of its counts.
draw_profiles <- function(groups, p = 700, m = 35, fold = 6, seed = 1) {
  withr::local_seed(seed)
  rates <- fold^marker_blocks(groups, p, m) * rep(rlnorm(p, 0, 1.4), each = length(groups))
  proportions(rates, 1)
}

sequenced <- function(profiles, depths = 1500, seed = 1) {
  withr::local_seed(seed)
  means <- profiles * depths * rlnorm(nrow(profiles), 0, 0.25)
  with_names(matrix(rnbinom(length(means), 12, mu = means), nrow(means)))
}

expect_groups <- function(fit, groups, least = 0.95) {
  testthat::expect_equal(n_biclusters(fit), length(unique(groups)))
  if (n_biclusters(fit) > 1) testthat::expect_gt(agreement(fit, groups), least)
}
