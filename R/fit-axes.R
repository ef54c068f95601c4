# The part of its space that a fit of groups keeps for every sample.

# The singular vectors and values of a fit's axes. The groups' own axes are not independent.
spanned_axes <- function(fit) {
  axes <- fit$parameters$axes
  if (length(axes) == 0) {
    return(list(u = axes, v = diag(ncol(axes)), d = rep(1, ncol(axes))))
  }
  axes <- svd(axes)
  kept <- axes$d > 1e-6 * axes$d[1]
  list(u = axes$u[, kept, drop = FALSE], v = axes$v[, kept, drop = FALSE], d = axes$d[kept])
}

# The samples' scores on those orthogonal axes.
spanned_scores <- function(fit) {
  axes <- spanned_axes(fit)
  unname(fit$samples$factors) %*% t(t(axes$v) / axes$d)
}
