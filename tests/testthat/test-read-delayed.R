# 200 cells x 30 genes, of which the first cells are empty.
counts <- withr::with_seed(1, matrix(rpois(6000, 0.4) * (1:200 > 3) + 0, 200))
dimnames(counts) <- list(paste0("c", 1:200), paste0("g", 1:30))

# `store` makes what the file has for the values. With `copies`, each is that many equal entries.
local_h5ad <- function(store = identity, copies = 1, frame = parent.frame()) {
  testthat::skip_if_not_installed("HDF5Array")
  restore_hdf5_errors()
  by_cell <- as_general_sparse(t(counts))
  local_hdf5(list(
    X = list(
      data = store(rep(by_cell@x / copies, each = copies)),
      indices = rep(by_cell@i, each = copies), indptr = by_cell@p * copies
    ),
    layers = list(dense = array(store(t(counts)), dim(by_cell))),
    obs = list(`_index` = rownames(counts)), var = list(`_index` = colnames(counts))
  ), list(X = list(`encoding-type` = "csr_matrix", shape = dim(counts))), frame)
}

left_on_disk <- function(path, assay = NULL) quietly(as_dataset(path, assay, most_read = 1))

expect_streams <- function(dataset) {
  expect_true(is_on_disk(dataset$values))
  for (rows in list(1:3, 2:9, c(200, 7, 50, 7))) {
    expect_equal(as.matrix(dataset_samples(dataset, rows)$values), counts[rows, ])
  }
  expect_equal(as.matrix(in_memory(dataset)$values), counts)
}

test_that("unsigned bytes and repeated entries are read in blocks as they are read whole", {
  for (path in c(local_h5ad(as.raw), local_h5ad(copies = 2))) {
    for (assay in c("X", "dense")) {
      expect_cells(path, counts, assay = assay)
      expect_streams(left_on_disk(path, assay))
    }
  }
  expect_message(read_matrix(local_h5ad(copies = 2)), wrapped("added up"))
  bytes <- DelayedArray::DelayedArray(array(as.raw(counts), dim(counts), dimnames(counts)))
  expect_equal(as.matrix(as_dataset(bytes)$values), counts)
})

test_that("unsigned integers beyond R's are read whole, and never clipped in blocks", {
  path <- local_h5ad()
  large <- replace(counts, 1, 3e9)
  rhdf5::h5createDataset(path, "layers/large", rev(dim(counts)), H5type = "H5T_STD_U32LE")
  rhdf5::h5write(t(large), path, "layers/large")
  expect_cells(path, large, assay = "large")
  dataset <- left_on_disk(path, "large")
  skip_if(DelayedArray::type(dataset$values) == "double", "HDF5Array reads them as doubles")
  expect_error(in_memory(dataset), wrapped("too large"), class = "bayesbiclust_error_input")
})

test_that("an h5ad file of logicals is read, however many its cells", {
  skip_if_not_installed("HDF5Array")
  for (assay in c("X", "sparse")) {
    dataset <- in_memory(left_on_disk(test_path("files", "boolean.h5ad"), assay))
    expect_equal(unname(as.matrix(dataset$values)), rbind(c(1, 0, 1), c(0, 1, 0)))
  }
})

test_that("any part of a file's compressed rows is read as DelayedArray reads it", {
  x <- left_on_disk(local_h5ad())$values
  for (some in list(x, x[c(90, 4, 90, 200), c(9, 2, 30)], Matrix::t(x[-5, -1]))) {
    expect_equal(as.matrix(read_compressed(some)), unname(as.matrix(some)))
  }
  expect_null(read_compressed(x * 2))
  expect_equal(as.matrix(read_rows(x * 2, 9:5)), 2 * counts[9:5, ])
  expect_equal(as.matrix(read_rows(x + 1, 9:5)), 1 + counts[9:5, ])
})

test_that("runs of a vector are read whether they are near or far apart", {
  path <- local_hdf5(list(v = seq_len(3 * hdf5_gap_cells)))
  starts <- c(1, 4, 9, 20, 2 * hdf5_gap_cells)
  widths <- c(3, 2, 0, 5, 4)
  expect_identical(read_hdf5_runs(path, "v", starts, widths, "integer"), sequence(widths, starts))
  expect_identical(read_hdf5_runs(path, "v", 1, 0, "double"), numeric())
})

test_that("a file that changes under a reader gives the package's error", {
  path <- local_h5ad()
  dataset <- left_on_disk(path)
  rhdf5::h5write(99L, path, "X/indices", index = list(1))
  expect_error(in_memory(dataset), wrapped("do not fit"), class = "bayesbiclust_error_input")
  unlink(path)
  expect_error(in_memory(dataset), wrapped("still where"), class = "bayesbiclust_error_input")
})

test_that("nothing is called that has moved out of HDF5Array or DelayedArray", {
  home <- asNamespace("bayesbiclust")
  code <- unlist(lapply(Filter(is.function, as.list(home)), deparse))
  used <- unlist(regmatches(code, gregexpr("(Delayed|HDF5)Array::\\w+", code)), use.names = FALSE)
  expect_true("DelayedArray::blockApply" %in% used)
  moved <- "::(h5mread|t|\\w+_block|is_sparse|extract_\\w*array|\\w*ArrayGrid|ArrayViewport)$"
  expect_identical(grep(moved, used, value = TRUE), character())
})
