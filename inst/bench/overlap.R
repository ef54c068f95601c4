# bicluster(x, overlap = TRUE) on planted subtypes, and on the bulk sets of the panel.
source("inst/bench/helper-bench.R")
source("tests/testthat/helper-overlap.R")

# For each column of `truth`, the `score` of the bicluster that is most like it.
best_of <- function(fit, truth, score) {
  apply(truth, 2, function(one) max(0, unlist(apply(sample_membership(fit), 2, score, one))))
}

write_table("subtypes", rows_of(function(name, is_disjoint, modules) {
  sizes <- c("5 markers each" = 5, "50 markers" = 50, "500 markers" = 500)
  cells <- lapply(sizes, function(markers) {
    runs <- over_seeds(2, function(seed) {
      sim <- draw_signatures(markers, is_disjoint, seed, modules = modules)
      fit <- bicluster(sim$x, overlap = TRUE, seed = 1)
      scores <- best_of(fit, sim$samples, ari)
      c(ari = stats::weighted.mean(scores, colSums(sim$samples)), found = n_biclusters(fit))
    })
    sprintf("%.3f (%.1f)", mean(runs$ari), mean(runs$found))
  })
  record(Subtypes = name, cells)
}, c(
  "They share no samples.", "They overlap.",
  "They overlap, and four unrelated sets of 500 features are correlated."
), c(TRUE, FALSE, FALSE), c(0, 0, 4)))

sets <- Filter(function(set) startsWith(set$kind, "bulk"), read_collection("panel"))
scores <- bound(in_forks(function(set) {
  fit <- bicluster(set$x, overlap = TRUE, seed = 1)
  labels <- as.character(set$labels)
  classes <- vapply(stats::na.omit(unique(labels)), `%in%`, logical(length(labels)), x = labels)
  jaccard <- function(first, second) sum(first & second) / sum(first | second)
  record(jaccard = mean(best_of(fit, classes, jaccard)), found = n_biclusters(fit))
}, sets))
write_table("overlap-bulk", if (length(sets) > 0) {
  record(
    Data = paste(length(sets), "bulk sets"), "Mean Jaccard index" = mean(scores$jaccard),
    "Lowest set" = min(scores$jaccard), "Mean biclusters" = rounded(mean(scores$found))
  )
})
