# For each fitter: the gain from the second thread and from the vector kernels, and the growth at
# ten times the samples and ten times the features. The candidates and the sweeps stay fixed.
# Then SSLB and GBC with their defaults, on real data and on every tenth feature of it.
#   Rscript inst/bench/scaling.R <folder of data>
source("inst/bench/helper-bench.R")

draw <- function(design, ...) {
  function(n, p) simulate_biclusters(design, n_samples = n, n_features = p, ..., seed = 1)
}
job <- function(fitter, simulate, n, p, ...) {
  fit <- function(sim, threads) fitter(sim$x, ..., seed = 1, threads = threads)
  list(fit = fit, simulate = simulate, n = n, p = p)
}
jobs <- list(
  bbc1 = job(fit_bbc1, draw("bbc1", n_markers = 40), 400, 1000, k = 5, sweeps = 300),
  bbc2 = job(fit_bbc2, draw("bbc2"), 300, 1000, k = 3, sweeps = 300),
  hbbc = job(fit_hbbc, draw("bbc2"), 300, 1000, sweeps = 100),
  lbm = job(fit_lbm, draw("lbm"), 200, 200, sweeps = 2000),
  sslb = job(fit_sslb, draw("sslb1", k = 10), 300, 1000, k_max = 20),
  gbc = job(fit_gbc, draw("gbc", family = "mixed"), 300, 500, k = 5),
  mfa = job(fit_mfa, draw("lbm", k = 3, family = "gaussian", range = c(0, 5)), 300, 30, 3, 1:3,
    starts = 2
  ),
  # Here the samples are the data sets, and the features all their genes.
  modules = list(
    fit = function(sim, threads) fit_modules(sim$x, sim$query, k = 3, seed = 1, threads = threads),
    simulate = function(n, p) {
      simulate_biclusters("modules", n_datasets = n, n_features = p, seed = 1)
    },
    n = 100, p = 300
  )
)

rows <- Map(function(method, job) {
  seconds <- function(sim, threads = 2, kernels = "auto", times = 3) {
    withr::local_options(bayesbiclust.kernels = kernels)
    force(sim)
    median_seconds(function() job$fit(sim, threads), times)
  }
  sim <- job$simulate(job$n, job$p)
  base <- seconds(sim)
  data.frame(
    method, samples = job$n, features = job$p, seconds = base,
    second_thread = seconds(sim, threads = 1) / base,
    kernels = seconds(sim, kernels = "baseline") / base,
    samples_x10 = seconds(job$simulate(10 * job$n, job$p), times = 1) / base,
    features_x10 = seconds(job$simulate(job$n, 10 * job$p), times = 1) / base
  )
}, names(jobs), jobs)
show_table("Gains and growth, as ratios of times", do.call(rbind, rows))

# The defaults find more factors in more features, and take more iterations, so those are shown too.
on_real <- function(method, name) {
  x <- read_real(name)$x
  if (is.null(x)) {
    return(NULL)
  }
  fitter <- match.fun(paste0("fit_", method))
  measure <- function(x, threads = 2) {
    runs <- replicate(3, timed(fitter(x, seed = 1, threads = threads)), simplify = FALSE)
    fit <- runs[[1]]$value
    list(
      seconds = stats::median(vapply(runs, `[[`, 0, "seconds")),
      factors = ncol(sample_scores(fit)), iterations = sum(model_table(fit)$iterations)
    )
  }
  tenth <- measure(x[, seq(1, ncol(x), by = 10)])
  whole <- measure(x)
  data.frame(
    method, data = name, samples = nrow(x), features = ncol(x), seconds = whole$seconds,
    second_thread = measure(x, threads = 1)$seconds / whole$seconds,
    features_x10 = whole$seconds / tenth$seconds,
    factors = paste(tenth$factors, "to", whole$factors),
    iterations = paste(tenth$iterations, "to", whole$iterations)
  )
}
rows <- c(
  lapply(c("nki_500", "golub72", "zeisel_subset", "cellbench_5cl"), on_real, method = "sslb"),
  lapply(c("nki_500", "golub72", "tcga_gbm"), on_real, method = "gbc")
)
show_table("Real data, with the defaults", do.call(rbind, rows))
