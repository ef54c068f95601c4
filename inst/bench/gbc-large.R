# One setting of the penalties on 500 x 20,000, with about 200,000 edges.
#   Rscript inst/bench/gbc-large.R
source("inst/bench/helper-bench.R")

sim <- simulate_biclusters(
  "gbc",
  n_samples = 500, n_features = 20000, family = "mixed", between = 0.00063, seed = 1
)
run <- timed(fit_gbc(sim$x, graph = sim$graph, nu1 = 4, nu4 = 50, seed = 1))
show_table("Mixed families", list(
  edges = nrow(sim$graph), biclusters = n_biclusters(run$value),
  consensus = compare_biclusters(run$value, sim$truth)$consensus, seconds = run$seconds,
  peak_mb = peak_megabytes()
))
