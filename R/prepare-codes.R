# Categorical data as `codes`: a dgCMatrix with 0 for a feature's first level, 1 for its second and
# so on, and NA for a missing cell. Sparse input is never made dense.

# `found` places the data set's features among `levels`; the other features are missing. Values
# that are not levels count as missing, with a message.
encode <- function(dataset, levels, found = seq_along(levels)) {
  n <- dataset$n_samples
  column_of <- column_reader(dataset$values)
  source <- match(seq_along(levels), found)
  rows <- codes <- unseen <- vector("list", length(levels))
  for (j in seq_along(levels)) {
    column <- if (is.na(source[j])) list(values = rep(NA, n)) else column_of(source[j], levels[[j]])
    code <- match_levels(column$values, levels[[j]])
    if (anyNA(code)) {
      unseen[[j]] <- unique(as.vector(column$values[is.na(code) & !is.na(column$values)]))
      code[is.na(code)] <- 0L
    }
    stored <- which(code != 1L)
    rows[[j]] <- if (is.null(column$rows)) stored else column$rows[stored]
    codes[[j]] <- code[stored]
  }
  report_unseen(unseen[found], dataset$feature_names %||% found)
  x <- unlist(codes) - 1
  x[x < 0] <- NA
  methods::new(
    "dgCMatrix",
    Dim = c(n, length(levels)), p = c(0L, cumsum(lengths(rows))), i = unlist(rows) - 1L, x = x
  )
}

# A function that gives a feature's `values`, and their `rows` if the others are the first level.
column_reader <- function(values) {
  if (is.list(values)) {
    return(function(j, levels) list(values = values[[j]]))
  }
  if (is.matrix(values)) {
    values <- unname(unclass(values))
    return(function(j, levels) list(values = values[, j]))
  }
  function(j, levels) {
    at <- values@p[j] + seq_len(values@p[j + 1] - values@p[j])
    column <- list(values = values@x[at], rows = values@i[at] + 1L)
    if (levels[1] %in% 0) {
      return(column)
    }
    list(values = replace(numeric(nrow(values)), column$rows, column$values))
  }
}

match_levels <- function(values, levels) {
  if (is.factor(values)) match(levels(values), levels)[values] else match(values, levels)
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

# The row in such a table of each stored cell. A missing cell gets that of its feature's first level.
stored_rows <- function(codes, levels) {
  offsets <- as.integer(codes@x)
  offsets[is.na(offsets)] <- 0L
  rep.int(first_level_rows(levels), diff(codes@p)) + offsets
}

# A table by level of the counts in each of the groups 1 to `n_groups`.
count_levels <- function(codes, levels, groups, n_groups) {
  n_rows <- sum(lengths(levels))
  cells <- stored_rows(codes, levels) + ((groups - 1L) * n_rows)[codes@i + 1L]
  counts <- matrix(tabulate(cells, n_rows * n_groups), n_rows)
  stored <- rowsum(counts, feature_of_rows(levels), reorder = FALSE)
  counts[first_level_rows(levels), ] <- rep(tabulate(groups, n_groups), each = nrow(stored)) - stored
  counts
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

# The samples with no observed cell.
unobserved_samples <- function(codes) {
  which(tabulate(codes@i[is.na(codes@x)] + 1L, nrow(codes)) == ncol(codes))
}
