# The compiled passes over a matrix, against R's own operators.
draw_sparse <- function(n, p, density = 0.3) {
  Matrix::rsparsematrix(n, p, density, rand.x = function(m) rpois(m, 3) + 1)
}

test_that("any rows and columns of a sparse matrix are selected as by `[`", {
  withr::local_seed(1)
  x <- draw_sparse(40, 9)
  dimnames(x) <- list(paste0("s", 1:40), letters[1:9])
  picks <- c(list(1:40, 7:19, 40L, c(3, 3, 1)), lapply(1:20, function(n) sort(sample(40, n))))
  for (rows in picks) {
    columns <- sample(9, sample(9, 1), replace = TRUE)
    expect_identical(select_cells(x, rows, columns), x[rows, columns, drop = FALSE])
  }
  expect_identical(dim(select_cells(x, integer())), c(0L, 9L))
})

test_that("blocks of rows are bound again into their matrix", {
  withr::local_seed(1)
  x <- draw_sparse(23, 6)
  blocks <- lapply(as_blocks(23, 5), select_cells, values = x)
  expect_identical(bind_rows(blocks), x)
  expect_identical(bind_rows(replace(blocks, 2, list(as.matrix(blocks[[2]])))), x)
})

test_that("sparse products are exact at every width, over several stretches of rows", {
  withr::local_seed(1)
  x <- draw_sparse(9000, 12, 0.1)
  for (width in c(1, 3, 4, 17, 45)) {
    by <- matrix(rnorm(12 * width), 12)
    expect_equal(cell_product(x, by), as.matrix(x) %*% by)
    by <- matrix(rnorm(9000 * width), 9000)
    expect_equal(cell_product(x, by, is_turned = TRUE), crossprod(as.matrix(x), by))
  }
})

test_that("sums and logs of the samples leave missing cells out", {
  withr::local_seed(1)
  x <- draw_sparse(30, 8)
  x@x[1:3] <- c(NA, -2, 1e-14)
  cells <- as.matrix(x)
  sizes <- runif(30, 0.5, 2)
  logs <- log1p(pmax(cells, 0) / outer(sizes, 1:8)) / log(2)
  for (values in list(x, cells)) {
    sums <- lapply(list(total = cells, squares = cells^2, positive = cells > 0), rowSums, TRUE)
    sums$least <- apply(cells, 1, function(row) min(row[which(row > 0)], Inf))
    sums$missing <- rowSums(is.na(cells))
    expect_equal(sample_sums(values)[names(sums)], sums)
    expect_identical(sample_sums(values)$checksum, sample_sums(cells)$checksum)
    found <- as.matrix(map_stored(values, function(x) cpp_log_cells(values, sizes, 1:8, 1)))
    expect_equal(log(found), log(logs))
  }
})

test_that("scattered samples are spread evenly, and fall in step with no cycle", {
  rows <- scattered(80000, 2000)
  expect_equal(ceiling(rows / 40), 1:2000)
  for (cycle in c(2, 5, 8, 40)) expect_gt(min(tabulate(rows %% cycle + 1, cycle)), 1800 / cycle)
  expect_equal(scattered(5, 9), 1:5)
  labels <- rep(c("a", "b", "c"), c(90, 8, 2))
  expect_equal(tabulate(factor(labels)[topped_up(1:20, labels, 5)]), c(20, 5, 2))
})

test_that("a sparse matrix is turned, and its rows are summed, alike on any threads", {
  withr::local_seed(1)
  x <- as_general_sparse(replace(matrix(rpois(6e5, 0.6), 600), 5, NA))
  turned <- Matrix::t(x)
  expected <- list(i = turned@i, p = turned@p, x = turned@x, has_repeats = FALSE)
  for (threads in 1:3) {
    expect_identical(cpp_turn_sparse(x@p, x@i, x@x, 600, threads), expected)
    expect_identical(cpp_turn_sparse(x@p, x@i, as.integer(x@x), 600, threads), expected)
    for (values in list(x, as.matrix(x))) {
      expect_identical(cpp_sample_sums(values, 600, threads), cpp_sample_sums(x, 600, 1))
    }
  }
  expect_true(cpp_turn_sparse(c(0, 3), c(1L, 0L, 1L), 1:3, 2, 2)$has_repeats)
  for (row in c(-1L, 2L, NA)) expect_null(cpp_turn_sparse(0:1, row, 1, 2, 1))
})

test_that("a missing cell gets its own column's mean, also beside empty columns", {
  values <- cbind(0, c(NA, 2, 4), 0, 0, c(1, 0, NA), c(NA, NA, 7), 0)
  expected <- cbind(0, c(3, 2, 4), 0, 0, c(1, 0, 0.5), 7, 0)
  expect_equal(with_means(values), expected)
  expect_equal(as.matrix(with_means(as_general_sparse(values))), expected, ignore_attr = TRUE)
})
