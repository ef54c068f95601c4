# Whether groups come back: the whole search is run again on resamples of the samples. That gives
# each group's stability, each sample's probabilities, and the consensus between samples.
#
# A partition has each sample's `labels` and `prob`, and the `valleys` between its groups. Once it
# is judged, it has the groups x resamples `jaccards`, and the samples x resamples labels `again`.

resampled_rows <- function(labels) {
  topped_up(scattered(length(labels), resampled_pool$samples), labels, resampled_pool$in_group)
}

# The rows of each resample, among those of their `pool`.
draw_resamples <- function(labels, times, seed) {
  pool <- resampled_rows(labels)
  size <- max(floor(resampled_share * length(pool)), 1)
  subsets <- with_fixed_seed(
    replicate(times, sort(sample.int(length(pool), size)), FALSE), seed %% .Machine$integer.max
  )
  list(pool = pool, subsets = subsets)
}

# A function of a resample's number: all samples' probabilities of its groups. The resamples share
# the components of the `space`. They have `k` groups, or with NULL their own number or the `least`.
space_resampler <- function(space, drawn, k, run, least = 1) {
  pool <- subspace(space, drawn$pool)
  effort <- resampling_effort(length(drawn$pool))
  run$progress <- FALSE
  trees <- grow_trees(pool, drawn$subsets, effort, run)
  trees <- Map(function(tree, rows) {
    replace(tree, c("leaves", "declined"), list(tree$leaves[rows], NULL))
  }, trees, drawn$subsets)
  trees <- settle_trees(trees, drawn$subsets, pool)
  function(at, cut = k) {
    rows <- drawn$subsets[[at]]
    own <- subspace(pool, rows)
    tree <- trees[[at]]
    k <- cut %||% max(tree$k, least)
    tree <- if (k < tree$k) {
      in_clear_order(tree, own)
    } else {
      split_further(tree, own, k, run, usual = 0)
    }
    prob <- descend_tree(mixtures_of(tree), space$points)$probabilities
    prob[drawn$pool[rows], ] <- cut_probabilities(tree, nrow(tree$paths), own$points)
    if (ncol(prob) == k) {
      return(prob)
    }
    prob %*% one_hot(leaf_clusters(tree$paths, min(k, ncol(prob))), k)
  }
}

# The `partition` of a space, judged by so many resamples.
judge_in_space <- function(partition, space, k, run, times = usual_resamples(nrow(space$points))) {
  drawn <- draw_resamples(partition$labels, times, run$seed)
  judge_partition(partition, drawn, space_resampler(space, drawn, k, run))
}

# The same from any `resampler`. The probabilities become their mean over the resamples, which stays
# honest where the model is wrong (Huggins and Miller 2023).
judge_partition <- function(partition, drawn, resampler) {
  labels <- partition$labels
  k <- ncol(partition$prob)
  times <- length(drawn$subsets)
  jaccards <- matrix(NA_real_, k, times)
  again <- matrix(0L, length(labels), times)
  own <- partition$prob + 1e-12
  # A sample that leaves with a new group could as well be in any group that touches its own.
  strayed <- row_shares(own %*% (diag(k) + (partition$valleys > most_valley)))
  bagged <- lost <- 0
  for (at in seq_len(times)) {
    free_copies(length(own), full = at %% 2 == 1)
    prob <- resampler(at)
    again[, at] <- max.col(prob, "first")
    rows <- drawn$pool[drawn$subsets[[at]]]
    overlaps <- label_overlaps(labels[rows], again[rows, at], k, ncol(prob))
    best <- max.col(without_missing(overlaps), "first")
    jaccards[, at] <- ifelse(tabulate(labels[rows], k) > 0, overlaps[cbind(seq_len(k), best)], NA)
    bagged <- bagged + bagged_share(own, prob, best)
    lost <- lost + rowSums(prob[, -best, drop = FALSE])
  }
  free_copies(length(own))
  bagged <- bagged + strayed * lost
  partition[c("prob", "jaccards", "again")] <- list(led_by(bagged / times, labels), jaccards, again)
  partition
}

# samples x groups: each group has the `prob` of its `best` match. Groups with the same match share
# it as their `own` probabilities do.
bagged_share <- function(own, prob, best) {
  share <- prob[, best, drop = FALSE]
  for (joined in Filter(function(at) length(at) > 1, split(seq_along(best), best))) {
    share[, joined] <- share[, joined] * row_shares(own[, joined, drop = FALSE])
  }
  share
}

