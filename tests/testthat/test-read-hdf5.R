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

# The content of a sound file of each format.
hdf5_contents <- list(
  tenx = list(matrix = c(by_cell, list(
    barcodes = c("c1", "c2"), shape = 3:2,
    features = list(id = 1:3, name = c("A", "B", "C"), feature_type = rep("Peaks", 3))
  ))),
  h5ad = list(
    X = by_cell, var = list(`_index` = c("A", "B", "C"), n = list(values = 1:3, mask = integer(3))),
    obs = list(`_index` = c("c1", "c2"), age = 1:2, type = list(codes = 0:1, categories = 1:2))
  ),
  loom = list(
    matrix = unname(cell_counts), row_attrs = list(Gene = c("A", "B", "C")),
    col_attrs = list(CellID = c("c1", "c2"), age = 1:2)
  ),
  biom = list(
    observation = list(ids = c("A", "B", "C"), matrix = by_gene, metadata = list(size = 1:3)),
    sample = list(ids = c("c1", "c2"), matrix = by_cell, metadata = list(age = 1:2))
  )
)
hdf5_attributes <- list(
  h5ad = list(X = list(`encoding-type` = "csr_matrix", shape = 2:3)),
  biom = list(`/` = list(shape = 3:2, nnz = 3))
)

local_format <- function(format, changes = list(), attributes = hdf5_attributes[[format]],
                         frame = parent.frame()) {
  local_hdf5(utils::modifyList(hdf5_contents[[format]], changes), attributes, frame)
}

# Makes the dataset `name` declare the size `dim`, at no cost in bytes.
declare_size <- function(path, name, dim) {
  rhdf5::h5delete(path, name)
  rhdf5::h5createDataset(path, name, dim, chunk = pmin(dim, 100), fillValue = 1)
}

test_that("a dataset of the wrong length is refused before it is read", {
  for (format in names(hdf5_contents)) {
    sound <- local_format(format)
    expect_cells(sound, cell_counts)
    listing <- rhdf5::h5ls(sound)
    paths <- file.path(listing$group, listing$name)[grepl("^\\d+$", listing$dim)]
    for (name in grep("categories|sample/matrix", paths, value = TRUE, invert = TRUE)) {
      # To read the longer one would be an error of size.
      for (n in c(length(rhdf5::h5read(sound, name)) + 1, 2e9)) {
        file.copy(sound, path <- withr::local_tempfile())
        declare_size(path, name, n)
        for (read in list(read_matrix, read_annotations)) {
          expect_error(read(path), wrapped("do not fit"), class = "bayesbiclust_error_input")
        }
      }
    }
  }
})

test_that("other parts that contradict an HDF5 format are named", {
  expect_refused <- function(pattern, ...) {
    expect_error(read_matrix(local_format(...)), wrapped(pattern), class = "bayesbiclust_error")
  }
  expect_refused("shape 2, 3, but has names for 3 x 2", "tenx", list(matrix = list(shape = 2:3)))
  expect_refused("lacks the dataset /matrix/data", "tenx", list(matrix = list(data = NULL)))
  expect_refused("real numbers", "tenx", list(matrix = list(data = c("a", "b", "c"))))
  expect_refused("no place", "tenx", list(matrix = list(indices = c(0, 0.5, 1))))
  expect_refused("count up", "tenx", list(matrix = list(indptr = c(0, 4, 3))))
  expect_refused("codes 2", "h5ad", list(obs = list(type = list(codes = 1:2))))
  expect_refused("encoding", "h5ad", attributes = list())
  expect_refused("shape 3, 2", "h5ad", list(X = diag(1, 2, 3)), list())
  expect_refused("two dimensions", "loom", list(matrix = 1:6))
  expect_refused("4 values", "biom", attributes = list(`/` = list(nnz = 4)))
  expect_refused("name for each row", "h5ad", list(obs = list(`_index` = diag(2))))
  odd <- local_format("h5ad", list(obs = list(odd = list(other = 1), wide = 1)))
  declare_size(odd, "obs/wide", c(2e9, 2))
  expect_message(read_matrix(odd), wrapped("no vectors: \"odd\", \"wide\""))
})

