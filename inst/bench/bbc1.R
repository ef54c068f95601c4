# BBC1 on the design of the paper's table 2, and VarSelLCM on the same data.
#   Rscript inst/bench/bbc1.R
source("inst/bench/helper-bench.R")

search <- function(x, seed, ...) fit_bbc1(x, k = 2:9, sweeps = 900, chains = 1, seed = seed, ...)

# With 10 markers the ARI varies most between data sets.
rows <- Map(function(n_markers, data_sets) {
  runs <- vapply(seq_len(data_sets), function(seed) {
    sim <- simulate_biclusters("bbc1", n_markers = n_markers, seed = seed)
    run <- timed(search(sim$x, seed))
    scores <- compare_biclusters(run$value, sim)
    c(chosen_k(run$value) == 5, scores$ari, 1 - scores$sensitivity, run$seconds)
  }, numeric(4))
  data.frame(
    n_markers, data_sets,
    k_is_5 = sum(runs[1, ]), ari = mean(runs[2, ]), se = stats::sd(runs[2, ]) / sqrt(data_sets),
    markers_missed = mean(runs[3, ]), seconds = mean(runs[4, ])
  )
}, c(10, 20, 30, 40), c(100, 20, 20, 20))
show_table("200 x 1,000, K = 2 to 9, 900 sweeps, one chain", do.call(rbind, rows))

sim <- simulate_biclusters("bbc1", n_markers = 20, seed = 1)
truth <- sample_clusters(sim$truth)
rows <- lapply(1:2, function(threads) {
  run <- timed(search(sim$x, 1, threads = threads))
  data.frame(
    method = paste("BBC1, threads =", threads), k = chosen_k(run$value),
    ari = ari(sample_clusters(run$value), truth), seconds = run$seconds
  )
})
if (has_peer("VarSelLCM")) {
  set.seed(1)
  factors <- as.data.frame(lapply(as.data.frame(sim$x), factor))
  factors <- factors[vapply(factors, nlevels, 0) > 1]
  run <- timed(VarSelLCM::VarSelCluster(factors, 2:9, crit.varsel = "BIC", nbcores = 2))
  rows$peer <- data.frame(
    method = "VarSelLCM, BIC, 2 cores", k = run$value@model@g,
    ari = ari(run$value@partitions@zMAP, truth), seconds = run$seconds
  )
}
show_table("One data set with 20 markers", do.call(rbind, rows))
