# The tree of groups. Its first splits are those of the default cut, whose groups then settle
# together as one mixture. Each later split is a mixture of two inside one leaf.
#
#   paths, leaves  see space-paths.R, and each sample's leaf
#   splits         a list with each one's `support`. A later one also has its `leaf` and `mixture`,
#                  and the `rows` that it was fitted to with their held-out `probabilities`.
#   k, main        the number of groups in the default cut, and their mixture as from fit_mixture()
#   declined       the splits that the default cut did not keep, each with its `rows`

# The leaves that the tree is grown to, so that finer cuts are at hand.
usual_leaves <- 30

# The most data sets that a test draws. Those that decide the cut take more, so that the seed rarely
# matters, and more again where a draw is cheap.
deciding_draws <- function(n_samples) round(clamp(1e5 / n_samples, c(300, 2000)))
describing_draws <- 20

# Each axis of noise lets chance open a wider gap. So wide data are searched in their strong
# components, and in two more for groups at the edge of the noise.
most_gap_axes <- 20
gap_axes <- function(space) {
  min(most_gap_axes, if (length(space$features) == 0) space$n_strong + 2)
}

grow_groups <- function(space, least_leaves, run) {
  tree <- settle_groups(split_while_kept(space, run), space, run$threads)
  split_further(tree, space, least_leaves, run)
}

# best_split() of each of the `nodes`, or NULL where the samples do not differ.
examine_nodes <- function(nodes, space, draws, run) {
  model <- c(
    space[c("scores", "points", "rounding", "steps", "features", "is_level", "least_size")],
    draws = draws, gap_axes = gap_axes(space)
  )
  if (ncol(space$scores) == 0 || length(nodes) == 0) {
    return(vector("list", length(nodes)))
  }
  found <- run_tasks(cpp_space_nodes, unname(nodes), model, run, "Looking for groups")
  # Components of sparse noise are shaped by single features, and look like clusters.
  is_noise <- length(space$features) == 0 && space$n_strong == 0
  lapply(found, function(node) {
    if (is_noise) node$n_draws <- 0
    if (length(unique(node$sides)) == 2) best_split(node)
  })
}

# Pieces that are joined again are then judged as any other node.
split_while_kept <- function(space, run, draws = deciding_draws(nrow(space$scores))) {
  delayedAssign("links", neighbour_links(space$points, run$threads))
  root <- list(paths = no_splits(), leaves = rep(1L, nrow(space$scores)), splits = list())
  found <- join_pieces(split_leaves(root, 1L, space, links, draws, run), space)
  split_leaves(found$tree, found$joined, space, links, draws, run)
}

# Splits the `open` leaves, and their parts, for as long as the default cut keeps the splits.
split_leaves <- function(tree, open, space, links, draws, run) {
  while (length(open) > 0) {
    nodes <- lapply(open, function(leaf) which(tree$leaves == leaf))
    splits <- examine_nodes(nodes, space, draws, run)
    leaves <- open
    open <- integer()
    for (at in which(lengths(splits) > 0)) {
      sides <- split(nodes[[at]], splits[[at]]$sides)
      is_kept <- min(lengths(sides)) > 1 && nrow(tree$paths) < limits$clusters &&
        is_kept_split(splits[[at]], nrow(tree$paths) == 1, mixing_of(links, sides))
      if (!is_kept) {
        tree$declined <- c(tree$declined, list(c(splits[[at]], list(rows = nodes[[at]]))))
        next
      }
      tree <- add_split(tree, leaves[at], sides[[2]], splits[[at]][c("support", "has_gap")])
      open <- c(open, leaves[at], nrow(tree$paths))
    }
  }
  tree
}

add_split <- function(tree, leaf, second, split) {
  tree$paths <- divide_leaf(tree$paths, leaf)
  tree$leaves[second] <- nrow(tree$paths)
  tree$splits <- c(tree$splits, list(split))
  tree
}

# In a larger graph, ever finer cuts would look cheap.
most_linked_samples <- 3000

# The symmetric matrix of `links` between nearest neighbours, among the samples `rows`. Each has the
# usual 20, or in small data a fifth of the samples.
neighbour_links <- function(points, threads) {
  rows <- spaced(nrow(points), most_linked_samples)
  n <- length(rows)
  k <- min(20, ceiling(n / 5))
  neighbours <- cpp_space_neighbours(points[rows, , drop = FALSE], n, k, threads)
  links <- Matrix::sparseMatrix(rep(seq_len(n), k), c(neighbours), x = 1, dims = c(n, n))
  list(links = links + Matrix::t(links), rows = rows)
}

# The links between two `sides`, over those that chance would give them.
mixing_of <- function(graph, sides) {
  members <- vapply(sides, function(side) graph$rows %in% side, logical(length(graph$rows)))
  reached <- as.matrix(graph$links %*% members)
  mixing <- sum(reached[members[, 1], 2]) * sum(graph$links) / prod(colSums(reached))
  if (is.nan(mixing)) Inf else mixing
}

# The sum of squares between the samples `first` and `second`.
split_gain <- function(points, first, second) {
  gap <- colMeans(points[first, , drop = FALSE]) - colMeans(points[second, , drop = FALSE])
  sum(gap^2) / (1 / length(first) + 1 / length(second))
}

# A few outliers can drift into the middle of a gradient, and take half of it. The tests did not
# support that group, so this share of a group must be its first samples.
least_founders <- 0.25

