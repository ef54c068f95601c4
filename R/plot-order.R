# The order in which plots show samples and features.

# For each item of a side: the `rank` of its set of memberships, and its `trend`, which tells apart
# items of one set whose values run different ways. `order` sorts by both, then the surest first.
arrange_side <- function(fit, side) {
  members <- side_of(fit, side)
  clusters <- members$clusters
  rank <- if (any(rowSums(members$hard) > 1)) {
    rank_patterns(members$hard)
  } else if (side == "samples" && !is.null(fit$tree)) {
    match(clusters, leaf_order(bicluster_paths(fit)))
  } else {
    clusters
  }
  rank[clusters == 0] <- Inf
  trend <- item_trends(fit, side)
  sureness <- cbind(0, members$prob)[cbind(seq_along(clusters), clusters + 1)]
  # One group of all samples is shown along its first gradient.
  if (side == "samples" && all(members$hard) && NCOL(members$factors) > 0 && has_factors(fit)) {
    sureness <- members$factors[, 1]
  }
  list(order = order(rank, trend, -sureness), rank = unname(rank), trend = trend)
}

order_samples <- function(fit) arrange_side(fit, "samples")$order

order_features <- function(fit) shown_features(fit, arrange_side(fit, "features")$order)

# Of the `ordered` features, those in a bicluster, or all if none is.
shown_features <- function(fit, ordered) {
  is_member <- cluster_numbers(fit, "features")[ordered] > 0
  ordered[is_member | !any(is_member)]
}

# In a factor model, the signs of an item's memberships. In a mixture, the clusters where a feature
# is highest and lowest.
item_trends <- function(fit, side) {
  members <- side_of(fit, side)
  if (has_signs(fit)) {
    columns <- seq_len(ncol(members$hard))
    return(c((members$hard & members$factors[, columns, drop = FALSE] < 0) %*% 2^-columns))
  }
  means_of <- if (!is.null(fit$method)) spec_of(fit)$means
  if (side == "samples" || is.null(means_of) || all(members$clusters == 0)) {
    return(numeric(length(members$clusters)))
  }
  means <- means_of(fit)
  max.col(means, "first") * ncol(means) + max.col(-means, "first")
}

# Each row's place on a short round trip through the distinct rows of `hard`, from the empty one. A
# step's length is the number of biclusters that it enters or leaves, so the trip's is twice the
# number of pieces. Beyond the commonest rows, each goes next to the nearest of those.
rank_patterns <- function(hard) {
  pattern <- row_patterns(hard)
  distinct <- unname(hard[!duplicated(pattern), , drop = FALSE]) * 1
  distances <- function(a, b) outer(rowSums(a), rowSums(b), "+") - 2 * tcrossprod(a, b)
  common <- utils::head(order(-tabulate(pattern)), min(1000, max(50, 1e7 / nrow(distinct))))
  stops <- distinct[common[rowSums(distinct)[common] > 0], , drop = FALSE]
  trip <- short_trip(distances(rbind(0, stops), rbind(0, stops)))[-1] - 1
  if (sum(stops[trip, 1] * (seq_along(trip) - (length(trip) + 1) / 2)) > 0) trip <- rev(trip)
  nearest <- max.col(-distances(distinct, stops[trip, , drop = FALSE]), "first")
  order(order(nearest))[pattern]
}

# A round trip from the first stop: to the nearest each time, then with stretches reversed for as
# long as that shortens it (2-opt).
short_trip <- function(distances) {
  n <- nrow(distances)
  trip <- rep(1L, n + 1)
  for (at in seq_len(n)[-1]) {
    trip[at] <- which.min(replace(distances[, trip[at - 1]], trip, Inf))
  }
  repeat {
    before <- trip
    for (from in seq_len(n - 1)[-1]) {
      to <- from:n
      gains <- distances[trip[from - 1], trip[from]] + distances[cbind(trip[to], trip[to + 1])] -
        distances[trip[to], trip[from - 1]] - distances[trip[to + 1], trip[from]]
      stretch <- from:to[which.max(gains)]
      trip[stretch] <- rev(trip[stretch])
    }
    if (identical(trip, before)) {
      return(trip[seq_len(n)])
    }
  }
}

# A name for each row's set of memberships, such as "2", "1+3" or "none".
pattern_names <- function(hard, labels = seq_len(ncol(hard))) {
  pattern <- row_patterns(hard)
  names <- vapply(which(!duplicated(pattern)), function(row) {
    members <- which(hard[row, ])
    is_all <- length(members) == ncol(hard) && length(members) > 2
    if (length(members) == 0) {
      "none"
    } else {
      if (is_all) "all" else paste(labels[members], collapse = "+")
    }
  }, "")
  names[pattern]
}

# At most `most` of `ordered`, evenly spaced, and if there is room one at least of each group.
thin_by_group <- function(ordered, groups, most) {
  if (length(ordered) <= most) {
    return(ordered)
  }
  firsts <- utils::head(which(!duplicated(groups[ordered])), most)
  others <- seq_along(ordered)[-firsts]
  spaced <- others[round(seq(1, length(others), length.out = most - length(firsts)))]
  ordered[sort(c(firsts, spaced))]
}
