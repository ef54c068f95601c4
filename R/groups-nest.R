# A group that was divided on its own. The `nest` has the `parent` fit, the numbers of its clusters
# that are `used` as groups, the group that was `divided`, and the `child` fit of that group.

# The samples' `labels` and `probabilities`, from their sides in the `parent` and in the `child`.
nested_groups <- function(nest, parent, child) {
  k <- length(nest$used)
  labels <- match(parent$clusters, nest$used)
  shares <- cbind(pmax(1 - rowSums(parent$prob), 0), parent$prob)[, nest$used + 1, drop = FALSE]
  if (spec_of(nest$parent)$overlaps) shares <- without_missing(one_hot(labels, k) * 1)
  finer <- child$prob / pmax(rowSums(child$prob), 1e-300)
  finer[child$clusters == 0, ] <- 1 / ncol(finer)
  is_moved <- labels %in% nest$divided & child$clusters > 1
  labels[is_moved] <- k - 1L + child$clusters[is_moved]
  probabilities <- cbind(shares, shares[, nest$divided] * finer[, -1, drop = FALSE])
  probabilities[, nest$divided] <- shares[, nest$divided] * finer[, 1]
  list(labels = labels, probabilities = unname(probabilities))
}

predict_nested <- function(nest, data) {
  sides <- lapply(nest[c("parent", "child")], function(fit) spec_of(fit)$predict(fit, data))
  nested_groups(nest, sides$parent, sides$child)
}
