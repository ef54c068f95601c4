# Assays out of Bioconductor's and Seurat's objects, where samples are columns.

is_container <- function(x) {
  isS4(x) && inherits(x, c("SummarizedExperiment", "ExpressionSet", "Seurat"))
}

# The names of a container's assays, the usual one first, and a function to get one by position.
container_assays <- function(x) {
  if (inherits(x, "SummarizedExperiment")) {
    n_assays <- length(SummarizedExperiment::assays(x, withDimnames = FALSE))
    names <- SummarizedExperiment::assayNames(x) %||% rep("", n_assays)
    list(names = names, get = function(at) SummarizedExperiment::assay(x, at))
  } else if (inherits(x, "ExpressionSet")) {
    names <- union("exprs", Biobase::assayDataElementNames(x))
    list(names = names, get = function(at) Biobase::assayDataElement(x, names[at]))
  } else {
    names <- union(SeuratObject::DefaultAssay(x), SeuratObject::Assays(x))
    list(names = names, get = function(at) seurat_values(x[[names[at]]]))
  }
}

# The counts, or the data of an assay that was made without them.
seurat_values <- function(assay) {
  # The second argument is `slot` in version 4 and `layer` in version 5.
  counts <- suppressWarnings(SeuratObject::GetAssayData(assay, "counts"))
  if (length(counts) > 0) counts else SeuratObject::GetAssayData(assay, "data")
}

# The assay's `values`, turned to have samples in rows, and its name or position as `assay`.
take_assay <- function(x, assay) {
  assays <- container_assays(x)
  names <- assays$names
  if (length(names) == 0) fail("input", c("The object has no assay.", i = "Add the data as one."))
  at <- if (is.null(assay)) {
    1L
  } else if (is.numeric(assay)) {
    check_whole(assay, max = length(names))
  } else {
    match(check_choice(assay, names), names)
  }
  if (is.null(assay) && length(names) > 1) {
    tell("assay", c(i = "Using the first of the assays {list_some(names)}.
                         Choose another with {.arg assay}."))
  }
  values <- assays$get(at)
  check_cell_limit(dim(values), "x")
  if (inherits(values, "DelayedArray")) values <- read_in_blocks(values)
  list(values = Matrix::t(plain_column(values)), assay = if (nzchar(names[at])) names[at] else at)
}

# A DelayedArray in memory, read a few columns at a time. It is held sparse for as long as that is
# the smaller form, whatever its form on disk.
read_in_blocks <- function(x) {
  if (length(dim(x)) != 2 || length(x) == 0) {
    return(as.array(x))
  }
  grid <- DelayedArray::colAutoGrid(x)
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
  join <- function(part) unlist(lapply(blocks, part))
  methods::new(
    "dgCMatrix",
    Dim = dim(x), i = join(function(one) one@i), x = join(function(one) one@x),
    p = c(0L, cumsum(join(function(one) diff(one@p))))
  )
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
