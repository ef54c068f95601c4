# Batches: the default with covariates, and labels that predict() carries to another batch.
source("inst/bench/helper-bench.R")
source("inst/bench/helper-peers.R")

batched <- c(
  "Three cell lines, two protocols" = "panel/cells_3cl_protocols",
  "Blood cells, with and without interferon" = "panel/cells_kang",
  "Mixtures of RNA, two protocols" = "panel/cells_rnamix",
  "Stem cells and fibroblasts, four studies" = "panel/array_stemcells"
)

# A row of `score(set)` for each set, and one of the means.
with_means <- function(sets, score, format = identity) {
  if (length(sets) == 0) {
    return(NULL)
  }
  scores <- bound(in_forks(score, sets))
  record(Data = c(names(sets), "Mean"), format(rbind(scores, colMeans(scores, na.rm = TRUE))))
}

has_limma <- has_peers("bluster", "irlba", "limma")
adjust <- function(set) {
  fit <- bicluster(set$x, covariates = data.frame(batch = set$batch), seed = 1)
  cuts <- lapply(seq_len(nrow(tree_splits(fit)) + 1), cut_tree, fit = fit)
  c(
    "Without covariates" = ari(bicluster(set$x, seed = 1), set$labels),
    "With them" = ari(fit, set$labels),
    "The tree's best cut" = max(vapply(cuts, ari, 0, set$labels)),
    "limma and Louvain" = if (has_limma) {
      values <- t(limma::removeBatchEffect(t(as.matrix(peer_values(set))), set$batch))
      ari(louvain_labels(unit_length(peer_components(set, values))), set$labels)
    }
  )
}
sets <- read_sets(c(batched, "Bladder tissue, five batches" = "panel/array_bladder"))
write_table("covariates", with_means(sets, adjust))

# From a set's largest batch to its second largest. `classify` gives a column for each label.
carry <- function(set, classify, sure = 0.9) {
  set.seed(1)
  labels <- as.character(set$labels)
  batches <- split(seq_along(labels), set$batch)
  rows <- lapply(batches[order(-lengths(batches))[1:2]], function(own) head(sample(own), 3000))
  types <- names(which(table(labels[rows[[1]]]) >= 5))
  rows <- lapply(rows, function(own) own[labels[own] %in% types])
  truth <- labels[rows[[2]]]
  call_without <- function(type) {
    from <- rows[[1]][labels[rows[[1]]] != type]
    prob <- classify(set$x[from, ], labels[from], set$x[rows[[2]], ])
    list(right = colnames(prob)[max.col(prob, "first")] == truth, sure = apply(prob, 1, max) > sure)
  }
  all <- call_without("")
  common <- sort(table(truth), decreasing = TRUE)
  hidden <- head(names(common)[common >= 10], if (length(types) > 2) 3 else 0)
  unseen <- vapply(hidden, function(type) mean(call_without(type)$sure[truth == type]), 0)
  c(
    Right = mean(all$right), "Sure calls" = mean(all$sure),
    "Of those, right" = mean(all$right[all$sure]), "Sure calls in an unseen type" = mean(unseen)
  )
}

predicted <- function(reference, labels, new) {
  predict(bicluster(reference, labels = labels, seed = 1), new, type = "prob")
}
has_vote <- has_peers("BiocNeighbors", "irlba")
sets <- read_sets(c(
  batched,
  "Nuclei of the cortex" = "cells/cells_snare_cortex",
  "Nine antibodies, two studies" = "cells/cite_13studies",
  "Flow cytometry" = "cells/cytometry_hipc",
  "A spatial panel, two sections" = "cells/spatial_merfish_sections"
))
write_table("transfer", with_means(sets, format = percent, function(set) {
  vote <- if (has_vote) carry(set, neighbour_votes)
  c(carry(set, predicted), "Vote: right" = vote[[1]], "Vote: sure in an unseen type" = vote[[4]])
}))
