# Modules without a query, and queries on real compendia.
#   Rscript inst/bench/modules-all.R <folder of data>
# The files regulons_bsubtilis.rds and regulons_ecoli.rds hold `x`, with the samples in rows, and
# the list of known `regulons`. The first also has each sample's `study`.
source("inst/bench/helper-bench.R")
options(bayesbiclust.threads = 1)

rows_of <- function(...) do.call(rbind, Map(...))

# For each of the `known` sets, its best Jaccard index with one that was `found`.
best_jaccards <- function(known, found) {
  vapply(known, function(set) {
    shared <- vapply(found, function(other) sum(other %in% set), 0)
    max(shared / (length(set) + lengths(found) - shared), 0)
  }, 0)
}

features_of <- function(fit) lapply(biclusters(fit), `[[`, "features")

# Only the genes of some regulon count, and only the modules with five of those.
regulons <- function(name, set) {
  cpu <- system.time(fit <- quietly(fit_modules(set$x, seed = 1)))
  found <- lapply(features_of(fit), function(at) intersect(names(at), unlist(set$regulons)))
  best <- best_jaccards(set$regulons, found[lengths(found) >= 5])
  data.frame(
    name, modules = n_biclusters(fit), median_genes = stats::median(tidy(fit)$n_features),
    regulons = length(best), matched = sum(best >= 0.5), mean_jaccard = mean(best),
    cpu_seconds = sum(cpu[1:2])
  )
}

planted <- function(n, p, sizes, r, shared = 0) {
  starts <- cumsum(c(0, utils::head(sizes, -1) - shared))
  known <- Map(function(start, size) start + seq_len(size), starts, sizes)
  scores <- vapply(1:5, function(seed) {
    withr::local_seed(seed)
    x <- matrix(stats::rnorm(n * p), n)
    for (set in known) x[, set] <- x[, set] + stats::rnorm(n) * sqrt(r / (1 - r))
    found <- features_of(quietly(fit_modules(x, seed = 1)))
    c(length(found), mean(best_jaccards(known, found)))
  }, numeric(2))
  data.frame(
    n, p, sizes = toString(sizes), r, shared, modules = mean(scores[1, ]),
    jaccard = mean(scores[2, ])
  )
}

normal <- function(n, p = 1000) matrix(stats::rnorm(n * p), n, dimnames = list(NULL, seq_len(p)))

# Negative binomial counts, in samples that differ in depth.
counts <- function(n, p, level) {
  means <- outer(exp(stats::rnorm(n, 0, 0.7)), exp(stats::rnorm(p, level, 1.5)))
  matrix(stats::rnbinom(n * p, 2, mu = means), n)
}

small_studies <- function(n_studies) {
  stats::setNames(replicate(n_studies, normal(sample(3:8, 1), 500), FALSE), seq_len(n_studies))
}

noise_designs <- list(
  normal_8 = function() fit_modules(normal(8)),
  normal_60 = function() fit_modules(normal(60)),
  skewed = function() fit_modules(exp(normal(60))),
  noisy_samples = function() fit_modules(normal(60) * exp(stats::rnorm(60, 0, 0.5))),
  bulk_counts = function() fit_modules(counts(40, 1000, 4)),
  cells = function() fit_modules(counts(600, 1000, -2)),
  few_counts = function() fit_modules(counts(300, 60, 2)),
  studies = function() fit_modules(small_studies(12)),
  query = function() fit_modules(small_studies(40), as.character(1:50))
)

noise <- function(design, fit) {
  found <- vapply(1:20, function(seed) withr::with_seed(seed, n_biclusters(quietly(fit()))), 0L)
  data.frame(design, runs = 20, with_a_module = sum(found > 0))
}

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
    pair_f1 = 2 * sum(pairs[, 1] & pairs[, 2]) / sum(pairs), precision = mean(precisions),
    modules = length(setdiff(labels, 0)), regulons_apart = length(setdiff(own, 0))
  )
}

