# Data with over twice as many samples as `sketch` are read in blocks.
types <- withr::with_seed(1, sample(rep(0:3, c(700, 500, 270, 30))))
counts <- Matrix::Matrix(draw_counts(types, 400, log(12)), sparse = TRUE)
dimnames(counts) <- list(paste0("cell", 1:1500), paste0("gene", 1:400))
sketched <- function(x = counts, ...) groups_of(x, sketch = 400, ...)
fit <- sketched()
whole <- groups_of(counts, sketch = Inf)

without_data <- function(fit) fit[c("samples", "features", "models", "tree")]

# The cells of `counts` as an HDF5 file of 10x Genomics.
local_cells <- function(x = counts, frame = parent.frame()) {
  testthat::skip_if_not_installed("HDF5Array")
  by_cell <- Matrix::t(x)
  local_hdf5(list(matrix = list(
    data = as.integer(by_cell@x), indices = by_cell@i, indptr = by_cell@p, shape = dim(by_cell),
    barcodes = rownames(x), features = list(id = colnames(x), name = colnames(x))
  )), frame = frame)
}

local_anndata <- function(frame = parent.frame()) {
  by_cell <- Matrix::t(counts)
  local_hdf5(list(
    X = list(data = by_cell@x, indices = by_cell@i, indptr = by_cell@p),
    obs = list(`_index` = rownames(counts)), var = list(`_index` = colnames(counts))
  ), list(X = list(`encoding-type` = "csr_matrix", shape = dim(counts))), frame)
}

test_that("a sketch finds the groups and markers of the whole data, and says so", {
  expect_gt(fit$data$stream$block, 1)
  expect_lt(fit$data$stream$block, 1500)
  expect_gt(agreement(fit, types), 0.98)
  expect_gt(agreement(fit, sample_clusters(whole)), 0.98)
  expect_gt(mean(feature_membership(fit) == feature_membership(whole)), 0.98)
  expect_named(sample_clusters(fit), rownames(counts))
  said <- capture_messages(bicluster(counts, sketch = 400, seed = 1))
  expect_match(said, wrapped("read in blocks"), all = FALSE)
  expect_null(whole[["sketch"]])
  expect_identical(groups_of(counts, sketch = 750)$samples, whole$samples)
})

test_that("the size of the blocks does not matter", {
  input <- function(block) {
    arguments <- list(x = counts, prepare = TRUE, sketch = 400, threads = 1)
    input <- quietly(read_samples(spec_named("groups"), arguments))
    input$data$stream$block <- block
    with_survey(input, run_settings(1, 1, FALSE, NULL))
  }
  results <- lapply(c(1500, 499), function(block) {
    data <- input(block)$prepared
    settings <- check_groups(data, NULL, 30, NULL, NULL, 1, 2)
    run_groups(data, settings, run_settings(1, 1, FALSE, NULL))
  })
  expect_equal(results[[1]], results[[2]], tolerance = 1e-6)
})

test_that("sketched data with one mode have one group", {
  found <- vapply(1:3, function(seed) {
    inputs <- list(
      draw_counts(numeric(900), 300, seed = seed), draw_correlated(numeric(900), seed = seed)
    )
    vapply(inputs, function(x) n_biclusters(sketched(x)), 0L)
  }, integer(2))
  expect_gte(sum(found == 1), 5)
})

test_that("a rare type is found that the first sketch misses", {
  rare <- types
  rare[fit$sketch] <- rare[fit$sketch] %% 3
  x <- Matrix::Matrix(draw_counts(rare, 400, log(12)), sparse = TRUE)
  found <- sketched(x)
  expect_equal(n_biclusters(found), 4)
  expect_equal(unname(sample_clusters(found) == 4), rare == 3)
  expect_true(all(feature_membership(found)[41:60, 4]))
})

