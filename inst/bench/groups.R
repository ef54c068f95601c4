# How often fit_groups() reports groups that are not there, and finds those that are.
#   Rscript inst/bench/groups.R
source("inst/bench/helper-bench.R")
source("tests/testthat/helper-groups.R")

hard_cases <- list(
  binary_trait = function(seed) {
    withr::with_seed(seed, 1 * (2 * stats::rnorm(400) + matrix(stats::rlogis(400 * 20), 400) > 0))
  },
  flat_square = function(seed) withr::with_seed(seed, matrix(stats::runif(600), 300)),
  skewed_gradient = function(seed) {
    withr::with_seed(seed, 3 * stats::rexp(200) %o% stats::rnorm(300) + stats::rnorm(200 * 300))
  }
)
designs <- c(one_mode, hard_cases)
show_table("Data with one mode: the fits with one group, of 40", lapply(designs, function(draw) {
  sum(vapply(1:40, function(seed) n_biclusters(groups_of(draw(seed))), 0L) == 1)
}))

types <- rep(0:2, c(1470, 15, 15))
scores <- vapply(1:20, function(seed) {
  agreement(groups_of(draw_counts(types, 1000, log(8), seed = seed)), types)
}, 0)
show_table("Two types of 1% among 1,500 cells", list(found = sum(scores > 0.95), of = 20))

groups <- rep(1:3, 100)
rows <- lapply(c(0.15, 0.3, 0.5), function(strength) {
  claims <- do.call(rbind, lapply(1:30, function(seed) {
    membership_claims(
      groups_of(draw_correlated(groups, 200, 1, strength, seed = seed), k = 3), groups
    )
  }))
  near <- claims[abs(claims[, 1] - 0.8) < 0.1, ]
  data.frame(strength, claims = nrow(near), stated = mean(near[, 1]), right = mean(near[, 2]))
})
show_table("Memberships of 0.7 to 0.9, with ever stronger gradients", do.call(rbind, rows))
