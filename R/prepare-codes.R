# Categorical data as `codes`: a dgCMatrix with 0 for a feature's first level, 1 for its second and
# so on, and NA for a missing cell. Sparse input is never made dense.

# `found` places the data set's features among `levels`; the other features are missing. Values
# that are not levels count as missing, with a message.
encode <- function(dataset, levels, found = seq_along(levels)) {
  values <- dataset$values
  numbers <- levels
  # Where text is involved, values and levels both become positions in one vocabulary.
  is_text <- rep(FALSE, length(levels))
  is_text[found] <- text_features(dataset) | vapply(levels[found], is.character, NA)
  vocabulary <- unique(as.character(unlist(levels[is_text])))
  if (any(is_text)) {
    columns <- as_columns(values)
    at <- is_text[found]
    given <- unique(unlist(lapply(columns[at], function(column) as.character(unique(column)))))
    vocabulary <- union(vocabulary, given[!is.na(given)])
    columns[at] <- positions_in(columns[at], vocabulary)
    numbers[is_text] <- positions_in(levels[is_text], vocabulary)
    values <- columns
  }
  numbers[!is_text & vapply(levels, is.character, NA)] <- list(0)
  coded <- cpp_encode(values, dataset$n_samples, numbers, match(seq_along(levels), found, 0L))
  coded$unseen[is_text] <- lapply(coded$unseen[is_text], function(at) vocabulary[at])
  report_unseen(coded$unseen[found], dataset$feature_names %||% found)
  methods::new(
    "dgCMatrix",
    Dim = c(dataset$n_samples, length(levels)), p = coded$p, i = coded$i, x = coded$x
  )
}

as_columns <- function(values) {
  if (is.list(values)) {
    return(values)
  }
  values <- unname(as.matrix(values))
  lapply(seq_len(ncol(values)), function(j) values[, j])
}

# One match() for all vectors, since each call hashes the vocabulary anew.
positions_in <- function(vectors, vocabulary) {
  distinct <- lapply(vectors, unique)
  positions <- match(unlist(lapply(distinct, as.character)), vocabulary)
  Map(
    function(vector, values, start) positions[start + match(vector, values)],
    vectors, distinct, cumsum(lengths(distinct)) - lengths(distinct)
  )
}

report_unseen <- function(unseen, features) {
  has <- which(lengths(unseen) > 0)
  if (length(has) == 0) {
    return(invisible())
  }
  tell("levels", c(
    i = "Levels that the fit has not seen count as missing: {list_some(unique(unlist(unseen)))}.",
    " " = "They are in {count_of(length(has), 'feature')}: {list_some(features[has])}."
  ))
}

# Tables by level have a row for each level of each feature in turn. These are the rows of the
# features' first levels.
first_level_rows <- function(levels) cumsum(lengths(levels)) - lengths(levels) + 1L

feature_of_rows <- function(levels) rep.int(seq_along(levels), lengths(levels))

sum_by_feature <- function(table, levels) {
  unname(rowsum(table, feature_of_rows(levels), reorder = FALSE))
}

# The row in such a table of each stored cell. A missing cell gets its feature's first row.
stored_rows <- function(codes, levels) {
  offsets <- as.integer(codes@x)
  offsets[is.na(offsets)] <- 0L
  rep.int(first_level_rows(levels), diff(codes@p)) + offsets
}

# For each sample, the sum of the rows of `table` that its observed cells have.
sum_over_cells <- function(codes, levels, table) {
  first <- table[first_level_rows(levels), , drop = FALSE]
  changes <- table - first[feature_of_rows(levels), , drop = FALSE]
  changes[first_level_rows(levels), ] <- -first
  cells <- Matrix::sparseMatrix(
    codes@i + 1L, stored_rows(codes, levels),
    x = 1, dims = c(nrow(codes), nrow(table))
  )
  sweep(as.matrix(cells %*% changes), 2, colSums(first), "+")
}

# The cells of `codes`, by column: as the numbers that their levels stand for, or `labelled`.
level_cells <- function(levels, codes, labelled) {
  rows <- c(as.matrix(codes)) + rep(first_level_rows(levels), each = nrow(codes))
  if (!labelled) {
    return(level_values(levels)[rows])
  }
  labels <- as.character(unlist(levels))
  factor(labels, unique(labels))[rows]
}

# The number that each level stands for: itself, or for text its position from 0.
level_values <- function(levels) {
  unlist(lapply(levels, function(one) if (is.numeric(one)) one else seq_along(one) - 1))
}
