# The stability of planted biclusters, and of those forced on noise, for every method.
source("inst/bench/helper-bench.R")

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

# The `extreme` of the scores of all biclusters, on data of these types and sizes.
extreme_score <- function(extreme, fitter, is_planted, types, sizes) {
  runs <- over_seeds(if (is_planted) 2 else 4, function(seed) {
    scores <- unlist(Map(function(type, size) {
      stability(fitter(draw(size, type, is_planted)), seed = seed)$stability
    }, types, sizes))
    c(score = if (length(scores) > 0) extreme(scores) else NA)
  })
  if (all(is.na(runs$score))) "none found" else with_digits(extreme(runs$score, na.rm = TRUE), 2)
}

small <- list(c(60, 40))
large <- list(c(200, 100))
labels <- c(
  bbc1 = "BBC1", bbc2 = "BBC2", hbbc = "HBBC", lbm = "Block model",
  vem = "Block model, `engine = \"vem\"`", sslb = "SSLB", gbc = "GBC", mfa = "MFA"
)
write_table("stability", rows_of(function(label, planted, forcing) {
  record(
    Method = label,
    "Measurements, small" = extreme_score(min, planted, TRUE, "gaussian", small),
    "Binary, small" = extreme_score(min, planted, TRUE, "binary", small),
    "Binary, large" = extreme_score(min, planted, TRUE, "binary", large),
    Noise = extreme_score(max, forcing, FALSE, c("gaussian", "binary"), small)
  )
}, labels, planted_fitters[names(labels)], forcing_fitters[names(labels)]))
