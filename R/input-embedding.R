# The picture of its samples that a single-cell object may hold.

# Two columns of its UMAP, or else of its t-SNE, which are named for it. NULL if it has neither.
own_embedding <- function(x) {
  stored <- if (inherits(x, "SingleCellExperiment")) {
    as.list(SingleCellExperiment::reducedDims(x))
  } else if (inherits(x, "Seurat")) {
    lapply(x@reductions, SeuratObject::Embeddings)
  }
  for (kind in c("UMAP", "t-SNE")) {
    found <- stored[grepl(sub("-", ".?", kind), names(stored), ignore.case = TRUE)]
    if (length(found) > 0 && NCOL(found[[1]]) >= 2 && NROW(found[[1]]) == ncol(x)) {
      return(`dimnames<-`(as.matrix(found[[1]])[, 1:2], list(NULL, paste(kind, 1:2))))
    }
  }
}
