# The default with covariates, beside limma's removal of batches followed by Louvain.
#   Rscript inst/bench/batches.R <folder of data>
# It takes the sets of the panel that have a `batch`.
source("inst/bench/helper-bench.R")
source("inst/bench/helper-peers.R")

compare_on <- function(set) {
  plain <- timed(bicluster(set$x, seed = 1))
  run <- timed(bicluster(set$x, covariates = data.frame(batch = set$batch), seed = 1))
  values <- t(limma::removeBatchEffect(t(as.matrix(peer_values(set))), set$batch))
  scores <- peer_components(set, values)
  cuts <- seq_len(nrow(tree_splits(run$value)) + 1)
  data.frame(
    without = agreement(sample_clusters(plain$value), set$labels),
    with = agreement(sample_clusters(run$value), set$labels),
    best_cut = max(vapply(cuts, function(k) agreement(cut_tree(run$value, k), set$labels), 0)),
    limma_louvain = agreement(louvain_labels(scores / sqrt(rowSums(scores^2))), set$labels),
    time_ratio = run$seconds / plain$seconds
  )
}

sets <- Filter(function(set) !is.null(set$batch), read_sets())
if (length(sets) > 0 && all(vapply(c("bluster", "irlba", "limma"), has_peer, NA))) {
  show_table("ARI", cbind(set = names(sets), do.call(rbind, lapply(sets, compare_on))))
}
