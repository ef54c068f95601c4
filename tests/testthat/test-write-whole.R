all_files <- function(folder) list.files(folder, all.files = TRUE, no.. = TRUE)
write_new <- function(path) writeLines("new", path)

test_that("a write that fails leaves the earlier file, and nothing else", {
  folder <- withr::local_tempdir()
  path <- file.path(folder, "a{b}.csv")
  writeLines("old", path)
  for (complain in list(stop, warning)) {
    expect_error(write_whole(path, function(partial) {
      write_new(partial)
      complain("no {room}")
    }), "cannot be written: no \\{room\\}", class = "bayesbiclust_error_file")
  }
  expect_error(write_whole(path, write_new, bytes = 100), "of 100 bytes")
  expect_error(write_whole(path, identity), "nothing was written")
  expect_error(write_whole(folder, write_new), "is a folder")
  expect_error(write_whole(file.path(folder, "no", "a"), write_new), "folder does not exist")
  expect_identical(readLines(path), "old")
  expect_identical(all_files(folder), "a{b}.csv")
  write_whole(path, write_new)
  expect_identical(readLines(path), "new")
  expect_identical(all_files(folder), "a{b}.csv")
})

test_that("an empty file is filled, or stays empty", {
  path <- withr::local_tempfile()
  file.create(path)
  expect_error(write_whole(path, write_new, bytes = 100), class = "bayesbiclust_error_file")
  expect_equal(file.size(path), 0)
  write_whole(path, write_new)
  expect_identical(readLines(path), "new")
})

test_that("a link and a file's permissions stay", {
  skip_on_os("windows")
  paths <- file.path(withr::local_tempdir(), c("target", "link"))
  writeLines("old", paths[1])
  Sys.chmod(paths[1], "600")
  file.symlink(paths[1], paths[2])
  write_whole(paths[2], write_new)
  expect_identical(readLines(paths[1]), "new")
  expect_identical(Sys.readlink(paths[2]), paths[1])
  expect_identical(format(file.mode(paths[1])), "600")
})
