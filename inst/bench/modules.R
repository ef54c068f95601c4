# Modules without a query: known regulons, planted modules, and noise.
source("inst/bench/helper-bench.R")

# For each of the `known` sets, its best Jaccard index with one that was `found`.
best_jaccards <- function(known, found) {
  vapply(known, function(set) {
    shared <- vapply(found, function(other) sum(other %in% set), 0)
    max(shared / (length(set) + lengths(found) - shared), 0)
  }, 0)
}

features_of <- function(fit) lapply(biclusters(fit), `[[`, "features")

# Only the genes of some regulon count, and only the modules with five of those.
matched <- function(modules, regulons) {
  modules <- lapply(modules, intersect, unlist(regulons))
  count_of(best_jaccards(regulons, modules[lengths(modules) >= 5]) >= 0.5)
}

# Average linkage on the correlations, with the dynamic cut that WGCNA uses.
tree_modules <- function(x) {
  distances <- 1 - stats::cor(x)
  tree <- stats::hclust(stats::as.dist(distances), "average")
  labels <- dynamicTreeCut::cutreeDynamic(
    tree, minClusterSize = 5, distM = distances, deepSplit = 2, verbose = 0
  )
  split(colnames(x)[labels > 0], labels[labels > 0])
}

sets <- read_sets(c(
  "B. subtilis (Nicolas and others 2012), with SubtiWiki's regulons" =
    "features/regulons_bsubtilis",
  "E. coli (Faith and others 2007), with RegulonDB's" = "features/regulons_ecoli"
))
has_tree <- has_peers("dynamicTreeCut")
write_table("regulons", bound(in_forks(function(name, set) {
  modules <- lapply(features_of(fit_modules(set$x, seed = 1)), names)
  row <- record(
    Compendium = name, Modules = length(modules),
    "Median genes" = as.integer(stats::median(lengths(modules))),
    "Regulons matched" = matched(modules, set$regulons)
  )
  if (has_tree) row[["By average linkage"]] <- matched(tree_modules(set$x), set$regulons)
  row
}, names(sets), sets)))

planted <- function(n, p, sizes, r, shared = 0) {
  starts <- cumsum(c(0, utils::head(sizes, -1) - shared))
  known <- Map(function(start, size) start + seq_len(size), starts, sizes)
  runs <- over_seeds(4, function(seed) {
    x <- matrix(stats::rnorm(n * p), n)
    for (set in known) x[, set] <- x[, set] + stats::rnorm(n) * sqrt(r / (1 - r))
    found <- features_of(fit_modules(x, seed = 1))
    c(found = length(found), jaccard = mean(best_jaccards(known, found)))
  })
  record(
    Size = size_of(matrix(NA, n, p)),
    "Planted sizes" = paste0(toString(sizes), if (shared > 0) paste(", sharing", shared)),
    Correlation = r, "Modules found" = with_digits(mean(runs$found), 1),
    "Jaccard index" = mean(runs$jaccard)
  )
}
write_table("planted-modules", rbind(
  planted(100, 2000, c(100, 50, 20, 10, 5), 0.6), planted(100, 2000, c(100, 50, 20, 10), 0.3),
  planted(200, 1000, rep(30, 4), 0.5, 10), planted(2000, 500, c(40, 20, 10), 0.08),
  planted(12, 3000, c(100, 50), 0.85)
))

normal <- function(n, p = 1000) matrix(stats::rnorm(n * p), n, dimnames = list(NULL, seq_len(p)))

# Negative binomial counts, in samples that differ in depth.
counts <- function(n, p, level) {
  means <- outer(exp(stats::rnorm(n, 0, 0.7)), exp(stats::rnorm(p, level, 1.5)))
  matrix(stats::rnbinom(n * p, 2, mu = means), n)
}

small_studies <- function(n_studies) {
  stats::setNames(replicate(n_studies, normal(sample(3:8, 1), 500), FALSE), seq_len(n_studies))
}

# A long query of unrelated genes, in few and small data sets.
unrelated <- function(n_datasets, n_query) {
  sim <- simulate_biclusters(
    "modules",
    n_datasets = n_datasets, n_samples = c(10, 12), n_null = n_query - 20, active = 0
  )
  fit_modules(sim$x, sim$query)
}

designs <- list(
  "Normal values, 8 samples" = function() fit_modules(normal(8)),
  "Skewed values, 60 samples" = function() fit_modules(exp(normal(60))),
  "Samples that differ in their noise" = \() fit_modules(normal(60) * stats::rlnorm(60, 0, 0.5)),
  "Bulk counts" = function() fit_modules(counts(40, 1000, 4)),
  "Cells" = function() fit_modules(counts(600, 1000, -2)),
  "12 studies of 3 to 8 samples" = function() fit_modules(small_studies(12)),
  "A query of 50 genes, in 40 such studies" = \() fit_modules(small_studies(40), paste(1:50)),
  "A query of 25 genes, in 30 studies of 10 to 12 samples" = function() unrelated(30, 25),
  "A query of 200 genes, in 2 such studies" = function() unrelated(2, 200)
)
write_table("no-modules", rows_of(function(name, fit) {
  runs <- over_seeds(20, function(seed) c(found = n_biclusters(fit())))
  record(Noise = name, "No module" = count_of(runs$found == 0))
}, names(designs), designs))
