# The matrices of an HDF5 file, sparse or dense.

# This many numbers are read at a time, which take 32 MB as doubles.
hdf5_block_cells <- 4e6

# Reading this many numbers that are not wanted takes about as long as another call to rhdf5.
hdf5_gap_cells <- 3e4

# Runs of the vector at `path`, one after the other, as a vector of this `mode`. They must be in
# order. Those that are near each other are read as one span, of about a block at most.
read_hdf5_runs <- function(file, path, starts, widths, mode) {
  dataset <- local_hdf5_dataset(file, path)
  from <- rhdf5::H5Dget_space(dataset)
  withr::defer(rhdf5::H5Sclose(from))
  starts <- starts[widths > 0]
  widths <- widths[widths > 0]
  ends <- starts + widths
  read_span <- function(runs) {
    first <- starts[runs[1]]
    n <- max(ends[runs]) - first
    rhdf5::H5Sselect_hyperslab(from, start = first, count = n)
    to <- rhdf5::H5Screate_simple(n)
    on.exit(rhdf5::H5Sclose(to))
    span <- rhdf5::H5Dread(dataset, from, to, bit64conversion = "double", drop = TRUE)
    span <- hdf5_numbers(span, mode, path)
    if (sum(widths[runs]) == n) span else span[sequence(widths[runs], starts[runs] - first + 1)]
  }
  is_apart <- starts[-1] - utils::head(ends, -1) > hdf5_gap_cells |
    diff((starts - starts[1]) %/% hdf5_block_cells) > 0
  spans <- split(seq_along(starts), cumsum(c(0L, is_apart))[seq_along(starts)])
  parts <- lapply(unname(spans), read_span)
  if (length(parts) == 1) parts[[1]] else as.vector(unlist(parts), mode)
}

# What rhdf5 read from `path`, as a vector of this `mode`. What is no integer becomes NA as one.
hdf5_numbers <- function(values, mode, path) {
  values <- plain_hdf5_values(values)
  if (!is.numeric(values) && !is.logical(values)) {
    fail("input", c(
      "The matrix in an HDF5 file must hold real numbers, but {.val {path}} does not.",
      i = "Choose another with {.arg assay}, or write it again as numbers."
    ))
  }
  if (mode == "integer" && is.double(values)) {
    values[values != trunc(values) | abs(values) > .Machine$integer.max] <- NA
  }
  as.vector(values, mode)
}

h5_long_vector <- function(h5, path, mode) {
  values <- vector(mode, h5_length(h5, path))
  for (at in as_blocks(length(values), hdf5_block_cells)) {
    values[at] <- read_hdf5_runs(h5$file, path, at[1], length(at), mode)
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
  on.exit(restore_hdf5_errors())
  attempt <- function() {
    x <- getExportedValue("HDF5Array", open)(h5$file, path)
    if (is_left_unread(x, 0) && all(dim(x) == dim)) x
  }
  # HDF5Array lacks some types that rhdf5 has, such as Python's logicals. They are read whole.
  tryCatch(attempt(), error = function(unsupported) NULL)
}

# A group of `data`, `indices` and `indptr`, as a dgCMatrix of size `dim` whose columns are what
# `indptr` marks off. If those are samples, `n_samples` is their number: see h5_unread().
h5_sparse <- function(h5, group, dim, n_samples = 0) {
  part <- function(name) file.path(group, name)
  refuse <- function(problem) {
    refuse_file(h5$request, c("The parts of its sparse matrix ", group, " do not fit: ", problem))
  }
  for (name in c("data", "indices", "indptr")) {
    if (length(h5_dim(h5, part(name))) != 1) refuse(c(name, " is not a vector."))
  }
  check_h5_lengths(h5, part("indptr"), dim[2] + 1, "the number of names")
  n <- read_hdf5_runs(h5$file, part("indptr"), dim[2] + 1, 1, "double")
  if (is.na(n)) refuse("indptr ends in a missing value.")
  check_h5_lengths(h5, part(c("data", "indices")), n, part("indptr"))
  check_file_memory(hdf5_entry_bytes * sum(dim))
  check_h5_written(h5, part("indptr"))
  if (!h5$request$wants_values) {
    return(no_values(dim))
  }
  p <- h5_long_vector(h5, part("indptr"), "double")
  if (!isTRUE(p[1] == 0 && !is.unsorted(p) && all(p == trunc(p)))) {
    refuse("indptr does not count up from 0.")
  }
  unread <- h5_unread(h5, "H5SparseMatrix", group, dim, n_samples)
  if (!is.null(unread)) {
    return(unread)
  }
  check_sparse_size(dim, n, h5$request)
  check_h5_written(h5, part("indices"))
  i <- h5_long_vector(h5, part("indices"), "integer")
  if (!are_offsets(i, dim[1])) refuse("some indices are no place in it.")
  slots <- list(i = i, p = as.integer(p), x = h5_long_vector(h5, part("data"), "double"))
  x <- with_entries_in_order(new_sparse(slots, dim))
  remark_added_entries(x, n)
  x
}

# Whether integers are places among `n` that count from 0.
are_offsets <- function(i, n) !anyNA(i) && min(i, 0L) == 0 && max(i, 0L) < n

# SciPy and Cell Ranger need not keep a column's entries in order, and those of one cell add up.
with_entries_in_order <- function(x) {
  if (isTRUE(methods::validObject(x, test = TRUE))) {
    return(x)
  }
  # The three vectors, their sorted copy and the result.
  check_file_memory(48 * length(x@x))
  Matrix::sparseMatrix(i = x@i, p = x@p, x = x@x, dims = dim(x), index1 = FALSE)
}

# A dataset as rhdf5 lays it out, which must be of size `dim`. It is held sparse if most of its
# first block is zero.
h5_dense <- function(h5, path, dim, n_samples) {
  check_shape(rev(h5_dim(h5, path)), rev(dim), h5$request)
  check_file_memory(hdf5_entry_bytes * sum(dim))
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
    array(hdf5_numbers(block, "double", path), c(dim[1], length(at)))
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
