# Groups of samples that a factor model has left among its gradients.
#
# Real groups differ in many correlated features, and a model spreads them over several factors,
# none of which shows a gap alone. The tests of fit_groups() see those factors together. Each
# supported group then takes its part of them as a factor of its own, which leaves the fitted values
# unchanged.
#
# The parameters gain `groups`: the `map` and `mixture` that place a sample among the tree's leaves,
# the leaves x groups `nodes`, the `axes` of group_axes(), and the groups x confounders `slopes`.

# The confounders must explain this share of who is in a group. Otherwise the group is only a
# combination of biclusters.
least_confounder_share <- 0.25

with_factor_groups <- function(result, data, run) {
  b <- ncol(result$samples$hard)
  others <- which(seq_len(ncol(result$samples$factors)) > b)
  if (!any(result$parameters$factors$kind == "diffuse")) {
    return(result)
  }
  searched <- if (is.null(data$weights)) rescreened(data) else data
  space <- embed_samples(searched, 30, run)
  tree <- default_tree(space, run)
  nodes <- group_nodes(tree, space)
  members <- nodes$leaves[tree$leaves, , drop = FALSE]
  scores <- result$samples$factors[, others, drop = FALSE]
  is_known <- rowSums(set_overlaps(members, result$samples$hard) >= least_twin_overlap) > 0
  is_diffuse <- result$parameters$factors$kind[others] == "diffuse"
  is_left <- adjusted_r_squared(
    members, scores[, is_diffuse, drop = FALSE]
  ) > least_confounder_share
  # So is a branch whose leaves all are.
  left_leaves <- rowSums(nodes$leaves[, is_left & colSums(nodes$leaves) == 1, drop = FALSE]) > 0
  is_left <- is_left | colSums(nodes$leaves & !left_leaves) == 0
  axes <- seq_len(min(gap_axes(space), ncol(space$scores)))
  is_group <- nodes$has_gap | beats_a_cut(members, space$scores[, axes, drop = FALSE])
  new <- which(!is_known & is_left & is_group)
  markers <- node_markers(data, tree$leaves, nodes$leaves[, new, drop = FALSE])
  has_markers <- colSums(markers > 0.5) >= 2
  new <- new[has_markers]
  if (length(new) == 0) {
    return(result)
  }
  groups <- list(
    map = space$map, mixture = tree$main$mixture, nodes = nodes$leaves[, new, drop = FALSE]
  )
  shares <- pmin(tree$main$probabilities %*% groups$nodes, 1)
  groups$axes <- group_axes(shares, scores)
  groups$slopes <- ridge_fit(scale(group_scores(shares, scores, groups), scale = FALSE), scores, 1)
  result$samples <- with_group_scores(result$samples, shares, groups)
  result$features <- with_columns(
    result$features, markers[, has_markers, drop = FALSE],
    tcrossprod(result$features$factors[, others, drop = FALSE], groups$slopes)
  )
  result$parameters$groups <- groups
  result$parameters$factors <- with_group_rows(result, scores, groups$slopes, nodes$support[new])
  result
}

# Whether the `scores` tell each column of `members` better than they could tell a cut of normal
# gradients, by two standard errors. The tests alone do not show that: beside a few small
# biclusters, a gradient's halves can pass them. The error is that of a cut in half (Geary 1936).
beats_a_cut <- function(members, scores) {
  share <- colMeans(members)
  of_cut <- stats::dnorm(stats::qnorm(share))^2 / (share * (1 - share))
  error <- sqrt(8 / pi * (1 - 3 / pi) / nrow(members))
  adjusted_r_squared(members, scores) > of_cut + 2 * error
}