test_that("memory, files, threads, workers and checkpoints give one fit", {
  expect_identical(sketched(threads = 1), fit)
  folder <- withr::local_tempdir()
  expect_identical(sketched(checkpoint = folder), fit)
  expect_identical(sketched(checkpoint = folder), fit)
  other <- counts
  other[setdiff(1:1500, fit$sketch)[1], 1] <- 99
  expect_error(sketched(other, checkpoint = folder), class = "bayesbiclust_error_checkpoint")
  path <- local_cells()
  on_disk <- sketched(path)
  expect_true(is_on_disk(on_disk$data$stream$dataset$values))
  expect_equal(without_data(on_disk), without_data(fit))
  annotated <- sketched(local_anndata())
  expect_true(is_on_disk(annotated$data$stream$dataset$values))
  expect_equal(without_data(annotated), without_data(fit))
  dense <- HDF5Array::writeHDF5Array(as.matrix(counts), chunkdim = c(99, 400), with.dimnames = TRUE)
  expect_equal(without_data(sketched(dense)), without_data(fit), tolerance = 1e-6)
  skip_if_not_installed("SingleCellExperiment")
  cells <- SingleCellExperiment::SingleCellExperiment(list(counts = Matrix::t(dense)))
  expect_equal(sample_clusters(sketched(cells)), sample_clusters(fit))
  skip_if_not_installed("BiocParallel")
  expect_identical(
    without_data(sketched(path, BPPARAM = BiocParallel::SnowParam(2))), without_data(on_disk)
  )
})

test_that("a file that has moved or changed is named as the cause", {
  path <- local_cells()
  on_disk <- sketched(path)
  expected <- marker_table(on_disk)
  file.rename(path, moved <- withr::local_tempfile())
  expect_error(marker_table(on_disk), wrapped("still where it was"))
  expect_equal(quietly(marker_table(on_disk, data = moved)), expected)
  file.copy(local_cells(counts * 2), path)
  expect_error(marker_table(on_disk), wrapped("have changed since the fit"))
})

test_that("a saved fit reads its file in a new session, without attaching a package", {
  skip_if_not_installed("callr")
  on_disk <- sketched(local_cells())
  saveRDS(on_disk, saved <- withr::local_tempfile())
  found <- callr::r(function(saved) {
    before <- search()
    fit <- readRDS(saved)
    print(summary(fit))
    list(bayesbiclust::marker_table(fit), setdiff(search(), before))
  }, list(saved))
  expect_equal(found, list(marker_table(on_disk), character()))
})

test_that("bad values outside the sketch are refused", {
  row <- setdiff(1:1500, fit$sketch)[1]
  for (value in c(Inf, -1, 0.5)) {
    bad <- counts
    bad[row, 7] <- value
    expect_error(sketched(bad), "gene7", class = "bayesbiclust_error")
  }
  for (size in list(0, 99, NA, "all", c(200, 300), -Inf)) {
    expect_error(groups_of(counts, sketch = size), "sketch", class = "bayesbiclust_error_argument")
  }
})

test_that("covariates, depths and missing cells reach every block", {
  batch <- factor(rep(1:2, 750))
  x <- draw_correlated(types, 200, 4) + outer(batch == 2, 2 * sin(1:200))
  x[withr::with_seed(1, sample(length(x), 3000))] <- NA
  expect_gt(agreement(sketched(x, covariates = batch), types), 0.98)
  expect_lt(agreement(sketched(x), types), 0.8)
  depths <- Matrix::rowSums(counts)
  expect_gt(agreement(sketched(size_factors = depths), types), 0.98)
  expect_gt(agreement(sketched(draw_correlated(types, 200, 4), prepare = FALSE), types), 0.98)
})

test_that("a sketched fit gives the same results from its own data and from `data`", {
  light <- sketched(keep_data = FALSE)
  expect_equal(marker_table(light, data = counts), marker_table(fit))
  expect_equal(marker_table(light, data = counts[1500:1, ]), marker_table(fit))
  expect_equal(quietly(predict(fit, counts)), sample_clusters(fit))
  expect_equal(dim(residuals(fit)), dim(counts))
  expect_equal(residuals(light, data = counts), residuals(fit))
  expect_equal(variance_explained(fit)[1:4], variance_explained(whole)[1:4], tolerance = 0.05)
  expect_equal(n_biclusters(quietly(subcluster(fit, 1, k = 2, seed = 1))), 5)
  expect_output(print(summary(fit)), "gene")
  withr::local_pdf(NULL)
  for (type in plot_types(fit)) expect_no_error(print(quietly(plot(fit, type))))
})
