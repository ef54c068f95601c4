# The Biological Observation Matrix, with taxa in rows: JSON in version 1, and HDF5 in version 2.

as_biom_data <- function(x, names, samples, features) {
  dimnames(x) <- names
  new_file_data(x, "a BIOM file", reading = point_to_annotations(samples), samples = samples,
                features = features)
}

# The ranks of a taxonomy become one string.
join_ranks <- function(ranks) paste(ranks[nzchar(ranks)], collapse = "; ")

read_biom_hdf5 <- function(h5, request) {
  names <- lapply(c("/sample/ids", "/observation/ids"), function(path) as_names(h5_read(h5, path)))
  if (any(lengths(names) == 0)) refuse_file(request, "It has no samples or no features.")
  metadata <- function(group) {
    lapply(h5_members(h5, group), function(path) {
      values <- h5_read(h5, path)
      if (is.matrix(values)) values <- apply(values, 2, join_ranks)
      if (is.character(values)) as_annotation(values) else values
    })
  }
  as_biom_data(
    h5_sparse(h5, "/observation/matrix", lengths(names)), names, metadata("/sample/metadata"),
    metadata("/observation/metadata")
  )
}

is_biom_json <- function(lines) {
  matches("^\\s*\\{", lines[1]) && any(matches("\"matrix_type\"\\s*:", lines))
}

read_biom_json <- function(lines, request) {
  need_package("jsonlite", "to read BIOM files of version 1")
  # Each number becomes an element of a list, which is some 30 times the size of its text.
  check_file_memory(30 * sum(nchar(lines, "bytes")))
  damaged <- "It is a BIOM file that is damaged or cut short"
  biom <- or_refuse(jsonlite::parse_json(paste(lines, collapse = "\n")), request, damaged)
  sides <- list(biom[["columns"]], biom[["rows"]])
  dim <- lengths(sides)
  if (any(dim == 0)) refuse_file(request, "It has no samples or no features.")
  names <- lapply(sides, function(side) or_refuse(as_names(pluck(side, "id")), request, damaged))
  is_sparse <- identical(biom$matrix_type, "sparse")
  values <- unlist(biom[["data"]]) %||% numeric()
  expected <- if (is_sparse) 3 * length(biom[["data"]]) else prod(dim)
  if (!is.numeric(values) || length(values) != expected || any(lengths(names) != dim)) {
    refuse_file(request, c(damaged, ": its values or names do not fit its size."))
  }
  x <- if (is_sparse) {
    entries <- matrix(values, 3)
    or_refuse(
      Matrix::sparseMatrix(entries[2, ] + 1, entries[1, ] + 1, x = entries[3, ], dims = dim),
      request, damaged
    )
  } else {
    matrix(values, dim[1])
  }
  as_biom_data(as_general_sparse(x), names, biom_metadata(sides[[1]]), biom_metadata(sides[[2]]))
}

biom_metadata <- function(entries) {
  metadata <- lapply(entries, function(entry) as.list(entry$metadata))
  keys <- unique(unlist(lapply(metadata, names)))
  lapply(stats::setNames(nm = keys), function(key) {
    as_annotation(vapply(metadata, function(one) join_ranks(as_names(unlist(one[[key]]))), ""))
  })
}
