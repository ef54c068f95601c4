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
  records_at <- function(at) new_records(mask_quoted(lines[at], "\t"), at, "\t")
  records <- records_at(begin + seq_len(end - begin - 1))
  if (length(records$text) < 2) {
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
  body <- even_records(take_records(records, -1), width, request, "Download the file again.")
  request$decimal <- request$decimal %||% "."
  body <- read_labelled_numbers(body, 1, request)
  dimnames(body$x) <- list(header[2:width], body$labels[[1]])
  about <- records_at(find("Sample_"))
  new_file_data(
    body$x, "a GEO series matrix",
    reading = "`read_annotations()` gives the samples' titles and characteristics.",
    samples = geo_samples(record_cells(about, seq_along(about$text), width))
  )
}

# Characteristics are "key: value", in an order that may differ between samples. Each key becomes
# an annotation.
geo_samples <- function(cells) {
  fields <- sub("^!Sample_", "", cells[, 1])
  cells <- cells[, -1, drop = FALSE]
  keys <- array(make.unique(fields), dim(cells))
  is_pair <- startsWith(fields, "characteristics") & grepl("^[^:]+: ", cells)
  channel <- ifelse(grepl("_ch[2-9]$", fields), sub(".*_", "_", fields), "")
  keys[is_pair] <- paste0(sub(": .*", "", cells[is_pair]), channel[row(cells)[is_pair]])
  cells[is_pair] <- sub("^[^:]+: ", "", cells[is_pair])
  filled <- which(nzchar(cells))
  samples <- factor(col(cells), seq_len(ncol(cells)))
  lapply(split(filled, factor(keys[filled], unique(keys[filled]))), function(at) {
    as_annotation(unname(vapply(split(cells[at], samples[at]), paste, "", collapse = "; ")))
  })
}
