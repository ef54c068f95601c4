# The picture of its samples that a single-cell object may hold.

# Two columns of its UMAP, or else of its t-SNE, which are named for it. NULL if it has neither
# for all the samples of `values`, which are one of its assays.
own_embedding <- function(x, values) {
  stored <- if (inherits(x, "SingleCellExperiment")) {
    as.list(SingleCellExperiment::reducedDims(x))
  } else if (inherits(x, "Seurat")) {
    # An assay and a reduction may each hold only some of the cells.
    reductions <- lapply(x@reductions, SeuratObject::Embeddings)
    whole <- Filter(function(places) all(rownames(values) %in% rownames(places)), reductions)
    lapply(whole, function(places) places[rownames(values), , drop = FALSE])
  }
  for (kind in c("UMAP", "t-SNE")) {
    found <- stored[grepl(sub("-", ".?", kind), names(stored), ignore.case = TRUE)]
    if (length(found) > 0 && NCOL(found[[1]]) >= 2 && NROW(found[[1]]) == nrow(values)) {
      return(`dimnames<-`(as.matrix(found[[1]])[, 1:2], list(NULL, paste(kind, 1:2))))
    }
  }
}
