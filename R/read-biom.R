# The Biological Observation Matrix, with taxa in rows: JSON in version 1, and HDF5 in version 2.

as_biom_data <- function(x, names, samples, features) {
  dimnames(x) <- names
  new_file_data(x, "a BIOM file", reading = point_to_annotations(samples), samples = samples,
                features = features)
}

# The ranks of a taxonomy become one string.
join_ranks <- function(ranks) paste(ranks[nzchar(ranks)], collapse = "; ")

read_biom_hdf5 <- function(h5, request) {
  sides <- c("/sample", "/observation")
  ids <- file.path(sides, "ids")
  dim <- vapply(ids, h5_length, 0, h5 = h5, USE.NAMES = FALSE)
  about <- h5_attributes(h5, "/")
  check_shape(about[["shape"]], rev(dim), request)
  n_stored <- h5_length(h5, "/observation/matrix/data")
  # Zeros may be stored too, so only fewer values than declared are a fault.
  if (is.numeric(about[["nnz"]]) && isTRUE(about[["nnz"]] > n_stored)) {
    refuse_file(request, c(
      "Its parts do not fit together: it declares ", count_of(c(about[["nnz"]]), "value"),
      " other than zero, but holds ", with_commas(n_stored), "."
    ))
  }
  paths <- Map(function(side, n, source) {
    h5_columns(h5, h5_members(h5, file.path(side, "metadata")), n, source)
  }, sides, dim, ids)
  x <- h5_sparse(h5, "/observation/matrix", dim)
  metadata <- lapply(paths, lapply, function(path) {
    values <- h5_read(h5, path)
    if (is.matrix(values)) values <- apply(values, 2, join_ranks)
    if (is.character(values)) as_annotation(values) else values
  })
  as_biom_data(x, lapply(ids, h5_names, h5 = h5), metadata[[1]], metadata[[2]])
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
  check_shape(unlist(biom[["shape"]]), rev(dim), request)
  names <- lapply(sides, function(side) {
    ids <- lapply(side, function(entry) if (is.list(entry)) unlist(entry[["id"]]))
    if (any(lengths(ids) != 1)) refuse_file(request, c(damaged, ": a row or column has no id."))
    as_names(unlist(ids))
  })
  x <- biom_values(biom, dim, request)
  as_biom_data(x, names, biom_metadata(sides[[1]]), biom_metadata(sides[[2]]))
}

# `data` has a list for each taxon if it is dense, and otherwise a row, a column and a value for
# each entry.
biom_values <- function(biom, dim, request) {
  refuse <- function(...) refuse_file(request, c("It is a BIOM file that is damaged: ", ..., "."))
  is_sparse <- identical(biom[["matrix_type"]], "sparse")
  if (!is_sparse && !identical(biom[["matrix_type"]], "dense")) {
    refuse("its matrix_type is neither \"sparse\" nor \"dense\"")
  }
  data <- biom[["data"]]
  if (!is.list(data)) refuse("it has no data")
  if (!is_sparse && length(data) != dim[2]) {
    refuse("its data have ", count_of(length(data), "row"), ", in place of ", with_commas(dim[2]))
  }
  width <- if (is_sparse) 3 else dim[1]
  values <- unlist(data) %||% numeric()
  if (any(lengths(data) != width) || length(values) != width * length(data)) {
    refuse("not every list in its data has ", count_of(width, "number"))
  }
  if (!is.numeric(values)) {
    refuse_file(request, "It is a BIOM file whose values are not numbers.",
                "Use a table whose matrix_element_type is \"int\" or \"float\".")
  }
  values <- matrix(values, width)
  if (!is_sparse) {
    return(as_general_sparse(values))
  }
  outside <- which(!is_index(values[1, ] + 1, dim[2]) | !is_index(values[2, ] + 1, dim[1]))[1]
  if (!is.na(outside)) {
    refuse("entry ", outside, " is at (", toString(values[1:2, outside]), "), which is no cell")
  }
  x <- Matrix::sparseMatrix(values[2, ] + 1, values[1, ] + 1, x = values[3, ] + 0, dims = dim)
  remark_added_entries(x, length(data))
  x
}

biom_metadata <- function(entries) {
  metadata <- lapply(entries, function(entry) as.list(entry$metadata))
  keys <- unique(unlist(lapply(metadata, names)))
  lapply(stats::setNames(nm = keys), function(key) {
    as_annotation(vapply(metadata, function(one) join_ranks(as_names(unlist(one[[key]]))), ""))
  })
}
