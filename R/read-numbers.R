# Cells of text as numbers and missing values.

excel_errors <- c("#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#nv", "#na")
missing_anywhere <- c("", "na", "n/a", "<na>", "nan", "null", "?", "\\n", excel_errors)
# Among text, these may well be levels.
missing_among_numbers <- c(
  "-", "--", "---", "\u2013", "\u2014", ".", "..", "none", "missing", "nd", "n.d.", "n.a.", "n.a",
  "-nan"
)

is_missing_cell <- function(cells, na, among_numbers = TRUE) {
  if (!is.null(na)) {
    return(cells %in% c("", na))
  }
  short <- !is.na(cells) & nchar(cells, "bytes") <= 7
  lower <- replace_all(cells[short], "([A-Z]+)", "\\L\\1")
  replace(short, short, lower %in% c(missing_anywhere, if (among_numbers) missing_among_numbers))
}

# NA where a cell is not a number with this decimal mark.
parse_numbers <- function(cells, decimal) {
  plain <- sprintf("^[-+]?(?:\\d+[%s]?\\d*|[%s]\\d+)(?:[eE][-+]?\\d+)?$", decimal, decimal)
  is_plain <- matches(plain, cells)
  other <- which(!is_plain & !matches("^[A-Za-z]", cells))
  cells[other] <- plain_spelling(cells[other], decimal)
  is_plain[other] <- matches(plain, cells[other])
  words <- c(true = 1, false = 0, inf = Inf, `+inf` = Inf, `-inf` = -Inf, infinity = Inf,
             `-infinity` = -Inf)
  is_word <- matches("(?i)^(?:true|false|[-+]?inf(?:inity)?)$", cells)
  numbers <- rep(NA_real_, length(cells))
  numbers[is_word] <- words[tolower(cells[is_word])]
  if (decimal == ",") cells <- sub(",", ".", cells, fixed = TRUE, useBytes = TRUE)
  replace(numbers, is_plain, as.numeric(cells[is_plain]))
}

# Rewrites other digits and minus signs, and takes out thousands separators.
plain_spelling <- function(cells, decimal) {
  cells <- replace_all(cells, "\\xe2\\x88\\x92|\\xe2\\x80[\\x90-\\x93]|\\xef\\xbc\\x8d", "-")
  cells <- replace_all(cells, "\\xc2\\xa0|\\xe2\\x80[\\x89\\xaf]", " ")
  wide <- grepl("\\xef\\xbc", cells, perl = TRUE, useBytes = TRUE)
  cells[wide] <- vapply(cells[wide], function(cell) {
    codes <- utf8ToInt(cell)
    intToUtf8(ifelse(codes %in% 0xff0b:0xff19, codes - 0xfee0, codes))
  }, "")
  cells <- replace_all(cells, "^\\(([\\d., ']+)\\)$|^([\\d., ']+)-$", "-\\1\\2")
  mark <- sprintf("(?:[ '%s]|\\xe2\\x80\\x99)", setdiff(c(".", ","), decimal))
  grouping <- sprintf("^[-+]?[1-9]\\d{0,2}(?:%s\\d{3})+(?:[%s]\\d*)?$", mark, decimal)
  grouped <- grepl(grouping, cells, perl = TRUE, useBytes = TRUE)
  replace(cells, grouped, replace_all(cells[grouped], mark, ""))
}

looks_numeric <- function(cells) {
  is_number <- !is.na(parse_numbers(cells, "."))
  replace(is_number, !is_number, !is.na(parse_numbers(cells[!is_number], ",")))
}

# The decimal mark that a sample of the records shows, outside their first column.
guess_decimal <- function(records, request) {
  comma <- if (records$sep == ",") masks[["sep"]] else ","
  with_mark <- function(mark) {
    utils::head(grep(sprintf("\\d[%s]\\d", mark), records$text, perl = TRUE, useBytes = TRUE), 30)
  }
  rows <- sort(union(with_mark(comma), with_mark(".")))
  if (length(rows) == 0) {
    return(".")
  }
  rows <- utils::head(rows, max(3, 1e5 %/% records$count[1]))
  cells <- record_cells(records, rows)
  if (ncol(cells) > 1) cells[, 1] <- ""
  lines <- rep(records$line[rows], ncol(cells))
  decimal_of(cells, lines, request, favours_comma = records$sep == ";")
}