# Lets the samples move between the groups. A group that loses its samples goes, with its split. The
# splits are then ordered from the one that explains most.
settle_groups <- function(tree, space, threads = 1) {
  repeat {
    main <- fit_mixture(space$points, tree$leaves, space$blur, threads = threads)
    labels <- max.col(main$probabilities, "first")
    k <- nrow(tree$paths)
    founders <- tabulate(labels[labels == tree$leaves], k) / pmax(tabulate(labels, k), 1)
    if (min(founders) >= least_founders) break
    alive <- seq_len(k)[-which.min(founders)]
    others <- max.col(main$log_weights[, alive, drop = FALSE], "first")
    tree$leaves <- ifelse(tree$leaves %in% alive, match(tree$leaves, alive), others)
    tree <- keep_leaves(tree, alive)
  }
  tree$leaves <- labels
  gains <- vapply(seq_along(tree$splits), function(s) {
    sides <- tree$paths[tree$leaves, s]
    split_gain(space$points, which(sides == 1), which(sides == 2))
  }, 0)
  parents <- split_parents(tree$paths)
  for (s in which(parents > 0)) gains[s] <- min(gains[s], gains[parents[s]])
  c(keep_splits(tree, order(-gains)), list(k = k, main = main))
}

# The paths of only the leaves `alive`, without the splits that have lost a side.
keep_leaves <- function(tree, alive) {
  tree$paths <- tree$paths[alive, , drop = FALSE]
  keep_splits(tree, colSums(tree$paths == 1) > 0 & colSums(tree$paths == 2) > 0)
}

keep_splits <- function(tree, kept) {
  replace(tree, c("paths", "splits"), list(tree$paths[, kept, drop = FALSE], tree$splits[kept]))
}

# Splits the leaf that gains most, again and again. Leaves of a few samples are split only to reach
# `least_leaves`.
split_further <- function(tree, space, least_leaves, run) {
  offer <- function(leaves) {
    nodes <- lapply(leaves, function(leaf) which(tree$leaves == leaf))
    splits <- lapply(
      nodes, function(rows) Find(function(one) identical(one$rows, rows), tree$declined)
    )
    is_new <- lengths(splits) == 0
    splits[is_new] <- examine_nodes(nodes[is_new], space, describing_draws, run)
    Map(settle_split, splits, nodes, list(space), run$threads)
  }
  if (tree$k >= max(usual_leaves, least_leaves)) {
    return(tree)
  }
  offers <- offer(seq_len(tree$k))
  repeat {
    gains <- vapply(offers, function(one) one$gain %||% -Inf, 0)
    is_usual <- gains > -Inf & tabulate(tree$leaves) >= 2 * space$least_size &
      length(offers) < usual_leaves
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

share_leaf <- function(probabilities, leaf, sides) {
  probabilities <- cbind(probabilities, probabilities[, leaf] * sides[, 2])
  probabilities[, leaf] <- probabilities[, leaf] * sides[, 1]
  probabilities
}

# Inside one mode a mixture of two drifts to the tail, so it has only a few rounds.
rounds_in_leaf <- 3

# The split of the samples `rows` as such a mixture. If it halves a side, the first sides stay.
settle_split <- function(split, rows, space, threads) {
  if (is.null(split)) {
    return(NULL)
  }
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

# The `leaves` of new `points`, and their `probabilities` of all leaves.
descend_tree <- function(parameters, points) {
  probabilities <- group_probabilities(parameters$main, points)
  leaves <- max.col(probabilities, "first")
  for (split in parameters$later_splits) {
    sides <- group_probabilities(split$mixture, points)
    probabilities <- share_leaf(probabilities, split$leaf, sides)
    leaves[leaves == split$leaf & sides[, 2] > sides[, 1]] <- ncol(probabilities)
  }
  list(leaves = leaves, probabilities = probabilities)
}

# The table of tree_splits(). A split's sides are compared by their nearest groups. The leaves have
# these `sizes`, with the copies of their samples.
describe_tree <- function(tree, splits, space, k, sizes = tabulate(tree$leaves)) {
  points <- space$points
  s <- seq_along(splits)
  sums <- rowsum(points, tree$leaves)
  compared <- lapply(s, function(at) {
    clusters <- leaf_clusters(tree$paths, max(k, at + 1))
    labels <- clusters[tree$leaves]
    below <- lapply(1:2, function(side) unique(clusters[tree$paths[, at] == side]))
    pair <- nearest_pair(rowsum(sums, clusters) / tabulate(labels), below[[1]], below[[2]])
    c(
      compare_groups(points, which(labels == pair[1]), which(labels == pair[2]), space$blur),
      list(pair = sort(pair))
    )
  })
  value <- function(items, name) as.double(pluck(items, name))
  parent <- split_parents(tree$paths)
  # Among many splits of one mode some look supported by chance, so none counts for more than the
  # one above it.
  support <- value(splits, "support")
  for (at in which(parent > 0)) {
    support[at] <- min(support[at], support[parent[at]], na.rm = !is.na(support[at]))
  }
  separation <- value(compared, "separation")
  kinds <- c("gradient", "touching", "distinct")
  table <- data.frame(
    split = s, parent,
    n_first = as.integer(sizes %*% (tree$paths == 1)),
    n_second = as.integer(sizes %*% (tree$paths == 2)), support,
    kind = kinds[1 + (
      is.na(support) | support >= least_support
    ) * (1 + (separation >= least_separation))],
    in_cut = s < k, separation, recovery = value(compared, "recovery"),
    n_features = as.integer(colSums(tree$features > 0.5)), log_bayes_factor = s * NA_real_,
    se = s * NA_real_
  )
  structure(table, pairs = lapply(compared[s < k], `[[`, "pair"))
}
