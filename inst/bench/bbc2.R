# BBC2 on the design of the paper's table 3.
#   Rscript inst/bench/bbc2.R
source("inst/bench/helper-bench.R")

x <- simulate_biclusters("bbc2", seed = 1)$x
ks <- c(3, 7, 20)
seconds <- function(kernels) {
  withr::local_options(bayesbiclust.kernels = kernels)
  vapply(ks, function(k) {
    median_seconds(function() fit_bbc2(x, k, sweeps = 500, chains = 1, seed = 1))
  }, 0)
}
show_table("300 x 3,000, 500 sweeps, one chain", list(
  k = ks, seconds = seconds("auto"), with_baseline_kernels = seconds("baseline")
))

runs <- vapply(1:20, function(seed) {
  sim <- simulate_biclusters("bbc2", seed = seed)
  fit <- quietly(fit_bbc2(sim$x, seed = seed))
  order <- sample_clusters(fit)[match(1:3, sample_clusters(sim$truth))]
  wrong <- feature_membership(fit)[, order] != feature_membership(sim$truth)
  c(chosen_k(fit) == 3, compare_biclusters(fit, sim)$ari, mean(rowSums(wrong) == 0))
}, numeric(3))
show_table("Table 3, defaults; 20 data sets", list(
  k_is_3 = sum(runs[1, ]), ari = mean(runs[2, ]), patterns_right = mean(runs[3, ])
))
