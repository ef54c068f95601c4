# Modules of a query: on real compendia, and on simulated data of the paper's size.
source("inst/bench/helper-bench.R")

# Consecutive samples as studies of these `sizes`, each of which lacks a tenth of the genes.
cut_into_studies <- function(x, sizes) {
  withr::local_seed(1)
  study <- rep(seq_len(nrow(x)), sample(sizes, nrow(x), TRUE))[seq_len(nrow(x))]
  rows <- Filter(function(own) length(own) > 2, split(seq_len(nrow(x)), study))
  lapply(rows, function(own) x[own, stats::runif(ncol(x)) > 0.1])
}

# A query has half of each of four regulons that hardly overlap, and 20 other genes.
draw_query <- function(regulons, genes) {
  chosen <- list()
  for (set in sample(regulons[lengths(regulons) %in% 10:80])) {
    own <- setdiff(set, unlist(chosen))
    if (length(chosen) < 4 && length(own) > 0.9 * length(set)) chosen <- c(chosen, list(own))
  }
  given <- lapply(chosen, function(set) sample(set, (length(set) + 1) %/% 2))
  list(
    genes = c(unlist(given), sample(setdiff(genes, unlist(chosen)), 20)), regulons = chosen,
    labels = rep(c(seq_along(given), 0), c(lengths(given), 20))
  )
}

# `ranking` gives a module's other genes from the best.
score_query <- function(query, labels, ranking) {
  together <- function(labels) (outer(labels, labels, "==") & labels > 0)[upper.tri(diag(labels))]
  pairs <- cbind(together(labels), together(query$labels))
  own <- vapply(1:4, function(b) which.max(c(0.5, tabulate(labels[query$labels == b]))) - 1, 0)
  precisions <- unlist(Map(function(module, regulon) {
    at <- if (module > 0) which(ranking(module) %in% regulon)
    sum(seq_along(at) / at) / length(setdiff(regulon, query$genes))
  }, own, query$regulons))
  c(
    "Pair F1" = 2 * sum(pairs[, 1] & pairs[, 2]) / sum(pairs), Precision = mean(precisions),
    Apart = length(setdiff(own, 0))
  )
}

# The peer correlates over all samples: those of `whole`, or else of the standardised studies.
queries <- function(name, studies, regulons, whole = NULL) {
  genes <- unique(unlist(lapply(studies, colnames)))
  if (is.null(whole)) {
    whole <- bound(lapply(studies, function(x) {
      z <- `colnames<-`(scale(x)[, match(genes, colnames(x))], genes)
      replace(z, is.na(z), 0)
    }))
  }
  means <- colMeans(over_seeds(10, function(seed) {
    query <- draw_query(regulons, genes)
    fit <- fit_modules(studies, query$genes, seed = 1)
    more <- expand_modules(fit)
    r <- stats::cor(whole[, query$genes], whole)
    rest <- r[, !colnames(r) %in% query$genes]
    tree <- stats::hclust(stats::as.dist(1 - r[, query$genes]), "average")
    labels <- stats::cutree(tree, h = 1 - stats::quantile(rest[query$labels == 0, ], 0.9))
    labels <- labels * (tabulate(labels)[labels] > 2)
    c(
      score_query(query, feature_clusters(fit), function(b) more$feature[more$module == b]),
      peer = score_query(query, labels, function(b) names(sort(-colMeans(rest[labels == b, ]))))
    )
  }))
  scores <- matrix(means, 2, byrow = TRUE, dimnames = list(NULL, names(means)[1:3]))
  record(Compendium = c(name, ""), Method = c("`fit_modules()`", "Peer"), scores)
}

sets <- read_sets(c(bacillus = "features/regulons_bsubtilis", coli = "features/regulons_ecoli"))
write_table("queries", if (length(sets) == 2) {
  bacillus <- sets$bacillus
  series <- lapply(split(seq_along(bacillus$study), bacillus$study), function(at) bacillus$x[at, ])
  rbind(
    queries("B. subtilis, 12 series", series, bacillus$regulons, bacillus$x),
    queries(
      "B. subtilis, studies of 4 to 9 samples", cut_into_studies(bound(series), 4:9),
      bacillus$regulons
    ),
    queries(
      "E. coli, studies of 4 to 12 samples", cut_into_studies(sets$coli$x, 4:12), sets$coli$regulons
    )
  )
})

write_table("paper-modules", bound(in_forks(function(correlation, n_null) {
  sim <- simulate_biclusters(
    "modules",
    n_datasets = 1774, sizes = c(36, 22), correlation = correlation, n_null = n_null, seed = 1
  )
  run <- timed(fit_modules(sim$x, sim$query, seed = 1))
  scores <- compare_biclusters(run$value, sim$truth)
  record(
    "Correlation within a module" = paste(correlation, collapse = " to "),
    "Unrelated genes in the query" = n_null,
    "ARI of the genes" = ari(feature_clusters(run$value), feature_clusters(sim$truth)),
    Sensitivity = scores$sensitivity, Specificity = scores$specificity,
    "CPU seconds" = rounded(run$cpu)
  )
}, list(c(0.3, 0.7), c(0.1, 0.3)), c(20L, 0L))))