# The `leaves` of each group, whether it `has_gap` to all others, and the `support` of the split
# that made it. The groups are the tree's leaves, and its branches whose own split leaves no gap.
group_nodes <- function(tree, space) {
  if (tree$k == 1) {
    return(list(leaves = matrix(FALSE, 1, 0), has_gap = logical(), support = numeric()))
  }
  tree$features <- tree$paths
  splits <- describe_tree(tree, tree$splits, space, tree$k)
  leaves <- cbind(tree$paths == 1, tree$paths == 2)
  is_loose <- set_overlaps(
    leaves, tree$paths[, splits$separation < least_separation, drop = FALSE] > 0
  ) == 1
  kept <- which(colSums(leaves) == 1 | rowSums(is_loose) > 0)
  kept <- kept[order(-c(splits$n_first, splits$n_second)[kept])]
  leaves <- leaves[, kept, drop = FALSE]
  has_gap <- apply(leaves, 2, function(own) max(tree$valleys[own, !own]) <= most_valley)
  list(leaves = leaves, has_gap = has_gap, support = rep(splits$support, 2)[kept])
}

# features x nodes: the probability of being a marker, against the leaves outside the node.
node_markers <- function(data, leaves, nodes) {
  moments <- if (ncol(nodes) > 0) leaf_moments(as_comparable_data(data), leaves)
  markers <- vapply(seq_len(ncol(nodes)), function(node) {
    groups <- ifelse(nodes[, node], 1L, 1L + cumsum(!nodes[, node]))
    group_markers(moments, groups, data$n_features)$probability[, 1]
  }, numeric(data$n_features))
  matrix(markers, data$n_features)
}

# A side with further biclusters, whose `probabilities` and `factors` go before the confounders.
with_columns <- function(side, probabilities, factors) {
  b <- ncol(side$prob)
  is_bicluster <- seq_len(ncol(side$factors)) <= b
  factors <- cbind(side$factors[, is_bicluster, drop = FALSE], factors)
  probabilities <- cbind(side$prob, probabilities)
  confounders <- side$factors[, !is_bicluster, drop = FALSE]
  side_with_factors(probabilities, cbind(factors, confounders), names(side$clusters))
}

# The regression of the groups' `shares` on an intercept and the confounders' `scores`. The ridge
# halves the slope of an average confounder, and leaves little to the weak ones.
group_axes <- function(shares, scores) {
  centred <- scale(scores, scale = FALSE)
  slopes <- ridge_fit(centred, scale(shares, scale = FALSE), mean(colSums(centred^2)))
  rbind(colMeans(shares) - colMeans(scores) %*% slopes, slopes)
}

# A probability is 0 or 1 for most samples, and would lose their order along the gradients that the
# group takes over. So a score also says how far a sample lies toward the group.
group_scores <- function(shares, scores, groups) {
  if (is.null(groups$axes)) shares else (shares + cbind(1, scores) %*% groups$axes) / 2
}

with_group_scores <- function(side, shares, groups) {
  others <- seq_len(ncol(side$factors)) > ncol(side$prob)
  scores <- group_scores(shares, side$factors[, others, drop = FALSE], groups)
  side$factors[, others] <- side$factors[, others] - scores %*% groups$slopes
  with_columns(side, shares, scores)
}

# The table of factors. A group explains what its part of the confounders' `scores` did.
with_group_rows <- function(result, scores, slopes, support) {
  table <- result$parameters$factors
  b <- sum(table$kind == "bicluster")
  new <- b + seq_along(support)
  others <- table[table$kind != "bicluster", ]
  squares <- function(values) colSums(scale(values, scale = FALSE)^2)
  units <- others$explained / pmax(squares(scores), 1e-300)
  now <- squares(result$samples$factors)
  others$explained <- units * now[-seq_len(max(new))]
  rbind(table[seq_len(b), ], data.frame(
    kind = "bicluster", n_samples = as.integer(colSums(result$samples$hard)[new]),
    n_features = as.integer(colSums(result$features$hard)[new]), support, reason = NA,
    explained = now[new] * c(slopes^2 %*% units), row.names = NULL
  ), others, make.row.names = FALSE)
}
