# Small data of each kind, in two groups of 20 samples.
kind_groups <- rep(1:2, each = 20)

draw_kind <- function(kind, seed = 1, width = 2500) {
  withr::local_seed(seed)
  shifted <- function(p, by) by * outer(kind_groups == 1, seq_len(p) <= p / 10)
  means <- function(p, level, spread) {
    exp(shifted(p, 2) + rep(rnorm(p, level, spread), each = 40) + rnorm(40, 0, 0.3))
  }
  counts <- function(mu, size) matrix(rnbinom(length(mu), size, mu = mu), 40)
  logs <- function(p) shifted(p, 2) + rep(rnorm(p, 8, 1.5), each = 40) + rnorm(40 * p, 0, 0.5)
  switch(kind,
    logged = logs(width), intensities = 2^logs(width), counts = counts(means(width, 4, 2), 10),
    abundances = 1e6 * proportions(counts(means(width, 2, 2), 10), 1),
    cells = counts(means(width, -1.5, 1.5), 3),
    logged_cells = log1p(1e4 * proportions(counts(means(width, -1.5, 1.5), 3), 1)),
    microbes = counts(means(300, 0, 2.5), 0.1), documents = counts(means(900, -3.6, 0.7), 0.04),
    table = cbind(exp(logs(10)[, 1:3]), 1000 * logs(10)[, 1:3]),
    peaks = matrix(rpois(40 * width, means(width, -2, 0.5) * rep(c(0.5, 1.5), 20)), 40),
    methylation = plogis(logs(width) - 8 + rep(sample(c(-3, 3), width, TRUE), each = 40)),
    components = unname(prcomp(logs(200), rank. = 10)$x),
    proteomics = local({
      values <- logs(600) + 14
      replace(values, values < rnorm(length(values), 20.5, 0.5), NA)
    }),
    panel = draw_many_cells(120, -0.5, 1), antibodies = draw_many_cells(20, 2, 4),
    cytometry = local({
      is_bright <- outer(rep_len(1:4, 800), 1:8, function(type, j) j %% 4 == type - 1)
      is_bright * exp(rnorm(6400, 8, 0.7)) + rnorm(6400, 0, 100)
    }),
    genotypes = matrix(
      rbinom(40 * 900, 2, rep(runif(900, 0.2, 0.5), each = 40) + shifted(900, 0.45)), 40
    )
  )
}

# 800 cells of four types, each with a quarter of `p` features up by `by` on the log scale.
draw_many_cells <- function(p, level, by) {
  logs <- level + by * outer(rep_len(1:4, 800), seq_len(p), function(type, j) j %% 4 == type - 1)
  matrix(rnbinom(800 * p, 5, mu = exp(logs + rnorm(800, 0, 0.3))), 800)
}

typed <- function(x) {
  type_data(as_layers(x, NULL), data_rules(c(level_families, "poisson", "gaussian")))
}

families_of <- function(x) quietly(typed(x))$families

# 90 answers to 10 questions from `lowest` to `highest`.
draw_ratings <- function(lowest = 1, highest = 5) {
  withr::local_seed(1)
  as.data.frame(replicate(10, sample(lowest:highest, 90, TRUE)))
}
