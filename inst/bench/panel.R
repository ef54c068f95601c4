# The default on labelled real data, beside the usual ways of clustering principal components.
#   Rscript inst/bench/panel.R <folder of data>
# The folder "sets" in it has a file for each data set: a list with `x`, `labels`, the `kind` of
# data, and for layers each feature's `block`.
source("inst/bench/helper-bench.R")
source("inst/bench/helper-peers.R")

score_set <- function(set) {
  run <- timed(bicluster(as_input(set), seed = 1))
  fit <- run$value
  cuts <- seq_len(min(nrow(tree_splits(fit)) + 1, 30))
  peers <- timed(peer_components(set))
  scores <- peers$value
  directions <- if (ncol(scores) >= 10) scores / sqrt(rowSums(scores^2) + 1e-300) else scores
  louvain <- timed(louvain_labels(directions))
  again <- sample_clusters(quietly(bicluster(as_input(set), seed = 2)))
  set.seed(1)
  labels <- list(
    ours = sample_clusters(fit), louvain_cosine = louvain$value, louvain = louvain_labels(scores),
    mclust = mclust_labels(scores),
    kmeans_told_k = stats::kmeans(scores, length(unique(set$labels)), 100, 10)$cluster
  )
  c(
    vapply(labels, agreement, 0, set$labels),
    best_cut = max(vapply(cuts, function(k) agreement(cut_tree(fit, k), set$labels), 0)),
    second_seed = if (all(again == labels$ours)) 1 else ari(again, labels$ours),
    seconds = run$seconds, louvain_seconds = peers$seconds + louvain$seconds
  )
}

sets <- read_sets()
if (length(sets) > 0 && all(vapply(c("bluster", "irlba", "mclust"), has_peer, NA))) {
  table <- as.data.frame(t(vapply(sets, score_set, numeric(9))))
  show_table("Each set", cbind(set = names(sets), table))
  areas <- c(split(table, vapply(sets, area_of, "")), list(all = table))
  show_table("Means", cbind(
    data.frame(area = names(areas), sets = vapply(areas, nrow, 0L)), t(sapply(areas, colMeans))
  ))
  show_table("Seconds", cbind(
    data.frame(of = c("median", "most")),
    sapply(table[c("seconds", "louvain_seconds")], stats::quantile, c(0.5, 1))
  ))
}

named <- lapply(
  c(pbmc3k = "pbmc3k", cellbench_5cl = "cellbench_5cl", hapmap3 = "hapmap3", tcga_gbm = "tcga_gbm"),
  read_real
)
rows <- lapply(Filter(Negate(is.null), named), function(set) {
  run <- timed(bicluster(as_input(set), seed = 1))
  cuts <- seq_len(nrow(tree_splits(run$value)) + 1)
  data.frame(
    groups = n_biclusters(run$value), ari = agreement(sample_clusters(run$value), set$labels),
    best_cut = max(vapply(cuts, function(k) agreement(cut_tree(run$value, k), set$labels), 0)),
    seconds = run$seconds
  )
})
if (length(rows) > 0) show_table("Well-known sets", cbind(set = names(rows), do.call(rbind, rows)))
