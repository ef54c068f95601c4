# The splits below the default cut, each a mixture of two inside one leaf: see space-tree.R.

# The leaves that the tree is grown to, so that finer cuts are at hand.
usual_leaves <- 30

# Splits the leaf that gains most, again and again. The tree grows to the `usual` leaves, and leaves
# of a few samples are split only to reach `least_leaves`.
split_further <- function(tree, space, least_leaves, run, usual = usual_leaves) {
  most <- max(usual, least_leaves)
  if (tree$k >= most) {
    return(tree)
  }
  is_described <- usual > 0
  offer <- function(nodes) offer_splits(nodes, tree$declined, is_described, space, run)
  offers <- offer(unname(split(seq_along(tree$leaves), tree$leaves)))
  taken <- list()
  while (length(offers) < most) {
    gains <- vapply(offers, function(one) one$gain %||% -Inf, 0)
    is_usual <- gains > -Inf & tabulate(tree$leaves) >= 2 * space$least_size
    if (any(is_usual)) {
      gains[!is_usual] <- -Inf
    } else if (length(offers) >= least_leaves || all(gains == -Inf)) {
      break
    }
    leaf <- which.max(gains)
    left <- most - length(offers) - 1
    if (left > 0 && is.null(offers[[leaf]]$parts)) {
      ahead <- utils::head(order(-gains), min(ceiling(share_ahead * left), sum(gains > -Inf)))
      offers[ahead] <- with_parts(offers[ahead], offer)
    }
    split <- offers[[leaf]]
    kept <- c(list(support = NA), split[c("mixture", "rows", "probabilities")], leaf = leaf)
    tree <- add_split(tree, leaf, split$sides[[2]], kept)
    taken <- c(taken, list(split$node))
    offers[c(leaf, length(offers) + 1)] <- split$parts %||% list(NULL)
  }
  if (is_described) taken <- test_where(taken, function(split, node) !split$has_gap, space, run)
  for (at in seq_along(taken)) {
    tree$splits[[tree$k - 1 + at]]$support <- best_split(taken[[at]])$support
  }
  tree
}

# The best offers, up to this share of the splits that are left, are nearly sure to be taken. So
# their parts are searched together, which keeps all threads busy and changes no result.
share_ahead <- 1 / 3

# The `offers`, each with those of its two sides as its `parts`.
with_parts <- function(offers, offer) {
  at <- which(vapply(offers, function(one) is.null(one$parts), NA))
  found <- offer(unlist(lapply(offers[at], `[[`, "sides"), recursive = FALSE))
  for (one in seq_along(at)) offers[[at[one]]]$parts <- found[2 * one - 1:0]
  offers
}

# For the rows of each of the `nodes`, its split as from settle_split(), or NULL. Some are `known`.
offer_splits <- function(nodes, known, is_described, space, run) {
  found <- lapply(nodes, function(rows) Find(function(one) identical(one$rows, rows), known))
  is_new <- lengths(found) == 0
  found[is_new] <- search_nodes(nodes[is_new], space, describing_effort, run)
  at <- which(vapply(found, can_split, NA))
  found <- found[at]
  # Only here can the test change the sides. Elsewhere it waits until the split is taken.
  is_in_doubt <- function(split, node) !split$has_gap && !identical(split$sides, node$sides)
  if (is_described) found <- test_where(found, is_in_doubt, space, run)
  tasks <- lapply(found, function(node) list(rows = node$rows, labels = best_split(node)$sides))
  mixtures <- fit_mixtures(space$points, tasks, space$blur, rounds_in_leaf)
  replace(vector("list", length(nodes)), at, Map(settle_split, found, tasks, mixtures, list(space)))
}

test_where <- function(nodes, is_needed, space, run) {
  at <- which(vapply(nodes, function(node) is_needed(best_split(node), node), NA))
  replace(nodes, at, test_nodes(nodes[at], space, describing_effort, run))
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

# A `node`'s split as the mixture that was `found` for its `task`, with the rows of its `sides` and
# its `gain`. If the mixture halves a side, the first sides stay.
settle_split <- function(node, task, found, space) {
  rows <- node$rows
  points <- space$points[rows, , drop = FALSE]
  sides <- max.col(found$probabilities, "first")
  if (any(tabulate(sides, 2) < tabulate(task$labels) / 2)) {
    sides <- task$labels
    found$probabilities <- one_hot(sides, 2) * 1
    found$mixture <- estimate_groups(points, found$probabilities)
  }
  sizes <- tabulate(sides, 2)
  centres <- rowsum(points, sides) / sizes
  c(found[c("mixture", "probabilities")], list(
    node = node, rows = rows, sides = list(rows[sides == 1], rows[sides == 2]),
    gain = sum((centres[1, ] - centres[2, ])^2) / sum(1 / sizes)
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
