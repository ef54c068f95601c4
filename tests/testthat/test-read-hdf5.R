cell_counts <- matrix(c(5, 0, 0, 7, 1, 0), 2, dimnames = list(c("c1", "c2"), c("A", "B", "C")))
# The compressed rows of `cell_counts`, whose first has its entries out of order.
by_cell <- list(data = c(1L, 5L, 7L), indices = c(2L, 0L, 1L), indptr = c(0L, 2L, 3L))
by_gene <- list(data = c(5, 7, 1), indices = c(0L, 1L, 0L), indptr = 0:3)

test_that("Cell Ranger's h5 files are read, in both versions", {
  common <- c(by_cell, list(barcodes = c("c1", "c2"), shape = 3:2))
  features <- list(
    id = c("E1", "E2", "E3"), name = c("A", "B", "C"),
    feature_type = c("Gene Expression", "Gene Expression", "Antibody Capture")
  )
  path <- local_hdf5(list(matrix = c(common, list(features = features))))
  expect_cells(path, cell_counts[, 1:2])
  expect_equal(read_annotations(path, "features")$id, c("E1", "E2"))
  bytes <- readBin(path, "raw", file.size(path))
  expect_cells(local_files(list(filtered_feature_bc_matrix.h5 = bytes)), cell_counts[, 1:2])
  expect_unreadable(head(bytes, 2000), "damaged")
  old <- c(common, list(genes = features$id, gene_names = features$name))
  expect_cells(local_hdf5(list(hg19 = old)), cell_counts)
  expect_message(read_matrix(local_hdf5(list(hg19 = old, mm10 = old))), "mm10")
  outside <- replace(old, "indices", list(c(3L, 0L, 1L)))
  expect_error(read_matrix(local_hdf5(list(hg19 = outside))), wrapped("do not fit"))
  expect_error(read_matrix(local_hdf5(list(other = 1:3))), "HDF5Array")
})

test_that("an h5ad file gives any of its matrices, and its annotations", {
  obs <- list(
    cell = c("c1", "c2"), type = list(codes = c(1L, -1L), categories = c("B", "T")),
    age = list(values = 3:4, mask = 0:1), plate = 1:0, `__categories` = list(plate = c("p", "q"))
  )
  content <- list(
    X = by_cell, obs = obs, var = list(`_index` = c("A", "B", "C")),
    layers = list(by_gene = by_gene, dense = t(unname(cell_counts)) + 1),
    raw = list(X = matrix(c(8, 9), 1), var = list(`_index` = "Z"))
  )
  path <- local_hdf5(content, list(
    X = list(`encoding-type` = "csr_matrix"), obs = list(`_index` = "cell"),
    `layers/by_gene` = list(`encoding-type` = "csc_matrix")
  ))
  expect_message(read_matrix(path), wrapped("\"X\", \"raw\", \"by_gene\", \"dense\""))
  expect_cells(path, cell_counts)
  expect_cells(path, cell_counts, assay = "by_gene")
  expect_cells(path, cell_counts + 1, assay = "dense")
  expect_cells(path, cbind(Z = c(c1 = 8, c2 = 9)), assay = "raw")
  expect_error(read_matrix(path, assay = "counts"), class = "bayesbiclust_error_argument")
  about <- data.frame(
    name = c("c1", "c2"), age = c(3, NA), plate = factor(c("q", "p")),
    type = factor(c("T", NA), c("B", "T"))
  )
  expect_equal(read_annotations(path), about)
  expect_equal(suppressMessages(read_and_tell(new_request(path), "dense"))$x, cell_counts + 1)
  dataset <- suppressMessages(as_dataset(path, "dense"))
  expect_equal(dataset$values, cell_counts + 1)
  expect_equal(dataset$sample_table, about[-1])
})

test_that("an h5ad file from before version 0.7 is read", {
  path <- local_hdf5(list(
    X = t(unname(cell_counts)), obs = data.frame(index = c("c1", "c2"), type = 1:0),
    var = data.frame(index = c("A", "B", "C")), uns = list(type_categories = c("B", "T"))
  ))
  expect_cells(path, cell_counts)
  expect_equal(read_annotations(path)$type, factor(c("T", "B")))
})

test_that("a loom file is read, and held sparse if it is mostly zeros", {
  path <- local_hdf5(list(
    matrix = unname(cell_counts), layers = list(spliced = matrix(c(0, 0, 0, 2, 0, 0), 2)),
    row_attrs = list(Gene = c("A", "B", "C"), Accession = c("E1", "E2", "E3")),
    col_attrs = list(CellID = c("c1", "c2"), cluster = 1:2, umap = diag(2))
  ))
  expect_cells(path, cell_counts)
  expect_s4_class(read_quietly(path, assay = "spliced"), "dgCMatrix")
  expect_equal(colnames(read_quietly(path, feature_names = "ids")), c("E1", "E2", "E3"))
  expect_equal(read_annotations(path), data.frame(name = c("c1", "c2"), cluster = 1:2))
  expect_equal(as_blocks(5, 2), list(1:2, 3:4, 5L))
})

test_that("BIOM 2 is read", {
  path <- local_hdf5(list(
    observation = list(
      ids = c("A", "B", "C"), matrix = by_gene,
      metadata = list(taxonomy = matrix(c("k", "p", "k", "", "k", "q"), 2))
    ),
    sample = list(ids = c("c1", "c2"), matrix = by_cell, metadata = list(ph = c("7", "5.5")))
  ))
  expect_cells(path, cell_counts)
  expect_equal(read_annotations(path)$ph, c(7, 5.5))
  expect_equal(read_annotations(path, "features")$taxonomy, c("k; p", "k", "k; q"))
})

test_that("BIOM 1 is read, sparse or dense", {
  skip_if_not_installed("jsonlite")
  biom <- function(type, data) {
    chartr("'", "\"", c(
      "{'rows': [{'id': 'A', 'metadata': {'taxonomy': ['k', 'p']}}, {'id': 'B', 'metadata': null},",
      "{'id': 'C', 'metadata': null}], 'columns': [{'id': 'c1'}, {'id': 'c2'}], 'shape': [3, 2],",
      sprintf("'matrix_type': '%s', 'data': %s}", type, data)
    ))
  }
  expect_cells(local_file(biom("dense", "[[5, 0], [0, 7], [1, 0]]")), cell_counts)
  path <- local_file(biom("sparse", "[[0, 0, 5], [1, 1, 7], [2, 0, 1]]"))
  expect_cells(path, cell_counts)
  expect_equal(read_annotations(path, "features")$taxonomy, c("k; p", NA, NA))
  expect_unreadable(biom("sparse", "[[3, 0, 5]]"), "damaged")
  expect_unreadable(biom("dense", "[[5, 0]]"), "damaged")
})

test_that("a 10x file that HDF5Array has opened has its cells as samples", {
  skip_if_not_installed("HDF5Array")
  restore_hdf5_errors()
  names <- list(barcodes = c("c1", "c2"), genes = c("A", "B", "C"), shape = 3:2)
  sorted <- list(data = c(5L, 1L, 7L), indices = c(0L, 2L, 1L), indptr = by_cell$indptr)
  opened <- HDF5Array::TENxMatrix(local_hdf5(list(hg19 = c(sorted, names))), "hg19")
  expect_equal(as.matrix(as_dataset(opened)$values), cell_counts)
})
