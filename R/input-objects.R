#' Objects of other packages as input
#'
#' These objects say which side their samples are on, so none needs transposing. `covariates` may
#' name the columns of an object's table of samples, and [associate()] takes the object for it.
#'
#' | Object | Values | Table of samples |
#' |---|---|---|
#' | SummarizedExperiment, SingleCellExperiment | the first assay, or `assay` | `colData` |
#' | MultiAssayExperiment | each experiment as a layer, for models that take layers | `colData` |
#' | ExpressionSet | `exprs`, or `assay` | `pData` |
#' | Seurat | the default assay's counts, or `assay` | the meta data |
#' | HDF5Array's TENxMatrix and H5ADMatrix | the matrix, whose columns are the cells | |
#' | edgeR's DGEList | `counts`, without normalisation factors or offsets | `samples` |
#' | limma's EList | `E`, without weights | `targets` |
#' | phyloseq, otu_table | the abundances | `sample_data` |
#' | SnpMatrix, the list from `snpStats::read.plink()` | copies of the second allele | `fam` |
#' | tm's DocumentTermMatrix, TermDocumentMatrix | the weights; documents are the samples | |
#'
#' Another DelayedArray, a SparseArray and slam's simple_triplet_matrix are taken as a matrix is,
#' with samples in rows.
#'
#' @section Seurat's layers:
#' `assay = "ADT"` takes that assay's counts, `"data"` the default assay's normalised layer, and
#' `"ADT/data"` another's. A layer that `merge()` or `split()` left in parts is joined, with a
#' message. Cells get 0 for a feature that their part lacks. An assay that has only some of the
#' object's cells, such as a sketch, gets those cells' meta data and embedding. An assay without
#' counts gives its normalised layer. Cells that the chosen layer lacks are left out, with a
#' message.
#'
#' @section Repeated names:
#' Features keep their names, even if some repeat. To match them to a fit's, the copies of a name
#' are paired in order if both sides have as many, or else by their place among the other features.
#' A message names them, and a copy that cannot be matched counts as missing.
#' @name input_objects
NULL

# The objects are read by their documented parts, so most need no package.

edger_counts <- function(x) {
  if (any(x[["samples"]][["norm.factors"]] != 1, na.rm = TRUE) || !is.null(x[["offset"]])) {
    tell("assay", c(i = "Using the counts, without edgeR's normalisation factors or offsets."))
  }
  x[["counts"]]
}

# Its rows are in the samples' order, whatever their names.
limma_targets <- function(x) {
  targets <- x[["targets"]]
  if (is.data.frame(targets)) `rownames<-`(targets, NULL)
}

otu_table_of <- function(x) if (inherits(x, "phyloseq")) methods::slot(x, "otu_table") else x

otu_counts <- function(x) {
  table <- otu_table_of(x)
  array(as.vector(unclass(table)), dim(table), dimnames(table))
}

has_otu_columns <- function(x) !methods::slot(otu_table_of(x), "taxa_are_rows")

phyloseq_samples <- function(x) {
  table <- if (inherits(x, "phyloseq")) methods::slot(x, "sam_data")
  if (!is.null(table)) as_plain_table(table)
}

as_plain_table <- function(table) {
  columns <- stats::setNames(lapply(seq_along(table), function(j) .subset2(table, j)), names(table))
  structure(columns, class = "data.frame", row.names = attr(table, "row.names"))
}

keep_taxa <- function(x, positions, dataset) {
  need_package("phyloseq", "to drop taxa from its objects", "Bioconductor")
  phyloseq::prune_taxa(dataset$feature_names[positions], x)
}

# As snpStats::read.plink() and read.pedfile() return it.
is_plink_list <- function(x) {
  is.list(x) && identical(names(x), c("genotypes", "fam", "map")) && inherits(x[[1]], "SnpMatrix")
}

keep_variants <- function(x, positions, dataset) {
  if (!is.list(x)) {
    return(x[, positions])
  }
  x$genotypes <- x$genotypes[, positions]
  x$map <- x$map[positions, , drop = FALSE]
  x
}

has_term_columns <- function(x) inherits(x, "DocumentTermMatrix")

keep_terms <- function(x, positions, dataset) {
  side <- 1 + has_term_columns(x)
  parts <- unclass(x)
  index <- c("i", "j")[side]
  parts[[index]] <- match(parts[[index]], positions)
  parts[c("i", "j", "v")] <- lapply(parts[c("i", "j", "v")], `[`, !is.na(parts[[index]]))
  parts[[c("nrow", "ncol")[side]]] <- length(positions)
  if (!is.null(parts$dimnames)) parts$dimnames[side] <- list(parts$dimnames[[side]][positions])
  `class<-`(parts, class(x))
}
