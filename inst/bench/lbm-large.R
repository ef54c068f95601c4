# The block model on large binary matrices with 8 x 6 blocks.
#   Rscript inst/bench/lbm-large.R
source("inst/bench/helper-bench.R")

measure <- function(title, sim) {
  rows <- lapply(c("mcmc", "vem"), function(engine) {
    run <- timed(fit_lbm(sim$x, engine = engine, seed = 1))
    data.frame(
      engine, glance(run$value)[c("k", "g")],
      sample_ari = ari(sample_clusters(run$value), sample_clusters(sim$truth)),
      feature_ari = ari(feature_clusters(run$value), feature_clusters(sim$truth)),
      seconds = run$seconds, peak_mb = peak_megabytes()
    )
  })
  show_table(title, do.call(rbind, rows))
}

chessboard <- function(...) simulate_biclusters("lbm", k = 8, g = 6, seed = 1, ...)

dense <- chessboard(n_samples = 2000, n_features = 1000, range = c(0.3, 0.7))
measure("2,000 x 1,000, rates from 0.3 to 0.7", dense)
measure(
  "50,000 x 5,000, rates from 0.005 to 0.035",
  chessboard(n_samples = 50000, n_features = 5000, range = c(0.005, 0.035), sparse = TRUE)
)
show_table("Peers on 2,000 x 1,000, in seconds", list(
  blockmodels = timed_blockmodels(dense$x),
  blockcluster_told_k_and_g = if (has_peer("blockcluster")) {
    timed(blockcluster::coclusterBinary(dense$x, nbcocluster = c(8, 6)))$seconds
  } else {
    NA
  }
))
