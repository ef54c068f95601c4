local_saved <- function(x, write = saveRDS, frame = parent.frame()) {
  path <- withr::local_tempfile(.local_envir = frame)
  write(x, path)
  path
}

test_that("an rds file gives its matrix or data frame", {
  expect_identical(read_quietly(local_saved(clean_matrix)), clean_matrix)
  expect_identical(read_quietly(local_saved(clean_matrix), "columns"), t(clean_matrix))
  genes <- Matrix::sparseMatrix(1:2, 2:3, x = 4:5, dimnames = list(c("rs1", "rs2"), NULL))
  expect_message(expect_equal(read_matrix(local_saved(genes)), Matrix::t(genes)), "turned")
  table <- data.frame(a = c(1.5, NA), b = factor(c("y", "n")), row.names = c("p", "q"))
  expect_equal(read_quietly(local_saved(table)), table)
  expect_equal(read_quietly(local_saved(iris)), iris)
  doses <- data.frame(a = c("1", "2", "<1", "?"), b = c(1, 2, 9, 2))
  expect_equal(read_quietly(local_saved(doses), row_names = FALSE), doses)
  expect_equal(read_quietly(local_saved(doses), na = "9")$b, c(1, 2, NA, 2))
  counts <- data.frame(gene = c("A", "B"), p = 1:2, q = 3:4)
  expect_equal(read_quietly(local_saved(counts)), rbind(p = c(A = 1, B = 2), q = 3:4))
  expect_error(read_matrix(local_saved(list(1))), "readRDS", class = "bayesbiclust_error_input")
  expect_unreadable(head(serialize(iris, NULL), 200), "not a whole")
  expect_error(read_matrix(local_saved(iris), assay = "a"), class = "bayesbiclust_error_argument")
})

test_that("an rds file of a container gives an assay and the samples' annotations", {
  skip_if_not_installed("SummarizedExperiment")
  path <- local_saved(SummarizedExperiment::SummarizedExperiment(
    list(counts = t(clean_matrix), twice = 2 * t(clean_matrix)), colData = data.frame(batch = 1:4)
  ))
  expect_equal(read_quietly(path, assay = "twice"), 2 * clean_matrix)
  expect_equal(suppressMessages(read_annotations(path))$batch, 1:4)
})

test_that("SPSS and Stata files keep their labels, and lose their codes for missing", {
  skip_if_not_installed("haven")
  labels <- c(no = 1, yes = 2)
  table <- data.frame(id = c(100000, 2, 3), age = c(30, 41, NA), town = c("a", "", "a"))
  table$q1 <- haven::labelled_spss(c(1, 2, 99), c(labels, refused = 99), na_values = 99)
  path <- local_saved(table, haven::write_sav)
  expect_message(spss <- read_matrix(path), wrapped("1 cell.*q1"))
  table$q1 <- haven::labelled(c(1, 2, haven::tagged_na("a")), labels)
  old <- function(x, path) haven::write_dta(x, path, version = 10)
  stata <- lapply(c(haven::write_dta, old), function(write) read_quietly(local_saved(table, write)))
  for (x in c(list(spss), stata)) {
    expect_equal(dimnames(x), list(c("100000", "2", "3"), c("age", "town", "q1")))
    expect_equal(c(x$town), c("a", NA, "a"))
    expect_equal(plain_column(x$q1), c(1, 2, NA))
    expect_equal(value_labels(x$q1), labels)
  }
  expect_unreadable("$FL2 and no more", "SPSS")
})
