# Sums over the cells of a base matrix or dgCMatrix of numbers. Missing cells are left out, and a
# sparse matrix stays sparse.

stored_values <- function(values) if (isS4(values)) values@x else values

# `f` must keep zeros.
map_stored <- function(values, f) {
  if (isS4(values)) values@x <- as.double(f(values@x)) else values[] <- f(values)
  values
}

without_missing <- function(values) {
  if (anyNA(values)) map_stored(values, function(x) replace(x, is.na(x), 0)) else values
}

# Each stored cell's entry of `by_feature`.
at_features <- function(values, by_feature) {
  rep.int(by_feature, if (isS4(values)) diff(values@p) else rep.int(nrow(values), ncol(values)))
}

# features x groups: the total `size` of the observed cells, their `sum` and their sum of `squares`.
group_moments <- function(values, groups, n_groups, sizes = 1) {
  members <- one_hot(groups, n_groups) * 1
  by_group <- function(cells, weights) unname(as.matrix(Matrix::crossprod(cells, weights)))
  size <- matrix(colSums(members * sizes), ncol(values), n_groups, byrow = TRUE)
  if (anyNA(values)) size <- pmax(size - by_group(map_stored(values, is.na), members * sizes), 0)
  values <- without_missing(values)
  list(size = size, sum = by_group(values, members), squares = by_group(values^2, members))
}

# samples x columns: the sum of the rows of `table` for a sample's observed features.
sum_over_observed <- function(values, table) {
  sums <- matrix(colSums(table), nrow(values), ncol(table), byrow = TRUE)
  if (anyNA(values)) sums - as.matrix(map_stored(values, is.na) %*% table) else sums
}

# The sum of log(size^count / count!) over the cells.
log_count_factors <- function(counts, sizes) {
  sum(Matrix::rowSums(counts, na.rm = TRUE) * log(sizes)) -
    sum(lgamma(stored_values(counts) + 1), na.rm = TRUE)
}

# The `values` with a variance of 1, and each feature's `centre`, `scale`, `n`, and whether it
# `varies`. A feature that is mostly zero is not centred: its mean is small beside its spread.
standardise <- function(values) {
  features <- as.data.frame(cpp_describe_features(values, nrow(values)))
  varies <- features$variance > 0
  centre <- features$mean * (features$nonzero > features$n / 2)
  scale <- ifelse(varies, sqrt(features$variance), 1)
  list(
    values = shift_and_scale(values, centre, scale), centre = centre, scale = scale,
    n = features$n, varies = varies
  )
}

shift_and_scale <- function(values, centre, scale) {
  if (!isS4(values)) {
    return((values - at_features(values, centre)) / at_features(values, scale))
  }
  shifted <- which(centre != 0)
  n <- nrow(values)
  values <- values - Matrix::sparseMatrix(
    rep.int(seq_len(n), length(shifted)), rep(shifted, each = n),
    x = rep(centre[shifted], each = n), dims = dim(values)
  )
  map_stored(values, function(x) x / at_features(values, scale))
}

# The samples with no observed cell.
unobserved_samples <- function(values) {
  if (!anyNA(values)) {
    return(integer())
  }
  which(Matrix::rowSums(map_stored(values, is.na)) == ncol(values))
}
