# The tree of groups. Its first splits are those of the default cut, whose groups then settle
# together as one mixture. Each later split is a mixture of two inside one leaf.
#
#   paths, leaves  see space-paths.R, and each sample's leaf
#   splits         a list with each one's `support`. A later one also has its `leaf` and `mixture`,
#                  and the `rows` that it was fitted to with their held-out `probabilities`.
#   k, main        the number of groups in the default cut, and their mixture as from fit_mixture()
#   declined       the nodes that the default cut did not split, as from search_nodes()

# Each axis of noise lets chance open a wider gap. So wide data are searched in their strong
# components, and in two more for groups at the edge of the noise.
most_gap_axes <- 20
gap_axes <- function(space) {
  min(most_gap_axes, if (length(space$features) == 0) space$n_strong + 2)
}

# The default cut of a space, with its splits from the clearest, and the `valleys` between its
# groups.
default_tree <- function(space, run, effort = deciding_effort(nrow(space$scores))) {
  tree <- grow_trees(space, list(seq_len(nrow(space$scores))), effort, run)[[1]]
  in_clear_order(settle_groups(tree, space), space)
}

# The splits that each of the `nodes` offers, with its `rows`. Its `sides` are empty if its samples
# do not differ.
search_nodes <- function(nodes, space, effort, run) {
  found <- on_nodes(cpp_space_splits, nodes, space, effort, run)
  Map(function(node, rows) c(node, list(rows = rows)), found, nodes)
}

# Those nodes with the test of their clustering.
test_nodes <- function(nodes, space, effort, run) {
  # Components of sparse noise are shaped by single features, and look like clusters.
  is_noise <- length(space$features) == 0 && space$n_strong == 0
  at <- which(vapply(nodes, function(node) is.null(node$n_draws) && !is_noise, NA))
  found <- on_nodes(cpp_space_clustering, lapply(nodes[at], `[[`, "rows"), space, effort, run)
  replace(nodes, at, Map(c, nodes[at], found))
}

on_nodes <- function(binding, nodes, space, effort, run) {
  if (ncol(space$scores) == 0 || length(nodes) == 0) {
    return(rep(list(list()), length(nodes)))
  }
  model <- c(
    space[c("scores", "points", "rounding", "steps", "features", "is_level", "least_size")], effort,
    gap_axes = gap_axes(space), least_depth = 1 - most_gap_density
  )
  run_tasks(binding, unname(nodes), model, run, "Looking for groups")
}

can_split <- function(node) length(unique(node$sides)) == 2

# For each of the `subsets` of the samples, the tree of the splits that the default cut keeps. Its
# `leaves` are 0 for the other samples. Pieces that are joined again are judged as any other node.
grow_trees <- function(space, subsets, effort, run) {
  graphs <- neighbour_graphs(subsets, space, run$threads)
  trees <- Map(island_tree, subsets, graphs, list(space))
  open <- lapply(trees, function(tree) seq_len(nrow(tree$paths)))
  joined <- lapply(split_leaves(trees, open, graphs, space, effort, run), join_pieces, space)
  split_leaves(
    lapply(joined, `[[`, "tree"), lapply(joined, `[[`, "joined"), graphs, space, effort, run
  )
}

# Splits the trees' `open` leaves, and their parts, for as long as the default cut keeps the splits.
# The nodes of all trees go together, so that they keep all threads busy.
split_leaves <- function(trees, open, graphs, space, effort, run) {
  while (length(leaves <- unlist(open)) > 0) {
    owners <- rep(seq_along(trees), lengths(open))
    rows <- Map(function(at, leaf) which(trees[[at]]$leaves == leaf), owners, leaves)
    nodes <- search_nodes(rows, space, effort, run)
    is_tested <- unlist(Map(function(node, at) {
      can_split(node) && !best_split(node)$has_gap &&
        mixing_of(graphs[[at]], node$rows, node$sides) < most_mixing
    }, nodes, owners))
    nodes[is_tested] <- test_nodes(nodes[is_tested], space, effort, run)
    open <- vector("list", length(trees))
    for (one in which(vapply(nodes, can_split, NA))) {
      at <- owners[one]
      split <- best_split(nodes[[one]])
      sides <- split(rows[[one]], split$sides)
      if (split$support >= least_support && min(lengths(sides)) > 1 &&
        nrow(trees[[at]]$paths) < limits$clusters) {
        trees[[at]] <- add_split(
          trees[[at]], leaves[one], sides[[2]], split[c("support", "has_gap")]
        )
        open[[at]] <- c(open[[at]], leaves[one], nrow(trees[[at]]$paths))
      } else {
        trees[[at]]$declined <- c(trees[[at]]$declined, nodes[one])
      }
    }
  }
  trees
}

add_split <- function(tree, leaf, second, split) {
  tree$paths <- divide_leaf(tree$paths, leaf)
  tree$leaves[second] <- nrow(tree$paths)
  tree$splits <- c(tree$splits, list(split))
  tree
}

