# Means over neighbouring samples or features. Bins are a list with the positions of each one's
# items, so a vector of positions is bins of one.

# At most `most` bins of the `ordered` items. A bin keeps to one `rank` of `arranged` if there are
# bins enough, and to one `trend` too if that leaves half of them to share out by size.
bin_items <- function(ordered, arranged, most) {
  n <- length(ordered)
  if (n <= most) {
    return(ordered)
  }
  changes <- function(values) c(TRUE, values[ordered[-1]] != values[ordered[-n]])
  starts <- changes(arranged$rank)
  finer <- starts | changes(arranged$trend)
  if (sum(finer) <= most / 2) starts <- finer
  if (sum(starts) > most) starts <- seq_len(n) == 1
  sizes <- tabulate(cumsum(starts))
  spare <- round(cumsum(sizes - 1) / sum(sizes - 1) * (most - length(sizes)))
  counts <- 1 + diff(c(0, spare))
  within <- ceiling(sequence(sizes) * rep(counts, sizes) / rep(sizes, sizes))
  unname(split(ordered, as.integer(rep(cumsum(counts) - counts, sizes) + within)))
}

# The bin of each of `n` items. Those in none get the number after the last.
bin_numbers <- function(bins, n) {
  replace(rep(length(bins) + 1L, n), unlist(bins), rep(seq_along(bins), lengths(bins)))
}

# The same bins, of positions in `unlist(bins)`.
packed_bins <- function(bins) {
  unname(split(seq_len(sum(lengths(bins))), rep(seq_along(bins), lengths(bins))))
}

# The means of the observed cells in `bins` of the rows of a base matrix or dgCMatrix of doubles.
# Dense data are not copied, and sparse data are not made dense.
bin_means <- function(values, bins) {
  numbers <- bin_numbers(bins, nrow(values))
  has_missing <- anyNA(stored_values(values))
  sums <- if (isS4(values)) {
    items <- unlist(bins)
    dims <- c(length(bins), nrow(values))
    Matrix::sparseMatrix(numbers[items], items, x = 1, dims = dims) %*%
      if (has_missing) without_missing(values) else values
  } else {
    unname(rowsum(values, numbers, na.rm = TRUE))[seq_along(bins), , drop = FALSE]
  }
  if (!has_missing) {
    return(sums / lengths(bins))
  }
  counts <- lengths(bins) - vapply(seq_len(ncol(values)), function(column) {
    tabulate(numbers[missing_rows(values, column)], length(bins))
  }, integer(length(bins)))
  as.matrix(sums) / replace(counts, counts == 0, NA)
}

missing_rows <- function(values, column) {
  if (!isS4(values)) {
    return(which(is.na(values[, column])))
  }
  at <- stored_in_column(values, column)
  values@i[at[is.na(values@x[at])]] + 1L
}

# The positions of a column's cells among those that a dgCMatrix stores.
stored_in_column <- function(values, column) {
  seq.int(values@p[column] + 1L, length.out = values@p[column + 1] - values@p[column])
}

bin_columns <- function(values, bins) t(bin_means(t(values), bins))

# bins x biclusters: the share of a bin's items that are members.
member_shares <- function(fit, side, bins) {
  members <- side_of(fit, side)
  bin_means(members$hard * 1, bins)[, side_columns(members), drop = FALSE]
}

# What a caption says of bins.
describe_bins <- function(bins, noun) {
  n <- sum(lengths(bins))
  paste0(count_of(n, noun), if (length(bins) < n) paste(" in", count_of(length(bins), "bin")))
}
