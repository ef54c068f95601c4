# Mixtures of factor analyzers on the paper's two simulations and its three real data sets.
source("inst/bench/helper-bench.R")

write_table("mfa-designs", rows_of(function(design, model, groups) {
  runs <- over_seeds(4, function(seed) {
    sim <- simulate_biclusters(paste0("mfa", design), seed = seed)
    run <- timed(fit_mfa(sim$x, q = 1:4, standardize = FALSE, seed = seed))
    chosen <- glance(run$value)
    c(
      k = chosen$k, is_true = chosen$model == model && chosen$groups == groups,
      ari = ari(run$value, sample_clusters(sim$truth)), cpu = run$cpu
    )
  })
  record(
    Design = design, "Fits with the true K" = count_of(runs$k == 3),
    "With the true model and q" = count_of(runs$is_true), ARI = mean(runs$ari),
    "CPU seconds" = rounded(mean(runs$cpu))
  )
}, 1:2, c("CCCC", "UUUU"), c("3, 3, 3", "3, 3, 2")))

# `cluster(x)` gives a fit or labels.
real_row <- function(name, set, paper = NA, cluster = fit_mfa, n_seeds = 5) {
  runs <- over_seeds(n_seeds, function(seed) {
    found <- cluster(set$x)
    if (is.list(found)) found <- sample_clusters(found)
    c(k = length(unique(found)), ari = ari(found, set$labels))
  })
  record(
    Data = name, "K of each seed" = toString(runs$k),
    "ARI of each seed" = toString(with_digits(runs$ari, 2)), "The paper's ARI" = paper
  )
}

wine_rows <- function() {
  wine <- get(utils::data("wine", package = "gclus", envir = environment()))
  set <- list(x = wine[-1], labels = wine$Class)
  rbind(
    real_row("Wine", set, 0.93),
    real_row("Wine, K by stability", set, cluster = \(x) fit_mfa(x, criterion = "stability")),
    if (has_peers("mclust")) {
      real_row("Wine, by the package mclust", set, n_seeds = 1, cluster = function(x) {
        x <- scale(x)
        mclust::summaryMclustBIC(mclust::mclustBIC(x, 1:4, verbose = FALSE), x)$classification
      })
    }
  )
}

# The labels choose the genes, by Student's t test, so the ARI flatters any method.
gene_row <- function(name, set, n_genes, transform, paper = NA) {
  if (is.null(set)) {
    return(NULL)
  }
  x <- transform(as.matrix(set$x))
  strengths <- abs(quietly(stats::cor(x, as.integer(factor(set$labels)))))
  real_row(name, list(x = x[, order(-strengths)[seq_len(n_genes)]], labels = set$labels), paper)
}

sets <- read_sets(c("golub72", "alon_colon"))
write_table("mfa-real", rbind(
  if (has_peers("gclus")) wine_rows(),
  gene_row("Leukaemia (Golub 1999), floored at 1", sets$golub72, 40, \(x) log(pmax(x, 1)), 0.94),
  gene_row("The same, floored at 100", sets$golub72, 40, \(x) log(pmax(x, 100))),
  gene_row(
    "Colon (Alon 1999), each array standardised", sets$alon_colon, 22,
    function(x) t(scale(t(log(x)))), 0.69
  ),
  gene_row("The same, not standardised", sets$alon_colon, 22, log)
))
