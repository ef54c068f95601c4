# The paper's two simulations and its three real data sets.
#   Rscript inst/bench/mfa.R <folder of data>
source("inst/bench/helper-bench.R")

outcome <- function(run, labels) {
  chosen <- glance(run$value)
  data.frame(
    chosen[c("model", "k", "groups", "bic")],
    ari = ari(sample_clusters(run$value), labels), seconds = run$seconds
  )
}

if (has_peer("gclus")) {
  wine <- get(utils::data("wine", package = "gclus"))
  runs <- lapply(1:5, function(seed) timed(fit_mfa(wine[-1], seed = seed)))
  show_table("Wine, five seeds", do.call(rbind, lapply(runs, outcome, wine$Class)))
  runs <- lapply(1:5, function(seed) timed(fit_mfa(wine[-1], criterion = "stability", seed = seed)))
  show_table("Wine, by stability", do.call(rbind, lapply(runs, outcome, wine$Class)))
  show_table("Wine, the K that were refitted", do.call(rbind, lapply(runs, function(run) {
    stats::na.omit(model_table(run$value)[c("k", "selected", "bic", "agreement")])
  })))
  runs <- lapply(1:3, function(seed) timed(fit_mfa(wine[-1], k = 3, seed = seed)))
  show_table("Wine, k = 3", do.call(rbind, lapply(runs, outcome, wine$Class)))
  if (has_peer("mclust")) {
    suppressMessages(library(mclust))
    run <- timed(mclust::Mclust(scale(wine[-1]), verbose = FALSE))
    show_table("mclust", list(
      k = run$value$G, ari = ari(run$value$classification, wine$Class), seconds = run$seconds
    ))
  }
}

# The labels choose the genes, by Student's t test, so the ARI flatters any method.
on_top_genes <- function(name, n_genes, scale, transform) {
  data <- read_real(name)
  if (is.null(data)) {
    return(invisible())
  }
  x <- transform(as.matrix(data$x))
  p_values <- apply(x, 2, function(gene) {
    if (stats::sd(gene) > 0) stats::t.test(gene ~ data$labels, var.equal = TRUE)$p.value else 1
  })
  x <- x[, order(p_values)[seq_len(n_genes)]]
  for (k in list(1:4, 2)) {
    runs <- lapply(1:3, function(seed) timed(fit_mfa(x, k = k, seed = seed)))
    show_table(
      paste0(name, ", ", scale, ", ", n_genes, " genes chosen with the labels, k = ", deparse(k)),
      do.call(rbind, lapply(runs, outcome, data$labels))
    )
  }
}

on_top_genes("golub72", 40, "log, floored at 1", function(x) log(pmax(x, 1)))
on_top_genes("golub72", 40, "log, floored at 100", function(x) log(pmax(x, 100)))
on_top_genes("alon_colon", 22, "log, each array standardised", function(x) t(scale(t(log(x)))))
on_top_genes("alon_colon", 22, "log", log)

simulation <- function(design, model, groups, signs = 1, n_sets = 50) {
  rows <- do.call(rbind, lapply(seq_len(n_sets), function(seed) {
    sim <- simulate_biclusters(design, seed = seed)
    x <- t(t(sim$x) * signs)
    run <- timed(fit_mfa(x, q = 1:4, signed = any(signs < 0), standardize = FALSE, seed = seed))
    consensus <- compare_biclusters(run$value, sim$truth)$consensus
    cbind(outcome(run, sample_clusters(sim$truth)), consensus)
  }))
  show_table(paste0(design, if (any(signs < 0)) ", half the signs flipped"), list(
    sets = n_sets, k_3 = sum(rows$k == 3),
    true_model = sum(rows$model == model & rows$groups == groups), ari = mean(rows$ari),
    consensus = mean(rows$consensus), seconds = mean(rows$seconds)
  ))
}

simulation("mfa1", "CCCC", "3, 3, 3")
simulation("mfa2", "UUUU", "3, 3, 2")
simulation("mfa1", "CCCC", "3, 3, 3", signs = c(1, -1), n_sets = 10)
