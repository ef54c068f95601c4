# The splits below the default cut, each a mixture of two inside one leaf: see space-tree.R.

# The leaves that the tree is grown to, so that finer cuts are at hand.
usual_leaves <- 30

# Splits the leaf that gains most, again and again. The tree grows to the `usual` leaves, and leaves
# of a few samples are split only to reach `least_leaves`.
split_further <- function(tree, space, least_leaves, run, usual = usual_leaves) {
  is_described <- usual > 0
  offer <- function(leaves) {
    nodes <- lapply(leaves, function(leaf) which(tree$leaves == leaf))
    found <- lapply(
      nodes, function(rows) Find(function(one) identical(one$rows, rows), tree$declined)
    )
    is_new <- lengths(found) == 0
    found[is_new] <- search_nodes(nodes[is_new], space, describing_effort, run)
    is_open <- vapply(found, function(node) can_split(node) && !best_split(node)$has_gap, NA)
    if (is_described) found[is_open] <- test_nodes(found[is_open], space, describing_effort, run)
    lapply(found, function(node) {
      if (can_split(node)) settle_split(best_split(node), node$rows, space, run$threads)
    })
  }
  if (tree$k >= max(usual, least_leaves)) {
    return(tree)
  }
  offers <- offer(seq_len(tree$k))
  repeat {
    gains <- vapply(offers, function(one) one$gain %||% -Inf, 0)
    is_usual <- gains > -Inf & tabulate(tree$leaves) >= 2 * space$least_size &
      length(offers) < max(usual, least_leaves)
    if (any(is_usual)) {
      gains[!is_usual] <- -Inf
    } else if (length(offers) >= least_leaves || all(gains == -Inf)) {
      return(tree)
    }
    leaf <- which.max(gains)
    split <- offers[[leaf]]
    kept <- c(split[c("support", "mixture", "rows", "probabilities")], leaf = leaf)
    tree <- add_split(tree, leaf, split$second, kept)
    offers[c(leaf, length(offers) + 1)] <- offer(c(leaf, length(offers) + 1))
  }
}

# samples x leaves, in the tree as it was when it had `k` leaves, or its default groups.
cut_probabilities <- function(tree, k, points) {
  probabilities <- tree$main$probabilities
  for (split in tree$splits[seq_len(max(k - tree$k, 0)) + tree$k - 1]) {
    sides <- group_probabilities(split$mixture, points)
    sides[split$rows, ] <- split$probabilities
    probabilities <- share_leaf(probabilities, split$leaf, sides)
  }
  probabilities
}

# The `leaf` keeps its first side, and the others come last.
share_leaf <- function(probabilities, leaf, sides) {
  probabilities <- cbind(probabilities, probabilities[, leaf] * sides[, -1, drop = FALSE])
  probabilities[, leaf] <- probabilities[, leaf] * sides[, 1]
  probabilities
}

# Inside one mode a mixture of two drifts to the tail, so it has only a few rounds.
rounds_in_leaf <- 3

# The split of the samples `rows` as such a mixture. If it halves a side, the first sides stay.
settle_split <- function(split, rows, space, threads) {
  points <- space$points[rows, , drop = FALSE]
  found <- fit_mixture(points, split$sides, space$blur, rounds_in_leaf, threads)
  sizes <- tabulate(max.col(found$probabilities, "first"), 2)
  if (any(sizes < tabulate(split$sides) / 2)) {
    found$probabilities <- one_hot(split$sides, 2) * 1
    found$mixture <- estimate_groups(points, found$probabilities)
  }
  is_second <- max.col(found$probabilities, "first") == 2
  c(split["support"], found[c("mixture", "probabilities")], list(
    rows = rows, second = rows[is_second],
    gain = split_gain(points, which(!is_second), which(is_second))
  ))
}

# What places new points in a tree.
mixtures_of <- function(tree) {
  later <- tree$splits[seq_along(tree$splits) >= tree$k]
  list(main = tree$main$mixture, later_splits = lapply(later, `[`, c("support", "mixture", "leaf")))
}

# The `leaves` of new `points`, and their `probabilities` of all leaves, from those of the default
# groups.
descend_tree <- function(mixtures, points,
                         probabilities = group_probabilities(mixtures$main, points)) {
  found <- list(leaves = max.col(probabilities, "first"), probabilities = probabilities)
  for (split in mixtures$later_splits) {
    found <- descend_leaf(found, split$leaf, group_probabilities(split$mixture, points))
  }
  found
}

descend_leaf <- function(found, leaf, sides) {
  finer <- c(leaf, ncol(found$probabilities) + seq_len(ncol(sides) - 1))
  rows <- which(found$leaves == leaf)
  found$leaves[rows] <- finer[max.col(sides[rows, , drop = FALSE], "first")]
  replace(found, "probabilities", list(share_leaf(found$probabilities, leaf, sides)))
}
