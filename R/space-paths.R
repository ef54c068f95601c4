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
  keys <- apply(cbind(0L, paths[, seq_len(k - 1), drop = FALSE]), 1, paste, collapse = "")
  match(keys, unique(keys))
}
