# SSLB and GBC on their papers' designs, and on real data beside principal components.
source("inst/bench/helper-bench.R")

# `fit` takes a simulation of the design.
design_row <- function(name, fit, ..., n_sets = 4) {
  runs <- over_seeds(n_sets, function(seed) {
    sim <- simulate_biclusters(..., seed = seed)
    run <- timed(fit(sim))
    c(
      consensus = compare_biclusters(run$value, sim$truth)$consensus,
      found = n_biclusters(run$value), true = n_biclusters(sim$truth), cpu = run$cpu
    )
  })
  record(
    Design = name, "Data sets" = nrow(runs), Consensus = mean(runs$consensus),
    "Biclusters found" = with_digits(mean(runs$found), 1),
    "True biclusters" = as.integer(runs$true[1]), "CPU seconds" = rounded(mean(runs$cpu))
  )
}

sslb <- function(sim, ...) fit_sslb(sim$x, k_max = 30, ...)
published <- function(sim) sslb(sim, start = "random", membership = "paper", intercept = FALSE)
write_table("sslb-designs", rbind(
  design_row("1: measurements", sslb, "sslb1", loading = 3),
  design_row("1, by the published procedure", published, "sslb1", loading = 3, n_sets = 2),
  design_row("2: measurements with confounders", sslb, "sslb2", loading = 3),
  design_row("3: Poisson counts", sslb, "sslb3", loading = 3),
  design_row("4: Poisson counts with confounders", sslb, "sslb4", loading = 3)
))

gbc <- function(sim) fit_gbc(sim$x)
with_graph <- function(sim) fit_gbc(sim$x, graph = sim$graph)
shuffled <- function(sim) fit_gbc(sim$x, graph = matrix(sample(ncol(sim$x))[sim$graph], ncol = 2))
write_table("gbc-designs", rbind(
  design_row("Measurements", gbc, "gbc"),
  design_row("Negative binomial counts", gbc, "gbc", family = "negbin", n_sets = 2),
  design_row("Mixed types", gbc, "gbc", family = "mixed", n_sets = 2),
  design_row("Weak measurements (`signal = 1.25`)", gbc, "gbc", signal = 1.25, n_sets = 6),
  design_row("The same, with the true graph", with_graph, "gbc", signal = 1.25, n_sets = 6),
  design_row("The same, with a shuffled graph", shuffled, "gbc", signal = 1.25, n_sets = 6)
))

# For each class, the AUC of the column that separates it best, given as the classes' range.
best_aucs <- function(scores, labels) {
  ranks <- apply(scores[!is.na(labels), , drop = FALSE], 2, rank)
  labels <- labels[!is.na(labels)]
  aucs <- vapply(as.character(unique(labels)), function(class) {
    inside <- labels == class
    aucs <- (colMeans(ranks[inside, , drop = FALSE]) - (sum(inside) + 1) / 2) / sum(!inside)
    max(aucs, 1 - aucs)
  }, 0)
  paste(unique(with_digits(range(aucs), 2)), collapse = " to ")
}

sets <- read_sets(c(
  "GBC: glioblastoma, three layers (Shen 2012)" = "tcga_gbm",
  "GBC: proteins in Alzheimer's disease, with a graph (Li 2020)" = "ad_proteomics",
  "SSLB: breast tumours (van de Vijver 2002)" = "nki_500",
  "SSLB: brain cells (Zeisel 2015)" = "zeisel_subset"
))
write_table("factors-real", bound(in_forks(function(name, set) {
  fit <- if (startsWith(name, "GBC")) {
    fit_gbc(as_input(set), graph = set$edges, seed = 1)
  } else {
    fit_sslb(set$x, seed = 1)
  }
  factors <- sample_scores(fit)
  x <- as.matrix(if (inherits(set$x, "sparseMatrix")) log1p(set$x) else set$x)
  components <- stats::prcomp(x[, apply(x, 2, stats::sd) > 0], scale. = TRUE, rank. = ncol(factors))
  record(
    Data = name, Biclusters = n_biclusters(fit),
    "Their AUC" = best_aucs(sample_scores(fit, confounders = FALSE), set$labels),
    "With the confounders" = best_aucs(factors, set$labels),
    "As many principal components" = best_aucs(components$x, set$labels)
  )
}, names(sets), sets)))
