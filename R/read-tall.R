# A table of very many short rows. Holding each line as a string would take many times the file's
# size, so one that is plainly regular goes straight to fread().

tall_rules <- list(
  # With fewer lines, the usual way takes a few tens of megabytes at most.
  lines = 2e5,
  # The layout is found from this many bytes at the top.
  top_bytes = 2^16,
  # Longer lines take more room than R's own cost for each string.
  line_bytes = 100
)

# The file's data, or NULL if it must be read line by line.
read_tall_table <- function(file, request) {
  by_line <- c("sep", "decimal", "na", "text", "skip_lines", "encoding")
  if (length(unlist(request[by_line])) > 0 || is.character(request$row_names)) {
    return(NULL)
  }
  top <- tall_top(file)
  if (is.null(top) || is_geno(top, request) || has_extension(request, "t?ped|lfmm")) {
    return(NULL)
  }
  parsed <- tryCatch(
    parse_tall_table(file, top, request),
    bayesbiclust_error_input = function(irregular) NULL, bayesbiclust_remark = function(untidy) NULL
  )
  if (!is.null(parsed)) {
    read_columns(parsed$table, parsed$lines, replace(request, "decimal", "."), "a table")
  }
}

# The first lines of a file that has enough short ones, in ASCII.
tall_top <- function(file) {
  bytes <- readBin(file, "raw", tall_rules$top_bytes)
  line_bytes <- length(bytes) / sum(bytes == 10)
  is_tall <- line_bytes < tall_rules$line_bytes && file.size(file) / line_bytes >= tall_rules$lines
  if (isTRUE(is_tall) && all(bytes > 0 & bytes < 128)) {
    utils::head(strsplit(rawToChar(bytes), "\r?\n")[[1]], -1)
  }
}

parse_tall_table <- function(file, top, request) {
  records <- as_records(top, request)
  layout <- find_layout(records, request)
  skip <- length(layout$header_line)
  is_regular <- records$sep %in% c(",", "\t") &&
    identical(c(layout$header_line, layout$body$line), seq_along(top))
  n <- if (is_regular) count_plain_lines(file, records$sep, skip * nchar(top[1], "bytes")) - skip
  if (length(n) == 0 || is.na(n)) {
    return(NULL)
  }
  request$decimal <- guess_decimal(layout$body, request)
  width <- layout$body$count[1]
  check_file_size(c(n, width), request, copies = 5)
  as_text <- seq_len(min(width, 2))
  columns <- parse_columns(file, c(n, width), records$sep, as_text, FALSE, request, skip)
  if (all(nzchar(columns[[1]]))) {
    list(table = fit_header(columns, layout, request), lines = (skip + 1):(skip + n))
  }
}

# NA if, after its first `skip` bytes, the file has any but `sep` and those of plain words and
# numbers. It then has no quotations, comments or other encodings.
count_plain_lines <- function(file, sep, skip) {
  plain <- utf8ToInt(paste(c(letters, LETTERS, 0:9, "_.+-:\r\n", sep), collapse = ""))
  connection <- withr::local_connection(file(file, "rb"))
  last <- readBin(connection, "raw", skip)
  n <- 0
  repeat {
    bytes <- readBin(connection, "raw", 2^20)
    if (length(bytes) == 0) break
    counts <- tabulate(as.integer(bytes), 255)
    if (sum(counts[plain]) < length(bytes)) {
      return(NA)
    }
    n <- n + counts[10]
    last <- bytes
  }
  n + (last[length(last)] != 10)
}
