# Other packages' classes of matrices, as a base matrix or one of Matrix's.

plain_matrix <- function(x) {
  if (inherits(x, "DelayedArray")) {
    read_in_blocks(x)
  } else if (inherits(x, "simple_triplet_matrix")) {
    from_triplets(x)
  } else if (inherits(x, c("SparseArray", "IterableMatrix")) && length(dim(x)) == 2) {
    `dimnames<-`(methods::as(x, "dgCMatrix"), dimnames(x) %||% list(NULL, NULL))
  } else if (inherits(x, "SnpMatrix")) {
    from_genotypes(x)
  } else if (inherits(x, "integer64")) {
    plain_column(x)
  } else {
    x
  }
}

# slam's class, on which tm's are built.
from_triplets <- function(x) {
  x <- unclass(x)
  if (!is.numeric(x$v) && !is.logical(x$v)) {
    fail("input", c("The sparse matrix must hold numbers.", i = "Convert it with {.fn as.matrix}."))
  }
  Matrix::sparseMatrix(
    x$i, x$j,
    x = as.double(x$v), dims = c(x$nrow, x$ncol), dimnames = unname(x$dimnames)
  )
}

# snpStats keeps a byte for each call: 0 is missing, 1 to 3 are 0 to 2 copies of the second allele,
# and the rest are uncertain.
from_genotypes <- function(x) {
  need_package("snpStats", "to read a SnpMatrix", "Bioconductor")
  check_memory(24 * as.double(length(x)), "Reading the genotypes", "Keep fewer variants.")
  n_uncertain <- sum(methods::slot(x, ".Data") > as.raw(3))
  if (n_uncertain > 0) {
    tell("genotypes", c(i = "Reading {count_of(n_uncertain, 'uncertain genotype')} as the expected
                             number of copies."))
  }
  methods::as(x, "numeric")
}

# A DelayedArray in memory, read a few columns at a time. It is held sparse for as long as that is
# the smaller form, whatever its form on disk.
read_in_blocks <- function(x, grid = DelayedArray::colAutoGrid(x)) {
  if (length(dim(x)) != 2 || length(x) == 0) {
    return(as.array(x))
  }
  is_number <- DelayedArray::type(x) %in% c("logical", "integer", "double")
  values <- (if (is_number) read_sparse_blocks(x, grid)) %||% read_dense_blocks(x, grid)
  if (!is.null(dimnames(x))) dimnames(values) <- dimnames(x)
  values
}

check_block_memory <- function(bytes) {
  check_memory(bytes, "Reading the array", "Subset it first, to fewer features or samples.")
}

# NULL once most of the cells so far are not zero.
read_sparse_blocks <- function(x, grid) {
  blocks <- vector("list", length(grid))
  n_read <- n_stored <- 0
  for (b in seq_along(blocks)) {
    block <- DelayedArray::read_block(x, grid[[b]], as.sparse = NA)
    blocks[[b]] <- as_general_sparse(block)
    n_read <- n_read + prod(dim(block))
    n_stored <- n_stored + length(blocks[[b]]@x)
    if (n_stored > min(n_read / 2, .Machine$integer.max)) {
      return(NULL)
    }
    # The blocks that are left, then the whole, then its transpose.
    check_block_memory(12 * n_stored * (3 * length(x) / n_read - 1))
  }
  join_sparse(blocks)
}

read_dense_blocks <- function(x, grid) {
  check_block_memory(16 * length(x))
  values <- array(vector(DelayedArray::type(x), 1), dim(x))
  n_read <- 0
  for (b in seq_along(grid)) {
    block <- DelayedArray::read_block(x, grid[[b]], as.sparse = FALSE)
    values[, n_read + seq_len(ncol(block))] <- block
    n_read <- n_read + ncol(block)
  }
  values
}
