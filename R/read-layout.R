# Where a table lies among the records: its `header`, as cells or NULL, the `header_line`, and the
# even records of its `body`.

find_layout <- function(records, request) {
  if (length(records$text) == 0) refuse_file(request, "It has no cells with anything in them.")
  width <- table_width(records)
  is_note <- find_notes(records, width)
  table <- take_records(records, !is_note)
  if (length(table$text) == 0) refuse_no_rows(request)
  top <- find_header(table, width, request)
  body <- take_records(table, seq_along(table$text) >= top$first_row)
  if (length(body$text) == 0) refuse_no_rows(request)
  header_line <- table$line[top$header]
  left_out <- !records$line %in% c(header_line, body$line)
  if (any(left_out)) {
    first <- record_cells(records, which(left_out)[1])
    remark(
      "Left out ", list_lines(records$line[left_out]), " as titles, notes or units, starting with ",
      list_some(first[nzchar(first)], 1), "."
    )
  }
  fix <- "Correct the line, give `sep` if the separator was mistaken, or list it in `skip_lines`."
  list(
    header = if (length(header_line) > 0) record_cells(uncomment(table), top$header)[1, ],
    header_line = header_line, body = even_records(body, table_width(body), request, fix)
  )
}

# NumPy writes its header as a comment.
uncomment <- function(records) {
  at <- startsWith(records$text, "# ")
  records$text[at] <- sub("# ", "", records$text[at], fixed = TRUE)
  records
}

refuse_no_rows <- function(request) {
  refuse_file(request, "It has no rows of data.", "Check the export, and `header` if it has none.")
}

# The usual number of cells. Lines of one cell count only where most are such. If no two lines
# agree, the last may be cut short or the one before it a short header.
table_width <- function(records) {
  counts <- records$count[!startsWith(records$text, "#")]
  if (length(counts) == 0) counts <- records$count
  if (mean(counts > 1) >= 0.3) counts <- counts[counts > 1]
  common <- most_common(counts)
  if (sum(counts == common) == 1) max(utils::tail(counts, 2)) else common
}

# Comments anywhere, and footers of one cell. A line of full width that starts with "#" may be a
# header or a row. A last line that looks like a name may be a row that is all missing or cut short.
find_notes <- function(records, width) {
  text <- records$text
  is_marked <- startsWith(text, "#") | startsWith(text, "```")
  if (width == 1) {
    return(is_marked)
  }
  one_cell <- sprintf("^[^\\%1$s]++[ \\%1$s]*+$", records$sep)
  is_lone <- grepl(one_cell, text, perl = TRUE, useBytes = TRUE)
  is_note <- is_marked & (is_lone | !records$count %in% (width - 0:1))
  last <- max(0, which(!is_lone & !is_note))
  after <- which(seq_along(text) > last)
  if (last > 0 && length(after) > 0) {
    words <- lengths(strsplit(record_cells(records, c(last, after), 1), " ", fixed = TRUE))
    is_apart <- diff(records$line[c(last, after)]) > 1
    is_footer <- is_apart | words[-1] > words[1]
    is_note[after] <- is_note[after] | cumsum(is_footer) > 0
  }
  is_note
}

# The positions of the `header`, if any, and of the `first_row` of data.
find_header <- function(records, width, request) {
  rows <- utils::head(which(cumsum(records$count >= width - 2) > 0), 60)
  cells <- record_cells(records, rows, min(width, 100))
  is_filled <- array(nzchar(cells), dim(cells))
  is_number <- array(looks_numeric(cells), dim(cells))
  is_word <- !is_number & !is_missing_cell(cells, request$na)
  lower <- seq_along(rows) > length(rows) / 2
  in_lower <- function(is) colSums(is[lower, , drop = FALSE])
  numeric <- in_lower(is_number) >= pmax(1, in_lower(is_word))
  in_numeric <- function(is) rowSums(is[, numeric, drop = FALSE])
  used <- sum(in_lower(is_filled) > 0)
  is_short <- records$count[rows] == width - 1
  is_full <- rowSums(is_filled) > used / 2 | is_short | (used == 2 & !is_filled[, 1])
  is_data <- is_full & in_numeric(is_number) > sum(numeric) / 2
  first_full <- c(which(is_full), 1)[1]
  first_data <- c(which(is_data), first_full)[1]
  above <- which(is_full & in_numeric(is_word) > 0 & seq_along(rows) < first_data)
  header <- if (isFALSE(request$header)) {
    NULL
  } else if (length(above) > 0) {
    distinct <- apply(cells[above, , drop = FALSE], 1, function(row) sum(nzchar(unique(row[-1]))))
    above[which.max(distinct + is_short[above] / 2 - startsWith(cells[above, 1], "#") / 4)]
  } else {
    from_first <- cells[first_full:length(rows), , drop = FALSE]
    if (request$header %||% (is_short[first_full] || is_header(from_first, numeric))) first_full
  }
  if (is.null(header)) {
    has_values <- records$count[rows] >= width & in_numeric(is_number) > 0
    first_row <- rows[min(first_full, which(has_values))]
    # Several cells right above the data are a header that does not fit, which is refused later.
    before <- which(records$line == records$line[first_row] - 1 & records$count %in% 2:width)
    is_misfit <- is.null(request$header) && any(records$count[before] < width)
    return(list(header = if (is_misfit) before, first_row = first_row))
  }
  # Where samples are columns, a named row of text is a feature.
  is_feature <- identical(request$samples_in, "columns") & is_filled[, 1]
  is_nameless <- !is_filled[, 1] & !numeric[1] & rowSums(is_word) == 0
  is_value <- is_number | grepl("^[<>]", cells)
  is_units <- seq_along(rows) < first_data & in_numeric(is_value) == 0 & !is_feature &
    (in_numeric(is_word) > 1 | is_nameless)
  n_units <- sum(cumprod(is_units[-seq_len(header)]))
  list(header = rows[header], first_row = rows[header] + 1 + n_units)
}

is_name_heading <- function(heading) {
  nouns <- "id|name|sample|gene|symbol|probe|feature|cell|barcode|patient|subject|snp|entrez|otu"
  pattern <- "(?i)^#? ?(?:(?:%s)s?[ _.]?(?:name|symbol|id|ref)?|.*[ _.]id|unnamed: 0)$"
  grepl(sprintf(pattern, nouns), heading, perl = TRUE, useBytes = TRUE)
}

# Whether the first row of `cells` names the columns, when it is not plainly words above numbers.
is_header <- function(cells, numeric) {
  first <- cells[1, ]
  below <- cells[-1, , drop = FALSE]
  has_corner <- is_name_heading(first[1]) || (first[1] == "" && all(nzchar(below[, 1])) &&
                                                !anyDuplicated(first[nzchar(first)]))
  if (!any(numeric)) {
    return(has_corner || mean(colSums(below == rep(first, each = nrow(below))) > 0) < 0.5)
  }
  first <- first[numeric]
  below <- below[, numeric]
  is_word <- !looks_numeric(first) & !is_missing_cell(first, NULL)
  # Identifiers and years are distinct whole numbers, above fractions or codes of one digit.
  is_whole <- function(cells) grepl("^\\d+$", cells)
  are_labels <- length(first) > 2 && all(is_whole(first)) && !anyDuplicated(first) &&
    (mean(is_whole(below)) < 0.5 || (length(first) > 5 && all(below %in% c(0:2, "", "NA"))))
  has_corner || any(is_word) || isTRUE(are_labels)
}
