tables <- new.env()
sys.source(system.file("bench", "helper-tables.R", package = "bayesbiclust"), tables)

local_page <- function(lines, frame = parent.frame()) {
  page <- file.path(withr::local_tempdir(.local_envir = frame), "page.md")
  writeLines(lines, page)
  page
}
write_to <- function(page, ...) {
  utils::capture.output(tables$write_table(..., folder = dirname(page)))
}
empty <- c("Before", "<!-- table: scores -->", "<!-- end of table -->", "After")
scores <- data.frame(Set = c("a", "b"), Cells = c(1200L, NA), ARI = c(0.456, 1))

test_that("a table replaces its block, and nothing else", {
  page <- local_page(empty)
  write_to(page, "scores", transform(scores, ARI = 0), caption = "Old.")
  printed <- write_to(page, "scores", scores, caption = "New.")
  rows <- c("| Set | Cells | ARI |", "|---|---|---|", "| a | 1,200 | 0.46 |", "| b |  | 1.00 |")
  expect_identical(readLines(page), c(empty[1:2], "", rows, "", "New.", "", empty[3:4]))
  expect_true(all(rows %in% printed))
})

test_that("a table without exactly one pair of markers is an error", {
  expect_error(write_to(local_page(empty), "other", scores), "exactly one marker")
  expect_error(write_to(local_page(c(empty, empty)), "scores", scores), "exactly one marker")
  unclosed <- c(empty[2], "Text", "<!-- table: other -->", empty[3])
  expect_error(write_to(local_page(unclosed), "scores", scores), "no closing marker")
})

test_that("a run that lacks rows or columns leaves the page as it is", {
  page <- local_page(empty)
  write_to(page, "scores", scores)
  written <- readLines(page)
  for (partial in list(scores[1, ], scores[-2], transform(scores, Set = c("a", "c")), NULL)) {
    expect_warning(write_to(page, "scores", partial), class = "table_not_written")
    expect_identical(readLines(page), written)
  }
})

test_that("markers without a script, and scripts without a marker, are found", {
  folder <- dirname(local_page(c(empty, "<!-- table: orphan -->", empty[3])))
  code <- c("write_table(", "  \"scores\", x)", "write_table(\"lost\", x)")
  writeLines(code, file.path(folder, "script.R"))
  expect_setequal(tables$unpaired_tables(folder, folder), c("lost", "orphan"))
})

test_that("every table of the manual has one script", {
  root <- test_path("..", "..")
  skip_if_not(file.exists(file.path(root, "docs", "benchmarks.md")), "The manual is not installed.")
  unpaired <- tables$unpaired_tables(file.path(root, "inst", "bench"), file.path(root, "docs"))
  expect_identical(unpaired, character())
})
