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
  if (inherits(values, "DelayedArray")) values <- realise(values)
  list(values = Matrix::t(values), assay = if (nzchar(names[at])) names[at] else at)
}

realise <- function(x) {
  if (DelayedArray::is_sparse(x)) {
    return(methods::as(x, "CsparseMatrix"))
  }
  check_memory(16 * prod(dim(x)), "Reading the array", "Keep fewer features or samples.")
  as.array(x)
}
