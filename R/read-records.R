# Delimited text as records, the rows that are not empty:
#   text   each record. Inside its cells, `sep` and line ends are masked
#   line   the line of the file on which each starts
#   count  the number of its cells
#   sep    the separator
#
# Rows are cut and counted here, because fread() passes over those that do not fit its guess.

masks <- c(sep = "\x1f", newline = "\x1e")

new_records <- function(text, line, sep) {
  filled <- grepl(sprintf("[^ \t\x1a\\%s]", sep), text, perl = TRUE, useBytes = TRUE)
  list(text = text[filled], line = line[filled], count = count_cells(text[filled], sep), sep = sep)
}

count_cells <- function(text, sep) {
  nchar(text, "bytes") - nchar(gsub(sep, "", text, fixed = TRUE, useBytes = TRUE), "bytes") + 1L
}

take_records <- function(records, rows) {
  per_record <- c("text", "line", "count")
  replace(records, per_record, lapply(records[per_record], `[`, rows))
}

# gsub() on bytes, which takes linear time on long lines.
replace_all <- function(text, pattern, replacement, fixed = FALSE) {
  text <- gsub(pattern, replacement, text, perl = !fixed, fixed = fixed, useBytes = TRUE)
  `Encoding<-`(text, "UTF-8")
}

as_records <- function(lines, request, sep = request$sep) {
  lines[request$skip_lines[request$skip_lines <= length(lines)]] <- ""
  if (grepl("^\"?sep=.\"?[,;\t]*$", lines[1], ignore.case = TRUE)) {
    stated <- sub("^\"?sep=(.).*", "\\1", lines[1], ignore.case = TRUE)
    if (is_separator(stated)) sep <- sep %||% stated
    lines[1] <- ""
  }
  sep <- sep %||% guess_separator(lines)
  if (sep == " ") {
    lines <- spaces_to_tabs(lines)
    sep <- "\t"
  }
  lines <- join_quoted_lines(lines, sep, request)
  new_records(mask_quoted(lines, sep), seq_along(lines), sep)
}

# A quotation as in RFC 4180, without its closing mark. A backslash may escape a quote, as in
# write.table(), unless that quote ends the cell.
quotation <- function(sep) sprintf("\"(?:[^\"\\\\]++|\"\"|\\\\\"(?!\\%s|$)|\\\\)*+", sep)

cell_start <- function(sep) sprintf("(?<![^\\%s]) *+", sep)

quoted_cell <- function(sep) {
  sprintf("%s%s\" *+(?![^\\%s])", cell_start(sep), quotation(sep), sep)
}

spaces_to_tabs <- function(lines) {
  lines <- replace_all(lines, "^[ \t]+|(?<![ \t])[ \t]++$", "")
  replace_all(lines, paste0("(?<![^ \t])", quotation(" "), "\"(*SKIP)(*F)|[ \t]+"), "\t")
}

# The separator that cuts a sample of the lines most evenly, and into the most numbers.
guess_separator <- function(lines) {
  lines <- lines[nzchar(lines) & !startsWith(lines, "#")]
  lines <- lines[unique(round(seq(1, length(lines), length.out = min(length(lines), 20))))]
  lines <- replace_all(lines, "\"[^\"]*+\"", "0")
  score <- function(sep) {
    if (sep == " ") lines <- replace_all(trimws(lines), " +", " ")
    counts <- count_cells(lines, sep)
    if (mean(counts > 1) < 0.3) {
      return(0)
    }
    cells <- trimws(unlist(strsplit(substr(lines, 1, 200), sep, fixed = TRUE)))
    is_even <- counts == most_common(counts[counts > 1])
    is_uncut <- grepl("[\t;,|]", cells) & !looks_numeric(cells)
    mean(is_even) + mean(looks_numeric(cells)) - mean(is_uncut) - 0.2 * (sep == " ")
  }
  candidates <- c("\t", ";", ",", "|", " ")
  if (length(lines) == 0) "\t" else candidates[which.max(vapply(candidates, score, 0))]
}

# Of equally common counts, the last to appear: titles come first.
most_common <- function(counts) {
  seen <- rev(unique(counts))
  seen[which.max(tabulate(match(counts, seen)))]
}

# Moves the lines that continue a quoted cell to the line where it starts.
join_quoted_lines <- function(lines, sep, request) {
  pattern <- paste0(quoted_cell(sep), "(*SKIP)(*F)|", cell_start(sep), quotation(sep), "$")
  is_open <- function(text) grepl(pattern, text, perl = TRUE, useBytes = TRUE)
  quoted <- which(grepl("\"", lines, fixed = TRUE, useBytes = TRUE))
  last <- 0
  for (at in which(is_open(lines[quoted]) & !startsWith(lines[quoted], "#"))) {
    first <- quoted[at]
    if (first <= last) next
    repeat {
      at <- at + 1
      last <- quoted[at]
      joined <- if (!is.na(last)) paste(lines[first:last], collapse = masks[["newline"]])
      if (is.null(joined) || !is_open(joined)) break
    }
    outside <- replace_all(joined %||% masks[["newline"]], quoted_cell(sep), "")
    if (grepl(masks[["newline"]], outside, fixed = TRUE)) {
      refuse_file(request, c("Line ", first, " opens a quotation mark that is never closed."),
                  "Close or remove it. If the file is cut short, download or export it again.")
    }
    lines[first:last] <- c(joined, rep("", last - first))
  }
  lines
}

