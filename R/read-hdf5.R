# HDF5 files, through rhdf5: which format one holds, and its vectors and matrices.

# This many numbers are read at a time, which take 32 MB as doubles.
hdf5_block_cells <- 4e6

read_hdf5 <- function(file, request) {
  need_package("rhdf5", "to read HDF5 files", "Bioconductor")
  restore_hdf5_errors()
  # rhdf5 fails in many ways on a file that lacks a part, or whose parts do not fit.
  tryCatch(
    read_hdf5_format(open_hdf5(file, request), request),
    error = function(error) {
      if (inherits(error, "bayesbiclust_error")) stop(error)
      refuse_file(request, c(
        "It is an HDF5 file that is damaged or cut short (",
        shorten(conditionMessage(error), 200), ")."
      ))
    }
  )
}

read_hdf5_format <- function(h5, request) {
  has <- function(...) all(c(...) %in% h5$paths)
  genomes <- dirname(grep("^/[^/]+/barcodes$", h5$paths, value = TRUE))
  if (has("/obs", "/var")) {
    read_h5ad(h5, request)
  } else if (has("/matrix", "/row_attrs", "/col_attrs")) {
    read_loom(h5, request)
  } else if (has("/observation/ids", "/sample/matrix")) {
    read_biom_hdf5(h5, request)
  } else if (length(genomes) > 0) {
    read_10x_hdf5(h5, genomes, request)
  } else {
    refuse_file(
      request,
      c("It is an HDF5 file, but not of 10x, AnnData, loom or BIOM. It holds ",
        list_some(h5_children(h5, "/")), "."),
      "Open its matrix with `HDF5Array::HDF5Array()`, and pass that with samples in rows."
    )
  }
}

# The `file`, the `paths` of all that it holds, whether each `is_group`, and the `request`.
open_hdf5 <- function(file, request) {
  listing <- rhdf5::h5ls(file, datasetinfo = FALSE)
  paths <- paste0(sub("/$", "", listing$group), "/", listing$name)
  list(file = file, paths = paths, is_group = listing$otype == "H5I_GROUP", request = request)
}

h5_children <- function(h5, group) basename(h5$paths[dirname(h5$paths) == group])

h5_is_group <- function(h5, path) path %in% h5$paths[h5$is_group]

# rhdf5 warns of each attribute of a type that it cannot read, wanted or not.
h5_attributes <- function(h5, path) {
  suppressWarnings(rhdf5::h5readAttributes(h5$file, path))
}

# rhdf5 reverses the dimensions, so that what is a row in Python is a column here.
h5_dim <- function(h5, path) {
  file <- rhdf5::H5Fopen(h5$file, "H5F_ACC_RDONLY")
  withr::defer(rhdf5::H5Fclose(file))
  dataset <- rhdf5::H5Dopen(file, path)
  withr::defer(rhdf5::H5Dclose(dataset))
  space <- rhdf5::H5Dget_space(dataset)
  withr::defer(rhdf5::H5Sclose(space))
  as.double(rhdf5::H5Sget_simple_extent_dims(space)$size)
}

h5_read <- function(h5, path, ...) {
  plain_hdf5_values(rhdf5::h5read(h5$file, path, ..., bit64conversion = "double"))
}

# rhdf5 gives Python's logicals as factors, unsigned bytes as raw, and vectors as arrays.
plain_hdf5_values <- function(values) {
  if (is.list(values)) {
    return(lapply(values, plain_hdf5_values))
  }
  dim <- dim(values)
  if (is.factor(values)) {
    values <- if (all(levels(values) %in% c("FALSE", "TRUE"))) values == "TRUE" else paste(values)
  }
  values <- if (is.raw(values)) as.integer(values) else as.vector(values)
  if (is.character(values)) Encoding(values) <- "UTF-8"
  if (is.double(values) && anyNA(values)) values[is.nan(values)] <- NA
  if (length(dim) > 1) dim(values) <- dim
  values
}

h5_long_vector <- function(h5, path, mode) {
  values <- vector(mode, h5_dim(h5, path))
  for (at in as_blocks(length(values), hdf5_block_cells)) {
    values[at] <- as.vector(h5_read(h5, path, start = at[1], count = length(at)), mode)
  }
  values
}

no_values <- function(dim) Matrix::sparseMatrix(integer(), integer(), x = numeric(), dims = dim)

