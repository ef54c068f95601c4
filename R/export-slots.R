# Where each of Bioconductor's and Seurat's classes keeps annotations and results.

annotated_classes <- c("SummarizedExperiment", "MultiAssayExperiment", "ExpressionSet", "Seurat")

# The table that describes an object's samples or features.
annotation_of <- function(object, side, assay = NULL) {
  if (!inherits(object, annotated_classes)) {
    reject_argument(
      "object", "a SummarizedExperiment, MultiAssayExperiment, ExpressionSet or Seurat object",
      object, "For its table of samples, use {.code augment(fit, table)}."
    )
  }
  is_samples <- side == "samples"
  if (inherits(object, "ExpressionSet")) {
    if (is_samples) Biobase::pData(object) else Biobase::fData(object)
  } else if (inherits(object, "Seurat")) {
    if (is_samples) object[[]] else object[[seurat_assay(object, assay)]][[]]
  } else if (is_samples) {
    SummarizedExperiment::colData(object)
  } else {
    SummarizedExperiment::rowData(object)
  }
}

set_annotation <- function(object, side, table, assay) {
  is_samples <- side == "samples"
  if (inherits(object, "ExpressionSet")) {
    if (is_samples) Biobase::pData(object) <- table else Biobase::fData(object) <- table
  } else if (inherits(object, "Seurat") && is_samples) {
    object@meta.data <- table
  } else if (inherits(object, "Seurat")) {
    assay <- seurat_assay(object, assay)
    own <- object[[assay]]
    # Seurat would write into a factor that is there, and keep its old levels.
    for (column in names(own[[]])) own[[column]] <- NULL
    object@assays[[assay]] <- SeuratObject::AddMetaData(own, table)
  } else if (is_samples) {
    SummarizedExperiment::colData(object) <- table
  } else {
    SummarizedExperiment::rowData(object) <- table
  }
  object
}

as_reduction <- function(values, label, object, assay) {
  if (is.null(values)) {
    return(NULL)
  }
  key <- paste0(gsub("[._]", "", label), "_")
  dimnames(values) <- list(colnames(object), paste0(key, seq_len(ncol(values))))
  SeuratObject::CreateDimReducObject(values, assay = seurat_assay(object, assay), key = key)
}

stored_fit <- function(object, name) {
  stored <- if (inherits(object, "ExpressionSet")) {
    Biobase::notes(object)
  } else if (inherits(object, "Seurat")) {
    object@misc
  } else {
    S4Vectors::metadata(object)
  }
  if (inherits(stored[[name]], "bicluster_fit")) stored[[name]]
}

store_fit <- function(object, fit, name) {
  fit["data"] <- list(NULL)
  if (inherits(object, "ExpressionSet")) {
    Biobase::notes(object)[[name]] <- fit
  } else if (inherits(object, "Seurat")) {
    object@misc[[name]] <- fit
  } else {
    S4Vectors::metadata(object)[[name]] <- fit
  }
  object
}
