# The fine level: each group is searched again on its own, with its own features and components, and
# divided for as long as its parts are supported and come back. Each division is a node, with the
# `leaf` that it divides, its `map` and `mixture`, and the `parts` of that mixture's groups.

# A group is searched among at most so many of its samples, and not at all with under the least.
fine_samples <- list(most = 2000, least = 20)

# The judged `partition` of the samples `rows` of `data` at its fine level, with its `nodes`.
refine_partition <- function(partition, data, rows, settings, run) {
  open <- seq_len(nrow(partition$paths))
  while (length(open) > 0) {
    leaf <- open[1]
    open <- open[-1]
    child <- divide_group(data, rows[partition$labels == leaf], settings, run)
    k <- nrow(partition$paths)
    if (is.null(child) || k + nrow(child$paths) - 1 > limits$clusters) next
    partition <- divide_partition(partition, leaf, child)
    partition$nodes <- c(partition$nodes, list(c(child$node, leaf = leaf)))
    open <- c(open, leaf, seq(k + 1, nrow(partition$paths)))
  }
  partition
}

# The partition of the samples `rows` into parts that come back, with its `node`; or NULL.
divide_group <- function(data, rows, settings, run) {
  if (length(rows) < fine_samples$least) {
    return(NULL)
  }
  searched <- scattered(length(rows), fine_samples$most)
  own <- rescreened(prepared_samples(data, rows[searched]))
  space <- search_space(
    replace(own, "independent", list(all_independent(own))), settings$components, run
  )
  tree <- default_tree(space, run, dividing_effort)
  if (tree$k == 1) {
    return(NULL)
  }
  drawn <- draw_resamples(tree$leaves, fine_resamples, run$seed)
  found <- list(labels = tree$leaves, prob = tree$main$probabilities, valleys = tree$valleys)
  found <- judge_partition(found, drawn, space_resampler(space, drawn, tree$k, run))
  kept <- join_unstable(found, drawn)
  if (max(kept$parts) == 1) {
    return(NULL)
  }
  node <- list(map = space$map, mixture = tree$main$mixture, parts = kept$parts)
  prob <- found$prob %*% one_hot(kept$parts, max(kept$parts))
  labels <- kept$parts[found$labels]
  child <- list(
    labels = labels, prob = led_by(prob, labels), again = found$again, jaccards = kept$jaccards,
    valleys = kept$valleys, support = rep(min(pluck(tree$splits, "support")), ncol(prob) - 1),
    paths = merge_order(rowsum(space$points, labels), tabulate(labels), kept$valleys), node = node
  )
  if (length(searched) < length(rows)) with_unsearched(child, data, rows, searched) else child
}

# The `parts` that the groups of a judged partition are left in, once each that does not come back,
# or that no dip parts from another, has joined its nearest; and their `jaccards` and `valleys`.
join_unstable <- function(found, drawn) {
  parts <- seq_len(nrow(found$valleys))
  valleys <- found$valleys
  repeat {
    k <- max(parts)
    jaccards <- whole_overlaps(parts[found$labels], found$again, drawn)
    judged <- stability_of(jaccards)
    is_weak <- !judged$comes_back
    if (k == 1 || !any(is_weak, valleys > most_fine_valley)) break
    weakest <- if (any(is_weak)) {
      which.min(judged$stability - judged$se)
    } else {
      row(valleys)[which.max(valleys)]
    }
    joined <- replace(seq_len(k), weakest, which.max(replace(valleys[weakest, ], weakest, -1)))
    joined <- match(joined, unique(joined))
    parts <- joined[parts]
    valleys <- tapply(
      valleys, list(joined[row(valleys)], joined[col(valleys)]), max
    ) * (1 - diag(k - 1))
  }
  list(parts = parts, jaccards = jaccards, valleys = unname(valleys))
}

# samples x parts, in a node.
part_probabilities <- function(node, data) {
  group_probabilities(node$mixture, place_samples(node$map, data)$points) %*%
    one_hot(node$parts, max(node$parts))
}

# The `child` partition of the `searched` ones among the samples `rows`, for all of them. In the
# resamples, each of the others goes with a searched sample of its part.
with_unsearched <- function(child, data, rows, searched) {
  prob <- do.call(rbind, lapply(as_blocks(length(rows), 10 * fine_samples$most), function(block) {
    part_probabilities(child$node, searched_form(prepared_samples(data, rows[block])))
  }))
  prob[searched, ] <- child$prob
  labels <- replace(max.col(prob, "first"), searched, child$labels)
  like <- integer(length(rows))
  split(like, labels) <- Map(rep_len, split(seq_along(searched), child$labels), tabulate(labels))
  like[searched] <- seq_along(searched)
  replace(
    child, c("labels", "prob", "again"), list(labels, prob, child$again[like, , drop = FALSE])
  )
}

# The result of `k = "fine"`, from the default `tree`.
fine_result <- function(tree, space, data, settings, run) {
  top <- judge_in_space(cut_partition(tree, tree$k, space), space, NULL, run)
  drawn <- draw_resamples(top$labels, ncol(top$again), run$seed)
  top[c("paths", "support", "jaccards")] <- list(
    tree$paths, as.double(pluck(tree$splits, "support")),
    whole_overlaps(top$labels, top$again, drawn)
  )
  fine <- with_own_valleys(refine_partition(top, data, space$rows, settings, run), space)
  space$redraws <- NULL
  result <- groups_result(tree_of_partition(fine, space), fine, space, data, settings, run)
  result$parameters[c("fine", "default_k")] <- list(list(nodes = fine$nodes), tree$k)
  # The user's own space cannot place a new sample, so neither can the nodes in it.
  if (is.null(data$places)) {
    result$parameters$reference <- c(new_reference(space, top$labels), leads_to_fine = TRUE)
  }
  result
}

# As descend_tree(), through the nodes of the `fine` level.
descend_fine <- function(fine, probabilities, data) {
  found <- list(leaves = max.col(probabilities, "first"), probabilities = probabilities)
  for (node in fine$nodes) found <- descend_leaf(found, node$leaf, part_probabilities(node, data))
  found
}
