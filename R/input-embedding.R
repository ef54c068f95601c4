# The reductions of its samples that a single-cell object may hold.

# Those that have all the samples of `values`, which are one of its assays.
own_reductions <- function(x, values) {
  stored <- if (inherits(x, "SingleCellExperiment")) {
    as.list(SingleCellExperiment::reducedDims(x))
  } else if (inherits(x, "Seurat")) {
    # An assay and a reduction may each hold only some of the cells.
    reductions <- lapply(x@reductions, SeuratObject::Embeddings)
    whole <- Filter(function(places) all(rownames(values) %in% rownames(places)), reductions)
    lapply(whole, function(places) places[rownames(values), , drop = FALSE])
  }
  Filter(function(places) NROW(places) == nrow(values), stored)
}

pictures <- c(UMAP = "umap", `t-SNE` = "t.?sne")

# Two columns of the UMAP, or else of the t-SNE, which are named for it. NULL if there is neither.
own_embedding <- function(reductions) {
  for (kind in names(pictures)) {
    found <- reductions[grepl(pictures[[kind]], names(reductions), ignore.case = TRUE)]
    if (length(found) > 0 && NCOL(found[[1]]) >= 2) {
      return(`dimnames<-`(as.matrix(found[[1]])[, 1:2], list(NULL, paste(kind, 1:2))))
    }
  }
}
