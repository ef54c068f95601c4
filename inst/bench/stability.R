# The stability of planted biclusters, and of those forced on noise, for every method.
#   Rscript inst/bench/stability.R
source("inst/bench/helper-bench.R")

seeds <- 1:3
sizes <- list(c(60, 40), c(200, 100))

# A third of the samples are shifted in a quarter of the features. Binary cells are 1 with
# probability 0.2, or 0.9 in the bicluster.
draw <- function(size, type, is_planted) {
  block <- is_planted * outer(seq_len(size[1]) <= size[1] / 3, seq_len(size[2]) <= size[2] / 4)
  cells <- switch(type,
    gaussian = stats::rnorm(length(block), 3 * block),
    binary = stats::rbinom(length(block), 1, 0.2 + 0.7 * block)
  )
  matrix(cells, size[1])
}

planted_fitters <- list(
  bbc1 = function(x) fit_bbc1(x, k = 2, sweeps = 90),
  bbc2 = function(x) fit_bbc2(x, k = 2, sweeps = 90),
  hbbc = function(x) fit_hbbc(x, sweeps = 30),
  lbm = function(x) fit_lbm(x, k = 2, g = 2, sweeps = 150),
  vem = function(x) fit_lbm(x, k = 2, g = 2, engine = "vem"),
  sslb = function(x) fit_sslb(x, family = "gaussian"),
  gbc = function(x) fit_gbc(x),
  mfa = function(x) fit_mfa(x, k = 2, q = 1, models = "CCCC")
)

# Settings that make each method report biclusters where there are none.
forcing_fitters <- utils::modifyList(planted_fitters, list(
  bbc1 = function(x) fit_bbc1(x, k = 2, feature_prior = 0.5, sweeps = 30, chains = 1),
  bbc2 = function(x) fit_bbc2(x, k = 3, feature_prior = 0.5, sweeps = 30, chains = 1),
  hbbc = function(x) {
    fit_hbbc(
      x, split_prior = 1 - 1e-9, min_size = nrow(x) %/% 3, feature_prior = 0.5, min_separation = 0,
      sweeps = 30, chains = 1
    )
  },
  sslb = function(x) {
    fit_sslb(x, 3, "gaussian", start = "random", membership = "paper", spikes = c(1, 5, 10))
  },
  gbc = function(x) fit_gbc(x, k = 3, membership = "paper", nu1 = 2, nu4 = 20)
))

scores <- function(make_fit) {
  unlist(lapply(seeds, function(seed) {
    set.seed(seed)
    quietly(stability(make_fit(), seed = seed))$stability
  }))
}

describe <- function(scores, ...) {
  figures <- if (length(scores) > 0) c(min(scores), mean(scores), max(scores)) else rep(NA, 3)
  data.frame(..., n = length(scores), min = figures[1], mean = figures[2], max = figures[3])
}

measure <- function(fitters, is_planted) {
  grid <- expand.grid(
    size = seq_along(sizes), type = c("gaussian", "binary"), method = names(fitters),
    stringsAsFactors = FALSE
  )
  do.call(rbind, Map(function(size, type, method) {
    found <- scores(function() fitters[[method]](draw(sizes[[size]], type, is_planted)))
    describe(found, method, type, size = paste(sizes[[size]], collapse = " x "))
  }, grid$size, grid$type, grid$method))
}

measure_each <- function(fits) {
  do.call(rbind, Map(function(fit, design) describe(scores(fit), design), fits, names(fits)))
}

modules <- function(sim, ...) fit_modules(sim$x, sim$query, ...)

show_table("Planted", measure(planted_fitters, TRUE))
show_table("The papers' designs", measure_each(list(
  bbc1 = function() fit_bbc1(simulate_biclusters("bbc1"), k = 5, sweeps = 90),
  bbc2 = function() fit_bbc2(simulate_biclusters("bbc2"), k = 3, sweeps = 30),
  lbm = function() fit_lbm(simulate_biclusters("lbm"), 4, 4, engine = "vem"),
  sslb1 = function() fit_sslb(simulate_biclusters("sslb1")),
  gbc = function() fit_gbc(simulate_biclusters("gbc", n_features = 300, k = 3)),
  mfa1 = function() fit_mfa(simulate_biclusters("mfa1"), k = 3, q = 3, models = "CCCC"),
  modules = function() modules(simulate_biclusters("modules"))
)))
show_table("Other noise", measure_each(list(
  modules = function() {
    sim <- simulate_biclusters("modules", active = 0, n_null = 30, n_datasets = 8)
    modules(sim, k = 2, null_prior = 0.5, screen = FALSE)
  },
  `mfa, 200 x 8` = function() fit_mfa(draw(c(200, 8), "gaussian", FALSE), k = 2, q = 1:2),
  `mfa, 200 x 3` = function() fit_mfa(draw(c(200, 3), "gaussian", FALSE), k = 2, q = 1),
  `vem, features' own means` = function() {
    x <- draw(c(100, 50), "gaussian", FALSE) + rep(stats::rnorm(50), each = 100)
    fit_lbm(x, k = 2, g = 2, engine = "vem")
  }
)))
for (method in names(forcing_fitters)) {
  show_table("Forced on noise", measure(forcing_fitters[method], FALSE))
}
