# A long table has a row for each cell of the data: a sample's name, a feature's name and a value.

# A long table has few columns. One with more is taken as it stands.
most_long_columns <- 12
# Without headings to go by, two columns of names must pair up in this many rows, never twice alike.
least_long_rows <- 12

is_value_heading <- function(heading) {
  nouns <- "value|count|read|expression|expr|abundance|intensity|rating|score|answer|response|freq"
  matches(sprintf("^(?:(?:%s)s?|tpm|fpkm|cpm|genotype)$", nouns), bare_heading(heading))
}

is_variable_heading <- function(heading) {
  nouns <- "variable|item|question|key|measure|analyte|metabolite|marker|species|term"
  is_feature_heading(heading) |
    matches(sprintf("^(?:%s)(?:id|name)?$", nouns), bare_heading(heading))
}

# The positions of a long table's two `keys`, the samples' first if that `is_known`, and of its
# `values`. NULL for any other table. The columns at `aside` play no part.
find_long_columns <- function(table, aside, request) {
  width <- length(table$columns)
  if (!width %in% 3:most_long_columns || !is.null(request$row_names) || !is.null(request$text)) {
    return(NULL)
  }
  headings <- table$header %||% character(width)
  repeats <- vapply(table$columns, anyDuplicated, 0) > 0
  is_row_number <- !is.null(table$header) & seq_len(width) == 1 & headings == "" & !repeats
  used <- setdiff(which(!is_row_number), aside)
  is_text <- vapply(table$columns, is_wordy, NA, request)
  is_key <- is_text | is_name_heading(headings) | matches("[a-z]I[dD]$|^Var[12]$", headings)
  first_of <- function(is) utils::head(intersect(used, which(is & repeats)), 1)
  keys <- c(first_of(is_sample_heading(headings)), first_of(is_variable_heading(headings)))
  is_headed <- length(keys) == 2
  if (!is_headed) keys <- intersect(used, which(is_key & repeats & !is_value_heading(headings)))
  if (length(keys) != 2) {
    return(NULL)
  }
  others <- setdiff(used, keys)
  values <- others[is_value_heading(headings[others])]
  if (length(values) == 0) values <- others[!is_text[others]]
  if (length(values) == 0 && is_headed) values <- others
  is_said <- any(is_value_heading(headings[values]))
  is_large <- length(table$columns[[1]]) >= least_long_rows
  is_likely <- is_headed | (length(others) == 1 & (is_said | is_large))
  is_long <- all(is_headed, is_said) || (is_likely && pair_up(table$columns[keys]))
  if (length(values) > 0 && is_long) {
    c(order_keys(table$columns[keys], headings[keys], keys), list(values = values))
  }
}

# Whether each name is used twice on average, and no pair of them is.
pair_up <- function(keys) {
  n_names <- lengths(lapply(keys, unique))
  all(n_names > 1, n_names <= length(keys[[1]]) / 2) && !anyDuplicated(pair_codes(keys))
}

# The place of each row's value in a matrix of the first key by the second.
pair_codes <- function(keys) {
  codes <- lapply(keys, function(key) match(key, unique(key)))
  codes[[1]] + max(codes[[1]]) * (codes[[2]] - 1)
}

order_keys <- function(columns, headings, keys) {
  leaning <- is_sample_heading(headings) - is_variable_heading(headings) +
    vapply(columns, function(key) name_samples(key) - name_features(key), 0)
  list(keys = keys[order(-leaning)], is_known = leaning[1] != leaning[2])
}

read_long <- function(table, long, lines, request) {
  label <- function(at) list_some(names_or_positions(table$header, at))
  as_it_stands <- "To read the table as it stands, use `row_names = FALSE`."
  if (length(long$values) > 1) {
    refuse_file(
      request, c("It is a long table with several columns of values: ", label(long$values), "."),
      c("Name all but one of them in `annotations`. ", as_it_stands)
    )
  }
  is_swapped <- !long$is_known && identical(request$samples_in, "columns")
  at <- if (is_swapped) rev(long$keys) else long$keys
  keys <- lapply(table$columns[at], as_names)
  names <- lapply(keys, unique)
  check_file_size(lengths(names), request)
  places <- pair_codes(keys)
  again <- anyDuplicated(places)
  if (again > 0) {
    refuse_file(request, c(
      "It is a long table, but ", list_lines(lines[places == places[again]]), " each give a value ",
      "for ", list_some(keys[[1]][again]), " and ", list_some(keys[[2]][again]), "."
    ), c("Keep one value for each sample and feature. ", as_it_stands))
  }
  rows <- array(NA_integer_, lengths(names))
  rows[places] <- seq_along(places)
  if (anyNA(rows)) {
    remark("No line gives a value for ", count_of(sum(is.na(rows)), "cell"), ", which were read ",
           "as missing. If they are zeros, use `x[is.na(x)] <- 0`.")
  }
  left_out <- setdiff(seq_along(table$columns), c(at, long$values))
  if (length(left_out) > 0) remark("Left out the columns ", label(left_out), ".")
  of_key <- function(key) {
    first <- match(key, key)
    is_constant <- function(j) identical(table$columns[[j]], table$columns[[j]][first])
    table_annotations(table, Filter(is_constant, left_out), unique(first))
  }
  new_file_data(
    spread_values(table$columns[[long$values]], rows, names, lines, request), "a long table",
    request$samples_in %||% "rows", is_fixed = FALSE, is_plain = long$is_known,
    reading = paste0(
      "Samples are named by the column ", label(at[1]), " and features by ", label(at[2]),
      ", and the values are in ", label(long$values), ". ", as_it_stands
    ),
    samples = of_key(keys[[1]]), features = of_key(keys[[2]])
  )
}

# `rows` is the matrix of the positions in `values`.
spread_values <- function(values, rows, names, lines, request) {
  grid <- as_grid(list(values), request)
  if (any(grid$is_word) && sum(grid$leaning) <= 0) {
    refuse_words(grid$cells, grid$is_word, lines, request)
  }
  grid <- lapply(grid, function(column) array(column[c(rows)], dim(rows)))
  if (!is.null(grid$is_word)) {
    grid$is_word[is.na(rows)] <- FALSE
    grid$leaning[is.na(rows)] <- 0L
  }
  as_typed(c(grid, list(names = names, lines = lines[c(rows)])), "rows", request)
}
