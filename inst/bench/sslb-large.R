# SSLB at the sizes of the paper's real data, simulated as in its first design.
#   Rscript inst/bench/sslb-large.R
source("inst/bench/helper-bench.R")

rows <- lapply(list(c(337, 24158, 50), c(3005, 5000, 100)), function(size) {
  sim <- simulate_biclusters(
    "sslb1",
    n_samples = size[1], n_features = size[2], k = size[3], seed = 1
  )
  run <- timed(fit_sslb(sim$x, k_max = size[3], seed = 1))
  data.frame(
    samples = size[1], features = size[2], factors = size[3], biclusters = n_biclusters(run$value),
    consensus = compare_biclusters(run$value, sim)$consensus, seconds = run$seconds,
    peak_mb = peak_megabytes()
  )
})
show_table("The peak is the process's so far, with the simulation", do.call(rbind, rows))
