x <- planted_values()
holed <- withr::with_seed(1, replace(x, sample(2400, 200), NA))

test_that("filter_missing() drops and names the features above the share", {
  kept <- colMeans(is.na(holed)) <= 0.1
  expect_message(result <- filter_missing(holed), names(which(!kept))[1])
  expect_identical(result, holed[, kept])
  expect_identical(filter_missing(house_votes, 0.5), house_votes)
  expect_false("south_africa_exports" %in% names(quietly(filter_missing(house_votes, 0.2))))
})

test_that("impute_knn() equals the mean of the nearest features, found one by one", {
  expected <- holed
  for (cell in which(is.na(holed))) {
    i <- row(holed)[cell]
    distances <- colMeans((holed - holed[, col(holed)[cell]])^2, na.rm = TRUE)
    expected[cell] <- mean(head(na.omit(holed[i, order(distances)]), 3))
  }
  expect_equal(impute_knn(holed, 3), expected)
  expect_equal(as.matrix(impute_knn(Matrix::Matrix(holed, sparse = TRUE), 3)), expected)
  expect_message(filled <- impute_knn(rbind(x, NA)), "40 cells")
  expect_equal(filled[61, ], colMeans(x))
  expect_error(impute_knn(cbind(x, blank = NA)), "blank", class = "bayesbiclust_error_input")
})

test_that("select_variable() keeps the most variable features, and discounts depth", {
  expect_identical(select_variable(x[, 40:1], 10), x[, 10:1])
  counts <- Matrix::Matrix(planted_counts(2), sparse = TRUE)
  colnames(counts) <- 1:200
  expect_gt(mean(colnames(select_variable(counts, 40)) %in% c(1:20, 31:55)), 0.9)
  expect_message(expect_identical(select_variable(x, 99), x), "only 40")
})

test_that("normalize_quantiles() gives the mean distribution, or a normal one", {
  result <- normalize_quantiles(x)
  expect_equal(unname(sort(result[7, ])), unname(rowMeans(apply(x, 1, sort))))
  expect_identical(apply(result, 1, order), apply(x, 1, order))
  expect_equal(
    normalize_quantiles(rbind(c(1, 1, 5), c(2, 8, 4), c(NA, 0, 6))),
    rbind(c(11, 11, 38), c(6, 38, 16), c(NA, 6, 38)) / 6
  )
  expect_equal(unname(sort(normalize_quantiles(x, "normal")[, 3])), qnorm((1:60 - 0.5) / 60))
})

test_that("the steps give back the form that they were given", {
  steps <- function(x) {
    quietly(normalize_quantiles(select_variable(impute_knn(filter_missing(x)), 12)))
  }
  expected <- steps(holed)
  table <- data.frame(id = rownames(x), holed, row.names = NULL)
  expect_equal(steps(table), data.frame(id = rownames(x), expected, row.names = NULL))
  skip_if_not_installed("SummarizedExperiment")
  object <- steps(SummarizedExperiment::SummarizedExperiment(list(values = t(holed))))
  expect_equal(SummarizedExperiment::assay(object), t(expected))
})
