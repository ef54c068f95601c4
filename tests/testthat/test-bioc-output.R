skip_if_not_installed("SingleCellExperiment")
x <- planted_values()
factors <- fit_sslb(x, seed = 1)
clusters <- quietly(quick_fit(x, fit_bbc2))
column_data <- SummarizedExperiment::colData
row_data <- SummarizedExperiment::rowData

expect_annotated <- function(samples, features, fit) {
  expect_identical(samples$bicluster, factor(unname(sample_clusters(fit))))
  expect_identical(features$bicluster, factor(unname(feature_clusters(fit))))
  expect_identical(samples$bicluster_1, unname(sample_membership(fit)[, 1]))
  expect_identical(features$bicluster_1, unname(feature_membership(fit)[, 1]))
  expect_length(grep("^bicluster_", names(samples)), n_biclusters(fit))
  expect_length(grep("^bicluster_", names(features)), n_biclusters(fit))
}

# Adds a fit with two biclusters, and replaces it by one with one.
add_twice <- function(object) {
  object <- add_biclusters(object, clusters)
  expect_message(object <- add_biclusters(object, factors), class = "bayesbiclust_message_replace")
  object
}

test_that("a SingleCellExperiment gets columns, reduced dimensions and the fit", {
  object <- add_twice(SingleCellExperiment::SingleCellExperiment(list(values = t(x))))
  expect_annotated(column_data(object), row_data(object), factors)
  reduced <- SingleCellExperiment::reducedDims(object)
  expect_equal(reduced$bicluster, sample_membership(factors, "prob"))
  expect_equal(reduced$bicluster_scores, sample_scores(factors))
  expect_identical(predict(S4Vectors::metadata(object)$bicluster, object), predict(factors, x))
  both <- add_biclusters(object, clusters, name = "bbc2")
  expect_identical(both$bicluster, object$bicluster)
  expect_identical(both$bbc2, factor(unname(sample_clusters(clusters))))
})

test_that("an ExpressionSet and a Seurat object get the same", {
  object <- add_twice(Biobase::ExpressionSet(t(x)))
  expect_true(methods::validObject(object))
  expect_annotated(Biobase::pData(object), Biobase::fData(object), factors)
  skip_if_not_installed("SeuratObject")
  object <- add_twice(SeuratObject::CreateSeuratObject(Matrix::Matrix(t(x), sparse = TRUE)))
  expect_annotated(object[[]], object[["RNA"]][[]], factors)
  expect_equal(c(SeuratObject::Embeddings(object, "bicluster_scores")), c(sample_scores(factors)))
  expect_s3_class(SeuratObject::Misc(object, "bicluster"), "sslb_fit")
})

test_that("each experiment of a MultiAssayExperiment gets its own features' results", {
  skip_if_not_installed("MultiAssayExperiment")
  layers <- list(odd = t(x[, c(TRUE, FALSE)]), even = t(x[, c(FALSE, TRUE)]))
  rownames(layers$even) <- rownames(layers$odd)
  object <- MultiAssayExperiment::MultiAssayExperiment(
    lapply(layers, SummarizedExperiment::SummarizedExperiment)
  )
  fit <- quietly(bicluster(object, seed = 1))
  object <- add_biclusters(object, fit)
  features <- rbind(row_data(object[["odd"]]), row_data(object[["even"]]))
  expect_annotated(column_data(object), features, fit)
})

test_that("items are matched by name, and those that were not fitted get NA", {
  object <- SingleCellExperiment::SingleCellExperiment(list(values = t(x)))
  part <- quietly(quick_fit(x[50:1, 30:1]))
  expect_length(capture_messages(added <- add_biclusters(object, part)), 2)
  expect_identical(added$bicluster, factor(unname(sample_clusters(part)[rownames(x)])))
  expect_identical(which(is.na(row_data(added)$bicluster)), 31:40)
  expect_message(add_biclusters(object[, 1:5], factors), "lacks 55")
  none <- quietly(add_biclusters(object, fit_sslb(x[, 11:40], seed = 1)))
  expect_identical(levels(none$bicluster), "0")
  turned <- quietly(quick_fit(t(x)))
  expect_error(add_biclusters(object, turned), "rows", class = "bayesbiclust_error_input")
  expect_error(add_biclusters(x, factors), "augment", class = "bayesbiclust_error_argument")
  expect_error(add_biclusters(object, factors, "a b"), class = "bayesbiclust_error_argument")
})
