# The block model on the paper's data and designs.
#   Rscript inst/bench/lbm.R <folder of data>
source("inst/bench/helper-bench.R")

votes <- vapply(house_votes[-1], function(vote) vote %in% levels(vote)[2], logical(435))
# From two chains of 600,000 sweeps, which agreed to 0.002.
reference <- rbind(
  c(0.047, 0.138, 0.153, 0.089, 0.031), c(0.054, 0.166, 0.139, 0.063, 0.019),
  c(0.010, 0.028, 0.023, 0.009, 0.003)
)
runs <- vapply(1:5, function(seed) {
  run <- timed(fit_lbm(votes, sweeps = 110000, chains = 1, seed = seed))
  table <- stats::xtabs(posterior ~ factor(k, 6:8) + factor(g, 11:15), model_table(run$value))
  c(run$seconds, max(abs(table - reference)), chain_table(run$value)$iat)
}, numeric(3))
show_table("House votes, 110,000 sweeps, one chain", list(
  seed = 1:5, seconds = runs[1, ], largest_error = runs[2, ], iat = runs[3, ]
))
show_table("House votes, defaults", list(
  mcmc = median_seconds(function() fit_lbm(votes, seed = 1)),
  vem = median_seconds(function() fit_lbm(votes, engine = "vem", seed = 1)),
  blockmodels = timed_blockmodels(votes * 1)
))

designs <- expand.grid(edge = c(0, 0.2, 0.3), shape = 1:3)
designs <- cbind(k = c(4, 2, 1)[designs$shape], g = c(4, 5, 4)[designs$shape], designs["edge"])
show_table("Table 1: 17,000 sweeps, one chain; 10 data sets each", do.call(rbind, Map(
  function(k, g, edge) {
    runs <- vapply(1:10, function(seed) {
      sim <- simulate_biclusters("lbm", k = k, g = g, range = c(edge, 1 - edge), seed = seed)
      fit <- quietly(fit_lbm(sim$x, sweeps = 17000, burn_in = 1000, chains = 1, seed = seed))
      models <- model_table(fit)
      truth <- partition_log_posterior(fit, sample_clusters(sim$truth), feature_clusters(sim$truth))
      c(
        sum(models$posterior[models$k == k & models$g == g]), chain_table(fit)$iat,
        map_state(fit)$log_posterior >= truth - 1e-6
      )
    }, numeric(3))
    data.frame(
      k, g, edge,
      median_pmp = stats::median(runs[1, ]), median_iat = stats::median(runs[2, ]),
      map_reaches_truth = sum(runs[3, ])
    )
  },
  designs$k, designs$g, designs$edge
)))

yeast <- read_real("yeast")
if (!is.null(yeast)) {
  prior <- list(xi = 0, tau2 = 100, gamma = 0.02, delta = 0.02)
  run <- timed(fit_lbm(yeast$x, prior = prior, sweeps = 220000, thin = 20, seed = 1))
  show_table(sprintf("Yeast, 220,000 sweeps: %.0f s", run$seconds), chain_table(run$value)[1:9])
  like_paper <- quietly(fit_lbm(yeast$x, 26, 4, prior = prior, sweeps = 20000, seed = 1))
  show_table("Yeast, at the paper's K and G", map_state(like_paper)[c("k", "g", "log_posterior")])
}
