# From the groups of the samples that were searched to those of all samples.

# The samples' `leaves` and `prob`, where those of filled samples are averaged over their donors if
# that leaves more doubt.
with_redraws <- function(own, tree, mixtures, space) {
  rows <- space$redraws$rows
  if (is.null(rows)) {
    return(own)
  }
  by_leaf <- Reduce(`+`, lapply(space$redraws$scores, function(scores) {
    descend_tree(mixtures, as_points(space$map, scores))$probabilities
  }))[, mixtures$leaf_order, drop = FALSE] / length(space$redraws$scores)
  is_vaguer <- do.call(pmax, as_columns(best_leaves(by_leaf, tree$groups)$prob)) <
    do.call(pmax, as_columns(own$prob[rows, , drop = FALSE]))
  rows <- rows[is_vaguer]
  best <- best_leaves(by_leaf[is_vaguer, , drop = FALSE], tree$groups)
  is_moved <- tree$groups[best$leaves] != tree$groups[own$leaves[rows]]
  # A leaf that would lose all its samples keeps them, so that the tree stays whole.
  is_held <- is_moved & !own$leaves[rows] %in% replace(own$leaves, rows[is_moved], 0)
  own$leaves[rows[is_moved & !is_held]] <- best$leaves[is_moved & !is_held]
  own$prob[rows[!is_held], ] <- best$prob[!is_held, ]
  own
}

# The `leaves`, `prob`, `scores` and `marks` of all samples. A copy has those of its original.
for_each_sample <- function(own, space, originals) {
  lapply(c(own, space[c("scores", "marks")]), at_rows, match(originals, space$rows))
}

# A near-empty sample is put in a group only with this probability.
least_empty_probability <- 0.9

# The same with the near-empty samples. Their scores are mostly noise, so they are judged by the
# features that they have detected: each is drawn from a group, or like the contents of an empty
# droplet from all samples together.
with_near_empty <- function(all, tree, space, data, run) {
  others <- space$others
  rows <- others$rows
  if (length(rows) == 0) {
    return(all)
  }
  labels <- tree$groups[tree$leaves]
  sizes <- tabulate(labels)
  counts <- over_blocks(
    data, sum_unlogged, add_blocks, run, "Placing samples",
    features = space$map$owners, labels = replace(integer(data$n_samples), space$rows, labels)
  )
  pooled <- (rowSums(counts) + 1e-6 * sum(counts) / nrow(counts)) / sum(sizes) + 1e-300
  profiles <- proportions(cbind(counts + variance_weight * pooled, pooled), 2)
  likelihoods <- softmax_rows(cell_product(others$detected, log(profiles)))
  ambient <- 0.5
  for (round in 1:20) {
    prior <- c((1 - ambient) * proportions(sizes), ambient)
    prob <- proportions(likelihoods * at_features(likelihoods, prior), 1)
    ambient <- (sum(prob[, ncol(prob)]) + 1) / (length(rows) + 2)
  }
  prob <- without_last_column(prob)
  by_size <- order(-tabulate(tree$leaves))
  largest <- by_size[match(max.col(prob, "first"), tree$groups[by_size])]
  all$leaves[rows] <- largest * (rowSums(prob > least_empty_probability) > 0)
  all$prob[rows, ] <- prob
  all$scores[rows, ] <- others$scores
  all$marks[rows] <- others$marks
  all
}

sum_unlogged <- function(block, rows, features, labels) {
  values <- data_columns(as_comparable_data(block), features)$values
  group_moments(map_stored(values, function(x) 2^x - 1), labels[rows], max(labels))$sum
}

# The samples' `prob` of each group, and their likeliest `leaves` in the likeliest group.
best_leaves <- function(by_leaf, groups) {
  prob <- by_leaf %*% one_hot(groups, max(groups))
  is_other <- outer(max.col(prob, "first"), groups, "!=")
  list(prob = prob, leaves = max.col(replace(by_leaf, is_other, -1), "first"))
}
