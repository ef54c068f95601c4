# Data whose features are correlated through three gradients. Each of the `groups` but 0 is raised
# by `shift` in a twentieth of the features.
draw_correlated <- function(groups, p = 200, shift = 0, strength = 0.5, noise = rnorm, seed = 1) {
  withr::local_seed(seed)
  n <- length(groups)
  slopes <- matrix(rnorm(3 * p, 0, strength) * rbinom(3 * p, 1, 0.3), 3)
  matrix(rnorm(3 * n), n) %*% slopes + noise(n * p) +
    shift * outer(groups, ceiling(20 * seq_len(p) / p), "==")
}

# The same on a log scale, as sparse counts with uneven depths.
draw_counts <- function(groups, p = 800, shift = 0, level = -0.5, seed = 1) {
  logs <- draw_correlated(groups, p, shift, 0.25, numeric, seed)
  withr::local_seed(seed + 1000)
  logs <- logs + rep(rnorm(p, level), each = length(groups)) + rnorm(length(groups), 0, 0.3)
  matrix(rnbinom(length(logs), 3, mu = exp(logs)), length(groups))
}

groups_of <- function(x, ...) quietly(bicluster(x, seed = 1, ...))

agreement <- function(fit, labels) {
  bayesbiclust:::partition_scores(unname(sample_clusters(fit)), labels)$ari
}

# Each probability of a membership, and whether it holds.
membership_claims <- function(fit, groups) {
  names <- max.col(unclass(table(sample_clusters(fit), groups)), "first")
  cbind(c(sample_membership(fit, "prob")), c(outer(groups, names, "==")))
}

# Designs without groups, each a function of the seed.
one_mode <- list(
  correlated = function(seed) draw_correlated(numeric(100), strength = 1, seed = seed),
  heavy_tails = function(seed) draw_correlated(numeric(100), noise = \(n) rt(n, 3), seed = seed),
  intensities = function(seed) 2^(8 + draw_correlated(numeric(60), seed = seed)),
  bulk = function(seed) draw_counts(numeric(50), level = 5, seed = seed),
  cells = function(seed) draw_counts(numeric(300), seed = seed),
  skewed = function(seed) exp(draw_correlated(numeric(200), 6, strength = 1, seed = seed) / 2),
  ratings = function(seed) {
    withr::local_seed(seed)
    matrix(findInterval(rnorm(200) + rnorm(200 * 12), -2:2), 200)
  },
  sparse_noise = function(seed) withr::with_seed(seed, matrix(rbinom(45000, 1, 0.05), 150))
)