decimal_of <- function(cells, lines, request, favours_comma = FALSE) {
  with_mark <- function(mark) utils::head(grep(mark, cells, fixed = TRUE, useBytes = TRUE), 2000)
  at <- union(with_mark(","), with_mark("."))
  by_point <- !is.na(parse_numbers(cells[at], "."))
  by_comma <- !is.na(parse_numbers(cells[at], ","))
  if (any(by_point != by_comma)) {
    return(if (sum(by_comma) > sum(by_point)) "," else ".")
  }
  doubt <- at[by_point][1]
  if (!is.na(doubt)) {
    problem <- paste0(
      "In line ", lines[doubt], ", the mark in ", list_some(cells[doubt]),
      " may be a decimal mark or separate thousands."
    )
    if (favours_comma || grepl(",", cells[doubt], fixed = TRUE)) {
      refuse_file(request, problem, "Give the decimal mark: `decimal = \".\"` or `\",\"`.")
    }
    remark(problem, " It was read as a decimal point; `decimal = \",\"` changes that.")
  }
  "."
}

# Columns from record_columns() as matrices of the same shape:
#   numbers  NA where a cell is missing or text
# and, if any cell is text or `text` is given:
#   is_word  whether a cell is text
#   leaning  1 for text, 0 for missing, and -1 for a number with either decimal mark
#   cells    the cells as written, NA in the columns that came as numbers
as_grid <- function(columns, request) {
  n <- length(columns[[1]])
  is_text <- vapply(columns, is.character, NA)
  written <- as.character(unlist(columns[is_text]))
  spellings <- unique(written)
  index <- match(written, spellings)
  is_missing <- is_missing_cell(spellings, request$na)
  parsed <- replace(parse_numbers(spellings, request$decimal), is_missing, NA)
  if (all(is_text)) {
    numbers <- parsed[index]
    dim(numbers) <- c(n, length(columns))
  } else {
    columns[is_text] <- list(numeric(n))
    numbers <- as.double(unlist(columns))
    dim(numbers) <- c(n, length(columns))
    numbers[, is_text] <- parsed[index]
  }
  if (anyNA(numbers)) numbers[is.nan(numbers)] <- NA
  codes <- stats::na.omit(parse_numbers(as.character(request$na), request$decimal))
  if (length(codes) > 0) numbers[numbers %in% codes] <- NA
  grid <- list(numbers = numbers)
  spread <- function(empty, values) `[<-`(array(empty, dim(numbers)), , is_text, values)
  is_word <- is.na(parsed) & !is_missing
  if (any(is_word) || !is.null(request$text)) {
    grid$is_word <- spread(FALSE, is_word[index])
    is_prose <- replace(is_word, is_word, !looks_numeric(spellings[is_word]))
    grid$leaning <- spread(0L, (2L * is_prose - is_word)[index]) - !is.na(numbers)
    grid$cells <- spread(NA_character_, written)
  }
  unusual <- setdiff(spellings[is_missing], c("", "NA", request$na))
  if (any(is_word)) {
    holds_words <- rep(colSums(grid$leaning)[is_text] > 0, each = n)
    unusual <- unusual[unusual %in% written[!holds_words] | is_missing_cell(unusual, NULL, FALSE)]
  }
  if (length(unusual) > 0) remark("Read as missing: ", list_some(unusual), ". `na` changes that.")
  grid
}

# Fails at the first of the cells that are `wrong`. `lines` has the line of each cell.
refuse_words <- function(cells, wrong, lines, request, other_fix = NULL) {
  at <- which(wrong)[which.min(lines[wrong])]
  other_mark <- setdiff(c(".", ","), request$decimal)
  refuse_file(
    request,
    c("Line ", lines[at], " has ", list_some(cells[at]), " among numbers.",
      if (sum(wrong) > 1) c(" So ", count_of(sum(wrong), "cell"), " in all are not numbers.")),
    if (is.na(parse_numbers(cells[at], other_mark))) {
      c("Correct it, or list it in `na` if it means missing.", other_fix)
    } else {
      c("Use one decimal mark throughout. If it is this cell's, give `decimal = \"",
        other_mark, "\"`.")
    }
  )
}

# The records of a format whose columns after the first `n_labels` are all numbers. It gives those
# `labels` as text, and `x`, with a row for each of the other columns.
read_labelled_numbers <- function(records, n_labels, request) {
  request$decimal <- request$decimal %||% guess_decimal(records, request)
  columns <- record_columns(records, request, seq_len(n_labels))
  grid <- as_grid(columns[-seq_len(n_labels)], request)
  if (any(grid$is_word)) {
    refuse_words(grid$cells, grid$is_word, records$line[row(grid$cells)], request)
  }
  list(labels = columns[seq_len(n_labels)], x = t(grid$numbers))
}

# Annotations are numbers only where that loses nothing, as it would of "007".
as_annotation <- function(cells) {
  cells[cells %in% c("", "NA", "na")] <- NA
  numbers <- parse_numbers(cells[!is.na(cells)], ".")
  if (anyNA(numbers) || any(grepl("^0\\d|^[A-Za-z]|\\d{16}$", cells))) {
    return(cells)
  }
  replace(rep(NA_real_, length(cells)), !is.na(cells), numbers)
}
