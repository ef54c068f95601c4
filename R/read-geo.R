# A series matrix of the Gene Expression Omnibus: lines "!Series_..." and "!Sample_...", then a
# table between two markers, with a column for each sample.

is_geo <- function(lines) {
  starts <- "^\"?!(Series_|Sample_|series_matrix_table_begin)"
  any(grepl(starts, substr(utils::head(lines, 5), 1, 30)))
}

read_geo <- function(lines, request) {
  find <- function(start) grep(paste0("^\"?!", start), lines, perl = TRUE, useBytes = TRUE)
  begin <- find("series_matrix_table_begin")[1]
  end <- find("series_matrix_table_end")[1]
  if (is.na(begin) || is.na(end) || end < begin) {
    refuse_file(
      request, c("It lacks the line !series_matrix_table_", if (is.na(begin)) "begin" else "end",
                 ", so it is cut short or is not a series matrix."),
      "Download the series' file ending in _series_matrix.txt.gz again."
    )
  }
  lines[seq_len(begin)] <- join_geo_lines(lines[seq_len(begin)])
  records_at <- function(at) new_records(mask_quoted(lines[at], "\t"), at, "\t")
  records <- records_at(begin + seq_len(end - begin - 1))
  if (length(records$text) < 1 + request$wants_values) {
    files <- records_at(find("Series_supplementary_file"))
    names <- basename(record_cells(files, seq_along(files$text), 2)[, 2])
    refuse_file(
      request,
      "It is a GEO series matrix whose table is empty, as is usual for sequencing studies.",
      c("The values are in the supplementary files on the series' GEO page",
        if (length(names) > 0) c(": ", toString(utils::head(names, 5))),
        ". Download and read those.")
    )
  }
  header <- record_cells(records, 1)[1, ]
  width <- max(which(nzchar(header)), 1)
  if (width < 2) refuse_file(request, c("Line ", records$line[1], " names no samples."))
  x <- matrix(0, width - 1, 0, dimnames = list(header[2:width], NULL))
  if (length(records$text) > 1) {
    body <- even_records(take_records(records, -1), width, request, "Download the file again.")
    request$decimal <- request$decimal %||% "."
    body <- read_labelled_numbers(body, 1, request)
    x <- `dimnames<-`(body$x, list(header[2:width], body$labels[[1]]))
  }
  about <- records_at(find("Sample_"))
  new_file_data(
    x, "a GEO series matrix",
    reading = "`read_annotations()` gives the samples' titles and characteristics.",
    samples = geo_samples(record_cells(about, seq_along(about$text), width))
  )
}

# Submitters' text may hold line ends. A line that does not start with "!" continues the one before.
join_geo_lines <- function(lines) {
  starts <- matches("^\"?![A-Za-z]+_", lines) | seq_along(lines) == 1
  kept <- starts | nzchar(lines)
  parts <- split(lines[kept], cumsum(starts)[kept])
  replace(character(length(lines)), starts, vapply(parts, paste, "", collapse = masks[["newline"]]))
}

# Characteristics are "key: value", in an order that may differ between samples. Each key becomes
# an annotation.
geo_samples <- function(cells) {
  fields <- sub("^!Sample_", "", cells[, 1])
  cells <- cells[, -1, drop = FALSE]
  keys <- array(make.unique(fields), dim(cells))
  # Without a space, the colon may be part of a time, a ratio or an address.
  is_pair <- startsWith(fields, "characteristics") &
    matches("^[^:]+: |^[^:]*[A-Za-z][^:]*:(?!//)", cells)
  channel <- ifelse(grepl("_ch[2-9]$", fields), sub(".*_", "_", fields), "")
  named <- paste0(trimws(sub(":.*", "", cells[is_pair])), channel[row(cells)[is_pair]])
  keys[is_pair] <- ifelse(named %in% fields, paste0("characteristics_", named), named)
  cells[is_pair] <- sub("^[^:]+: *", "", cells[is_pair])
  filled <- which(nzchar(cells))
  samples <- factor(col(cells), seq_len(ncol(cells)))
  lapply(split(filled, factor(keys[filled], unique(keys[filled]))), function(at) {
    as_annotation(unname(vapply(split(cells[at], samples[at]), paste, "", collapse = "; ")))
  })
}
