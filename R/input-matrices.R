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