label_counts <- function(first, second, k, m) matrix(tabulate(first + k * (second - 1), k * m), k)

# The Jaccard indices of `k` groups with `m` others.
label_overlaps <- function(first, second, k, m) {
  both <- label_counts(first, second, k, m)
  both / (outer(rowSums(both), colSums(both), "+") - both)
}

# Probabilities by which each sample's own group is its likeliest. Where others were likelier, it
# ties with them.
led_by <- function(prob, labels) {
  rows <- which(max.col(prob, "first") != labels)
  some <- prob[rows, , drop = FALSE]
  is_own <- one_hot(labels[rows], ncol(prob))
  is_tied <- some >= rowSums(some * is_own)
  prob[rows, ] <- ifelse(is_tied, rowSums(some * is_tied) / rowSums(is_tied) + 1e-9 * is_own, some)
  row_shares(prob)
}

# The `partition` with its group `leaf` divided as the `child` partition of its samples is. The
# first part keeps the number, and the others come last. `paths` and `support` are those of a tree.
divide_partition <- function(partition, leaf, child) {
  k <- nrow(partition$paths)
  m <- nrow(child$paths)
  rows <- which(partition$labels == leaf)
  finer <- c(leaf, k + seq_len(m - 1))
  from <- c(seq_len(k), rep(leaf, m - 1))
  sides <- matrix(proportions(tabulate(child$labels, m)), length(partition$labels), m, byrow = TRUE)
  sides[rows, ] <- child$prob
  partition$labels[rows] <- finer[child$labels]
  partition$prob <- share_leaf(partition$prob, leaf, sides)
  partition$paths <- cbind(
    partition$paths[from, , drop = FALSE], expand_rows(child$paths, finer, k + m - 1)
  )
  storage.mode(partition$paths) <- "integer"
  partition$support <- c(partition$support, child$support)
  partition$valleys <- partition$valleys[from, from, drop = FALSE]
  partition$valleys[finer, finer] <- child$valleys
  times <- rep_len(seq_len(ncol(child$jaccards)), ncol(partition$jaccards))
  partition$jaccards <- partition$jaccards[from, , drop = FALSE]
  partition$jaccards[finer, ] <- child$jaccards[, times]
  partition$again[rows, ] <- max(partition$again) + child$again[, times]
  partition
}

# The partition of a tree's cut into `k` groups, numbered in the order of the leaves.
cut_partition <- function(tree, k, space) {
  groups <- leaf_clusters(tree$paths, k)
  labels <- groups[tree$leaves]
  prob <- cut_probabilities(tree, k, space$points)
  list(
    labels = labels, prob = prob %*% one_hot(groups[seq_len(ncol(prob))], k),
    valleys = if (k == tree$k && !is.null(tree$valleys)) {
      tree$valleys
    } else {
      valleys_between(space, labels, tree$main$mixture$width)
    }
  )
}

# The tree whose default groups are those of a `partition` that has its `paths` and `support`.
tree_of_partition <- function(partition, space) {
  main <- fit_mixture(space$points, partition$labels, space$blur, 1)
  list(
    paths = partition$paths, leaves = partition$labels, k = nrow(partition$paths),
    main = replace(main, "probabilities", list(partition$prob)),
    splits = lapply(partition$support, function(support) list(support = support))
  )
}

# The parts of a divided group touch only those of its neighbours that they are next to.
with_own_valleys <- function(partition, space) {
  own <- valleys_between(space, partition$labels)
  replace(
    partition, "valleys", list(ifelse(is.na(partition$valleys), own, pmin(partition$valleys, own)))
  )
}

# groups x resamples: each group's Jaccard index with all of a resample's groups that lie mostly in
# it. A group that is to be divided further may come back in pieces.
whole_overlaps <- function(labels, again, drawn) {
  k <- max(labels)
  overlaps <- vapply(seq_along(drawn$subsets), function(at) {
    rows <- drawn$pool[drawn$subsets[[at]]]
    homes <- max.col(label_counts(again[rows, at], labels[rows], max(again[, at]), k), "first")
    diag(label_overlaps(labels[rows], homes[again[rows, at]], k, k))
  }, numeric(k))
  matrix(overlaps, k)
}
