x <- planted()

same_fit <- function(input, fitter, reference) {
  before <- serialize(input, NULL)
  fit <- quick_fit(input, fitter)
  expect_identical(serialize(input, NULL), before)
  expect_identical(c(sample_membership(fit, "prob")), c(sample_membership(reference, "prob")))
  expect_identical(feature_membership(fit, "prob"), feature_membership(reference, "prob"))
  expect_identical(model_table(fit), model_table(reference))
  expect_identical(unname(predict(fit, input)), unname(sample_clusters(reference)))
}

for (method in names(fitters)) {
  fitter <- fitters[[method]]
  reference <- quick_fit(x, fitter)

  test_that(paste("every kind of matrix and table gives the same fit:", method), {
    expect_planted(reference)
    sparse <- Matrix::Matrix(x, sparse = TRUE)
    stored_zeros <- Matrix::sparseMatrix(c(row(x)), c(col(x)), x = c(x), dimnames = dimnames(x))
    inputs <- list(
      `storage.mode<-`(x, "integer"), x == 1, sparse, sparse > 0, methods::as(sparse, "nMatrix"),
      methods::as(sparse, "TsparseMatrix"), methods::as(sparse, "RsparseMatrix"), stored_zeros,
      Matrix::Matrix(x, sparse = FALSE), as.data.frame(x), as.data.frame(x == 1), as.table(x),
      ifelse(x == 1, "y", "n"), x + 1, Matrix::Matrix(x + 1, sparse = TRUE)
    )
    for (input in inputs) same_fit(input, fitter, reference)
  })

  test_that(paste("tibbles and data tables give the same fit:", method), {
    skip_if_not_installed("tibble")
    skip_if_not_installed("data.table")
    same_fit(tibble::as_tibble(x), fitter, reference)
    same_fit(data.table::as.data.table(x), fitter, reference)
  })

  test_that(paste("Bioconductor's objects give the same fit:", method), {
    skip_if_not_installed("SingleCellExperiment")
    skip_if_not_installed("DelayedArray")
    sparse <- Matrix::Matrix(t(x), sparse = TRUE)
    inputs <- list(
      SummarizedExperiment::SummarizedExperiment(t(x)),
      SummarizedExperiment::SummarizedExperiment(list(a = DelayedArray::DelayedArray(t(x)))),
      SummarizedExperiment::SummarizedExperiment(list(a = DelayedArray::DelayedArray(sparse))),
      SingleCellExperiment::SingleCellExperiment(list(counts = sparse)),
      Biobase::ExpressionSet(t(x)), DelayedArray::DelayedArray(x)
    )
    for (input in inputs) same_fit(input, fitter, reference)
  })

  test_that(paste("a Seurat object gives the same fit:", method), {
    skip_if_not_installed("SeuratObject")
    counts <- Matrix::Matrix(t(x), sparse = TRUE)
    same_fit(SeuratObject::CreateSeuratObject(counts), fitter, reference)
  })
}

test_that("the choice among several assays is stated, and reused by predict()", {
  skip_if_not_installed("SummarizedExperiment")
  object <- SummarizedExperiment::SummarizedExperiment(list(calls = t(x), flipped = 1 - t(x)))
  expect_message(quick_fit(object), "calls", class = "bayesbiclust_message_assay")
  expect_no_message(fit <- quick_fit(object, assay = "flipped"))
  expect_lt(coef(fit)[1, 1], 0.1)
  expect_identical(predict(fit, object), sample_clusters(fit))
  expect_identical(quick_fit(object, assay = 2), fit)
  unnamed <- SummarizedExperiment::SummarizedExperiment(list(0 * t(x), t(x)))
  expect_identical(predict(quick_fit(unnamed, assay = 2), unnamed), sample_clusters(fit))
  expect_error(quick_fit(object, assay = "raw"), "flipped", class = "bayesbiclust_error_argument")
  expect_error(quick_fit(x, assay = "calls"), "no assays", class = "bayesbiclust_error_argument")
})

test_that("a first column of unique text gives the names", {
  table <- data.frame(id = rownames(x), x, row.names = NULL)
  expect_message(fit <- quick_fit(table), "id", class = "bayesbiclust_message_names")
  expect_identical(sample_clusters(fit), sample_clusters(quick_fit(x)))
  expect_identical(predict(fit, table[3, ]), c(s3 = 1L))
})

