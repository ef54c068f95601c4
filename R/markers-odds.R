# The markers of groups and of splits, from the moments of every column in every leaf.

# A marker's difference, in standard deviations within the groups, is normal with the `slab`'s
# spread. Another feature's has that of the `spike`, so that in thousands of samples a trifle is no
# marker. The prior is BBC's.
marker_prior <- list(share = 0.1, slab = 1.5, spike = 0.15)

# A group's variance is shrunk toward that within all groups, with the weight of this many samples.
variance_weight <- 10

# The columns' `owners`, and their moments by leaf. Those are around the mean, or around the centre
# of a part's `standard` units, which the blocks of a stream share.
leaf_moments <- function(data, leaves, n_leaves = max(leaves)) {
  parts <- lapply(data$parts, function(part) {
    columns <- part_columns(part, data$families)
    values <- columns$values
    centre <- part$standard$centre %||%
      if (isS4(values)) 0 else without_missing(colMeans(values, TRUE))
    c(columns["owners"], group_moments(values, leaves, n_leaves, centre = centre))
  })
  stack <- function(name) Reduce(rbind, lapply(parts, `[[`, name))
  list(
    owners = pluck(parts, "owners"), size = stack("size"), sum = stack("sum"),
    squares = stack("squares")
  )
}

# `groups` has each leaf's, or 0.
group_summaries <- function(moments, groups) {
  used <- sort(unique(groups[groups > 0]))
  cpp_group_summaries(moments, match(groups, used, 0), length(used), variance_weight)
}

differ <- function(summaries, first, second) {
  cpp_groups_differ(summaries, first, second, marker_prior)
}

# Each feature's row: that of its column with the highest `score`.
by_feature <- function(values, score, owners, p) {
  if (!anyDuplicated(owners)) {
    return(expand_rows(values, owners, p))
  }
  best <- vapply(seq_len(ncol(values)), function(k) {
    rows <- order(owners, -score[, k])
    values[rows[!duplicated(owners[rows])], k]
  }, numeric(length(unique(owners))))
  expand_rows(matrix(best, ncol = ncol(values)), sort(unique(owners)), p)
}

# features x groups: the `probability` of being a marker, its `strength`, and the group's `excess`
# over the other samples. A group is set against the median of the other groups, so that one group's
# markers are not all the others' too, with the opposite sign.
group_markers <- function(moments, groups, p) {
  summaries <- group_summaries(moments, groups)
  means <- summaries$mean
  k <- ncol(means)
  if (k == 1) {
    return(
      list(probability = matrix(0, p, 1), strength = matrix(0, p, 1), excess = matrix(0, p, 0))
    )
  }
  rows <- c(row(means))
  sorted <- matrix(order(rows, means), ncol = k, byrow = TRUE)
  rank <- replace(numeric(length(means)), sorted, col(sorted))
  # Of the other groups' one or two middle ones, the nearer.
  middle <- c(floor(k / 2) + 1, ceiling(k / 2))[1 + (rank > (k + 1) / 2)]
  is_middle <- middle == rank
  found <- differ(summaries, seq_along(means), sorted[cbind(rows, middle)])
  is_own <- !is_middle & found$effect * summaries$excess > 0
  probability <- matrix(found$probability * is_own, ncol = k)
  strength <- probability * abs(found$effect)
  # Of a feature's levels, the one that the group has in excess stands for it.
  score <- strength + probability * (found$effect > 0)
  lapply(
    list(probability = probability, strength = strength, excess = summaries$excess),
    by_feature, score, moments$owners, p
  )
}

# features x splits: the probability that a feature differs between the sides.
split_markers <- function(moments, paths, p) {
  probabilities <- cpp_split_markers(moments, paths, variance_weight, marker_prior, pass_threads())
  by_feature(probabilities, probabilities, moments$owners, p)
}
