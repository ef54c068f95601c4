# A DelayedArray in memory. Only DelayedArray's own exports are used: those that it passes on from
# S4Arrays, such as read_block(), are temporary.

# The values are held sparse for as long as that is the smaller form, or if the file has them so.
# `is_few` says that `x` is a few samples of a larger matrix.
read_in_blocks <- function(x, is_few = FALSE) {
  on.exit(restore_hdf5_errors())
  read <- function() {
    if (length(dim(x)) != 2 || length(x) == 0) {
      return(as.array(x))
    }
    values <- read_compressed(x) %||% read_by_columns(x, is_few)
    check_not_clipped(values, x)
    if (!is.null(dimnames(x))) dimnames(values) <- dimnames(x)
    values
  }
  tryCatch(read(), error = function(error) {
    if (is_explained(error)) stop(error)
    fail("input", c(
      "The data on disk cannot be read.", x = "Their reader says: {conditionMessage(error)}",
      i = "Check that their file is whole, and still where it was. If it has moved since the
           fit, give it as {.arg data}."
    ))
  })
}

check_block_memory <- function(bytes) {
  check_memory(bytes, "Reading the array", "Subset it first, to fewer features or samples.")
}

# HDF5Array takes unsigned integers of 32 bits for R's, and gives the largest for any above it.
check_not_clipped <- function(values, x) {
  seeds <- c("HDF5ArraySeed", "H5SparseMatrixSeed")
  is_in_hdf5 <- function() any(unlist(DelayedArray::seedApply(x, inherits, seeds)))
  if (DelayedArray::type(x) == "integer" && is_in_hdf5() &&
    max(stored_values(values), 0, na.rm = TRUE) == .Machine$integer.max) {
    fail("input", c(
      "The data on disk have integers too large for HDF5Array, which reads them all as
       {with_commas(.Machine$integer.max)}.",
      i = "Read the file with {.fn read_matrix}, or write its values again as doubles."
    ))
  }
}

read_by_columns <- function(x, is_few) {
  dimnames(x) <- NULL
  # HDF5Array gives unsigned bytes as raw.
  if (DelayedArray::type(x) == "raw") DelayedArray::type(x) <- "integer"
  # Sparse storage of a few samples would be read anew for each few columns.
  is_one_block <- is_few && !is.matrix(read_columns_of(x[1, , drop = FALSE], 1, NA))
  n_cells <- DelayedArray::getAutoBlockLength(DelayedArray::type(x))
  blocks <- as_blocks(ncol(x), if (is_one_block) ncol(x) else max(n_cells %/% nrow(x), 1))
  is_number <- DelayedArray::type(x) %in% c("logical", "integer", "double")
  (if (is_number) read_sparse_blocks(x, blocks)) %||% read_dense_blocks(x, blocks)
}

# With `as_sparse = NA`, the columns are sparse if their storage is.
read_columns_of <- function(x, columns, as_sparse) {
  x <- x[, columns, drop = FALSE]
  grid <- DelayedArray::colAutoGrid(x, ncol(x))
  DelayedArray::blockApply(x, identity, grid = grid, as.sparse = as_sparse, BPPARAM = NULL)[[1]]
}

# NULL once most of the cells so far are not zero.
read_sparse_blocks <- function(x, blocks) {
  parts <- vector("list", length(blocks))
  n_stored <- 0
  for (b in seq_along(blocks)) {
    parts[[b]] <- as_general_sparse(read_columns_of(x, blocks[[b]], NA))
    n_read <- as.double(nrow(x)) * max(blocks[[b]])
    n_stored <- n_stored + length(parts[[b]]@x)
    if (n_stored > min(n_read / 2, .Machine$integer.max)) {
      return(NULL)
    }
    # The blocks that are left, then the whole, then its transpose.
    check_block_memory(12 * n_stored * (3 * length(x) / n_read - 1))
  }
  join_sparse(parts)
}

read_dense_blocks <- function(x, blocks) {
  check_block_memory(16 * length(x))
  values <- array(vector(DelayedArray::type(x), 1), dim(x))
  for (columns in blocks) values[, columns] <- read_columns_of(x, columns, FALSE)
  values
}

# Whether `x` is a part of a matrix that an HDF5 file holds sample after sample, as those of 10x and
# AnnData do, or of its transpose.
is_compressed_part <- function(x) {
  if (!DelayedArray::contentIsPristine(x) || DelayedArray::nseed(x) != 1) {
    return(FALSE)
  }
  seed <- DelayedArray::seed(x)
  slot_of <- function(name) if (methods::.hasSlot(seed, name)) methods::slot(seed, name)
  methods::is(seed, "CSC_H5SparseMatrixSeed") && is.null(slot_of("subdata")) &&
    is.character(slot_of("group"))
}

# Such a matrix as a dgCMatrix, or NULL for any other. Reading its vectors directly is several times
# as fast as DelayedArray, and adds up the entries that share a cell.
read_compressed <- function(x) {
  index <- if (is_compressed_part(x)) DelayedArray::netSubsetAndAperm(x)
  sides <- attr(index, "dimmap") %||% 1:2
  if (is.null(index) || !setequal(sides, 1:2)) {
    return(NULL)
  }
  seed <- DelayedArray::seed(x)
  samples <- index[[2]] %||% seq_len(ncol(seed))
  stored <- sort(unique(samples))
  values <- read_compressed_samples(DelayedArray::path(seed), seed@group, dim(seed), stored)
  if (is.null(values)) {
    return(NULL)
  }
  if (!is.null(index[[1]]) || !identical(samples, stored)) {
    values <- select_cells(values, match(samples, stored), index[[1]] %||% seq_len(nrow(seed)))
  }
  if (sides[1] == 2) values else Matrix::t(values)
}

# The `samples`, which are in order, as rows. `dim` is features x samples. NULL if they have more
# entries than a dgCMatrix can.
read_compressed_samples <- function(file, group, dim, samples) {
  restore_hdf5_errors()
  read <- function(name, ...) read_hdf5_runs(file, file.path(group, name), ...)
  misfit <- "the parts of the sparse matrix do not fit together"
  if (dataset_dim(local_hdf5_dataset(file, file.path(group, "indptr"))) != dim[2] + 1) stop(misfit)
  pointers <- read("indptr", samples[1], max(samples) - samples[1] + 2, "double")
  starts <- pointers[samples - samples[1] + 1]
  widths <- pointers[samples - samples[1] + 2] - starts
  if (!isFALSE(is.unsorted(pointers))) stop(misfit)
  if (sum(widths) > .Machine$integer.max) {
    return(NULL)
  }
  # The vectors, the pieces that they are read in, and the transpose.
  check_block_memory(28 * sum(widths))
  # Turning it also sorts each sample's entries, so that only repeated ones take more work.
  slots <- cpp_turn_sparse(
    c(0, cumsum(widths)), read("indices", starts + 1, widths, "integer"),
    read("data", starts + 1, widths, "numeric"), dim[1], pass_threads()
  )
  if (is.null(slots)) stop(misfit)
  values <- new_sparse(slots[c("i", "p", "x")], c(length(samples), dim[1]))
  if (slots$has_repeats) with_entries_in_order(values) else values
}
