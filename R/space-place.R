# The place of any sample in a space, from the `map` of space.R.

# The shares of each component and of the whole variance that each sample's observed cells hold.
# Without them, samples with many missing cells would gather at the mean as a group.
observed_shares <- function(map, values, at = seq_along(map$owners)) {
  if (!anyNA(values) && length(at) == length(map$owners)) {
    return(list(scores = 1, lengths = 1))
  }
  masses <- cbind(map$variances * map$weights^2, map$loadings^2)
  masses <- masses / at_features(masses, pmax(colSums(masses), 1e-300))
  shares <- sum_over_observed(values, masses[at, , drop = FALSE])
  # From under a quarter, a score would be mostly noise.
  list(scores = pmax(shares[, -1, drop = FALSE], 0.25), lengths = shares[, 1])
}

# The product of the centred and weighted `values`, which are the columns `at`, with `by`.
centred_product <- function(map, values, by, at = seq_along(map$owners)) {
  by <- by[at, , drop = FALSE] * map$weights[at]
  cell_product(without_missing(values), by) - sum_over_observed(values, by * map$centre[at])
}

# A number by which a fitted sample is known again.
sample_marks <- function(map, values) drop(centred_product(map, values, cbind(mark_weights(map))))

mark_weights <- function(map) sin(seq_along(map$owners))

# The samples' `scores`, `lengths` and `marks`, from their observed cells in the columns `at`.
project <- function(map, values, at = seq_along(map$owners)) {
  q <- ncol(map$loadings)
  products <- centred_product(map, values, cbind(map$loadings, mark_weights(map)), at)
  lengths <- cpp_space_lengths(list(
    values = values, n_samples = nrow(values), centre = map$centre[at], weights = map$weights[at]
  ), pass_threads())
  list(scores = products[, seq_len(q), drop = FALSE], lengths = lengths, marks = products[, q + 1])
}

# The `values` of those columns of the `map` that the data have, and their places `at` in it.
mapped_columns <- function(map, data) {
  if (length(parts_with(data, map$owners)) == 0) {
    return(list(values = matrix(0, data$n_samples, 0), at = integer()))
  }
  columns <- data_columns(as_comparable_data(data), map$owners)
  at <- match(column_keys(columns$owners), map$keys)
  values <- columns$values
  if (anyNA(at)) values <- select_cells(values, columns = which(!is.na(at)))
  list(values = values, at = at[!is.na(at)])
}

# The `scores`, `points` and `lengths` of new samples, the share of the variance that they have
# `observed`, and their `marks` if they have all features.
place_samples <- function(map, data, columns = mapped_columns(map, data)) {
  values <- columns$values
  at <- columns$at
  shares <- observed_shares(map, values, at)
  found <- project(map, values, at)
  scores <- found$scores / shares$scores
  lengths <- found$lengths
  if (!is.null(map$interactions)) {
    removed <- interaction_effects(map$interactions, scores, replace(data, "protected", NULL))
    lengths <- lengths + rowSums((scores - removed)^2) - rowSums(scores^2)
    scores <- scores - removed
  }
  list(
    scores = scores, points = as_points(map, scores), lengths = pmax(lengths, 0),
    observed = shares$lengths,
    marks = if (length(at) == length(map$owners)) found$marks
  )
}
