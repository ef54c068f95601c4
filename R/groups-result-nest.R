# A group that was divided on its own. The `nest` has the `parent` fit, the numbers of its clusters
# that are `used` as groups, the group that was `divided`, and the `child` fit of that group.

# The samples' `labels` and `probabilities`, from their sides in the `parent` and in the `child`.
nested_groups <- function(nest, parent, child) {
  k <- length(nest$used)
  labels <- match(parent$clusters, nest$used)
  shares <- cbind(pmax(1 - rowSums(parent$prob), 0), parent$prob)[, nest$used + 1, drop = FALSE]
  if (spec_of(nest$parent)$overlaps) shares <- without_missing(one_hot(labels, k) * 1)
  finer <- child$prob / pmax(rowSums(child$prob), 1e-300)
  is_out <- child$clusters == 0
  finer[is_out, ] <- rep(proportions(colSums(nest$child$samples$hard)), each = sum(is_out))
  is_moved <- labels %in% nest$divided & child$clusters > 1
  labels[is_moved] <- k - 1L + child$clusters[is_moved]
  probabilities <- cbind(shares, shares[, nest$divided] * finer[, -1, drop = FALSE])
  probabilities[, nest$divided] <- shares[, nest$divided] * finer[, 1]
  list(labels = labels, probabilities = unname(probabilities))
}

# The child sees only the samples of the divided group.
predict_nested <- function(nest, data) {
  parent <- spec_of(nest$parent)$predict(nest$parent, data)
  nested_groups(nest, parent, child_side(nest, parent$clusters, function(rows) {
    suppressMessages(predict_groups(nest$child, select_samples(data, rows)), "bayesbiclust_message")
  }))
}

# The child's `clusters` and `prob` for all samples, from their `clusters` in the parent. `side_at`
# gives them for the rows of the divided group.
child_side <- function(nest, clusters, side_at) {
  rows <- which(clusters == nest$used[nest$divided])
  n <- length(clusters)
  side <- list(clusters = integer(n), prob = matrix(0, n, n_biclusters(nest$child)))
  if (length(rows) > 0) {
    own <- side_at(rows)
    side$clusters[rows] <- max.col(own$prob, "first") * (rowSums(own$prob) > 0)
    side$prob[rows, ] <- own$prob
  }
  side
}
