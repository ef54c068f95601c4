# Small helpers for vectors, lists and tables of labels.

pluck <- function(items, name) unlist(lapply(items, `[[`, name))

is_path <- function(source) is.character(source) && length(source) == 1 && is.null(dim(source))

holds_text <- function(x) is.character(x) || is.factor(x)

is_plain_values <- function(x) is.numeric(x) || is.logical(x) || is.character(x) || is.factor(x)

# With two rows, a feature's two levels would pass for names.
holds_names <- function(column) {
  is_text <- is.character(column) || is.factor(column)
  is_text && length(column) > 2 && !anyNA(column) && !anyDuplicated(column)
}

as_columns <- function(values) {
  if (is.list(values)) {
    return(values)
  }
  values <- unname(as.matrix(values))
  lapply(seq_len(ncol(values)), function(j) values[, j])
}

one_hot <- function(labels, n_labels) outer(labels, seq_len(n_labels), "==")

row_shares <- function(values) values / rowSums(values)

row_maxima <- function(values) values[cbind(seq_len(nrow(values)), max.col(values, "first"))]

log_row_sums <- function(log_weights) {
  highest <- row_maxima(log_weights)
  highest + log(rowSums(exp(log_weights - highest)))
}

less_centre <- function(points, centre) points - rep(centre, each = nrow(points))

# Each row of log weights as probabilities.
softmax_rows <- function(log_weights) {
  weights <- exp(log_weights - row_maxima(log_weights))
  weights / rowSums(weights)
}

# Each row's column in the one-to-one matching with the largest sum, or NA if it has none.
best_matching <- function(gains) {
  if (nrow(gains) <= ncol(gains)) {
    return(cpp_assignment(gains))
  }
  match(seq_len(nrow(gains)), cpp_assignment(t(gains)))
}

# Equal rows of the logical matrix `hard` get one number, in the order in which they first occur.
row_patterns <- function(hard) {
  pattern <- rep(1, nrow(hard))
  for (column in seq_len(ncol(hard))) {
    key <- 2 * pattern + hard[, column]
    pattern <- match(key, unique(key))
  }
  pattern
}

# The rows of `matrix` at the places `rows` of a larger one, whose other rows are 0.
expand_rows <- function(matrix, rows, n_rows) {
  result <- array(0, c(n_rows, ncol(matrix)))
  result[rows, ] <- matrix
  result
}

without_last_column <- function(table) table[, -ncol(table), drop = FALSE]

clamp <- function(values, range) pmin(pmax(values, range[1]), range[2])

fingerprint <- function(x) digest::digest(x, algo = "spookyhash", serializeVersion = 2)

# At most `most` of the numbers up to `n`, evenly spaced.
spaced <- function(n, most) unique(round(seq(1, n, length.out = min(n, most))))

# As many, one from each stretch of equal length. Steps of the golden ratio within the stretches
# keep clear of any period in the order.
scattered <- function(n, most) {
  ends <- floor(seq(0, n, length.out = min(n, most) + 1))
  phases <- (seq_along(ends[-1]) * (sqrt(5) - 1) / 2) %% 1
  as.integer(utils::head(ends, -1) + floor(phases * diff(ends)) + 1)
}

# The `rows` with more, so that each of the `labels` has `least` of them, or all that it has.
topped_up <- function(rows, labels, least) {
  members <- split(seq_along(labels), labels, drop = TRUE)
  lacking <- members[lengths(split(rows, factor(labels)[rows])) < least]
  sort(union(rows, unlist(lapply(lacking, function(own) own[scattered(length(own), least)]))))
}

# The runs of at most `size` that make up 1 to `n`.
as_blocks <- function(n, size) {
  starts <- (seq_len(ceiling(n / size)) - 1) * size + 1
  lapply(starts, function(start) start:min(start + size - 1, n))
}

# As match(), but one to one. The copies of a repeated name pair up in order if both sides have as
# many. If not, and the other names are in the same order on both sides, as after a filter, they
# pair up where both have as many between the same neighbours. The rest get NA.
match_repeated <- function(wanted, given) {
  positions <- match_copies(wanted, given)
  anchors <- positions[!is.na(positions)]
  if (is.unsorted(anchors) || !any(wanted[is.na(positions)] %in% given)) {
    return(positions)
  }
  by_gap <- function(names, is_anchor) paste(match(names, wanted), cumsum(is_anchor), is_anchor)
  match_copies(by_gap(wanted, !is.na(positions)), by_gap(given, seq_along(given) %in% anchors))
}

match_copies <- function(wanted, given) {
  own <- match(wanted, wanted)
  other <- match(given, wanted)
  is_even <- tabulate(own, length(wanted)) == tabulate(other, length(wanted))
  from <- which(is_even[own])
  to <- which(is_even[other])
  replace(rep(NA_integer_, length(wanted)), from[order(own[from])], to[order(other[to])])
}

# Says what match_repeated() did with repeated names. `fate` is that of the `wanted` that got NA.
report_repeated <- function(wanted, given, positions, fate) {
  repeated <- c(wanted[duplicated(wanted)], given[duplicated(given)])
  is_repeated <- wanted %in% intersect(given, repeated)
  paired <- unique(wanted[is_repeated & !is.na(positions)])
  unpaired <- unique(wanted[is_repeated & is.na(positions)])
  if (any(is_repeated)) {
    tell("repeated", c(
      i = if (length(paired) > 0) "These names repeat, and go by their order: {list_some(paired)}.",
      i = if (length(unpaired) > 0) {
        "These names repeat, and the copies that cannot be matched {fate}: {list_some(unpaired)}."
      }
    ))
  }
}

# The `rows` of a vector or a matrix, or all of it.
at_rows <- function(x, rows) {
  if (is.null(rows) || identical(rows, seq_len(NROW(x)))) {
    return(x)
  }
  if (is.matrix(x)) x[rows, , drop = FALSE] else x[rows]
}

# For draws that belong to the preparation, which depends neither on a fit's seed nor on the user's.
with_fixed_seed <- function(code, seed = 1) {
  withr::with_seed(seed, code, "Mersenne-Twister", "Inversion", "Rejection")
}