test_that("a long dataset that was never written is refused, though all lengths agree", {
  skip_if_not_installed("rhdf5")
  n <- hdf5_block_cells + 1
  expect_unwritten <- function(path, ...) {
    for (name in c(...)) declare_size(path, name, n)
    expect_error(read_matrix(path), wrapped("none was written"), class = "bayesbiclust_error_input")
  }
  expect_unwritten(local_format("h5ad"), "obs/type/categories")
  expect_unwritten(local_format("h5ad", list(var = list(n = NULL))), "var/_index")
  long <- local_format("tenx", list(matrix = list(indptr = c(0, 2, n))))
  expect_unwritten(long, "matrix/data", "matrix/indices")
})

test_that("a file that is too large is not called damaged", {
  names <- list(`_index` = as.character(1:3e5))
  path <- local_hdf5(list(X = 1, obs = names, var = names))
  declare_size(path, "X", c(3e5, 3e5))
  expect_error(read_matrix(path), "memory", class = "bayesbiclust_error_size")
  request <- new_request(path)
  exhausted <- "vector memory limit of 16.0 Gb reached, see mem.maxVSize()"
  expect_error(
    guard_reading(or_refuse(stop(exhausted), request, "It is damaged"), request),
    wrapped("Reading the file needs more memory"), class = "bayesbiclust_error_size"
  )
  expect_error(guard_reading(stop("other"), request), "other", class = "bayesbiclust_error_input")
  lacking <- simpleError("Unable to read dataset.\nMissing filters: zstd")
  expect_error(refuse_hdf5(lacking, request), "rhdf5filters")
})

test_that("a layer that is called like a file's own matrix has a name of its own", {
  dense <- t(unname(cell_counts))
  layers <- list(layers = list(raw = dense + 1, X = dense + 2))
  expect_cells(local_format("h5ad", layers), cell_counts + 1, assay = "raw")
  raw <- list(raw = list(X = dense + 3, var = hdf5_contents$h5ad$var))
  path <- local_format("h5ad", c(layers, raw))
  expect_message(x <- read_matrix(path, assay = "raw"), "layers/raw")
  expect_equal(x, cell_counts + 3)
  expect_cells(path, cell_counts + 1, assay = "layers/raw")
  expect_cells(path, cell_counts + 2, assay = "layers/X")
  loom <- local_format("loom", list(layers = list(matrix = t(dense) + 1)))
  expect_cells(loom, cell_counts + 1, assay = "layers/matrix")
})

test_that("loom's text has XML entities before version 3", {
  coded <- c("IFN-&#947;&#x3b2;", "a&amp;lt;b", "&#0;&#99999999999;&x;")
  changes <- list(row_attrs = list(Gene = coded), col_attrs = list(age = c("&gt;5", "5")))
  path <- local_format("loom", changes)
  expect_equal(colnames(read_quietly(path)), c("IFN-\u03b3\u03b2", "a&lt;b", coded[3]))
  expect_equal(read_annotations(path)$age, c(">5", "5"))
  changes$attrs <- list(LOOM_SPEC_VERSION = "3.0.0")
  expect_equal(colnames(read_quietly(local_format("loom", changes))), coded)
})

test_that("BIOM 1 is held to its shape", {
  skip_if_not_installed("jsonlite")
  biom <- function(type, data, shape = "[2, 3]") {
    chartr("'", "\"", sprintf(
      "{'rows': [{'id': 'A'}, {'id': 'B'}], 'columns': [{'id': 'a'}, {'id': 'b'}, {'id': 'c'}],
        'shape': %s, 'matrix_type': '%s', 'data': %s}", shape, type, data
    ))
  }
  expect_unreadable(biom("dense", "[[1, 2], [3, 4], [5, 6]]"), "3 rows, in place of 2")
  expect_unreadable(biom("dense", "[[1, 2], [3, 4, 5, 6]]"), "has 3 numbers")
  expect_unreadable(biom("sparse", "[[0, 1], [1, 1, 1, 1]]"), "has 3 numbers")
  expect_unreadable(biom("sparse", "[[0, 1, null]]"), "has 3 numbers")
  expect_unreadable(biom("sparse", "[[0, 1.5, 1]]"), "no cell")
  expect_unreadable(biom("sparse", "[[0, 1, 'a']]"), "not numbers")
  expect_unreadable(biom("sparse", "null"), "no data")
  expect_unreadable(biom("other", "[]"), "matrix_type")
  expect_unreadable(biom("sparse", "[]", "[3, 2]"), "shape 3, 2")
  expect_equal(sum(read_content(biom("sparse", "[]"))), 0)
  expect_message(x <- read_matrix(local_file(biom("sparse", "[[1, 2, 4], [1, 2, 1]]"))), "added up")
  expect_equal(x["c", "B"], 5)
})
