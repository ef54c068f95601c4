# Simulated single cells, and what an analyst would run on them without this package.

# The counts of cells of these `types`, a thousand cells at a time. `take` gets each such block, as
# a sparse matrix of genes by cells. Counts are negative binomial, with uneven depths and two weak
# gradients. Each type has 50 markers that are raised eightfold.
for_cell_blocks <- function(types, n_genes, take) {
  loadNamespace("Matrix")
  compiled <- new.env()
  Rcpp::sourceCpp("inst/bench/draw_counts.cpp", env = compiled)
  withr::local_seed(1)
  levels <- stats::rnorm(n_genes, -2, 1.5)
  markers <- sample(which(levels > log(0.2)), 50 * max(types))
  profiles <- matrix(levels, n_genes, max(types))
  at <- cbind(markers, rep(seq_len(max(types)), each = 50))
  profiles[at] <- profiles[at] + log(8)
  slopes <- cbind(0.4, matrix(stats::rnorm(2 * n_genes, 0, 0.15), n_genes))
  lapply(unname(split(types, (seq_along(types) - 1L) %/% 1000L)), function(block) {
    states <- matrix(stats::rnorm(3 * length(block)), 3)
    take(compiled$draw_sparse_counts(profiles[, block] + slopes %*% states))
  })
}

# Cells by genes.
draw_cell_counts <- function(types, n_genes) {
  Matrix::t(bayesbiclust:::join_sparse(for_cell_blocks(types, n_genes, identity)))
}

# As a compressed file of 10x Genomics.
write_cell_counts <- function(path, types, n_genes) {
  rhdf5::h5createFile(path)
  rhdf5::h5createGroup(path, "matrix")
  rhdf5::h5createGroup(path, "matrix/features")
  for (name in c("matrix/data", "matrix/indices")) {
    rhdf5::h5createDataset(
      path, name, 0, rhdf5::H5Sunlimited(), "integer", chunk = 2^16, level = 1
    )
  }
  n_written <- 0
  widths <- for_cell_blocks(types, n_genes, function(block) {
    vectors <- list("matrix/data" = as.integer(block@x), "matrix/indices" = block@i)
    for (name in names(vectors)) {
      rhdf5::h5set_extent(path, name, n_written + length(block@i))
      rhdf5::h5write(vectors[[name]], path, name, start = n_written + 1, count = length(block@i))
    }
    n_written <<- n_written + length(block@i)
    diff(block@p)
  })
  genes <- paste0("gene", seq_len(n_genes))
  others <- list(
    indptr = c(0L, cumsum(unlist(widths))), shape = as.integer(c(n_genes, length(types))),
    barcodes = paste0("cell", seq_along(types)), "features/id" = genes, "features/name" = genes
  )
  for (name in names(others)) quietly(rhdf5::h5write(others[[name]], path, paste0("matrix/", name)))
}

# The peers take genes by cells, with names.
genes_by_cells <- function(x) {
  names <- list(paste0("gene", seq_len(ncol(x))), paste0("cell", seq_len(nrow(x))))
  `dimnames<-`(bayesbiclust:::as_general_sparse(Matrix::t(x)), names)
}

# Both peers use 2,000 variable genes, 20 components, and Louvain at a resolution of 0.5.
seurat_labels <- function(counts) {
  cells <- Seurat::NormalizeData(Seurat::CreateSeuratObject(counts), verbose = FALSE)
  cells <- Seurat::ScaleData(Seurat::FindVariableFeatures(cells, verbose = FALSE), verbose = FALSE)
  cells <- Seurat::RunPCA(cells, npcs = 20, verbose = FALSE)
  cells <- Seurat::FindNeighbors(cells, dims = 1:20, verbose = FALSE)
  as.integer(Seurat::Idents(Seurat::FindClusters(cells, resolution = 0.5, verbose = FALSE)))
}

scran_labels <- function(counts) {
  set.seed(1)
  cells <- scuttle::logNormCounts(SingleCellExperiment::SingleCellExperiment(list(counts = counts)))
  genes <- scran::getTopHVGs(scran::modelGeneVar(cells), n = 2000)
  cells <- scran::fixedPCA(cells, 20, subset.row = genes, BSPARAM = BiocSingular::IrlbaParam())
  graph <- bluster::NNGraphParam(
    k = 20, type = "jaccard", cluster.fun = "louvain", cluster.args = list(resolution = 0.5)
  )
  as.integer(scran::clusterCells(cells, use.dimred = "PCA", BLUSPARAM = graph))
}
