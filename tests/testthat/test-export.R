x <- planted_values()
odd <- c("=A1", "+1", "-x", "@b", "a,\"b\"", "\u00e9t\u00e9", "<b>", "007")
colnames(x)[seq_along(odd)] <- odd
fit <- quietly(quick_fit(x, fit_bbc2))
read_back <- function(path) {
  utils::read.csv(path, fileEncoding = "UTF-8-BOM", colClasses = c(name = "character"))
}

test_that("a CSV file holds every member, and no formula", {
  skip_if_not(l10n_info()$`UTF-8`)
  path <- withr::local_tempfile(fileext = ".csv")
  rows <- read_back(write_biclusters(fit, path, escape = FALSE))
  for (side in c("sample", "feature")) {
    members <- tidy(fit, paste0(side, "s"))
    expect_equal(rows[rows$side == side, -2][seq_along(members)], members, ignore_attr = TRUE)
  }
  expect_message(write_biclusters(fit, path, "features"), "=A1", class = "bayesbiclust_message")
  expect_identical(read_back(path)$name[1:8], paste0(rep(c("'", ""), each = 4), odd))
})

test_that("a GMT file has a line for each bicluster", {
  path <- withr::local_tempfile(fileext = ".GMT")
  for (side in c("samples", "features")) {
    lines <- strsplit(
      readLines(write_biclusters(fit, path, side, direction = "both"), encoding = "UTF-8"), "\t"
    )
    expect_identical(vapply(lines, `[`, "", 1), c("bicluster_1", "bicluster_2"))
    expect_identical(lines[[2]][-(1:2)], names(biclusters(fit)[[2]][[side]]))
  }
  colnames(x)[1] <- "a\tb"
  fit <- quietly(quick_fit(x))
  expect_error(write_biclusters(fit, path), "tab", class = "bayesbiclust_error_file")
})

test_that("no bicluster gives an empty table, and a bad path an error", {
  none <- quietly(fit_sslb(x[, 11:40], seed = 1))
  expect_equal(dim(read_back(write_biclusters(none, tempfile(fileext = ".csv")))), c(0, 5))
  expect_length(readLines(write_biclusters(none, tempfile(fileext = ".gmt"))), 0)
  expect_error(write_biclusters(fit, "a.xlsx"), "csv", class = "bayesbiclust_error_argument")
  expect_error(write_biclusters(fit, "no/folder.csv"), "folder", class = "bayesbiclust_error_file")
  folder <- withr::local_tempdir(fileext = ".csv")
  expect_error(write_biclusters(none, folder), "written", class = "bayesbiclust_error_file")
})

test_that("biclust gets samples as its rows", {
  slots <- biclust_slots(fit)
  expect_equal(dim(slots$RowxNumber), c(60, slots$Number))
  expect_equal(which(slots$NumberxCol[1, ]), biclusters(fit)[[1]]$features)
  if (requireNamespace("biclust", quietly = TRUE)) {
    first <- biclusters(fit)[[1]]
    expect_identical(biclust::bicluster(x, as_biclust(fit))[[1]], x[first$samples, first$features])
  } else {
    expect_error(as_biclust(fit), "biclust", class = "bayesbiclust_error_package")
  }
})
