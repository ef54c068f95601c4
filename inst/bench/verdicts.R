# Whether the verdicts of the default hold on real data, and how many types its fine level finds.
#   Rscript inst/bench/verdicts.R <folder of data>
# The data are as for panel.R. Small sets are refitted, and sets of cells are cut at the fine level.
source("inst/bench/helper-bench.R")
source("inst/bench/helper-peers.R")

fit_rows <- function(set, rows, seed) {
  quietly(bicluster(as_input(replace(set, "x", list(set$x[rows, , drop = FALSE]))), seed = seed))
}

# A fit's groups and samples, with how they fare in ten whole refits to 80% of the samples.
refitted <- function(set) {
  n <- nrow(set$x)
  fit <- fit_rows(set, seq_len(n), 1)
  if (n_biclusters(fit) < 2) {
    return(NULL)
  }
  groups <- factor(sample_clusters(fit), seq_len(n_biclusters(fit)))
  set.seed(1)
  back <- matrix(NA, nlevels(groups), 10)
  stays <- matrix(NA, n, 10)
  subsets <- replicate(10, sort(sample(n, 0.8 * n)), FALSE)
  for (at in 1:10) {
    rows <- subsets[[at]]
    again <- as.integer(factor(sample_clusters(fit_rows(set, rows, sum(rows)))))
    shared <- unclass(table(groups[rows], again))
    overlaps <- shared / (rowSums(shared) + colSums(shared)[col(shared)] - shared)
    best <- max.col(overlaps, "first")
    back[, at] <- overlaps[cbind(seq_along(best), best)]
    stays[rows, at] <- again == best[groups[rows]]
  }
  prob <- apply(sample_membership(fit, "prob"), 1, max)
  stays <- rowMeans(stays, na.rm = TRUE)
  list(
    groups = cbind(tidy(fit)[c("verdict", "stability")], back = rowMeans(back)),
    samples = c(mean(stays[prob >= 0.95], na.rm = TRUE), mean(prob[which(stays == 1)] >= 0.8))
  )
}

sets <- read_sets()
small <- Filter(function(set) nrow(set$x) <= 700 && prod(dim(set$x)) <= 2e6, sets)
found <- Filter(length, lapply(small, refitted))
if (length(found) > 0) {
  groups <- do.call(rbind, lapply(found, `[[`, "groups"))
  samples <- rowMeans(vapply(found, `[[`, numeric(2), "samples"), na.rm = TRUE)
  is_distinct <- groups$verdict == "distinct"
  show_table("Verdicts", list(
    groups = nrow(groups), called_distinct = mean(is_distinct),
    of_those_back = mean(groups$back[is_distinct] >= 0.75),
    solid_not_uncertain = mean(groups$verdict[groups$back >= 0.9] != "uncertain"),
    error_of_stability = mean(abs(groups$stability - groups$back)),
    sure_samples_stay = samples[1], steady_samples_sure = samples[2]
  ))
}

# The mean, over the types of ten samples or more, of the F1 score of the group most like each.
type_f1 <- function(groups, labels) {
  shared <- unclass(table(labels, groups))
  scores <- 2 * shared / (rowSums(shared) + colSums(shared)[col(shared)])
  mean(apply(scores, 1, max)[rowSums(shared) >= 10])
}

cell_kinds <- c("cells", "atac", "cite", "cytometry", "spatial")
rows <- lapply(Filter(function(set) set$kind %in% cell_kinds, sets), function(set) {
  fit <- quietly(bicluster(as_input(set), seed = 1))
  fine <- cut_tree(fit, "fine")
  data.frame(
    types = length(unique(set$labels)), groups = n_biclusters(fit), fine_groups = max(fine),
    distinct = sum(tidy(fit)$verdict %in% "distinct"),
    ari = agreement(sample_clusters(fit), set$labels),
    f1 = type_f1(sample_clusters(fit), set$labels), fine_f1 = type_f1(fine, set$labels)
  )
})
if (length(rows) > 0) show_table("Cells", cbind(set = names(rows), do.call(rbind, rows)))
