# Trees of splits. `paths` is leaves x splits: the side, 1 or 2, that a leaf is on, or 0 if it is
# not below the split. A split comes after the one above it.

# The paths with one more split, of the `leaf`, whose second side is a new last leaf.
divide_leaf <- function(paths, leaf) {
  paths <- cbind(rbind(paths, paths[leaf, , drop = FALSE]), 0L)
  paths[c(leaf, nrow(paths)), ncol(paths)] <- 1:2
  paths
}

no_splits <- function() matrix(0L, 1, 0)

# The split above each, or 0.
split_parents <- function(paths) {
  vapply(seq_len(ncol(paths)), function(s) {
    max(0L, which(paths[which.max(paths[, s]), seq_len(s - 1)] > 0))
  }, 0L)
}

# Each leaf's cluster after the first `k` - 1 splits, numbered in the order of the leaves.
leaf_clusters <- function(paths, k) {
  # The last split above a leaf, and its side there, tell all the earlier ones.
  sides <- cbind(1L, paths[, seq_len(k - 1), drop = FALSE])
  last <- max.col(sides > 0, "last")
  keys <- 2 * last + sides[cbind(seq_along(last), last)]
  match(keys, unique(keys))
}

# The paths of groups with these `sums` of points and `sizes`, joined from below by Ward's cost.
# Groups whose `valleys` are no gaps are all joined first.
merge_order <- function(sums, sizes, valleys = diag(0, length(sizes))) {
  k <- length(sizes)
  paths <- matrix(0L, k, k - 1)
  homes <- seq_len(k)
  for (s in rev(seq_len(k - 1))) {
    alive <- sort(unique(homes))
    n <- c(rowsum(sizes, homes))
    centres <- rowsum(sums, homes) / n
    costs <- squared_distances(centres, centres) / outer(1 / n, 1 / n, "+") + diag(Inf, length(n))
    touches <- rowsum(t(rowsum(1 * (valleys > most_valley), homes)), homes) > 0 & costs < Inf
    if (any(touches)) costs[!touches] <- Inf
    pair <- sort(alive[arrayInd(which.min(costs), dim(costs))])
    paths[, s] <- match(homes, pair, 0L)
    homes[homes == pair[2]] <- pair[1]
  }
  paths
}
