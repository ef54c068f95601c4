# The block model on the designs of the paper's table 1.
source("inst/bench/helper-bench.R")

designs <- data.frame(
  k = rep(c(4, 2, 1), each = 3), g = rep(c(4, 5, 4), each = 3), edge = c(0, 0.2, 0.3),
  paper = c(0.96, 0.95, 0.9, 0.93, 0.89, 0.84, 0.8, 0.3, 0.15)
)
write_table("lbm-designs", rows_of(function(k, g, edge, paper) {
  runs <- over_seeds(10, function(seed) {
    sim <- simulate_biclusters("lbm", k = k, g = g, range = c(edge, 1 - edge), seed = seed)
    fit <- fit_lbm(sim$x, sweeps = 2000, burn_in = 200, chains = 1, seed = seed)
    models <- model_table(fit)
    truth <- partition_log_posterior(fit, sample_clusters(sim$truth), feature_clusters(sim$truth))
    c(
      probability = sum(models$posterior[models$k == k & models$g == g]),
      margin = map_state(fit)$log_posterior - truth
    )
  })
  record(
    "True K, G" = paste0(k, ", ", g), Rates = paste(edge, "to", 1 - edge),
    "Probability of the true K and G" = stats::median(runs$probability), "In the paper" = paper,
    "Best clustering as probable as the truth" = count_of(runs$margin > -1e-6)
  )
}, designs$k, designs$g, designs$edge, designs$paper))
