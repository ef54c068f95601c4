# A fit of the user's own groups. Its parameters also have the groups that are `divisible`.

labelled_result <- function(space, data, settings, run) {
  labels <- as.integer(data$labels[space$rows])
  k <- nlevels(data$labels)
  known <- which(!is.na(labels))
  found <- fit_mixture(space$points[known, , drop = FALSE], labels[known], space$blur, 1)
  prob <- group_probabilities(found$mixture, space$points)
  prob[known, ] <- found$probabilities
  labels <- replace(max.col(prob, "first"), known, labels[known])
  valleys <- valleys_between(space, labels, found$mixture$width)
  partition <- list(
    labels = labels, prob = prob, valleys = valleys, support = rep(NA_real_, k - 1),
    paths = merge_order(rowsum(space$points, labels), tabulate(labels), valleys)
  )
  drawn <- draw_resamples(labels, usual_resamples(length(labels)), run$seed)
  again <- judge_partition(partition, drawn, space_resampler(space, drawn, NULL, run, k))$again
  partition[c("again", "jaccards")] <- list(again, whole_overlaps(labels, again, drawn))
  # One or two samples cannot show that they come back.
  partition$jaccards[tabulate(labels) < 3, ] <- 0
  space$redraws <- NULL
  tree <- tree_of_partition(partition, space)
  tree$main$mixture <- found$mixture
  nodes <- search_nodes(unname(split(seq_along(labels), labels)), space, describing_effort, run)
  result <- groups_result(tree, partition, space, data, settings, run, keeps_numbers = TRUE)
  result$parameters$divisible <- which(vapply(nodes, holds_a_gap, NA, space))
  result$extras$bicluster_names <- as_utf8(levels(data$labels))
  result
}

holds_a_gap <- function(node, space) {
  if (!can_split(node) || !best_split(node)$has_gap) {
    return(FALSE)
  }
  valleys_between(subspace(space, node$rows), best_split(node)$sides)[1, 2] <= most_valley
}