# A few outliers can drift into the middle of a gradient, and take half of it. The tests did not
# support that group, so this share of a group must be its first samples.
least_founders <- 0.25

# Lets the samples move between the groups. A group that loses its samples goes, with its split.
settle_groups <- function(tree, space) {
  settle_trees(list(tree), list(seq_along(tree$leaves)), space)[[1]]
}

# The same for several `trees`, whose leaves are those of these `subsets` of the samples.
settle_trees <- function(trees, subsets, space) {
  open <- seq_along(trees)
  while (length(open) > 0) {
    tasks <- lapply(open, function(at) list(rows = subsets[[at]], labels = trees[[at]]$leaves))
    trees[open] <- Map(after_settling, trees[open], fit_mixtures(space$points, tasks, space$blur))
    open <- open[vapply(trees[open], function(tree) is.null(tree$main), NA)]
  }
  trees
}

# The tree with its `main` mixture; or without one, and without the group that has kept least.
after_settling <- function(tree, main) {
  labels <- max.col(main$probabilities, "first")
  k <- nrow(tree$paths)
  founders <- tabulate(labels[labels == tree$leaves], k) / pmax(tabulate(labels, k), 1)
  if (min(founders) >= least_founders) {
    return(replace(tree, c("leaves", "k", "main"), list(labels, k, main)))
  }
  alive <- seq_len(k)[-which.min(founders)]
  others <- max.col(main$log_weights[, alive, drop = FALSE], "first")
  tree$leaves <- ifelse(tree$leaves %in% alive, match(tree$leaves, alive), others)
  tree$main <- NULL
  keep_leaves(tree, alive)
}

# The same groups, with their `valleys`, in a tree that parts the clear ones first. A split has the
# support of the one that parted its two nearest groups.
in_clear_order <- function(tree, space) {
  valleys <- valleys_between(space, tree$leaves, tree$main$mixture$width)
  paths <- merge_order(rowsum(space$points, tree$leaves), tabulate(tree$leaves), valleys)
  splits <- lapply(seq_len(ncol(paths)), function(s) {
    across <- valleys * outer(paths[, s] == 1, paths[, s] == 2)
    pair <- arrayInd(which.max(across), dim(across))
    tree$splits[[which.max(tree$paths[pair[1], ] != tree$paths[pair[2], ])]]
  })
  replace(tree, c("paths", "splits", "valleys"), list(paths, splits, valleys))
}

# The paths of only the leaves `alive`, without the splits that have lost a side.
keep_leaves <- function(tree, alive) {
  tree$paths <- tree$paths[alive, , drop = FALSE]
  keep_splits(tree, colSums(tree$paths == 1) > 0 & colSums(tree$paths == 2) > 0)
}

keep_splits <- function(tree, kept) {
  replace(tree, c("paths", "splits"), list(tree$paths[, kept, drop = FALSE], tree$splits[kept]))
}

# The table of tree_splits(). A split's sides are compared by their nearest groups. The leaves have
# these `sizes`, with the copies of their samples.
describe_tree <- function(tree, splits, space, k, sizes = tabulate(tree$leaves)) {
  points <- space$points
  s <- seq_along(splits)
  sums <- rowsum(points, tree$leaves)
  members <- split(seq_along(tree$leaves), tree$leaves)
  pairs <- lapply(s, function(at) {
    clusters <- leaf_clusters(tree$paths, max(k, at + 1))
    below <- lapply(1:2, function(side) unique(clusters[tree$paths[, at] == side]))
    centres <- rowsum(sums, clusters) / c(rowsum(lengths(members), clusters))
    lapply(nearest_pair(centres, below[[1]], below[[2]]), function(one) {
      unlist(members[clusters == one], use.names = FALSE)
    })
  })
  compared <- compare_groups(points, pairs, space$blur)
  value <- function(items, name) as.double(pluck(items, name))
  parent <- split_parents(tree$paths)
  # Among many splits of one mode some look supported by chance, so none counts for more than the
  # one above it.
  support <- value(splits, "support")
  for (at in which(parent > 0)) {
    support[at] <- min(support[at], support[parent[at]], na.rm = !is.na(support[at]))
  }
  separation <- value(compared, "separation")
  data.frame(
    split = s, parent,
    n_first = as.integer(sizes %*% (tree$paths == 1)),
    n_second = as.integer(sizes %*% (tree$paths == 2)), support,
    kind = rep(NA_character_, length(s)),
    in_cut = s < k, separation, recovery = value(compared, "recovery"),
    n_features = as.integer(colSums(tree$features > 0.5)), log_bayes_factor = s * NA_real_,
    se = s * NA_real_
  )
}

undivided_tree <- function(space) {
  leaves <- rep(1L, nrow(space$points))
  in_clear_order(
    settle_groups(list(paths = no_splits(), leaves = leaves, splits = list()), space), space
  )
}