# Most quotes are needless, and go. The other cells keep theirs until clean_cells().
mask_quoted <- function(text, sep) {
  has_quote <- function(text) grepl("\"", text, fixed = TRUE, useBytes = TRUE)
  at <- which(has_quote(text))
  needless <- sprintf("%s\"([^\"\\%s]*+)\" *+(?![^\\%s])", cell_start(sep), sep, sep)
  text[at] <- replace_all(text[at], paste0(needless, "|", quoted_cell(sep), "(*SKIP)(*F)"), "\\1")
  at <- at[has_quote(text[at])]
  cut <- replace_all(text[at], sprintf("%s(*SKIP)(*F)|\\%s", quoted_cell(sep), sep), "\n")
  text[at] <- replace_all(replace_all(cut, sep, masks[["sep"]], TRUE), "\n", sep, TRUE)
  text
}

clean_cells <- function(cells, sep) {
  at <- which(grepl("[^!#-~]", cells, perl = TRUE, useBytes = TRUE))
  trim <- function(text) replace_all(text, "^(?:\\s|\\xc2\\xa0)++|(?:[ \t]|\\xc2\\xa0)+$", "")
  text <- trim(cells[at])
  quoted <- grepl("^\".*\"$", text, perl = TRUE, useBytes = TRUE)
  text[quoted] <- trim(replace_all(text[quoted], "^\"|\"$|[\"\\\\](\")(?!$)", "\\1"))
  text <- replace_all(text, masks[["sep"]], sep, TRUE)
  if (length(at) > 0) cells[at] <- replace_all(text, masks[["newline"]], "\n", TRUE)
  cells
}

# The first `width` cells of a few records, as a character matrix that is padded with "".
record_cells <- function(records, rows, width = max(records$count[rows])) {
  cells <- lapply(strsplit(records$text[rows], records$sep, fixed = TRUE, useBytes = TRUE), `[`,
                  seq_len(width))
  cells <- as.character(unlist(cells))
  cells <- `Encoding<-`(replace(cells, is.na(cells), ""), "UTF-8")
  matrix(clean_cells(cells, records$sep), length(rows), width, byrow = TRUE)
}

# Gives all records `width` cells. Only empty ones may be cut off.
even_records <- function(records, width, request, fix) {
  long <- which(records$count > width)
  records$text[long] <- vapply(long, function(row) {
    extra <- min(records$count[row] - width, 1000)
    replace_all(records$text[row], sprintf("(?:\\%s *){%d}$", records$sep, extra), "")
  }, "")
  records$count[long] <- count_cells(records$text[long], records$sep)
  at <- which(records$count != width)[1]
  if (!is.na(at)) {
    is_cut <- at == length(records$count) && records$count[at] < width
    refuse_file(request, c(
      "Line ", records$line[at], " has ", count_of(records$count[at], "cell"),
      ", but the table has ", count_of(width, "column"), ".",
      if (is_cut) " The file may be cut short."
    ), fix)
  }
  records
}

# The columns of even records: numbers where all cells are plain ones, and otherwise text. Those at
# `as_text` are always text.
record_columns <- function(records, request, as_text) {
  width <- records$count[1]
  check_file_size(c(length(records$text), width), request)
  file <- withr::local_tempfile()
  # A last column of zeros keeps fread() from taking any line for blank.
  local({
    connection <- withr::local_connection(file(file, "wb"))
    writeLines(records$text, connection, sep = paste0(records$sep, "0\n"), useBytes = TRUE)
  })
  # fread() has its own spellings of missing, among them Excel's errors.
  doubt_missing <- !is.null(request$na) ||
    any(grepl("#", records$text, fixed = TRUE, useBytes = TRUE))
  parse_columns(file, c(length(records$text), width), records$sep, as_text, doubt_missing, request)
}

# The same from a `file` that has, after `skip` lines, a table of size `dim`.
parse_columns <- function(file, dim, sep, as_text, doubt_missing, request, skip = 0) {
  width <- dim[2]
  read <- function(...) {
    columns <- or_refuse(with_late_warnings(data.table::fread(
      file = file, sep = sep, quote = "", header = FALSE, skip = skip, encoding = "UTF-8",
      integer64 = "double", logical01 = FALSE, keepLeadingZeros = FALSE, data.table = FALSE,
      nThread = 1, showProgress = FALSE, verbose = FALSE, ...
    )), request, "Its cells cannot be told apart")
    if (nrow(columns) != dim[1]) refuse_file(request, "It has control characters.")
    unname(as.list(columns))
  }
  columns <- vector("list", width)
  if (sep != request$decimal && length(as_text) < width) {
    columns <- read(dec = request$decimal, na.strings = "NA")[seq_len(width)]
  }
  is_plain <- function(x) is.numeric(x) && !is.object(x) && !(doubt_missing && anyNA(x))
  as_text <- sort(union(as_text, which(!vapply(columns, is_plain, NA))))
  text <- read(select = as_text, colClasses = "character", na.strings = NULL)
  columns[as_text] <- if (dim[1] > width) {
    lapply(text, clean_cells, sep)
  } else {
    utils::relist(clean_cells(unlist(text), sep), text)
  }
  columns
}

# fread() must run to its end, or it complains at its next call.
with_late_warnings <- function(code) {
  first <- NULL
  result <- withCallingHandlers(code, warning = function(warning) {
    first <<- first %||% warning
    invokeRestart("muffleWarning")
  })
  if (!is.null(first)) warning(first)
  result
}