# The matrix as a DelayedMatrix, if it has more samples than the request wants read, or NULL.
# `open` is the name of HDF5Array's function for it. An unpacked copy of a file does not last.
h5_unread <- function(h5, open, path, dim, n_samples) {
  if (n_samples <= h5$request$most_read || h5$file != normalizePath(h5$request$path) ||
    !rlang::is_installed("HDF5Array")) {
    return(NULL)
  }
  x <- getExportedValue("HDF5Array", open)(h5$file, path)
  if (is_left_unread(x, 0) && all(dim(x) == dim)) x
}

# A group of `data`, `indices` and `indptr`, as a dgCMatrix of size `dim` whose columns are what
# `indptr` marks off. If those are samples, `n_samples` is their number: see h5_unread().
h5_sparse <- function(h5, group, dim, n_samples = 0) {
  if (!h5$request$wants_values) {
    return(no_values(dim))
  }
  unread <- h5_unread(h5, "H5SparseMatrix", group, dim, n_samples)
  if (!is.null(unread)) {
    return(unread)
  }
  part <- function(name) paste0(group, "/", name)
  n <- h5_dim(h5, part("data"))
  check_sparse_size(dim, n, h5$request)
  p <- h5_long_vector(h5, part("indptr"), "integer")
  i <- h5_long_vector(h5, part("indices"), "integer")
  is_whole <- all(
    length(p) == dim[2] + 1, p[1] == 0, p[length(p)] == n, !is.unsorted(p), length(i) == n,
    min(i, 0) == 0, max(i, 0) < dim[1]
  )
  if (!isTRUE(is_whole)) {
    refuse_file(h5$request, c("The parts of its sparse matrix ", group, " do not fit together."))
  }
  x <- new_sparse(list(i = i, p = p, x = h5_long_vector(h5, part("data"), "double")), dim)
  if (isTRUE(methods::validObject(x, test = TRUE))) {
    return(x)
  }
  # SciPy and Cell Ranger need not keep a column's entries in order.
  check_file_size(dim, h5$request, copies = 6, cells = n)
  Matrix::sparseMatrix(i = i, p = p, x = x@x, dims = dim, index1 = FALSE)
}

# A dataset as rhdf5 lays it out, which must be of size `dim`. It is held sparse if most of its
# first block is zero.
h5_dense <- function(h5, path, dim, n_samples) {
  if (!identical(h5_dim(h5, path), as.double(dim))) {
    refuse_file(h5$request, c("The size of its matrix ", path, " does not fit its names."))
  }
  if (!h5$request$wants_values) {
    return(no_values(dim))
  }
  check_cell_limit(dim, basename(h5$request$path))
  unread <- h5_unread(h5, "HDF5Array", path, dim, n_samples)
  if (!is.null(unread)) {
    return(unread)
  }
  blocks <- as_blocks(dim[2], ceiling(hdf5_block_cells / dim[1]))
  read <- function(at) {
    block <- h5_read(h5, path, start = c(1, at[1]), count = c(dim[1], length(at)))
    array(as.double(block), c(dim[1], length(at)))
  }
  filled <- mean(!read(blocks[[1]]) %in% 0)
  if (filled < 0.5) {
    check_sparse_size(dim, filled * prod(dim), h5$request)
    return(join_sparse(lapply(blocks, function(at) as_general_sparse(read(at)))))
  }
  check_file_size(dim, h5$request, copies = 2)
  x <- array(0, dim)
  for (at in blocks) x[, at] <- read(at)
  x
}

# The datasets of a group that have one value for each of `n` samples or features.
h5_columns <- function(h5, group, n) {
  names <- h5_children(h5, group)
  paths <- file.path(group, names)
  fits <- vapply(paths, function(path) !h5_is_group(h5, path) && all(h5_dim(h5, path) == n), NA)
  columns <- stats::setNames(lapply(paths[fits], h5_read, h5 = h5), names[fits])
  Filter(function(column) is.atomic(column) && length(column) == n, columns)
}

# The path of the matrix to read. `assays` are the paths by name, the usual one first.
choose_file_assay <- function(assays, request) {
  if (length(assays) == 0) refuse_file(request, "It holds no matrix of values.")
  if (is.null(request$assay) && length(assays) > 1) {
    remark("This is the first of the matrices ", list_some(names(assays)),
           ". Choose another with `assay`.")
  }
  assay <- request$assay %||% 1
  if (is.character(assay)) {
    assays[[check_choice(assay, names(assays))]]
  } else {
    assays[[check_whole(assay, max = length(assays))]]
  }
}

# The paths of a group's members, by name.
h5_members <- function(h5, group) {
  names <- h5_children(h5, group)
  stats::setNames(file.path(group, names), names)
}
