# The simulation design, and two real data sets beside their principal components.
#   Rscript inst/bench/gbc.R <folder of data>
source("inst/bench/helper-bench.R")

# `graph_of` gives a simulation's graph to the fit.
simulation <- function(graph_of, ..., n_sets = 20) {
  runs <- vapply(seq_len(n_sets), function(seed) {
    sim <- simulate_biclusters("gbc", ..., seed = seed)
    set.seed(seed)
    run <- timed(fit_gbc(sim$x, graph = graph_of(sim), seed = seed))
    c(compare_biclusters(run$value, sim$truth)$consensus, n_biclusters(run$value), run$seconds)
  }, numeric(3))
  data.frame(
    consensus = mean(runs[1, ]), five = sum(runs[2, ] == 5), none = sum(runs[2, ] == 0),
    seconds = mean(runs[3, ])
  )
}

graphs <- list(
  none = function(sim) NULL, true = function(sim) sim$graph,
  random = function(sim) matrix(sample(ncol(sim$x))[sim$graph], ncol = 2)
)
families <- c("gaussian", "negbin", "mixed")
each <- function(items, row) do.call(rbind, lapply(items, function(item) cbind(item, row(item))))

show_table("Defaults", each(families, function(family) simulation(graphs$none, family = family)))
show_table("Gaussian with a signal of 1.25, by graph", each(names(graphs), function(graph) {
  simulation(graphs[[graph]], signal = 1.25)
}))
show_table("Noise, with the graph", each(families, function(family) {
  simulation(graphs$true, family = family, k = 0, n_sets = 10)
}))
show_table("Seconds with the graph", each(families, function(family) {
  sim <- simulate_biclusters("gbc", family = family, seed = 1)
  seconds <- function(...) {
    median_seconds(function() fit_gbc(sim$x, graph = sim$graph, seed = 1, ...), 3)
  }
  data.frame(one_setting = seconds(k = 5, nu1 = 4, nu4 = 50), whole_tuning = seconds())
}))

# For each class, the AUC of the column that separates it best. The labels choose that column.
best_aucs <- function(scores, labels) {
  ranks <- apply(scores[!is.na(labels), , drop = FALSE], 2, rank)
  labels <- labels[!is.na(labels)]
  vapply(levels(labels), function(class) {
    inside <- labels == class
    aucs <- (colMeans(ranks[inside, , drop = FALSE]) - (sum(inside) + 1) / 2) / sum(!inside)
    max(aucs, 1 - aucs)
  }, 0)
}

on_real <- function(name, fitter) {
  data <- read_real(name)
  if (is.null(data)) {
    return(invisible())
  }
  run <- timed(fitter(data))
  scores <- sample_scores(run$value)
  components <- stats::prcomp(data$x[, apply(data$x, 2, stats::sd) > 0], scale. = TRUE)$x
  columns <- list(
    biclusters = sample_scores(run$value, confounders = FALSE), factors = scores,
    components = components[, seq_len(ncol(scores))]
  )
  title <- paste(name, "in", round(run$seconds, 1), "s")
  show_table(title, each(names(columns), function(kind) {
    data.frame(n = ncol(columns[[kind]]), t(best_aucs(columns[[kind]], data$labels)))
  }))
}

on_real("tcga_gbm", function(data) {
  layers <- lapply(split(seq_along(data$block), data$block), function(at) data$x[, at])
  fit_gbc(layers, seed = 1)
})
on_real("ad_proteomics", function(data) fit_gbc(data$x, graph = data$edges, seed = 1))
