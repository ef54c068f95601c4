# Categorical data as `codes`: a dgCMatrix with 0 for a feature's first level, 1 for its second and
# so on, and NA for a missing cell. Sparse input is never made dense.

# Values that are not among the `levels` count as missing, with a message.
encode <- function(dataset, levels) {
  values <- dataset$values
  numbers <- levels
  # Where text is involved, values and levels both become positions in one vocabulary.
  is_text <- text_features(dataset) | vapply(levels, is.character, NA)
  vocabulary <- unique(as.character(unlist(levels[is_text])))
  if (any(is_text)) {
    values <- as_columns(values)
    given <- unique(unlist(lapply(values[is_text], function(column) as.character(unique(column)))))
    vocabulary <- union(vocabulary, given[!is.na(given)])
    values[is_text] <- positions_in(values[is_text], vocabulary)
    numbers[is_text] <- positions_in(levels[is_text], vocabulary)
  }
  coded <- cpp_encode(values, dataset$n_samples, numbers, seq_along(levels))
  coded$unseen[is_text] <- lapply(coded$unseen[is_text], function(at) vocabulary[at])
  report_unseen(coded$unseen, feature_labels(dataset))
  methods::new(
    "dgCMatrix",
    Dim = c(dataset$n_samples, length(levels)), p = coded$p, i = coded$i, x = coded$x
  )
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

# samples x the rows of such a table: 1 for each stored cell.
stored_cells <- function(codes, levels) {
  Matrix::sparseMatrix(
    codes@i + 1L, stored_rows(codes, levels),
    x = 1, dims = c(nrow(codes), sum(lengths(levels)))
  )
}

# A table by level: the sum of the rows of `weights` for the samples that have each level.
sum_by_level <- function(codes, levels, weights) {
  sums <- cell_product(stored_cells(codes, levels), weights, is_turned = TRUE)
  # The samples with no stored cell have the first level.
  sums[first_level_rows(levels), ] <- sweep(-sum_by_feature(sums, levels), 2, colSums(weights), "+")
  sums
}

# For each sample, the sum of the rows of `table` that its observed cells have.
sum_over_cells <- function(codes, levels, table) {
  first <- table[first_level_rows(levels), , drop = FALSE]
  changes <- table - first[feature_of_rows(levels), , drop = FALSE]
  changes[first_level_rows(levels), ] <- -first
  sweep(as.matrix(stored_cells(codes, levels) %*% changes), 2, colSums(first), "+")
}

# What each level is called: its label if it is a labelled code, or else itself.
level_labels <- function(levels) {
  as.character(unlist(lapply(levels, function(one) names(one) %||% one), use.names = FALSE))
}

# The number that each level stands for: itself, or for text its position from 0.
level_values <- function(levels) {
  values <- lapply(levels, function(one) if (is.numeric(one)) one else seq_along(one) - 1)
  unlist(values, use.names = FALSE)
}