# The peer correlates over all samples: those of `whole`, or else of the standardised studies.
queries <- function(name, studies, regulons, whole = NULL) {
  genes <- unique(unlist(lapply(studies, colnames)))
  whole <- whole %||% do.call(rbind, lapply(studies, function(x) {
    z <- `colnames<-`(scale(x)[, match(genes, colnames(x))], genes)
    replace(z, is.na(z), 0)
  }))
  scores <- vapply(1:20, function(seed) {
    query <- withr::with_seed(seed, draw_query(regulons, genes))
    ours <- function(pool) {
      fit <- quietly(fit_modules(studies, query$genes, pool = pool, seed = 1))
      more <- quietly(expand_modules(fit))
      score_query(query, feature_clusters(fit), function(b) more$feature[more$module == b])
    }
    r <- stats::cor(whole[, query$genes], whole)
    rest <- r[, !colnames(r) %in% query$genes]
    tree <- stats::hclust(stats::as.dist(1 - r[, query$genes]), "average")
    labels <- stats::cutree(tree, h = 1 - stats::quantile(rest[query$labels == 0, ], 0.9))
    labels <- labels * (tabulate(labels)[labels] > 2)
    peer <- score_query(query, labels, function(b) names(sort(-colMeans(rest[labels == b, ]))))
    rbind(default = ours(NULL), unpooled = ours(FALSE), peer)
  }, matrix(0, 3, 4))
  data.frame(
    name, studies = length(studies), method = rownames(scores), apply(scores, 1:2, mean)
  )
}

# Ten types of 50 to 6,000 cells, each with 50 of the 5,000 genes raised eightfold.
many_cells <- function() {
  withr::local_seed(1)
  types <- rep(1:10, c(6000, 4000, 3000, 3000, 2000, 1000, 500, 300, 150, 50))
  levels <- exp(stats::rnorm(5000, -2, 1.5))
  markers <- split(sample(which(levels > 0.2), 500), 1:10)
  x <- do.call(rbind, lapply(split(types, seq_along(types) %/% 2000), function(type) {
    means <- outer(exp(stats::rnorm(length(type), 0, 0.4)), levels)
    for (b in unique(type)) means[type == b, markers[[b]]] <- 8 * means[type == b, markers[[b]]]
    Matrix::Matrix(stats::rnbinom(length(means), 2, mu = means), length(type), sparse = TRUE)
  }))
  cpu <- system.time(fit <- quietly(fit_modules(x, seed = 1, threads = 2)))
  data.frame(
    modules = n_biclusters(fit), cpu_seconds = sum(cpu[1:2]),
    jaccards = toString(round(best_jaccards(markers, features_of(fit)), 2))
  )
}

`%||%` <- rlang::`%||%`
show_table("Noise", rows_of(noise, names(noise_designs), noise_designs))
show_table("Planted modules", rbind(
  planted(100, 2000, c(100, 50, 20, 10, 5), 0.6), planted(100, 2000, c(100, 50, 20, 10), 0.3),
  planted(200, 1000, rep(30, 4), 0.5, 10), planted(80, 200, c(30, 25), 0.6, 10),
  planted(2000, 500, c(40, 20, 10), 0.08),
  planted(12, 3000, c(100, 50), 0.85), planted(100, 100, c(60, 20), 0.5)
))
show_table("20,000 cells x 5,000 genes", many_cells())
bacillus <- read_real("regulons_bsubtilis")
coli <- read_real("regulons_ecoli")
if (!is.null(bacillus) && !is.null(coli)) {
  show_table("Regulons", rbind(regulons("B. subtilis", bacillus), regulons("E. coli", coli)))
  series <- lapply(split(seq_along(bacillus$study), bacillus$study), function(at) bacillus$x[at, ])
  show_table("Queries", rbind(
    queries("B. subtilis", series, bacillus$regulons, bacillus$x),
    queries("B. subtilis", cut_into_studies(do.call(rbind, series), 4:9), bacillus$regulons),
    queries("E. coli", cut_into_studies(coli$x, 4:12), coli$regulons)
  ))
}
