# mothur's shared files and count tables, where they differ from a plain table.

# A shared file starts with the columns label, Group and the number of features. That is headed by
# "num", the features' tag and "s", as in numOtus, numASVs and numPhylos.
mothur_shared_table <- function(header) {
  headings <- bare_heading(header)
  count <- header[matches("^num[a-z]+s$", headings)]
  is_usual <- bare_heading(count) %in% c("numotus", "numasvs")
  count <- count[is_usual | count %in% header[match("group", headings) + 1]]
  if (length(count) > 0) {
    list(list(
      program = "mothur", headings = c("label", "Group", count[1]), samples_in = "rows",
      names = "Group", about = c("label", count[1])
    ))
  }
}

check_one_label <- function(labels, request) {
  if (length(unique(labels)) > 1) {
    refuse_file(
      request, c("It lists each sample under the labels ", list_some(unique(labels)), "."),
      "Keep the lines of one label, or give the others as `skip_lines`."
    )
  }
}

# The records of any table. Those of mothur's that are no plain table are made one, or refused.
as_plain_mothur <- function(records, request) {
  top <- utils::head(which(!startsWith(records$text, "#")), 2)
  if (length(top) < 2) {
    return(records)
  }
  header <- record_cells(records, top[1], 3)[1, ]
  if (identical(header[1:2], c("Representative_Sequence", "total"))) {
    check_not_compressed(records, top[2], request)
  }
  is_shared <- identical(header[1:2], c("label", "Group")) && !is.null(mothur_shared_table(header))
  if (is_shared) with_one_label(records, request) else records
}

# In a compressed count table, the cell "2,40" is 40 reads in group 2, and the reads of a row add up
# to its total. That tells it from decimal commas if its first line is gone.
check_not_compressed <- function(records, row, request) {
  cells <- record_cells(records, row)[1, ]
  pairs <- cells[-(1:2)][nzchar(cells[-(1:2)])]
  adds_up <- length(pairs) > 0 && all(matches("^\\d+,\\d+$", pairs)) &&
    isTRUE(sum(as.double(sub(".*,", "", pairs))) == parse_numbers(cells[2], "."))
  if (adds_up || length(pairs) > 0 && startsWith(records$text[1], "#Compressed Format")) {
    refuse_file(
      request, "It is a count table in mothur's compressed format, which lists groups by number.",
      "Write it in full with mothur's `count.seqs(count=<file>, compress=f)`, and read that."
    )
  }
}

# Each label has its own number of features, and may have its own header. The first label's header
# also serves a later one that has fewer.
with_one_label <- function(records, request) {
  starts <- record_cells(records, seq_along(records$text), 3)
  is_header <- starts[, 1] == "label" & starts[, 2] == "Group"
  n_features <- parse_numbers(starts[, 3], ".")
  rows <- which(!is.na(n_features))
  if (length(rows) == 0 || !any(is_header[seq_len(rows[1])])) {
    return(records)
  }
  is_even <- length(unique(records$count[rows])) == 1
  if (is.null(request$annotations) || !is_even) check_one_label(starts[rows, 1], request)
  header <- max(which(is_header[seq_len(rows[1])]))
  width <- n_features[rows[1]] + 3
  cells <- record_cells(records, rows[1])
  if (records$count[header] > width && max(which(nzchar(cells))) == width) {
    kept <- strsplit(records$text[header], records$sep, fixed = TRUE)[[1]][seq_len(width)]
    records$text[header] <- paste(kept, collapse = records$sep)
    records$count[header] <- width
  }
  take_records(records, !is_header | seq_along(is_header) == header)
}
