# GenePattern's GCT. Line 1 is the version. Line 2 counts the rows and columns of data, and in
# version 1.3 the annotations of each. Then come the header, the samples' annotations and the data.

is_gct <- function(lines) grepl("^\"?#1\\.[23]\"?[\t ,;]*$", lines[1])

read_gct <- function(lines, request) {
  is_old <- grepl("1.2", lines[1], fixed = TRUE)
  sizes <- strsplit(trimws(gsub("[\t ,;\"]+", " ", lines[2])), " ")[[1]]
  if (!length(sizes) %in% c(2, if (!is_old) 4) || !all(grepl("^\\d{1,15}$", sizes))) {
    refuse_file(
      request, c("Line 2 of a GCT file gives its size, but it is ", list_some(lines[2]), "."),
      "Write the numbers of rows and of samples there, and in version 1.3 of their annotations."
    )
  }
  sizes <- c(as.numeric(sizes), if (is_old) 1 else 0, 0)
  check_file_size(sizes[1:2], request)
  lines[1:2] <- ""
  sep <- request$sep %||% if (grepl("\t", lines[3], fixed = TRUE)) "\t"
  n_top <- 1 + if (length(sizes) == 6) sizes[4] else 0
  # Where each row has its line, a quotation mark that is left open is part of a description.
  is_by_line <- identical(sep, "\t") && is.null(request$skip_lines) &&
    sum(matches("\\S", lines)) == n_top + sizes[1]
  records <- if (is_by_line) {
    new_records(mask_quoted(lines, sep), seq_along(lines), sep)
  } else {
    as_records(lines, request, sep)
  }
  n_labels <- 1 + sizes[3]
  fix <- "Correct the sizes in line 2. If the file is cut short, download it again."
  found <- max(0, length(records$text) - n_top)
  if (found != sizes[1]) {
    refuse_file(request, c(
      "Line 2 promises ", count_of(sizes[1], "row"), " of data, but there are ",
      with_commas(found), "."
    ), fix)
  }
  if (any(sizes[1:2] == 0)) refuse_file(request, "It has no data.")
  records <- even_records(records, n_labels + sizes[2], request, fix)
  top <- record_cells(records, seq_len(n_top))
  body <- read_labelled_numbers(take_records(records, -seq_len(n_top)), n_labels, request)
  labels <- seq_len(n_labels)
  dimnames(body$x) <- list(top[1, -labels], body$labels[[1]])
  samples <- lapply(seq_len(n_top)[-1], function(row) as_gct_annotation(top[row, -labels]))
  new_file_data(
    body$x, "a GCT file",
    reading = if (n_top > 1) "`read_annotations()` gives the samples' annotations.",
    samples = stats::setNames(samples, top[-1, 1]),
    features = stats::setNames(lapply(body$labels[-1], as_gct_annotation), top[1, labels[-1]])
  )
}

# The Connectivity Map, which defined version 1.3, writes -666 for a missing annotation.
as_gct_annotation <- function(cells) as_annotation(replace(cells, cells == "-666", ""))
