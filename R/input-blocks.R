# Some samples of a dataset, whose values may be on disk.

in_memory <- function(dataset) {
  if (is_on_disk(dataset$values)) dataset$values <- read_in_blocks(dataset$values)
  dataset
}

# The dataset of the samples `rows`, in memory.
dataset_samples <- function(dataset, rows) {
  values <- dataset$values
  dataset$values <- if (is.list(values)) {
    lapply(values, `[`, rows)
  } else if (is_on_disk(values)) {
    read_rows(values, rows)
  } else {
    select_cells(values, rows)
  }
  dataset[c("n_samples", "sample_names")] <- list(length(rows), dataset$sample_names[rows])
  replace(dataset, c("sample_table", "embedding", "summary"), NULL)
}

read_rows <- function(x, rows) {
  if (is.unsorted(rows)) {
    return(select_cells(read_rows(x, sort(rows)), order(order(rows))))
  }
  on.exit(restore_hdf5_errors())
  tryCatch(
    read_compressed_rows(x, rows) %||% read_any_rows(x[rows, , drop = FALSE]),
    error = function(error) {
      if (inherits(error, "bayesbiclust_error") || is_out_of_memory(error)) stop(error)
      fail("input", c(
        "The data on disk cannot be read.", x = "Their reader says: {conditionMessage(error)}",
        i = "Check that their file is whole, and still where it was. If it has moved since the
             fit, give it as {.arg data}."
      ))
    }
  )
}

# Sparse storage would be read anew for each few columns.
read_any_rows <- function(x) {
  if (!DelayedArray::is_sparse(x)) {
    return(read_in_blocks(x))
  }
  read_in_blocks(x, DelayedArray::RegularArrayGrid(dim(x)))
}

# Whether `x` is a part of a matrix that an HDF5 file holds sample after sample, as those of 10x and
# AnnData do.
has_compressed_rows <- function(x) {
  if (!DelayedArray::contentIsPristine(x)) {
    return(FALSE)
  }
  seed <- DelayedArray::seed(x)
  has_subdata <- methods::.hasSlot(seed, "subdata") && !is.null(seed@subdata)
  methods::is(seed, "CSC_H5SparseMatrixSeed") && !has_subdata &&
    identical(attr(DelayedArray::netSubsetAndAperm(x), "dimmap"), 2:1)
}

# HDF5's time to select grows with the square of the separate runs that one call asks for.
runs_in_call <- 250

# The `rows` of such a matrix, or NULL for any other. Reading its vectors directly is several times
# as fast as DelayedArray.
read_compressed_rows <- function(x, rows) {
  if (!has_compressed_rows(x)) {
    return(NULL)
  }
  seed <- DelayedArray::seed(x)
  index <- DelayedArray::netSubsetAndAperm(x)
  columns <- if (is.null(index[[2]])) rows else index[[2]][rows]
  widths <- seed@indptr_ranges$width[columns]
  n_stored <- sum(as.double(widths))
  if (is.unsorted(columns, strictly = TRUE) || n_stored == 0 || n_stored > .Machine$integer.max) {
    return(NULL)
  }
  check_block_memory(28 * n_stored)
  starts <- seed@indptr_ranges$start[columns]
  calls <- split(which(widths > 0), (cumsum(c(0, diff(columns) > 1)) %/% runs_in_call)[widths > 0])
  read <- function(name, mode) {
    as.vector(unlist(lapply(unname(calls), function(at) {
      path <- paste0(seed@group, "/", name)
      HDF5Array::h5mread(seed@filepath, path, list(starts[at]), list(widths[at]))
    })), mode)
  }
  slots <- list(i = read("indices", "integer"), x = read("data", "double"))
  slots$p <- c(0L, cumsum(widths))
  if (anyNA(slots$i) || min(slots$i) < 0 || max(slots$i) >= nrow(seed)) {
    stop("the parts of the sparse matrix do not fit together")
  }
  # Turning it also puts each sample's entries in order, which a file need not do.
  values <- as_general_sparse(Matrix::t(new_sparse(slots, c(nrow(seed), length(rows)))))
  if (is.null(index[[1]])) values else select_cells(values, columns = index[[1]])
}

# The samples whose values lie together on disk, and are best read together.
samples_in_chunk <- function(values) {
  (if (is_on_disk(values)) DelayedArray::chunkdim(values)[1]) %||% 1
}
