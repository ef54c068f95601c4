# Writes the benchmarks' tables into the pages of docs/, where each stands between two markers.
opening_marker <- function(name) paste0("<!-- table: ", name, " -->")
closing_marker <- "<!-- end of table -->"

read_page <- function(path) readLines(path, encoding = "UTF-8")

# The `page` and `line` of every opening marker, with the `name` of its table.
table_markers <- function(folder) {
  pattern <- paste0("^", opening_marker("(.*)"), "$")
  do.call(rbind, lapply(list.files(folder, "[.]md$", full.names = TRUE), function(page) {
    lines <- read_page(page)
    line <- grep(pattern, lines)
    data.frame(page = rep(page, length(line)), line, name = sub(pattern, "\\1", lines[line]))
  }))
}

# The names that do not have exactly one marker in the pages and one call in the scripts.
unpaired_tables <- function(scripts = "inst/bench", pages = "docs") {
  code <- unlist(lapply(list.files(scripts, "[.]R$", full.names = TRUE), readLines))
  code <- paste(code, collapse = " ")
  calls <- regmatches(code, gregexpr("write_table\\( *\"[^\"]+", code))[[1]]
  written <- sub(".*\"", "", calls)
  marked <- table_markers(pages)$name
  Filter(function(name) sum(written == name) != 1 || sum(marked == name) != 1,
         union(written, marked))
}

with_digits <- function(x, digits) formatC(x, digits, format = "f", big.mark = ",", width = 1)

# Integers are shown whole, other numbers to two decimals, and missing values as empty cells.
as_markdown <- function(table) {
  cells <- lapply(unname(table), function(column) {
    text <- if (is.numeric(column)) with_digits(column, 2 * !is.integer(column)) else column
    replace(as.character(text), is.na(column), "")
  })
  line <- function(...) paste("|", paste(..., sep = " | "), "|")
  c(
    do.call(line, as.list(names(table))), paste0("|", strrep("---|", ncol(table))),
    do.call(line, cells)
  )
}

# A table's headings, and the first cell of each row, which must hold no measured figure.
table_labels <- function(lines) {
  cells <- strsplit(lines[startsWith(lines, "| ")], "|", fixed = TRUE)
  make.unique(trimws(c(unlist(cells[1])[-1], vapply(cells[-1], `[`, "", 2))))
}

# Prints a data frame, and puts it in the place of that `name`. If it lacks a row or a column that
# the page has, as when data or a peer are absent, the page stays as it is, with a warning.
write_table <- function(name, table, caption = NULL, folder = "docs") {
  markers <- table_markers(folder)
  marker <- markers[markers$name == name, ]
  if (NROW(marker) != 1) stop("The table ", name, " needs exactly one marker in ", folder, ".")
  lines <- read_page(marker$page)
  last <- marker$line + match(TRUE, startsWith(lines[-seq_len(marker$line)], "<!--"))
  if (!identical(lines[last], closing_marker)) stop("The table ", name, " has no closing marker.")
  new <- if (NROW(table) > 0) enc2utf8(as_markdown(table))
  writeLines(c("", paste0(marker$page, ": ", name), new, caption), useBytes = TRUE)
  lost <- setdiff(table_labels(lines[marker$line:last]), table_labels(as.character(new)))
  if (is.null(new) || length(lost) > 0) {
    lack <- if (is.null(new)) "rows" else toString(lost)
    text <- paste0("The table ", name, " was not written, since this run lacks ", lack, ".")
    warning(warningCondition(text, class = "table_not_written"))
    return(invisible())
  }
  block <- c("", new, "", if (!is.null(caption)) c(strwrap(caption, 100), ""))
  lines <- c(lines[seq_len(marker$line)], block, lines[last:length(lines)])
  writeLines(lines, marker$page, useBytes = TRUE)
}