test_that("factors, text and mixed columns keep their labels", {
  table <- data.frame(
    vote = ifelse(x[, 1] == 1, "y", "n"), grade = factor(x[, 2], 0:2, c("low", "high", "unused")),
    constant = factor("one"), flag = x[, 3] == 1, x[, 4:10]
  )
  for (fitter in fitters) {
    fit <- quick_fit(table, fitter)
    expect_usable(fit, table)
    expect_identical(
      rownames(coef(fit))[1:7],
      c("vote=n", "vote=y", "grade=low", "grade=high", "grade=unused", "constant=one", "flag=0")
    )
    expect_gt(coef(fit)["vote=y", 1], 0.9)
  }
})

test_that("text that looks like a missing cell or a measurement is pointed out", {
  text <- replace(ifelse(x == 1, "y", "n"), 1:3, "?")
  expect_message(quick_fit(text), "NA for missing", class = "bayesbiclust_message_levels")
  expect_warning(
    quick_fit(format(planted_values()[, 1:3]), k = 1),
    class = "bayesbiclust_warning_levels"
  )
})

test_that("odd names are kept as they are", {
  odd <- c("a", "a", NA, "", "\u00e9t\u00e9", strrep("long", 200), "<b>", "=A1", "{x}")
  rownames(x)[seq_along(odd)] <- colnames(x)[seq_along(odd)] <- odd
  fit <- quick_fit(x, fit_bbc2)
  expect_identical(names(sample_clusters(fit)), rownames(x))
  expect_identical(names(biclusters(fit)[[1]]$features)[seq_along(odd)], odd)
  expect_identical(dimnames(fitted(fit)), dimnames(x))
  expect_identical(augment(fit)$sample, rownames(x))
  expect_usable(fit, x)
})

test_that("text in another encoding is a level like any other", {
  text <- ifelse(x == 1, "s\xed", "no")
  for (input in list(text, as.data.frame(text))) {
    expect_no_message(fit <- quick_fit(input))
    expect_planted(fit)
  }
})

test_that("an HDF5 assay is read in blocks, and held sparse if it is mostly zeros", {
  skip_if_not_installed("HDF5Array")
  before <- DelayedArray::getAutoBlockSize()
  suppressMessages(DelayedArray::setAutoBlockSize(8 * 40 * 7))
  withr::defer(suppressMessages(DelayedArray::setAutoBlockSize(before)))
  filling_up <- rbind(x, 1 - x, 1 - x)
  for (values in list(replace(x, 5, NA), x == 1, filling_up, planted_values())) {
    on_disk <- HDF5Array::writeHDF5Array(t(values), withr::local_tempfile(), with.dimnames = TRUE)
    expect_gt(length(DelayedArray::colAutoGrid(on_disk)), 3)
    read <- as_dataset(SummarizedExperiment::SummarizedExperiment(list(on_disk)))$values
    expect_identical(isS4(read), mean(values != 0, na.rm = TRUE) < 0.5)
    expect_equal(as.matrix(read), values + 0)
  }
})

test_that("rounded intensities with many negative values are measurements", {
  intensities <- round(100 * planted_values())
  expect_message(fit <- bicluster(intensities, seed = 1), "measurements")
  expect_identical(unique(fit$schema$families), "gaussian")
  expect_error(bicluster(replace(abs(intensities), 1:200, -9)), "negative")
})

test_that("a path gives the fit of its table, either way round", {
  path <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(x, path)
  fit <- quietly(quick_fit(path, bicluster))
  expect_equal(fit, quietly(quick_fit(x, bicluster)))
  expect_identical(quietly(predict(fit, path)), predict(fit, x))
  expect_equal(quietly(select_variable(path, 5)), select_variable(x, 5))
  utils::write.csv(t(x), path)
  turned <- quietly(quick_fit(path, bicluster, samples_in = "columns"))
  expect_identical(quietly(predict(turned, path)), predict(fit, x))
  expect_error(bicluster(x, samples_in = "rows"), "path", class = "bayesbiclust_error_argument")
  expect_error(bicluster("absent.csv"), "absent.csv", class = "bayesbiclust_error")
})

test_that("bicluster() gives data sets with a query to the modules", {
  sets <- list(a = planted_values(), b = planted_values())
  query <- paste0("f", 1:14)
  expect_message(fit <- bicluster(sets, query = query, seed = 1), "fit_modules")
  expect_identical(fit, fit_modules(sets, query, seed = 1))
})
