x <- planted_values()
saved_tasks <- function(folder) list.files(folder, "^tasks", full.names = TRUE)
saved_places <- function(folder) {
  sort(unlist(lapply(saved_tasks(folder), function(file) {
    paste(sub("-[0-9]+[.]rds", "", basename(file)), readRDS(file)$at)
  })))
}

for (method in names(every_fitter())) {
  test_that(paste("a stopped fit goes on from its finished tasks:", method), {
    fit <- function(...) quietly(every_fitter()[[method]](x, ...))
    folder <- withr::local_tempdir()
    plain <- fit()
    expect_identical(fit(checkpoint = folder, threads = 1), plain)
    files <- saved_tasks(folder)
    places <- saved_places(folder)
    is_lost <- seq_along(files) %% 2 == 1
    writeBin(readBin(files[1], "raw", 40), files[1])
    unlink(files[is_lost][-1])
    Sys.setFileTime(files[!is_lost], as.POSIXct("2020-01-01"))
    expect_identical(fit(checkpoint = folder, threads = 2, seed = NULL), plain)
    expect_identical(saved_places(folder), places)
    expect_true(all(file.mtime(files[!is_lost]) < as.POSIXct("2020-01-02")))

    refusal <- "bayesbiclust_error_checkpoint"
    expect_error(fit(checkpoint = folder, seed = 2), "differ: seed", class = refusal)
    x[1, 1] <- 0
    expect_error(fit(checkpoint = folder), "differ: data", class = refusal)
  })
}

test_that("a folder is refused for other settings, and not for other spellings of the same", {
  folder <- withr::local_tempdir()
  x <- planted()
  fit <- quick_fit(x, k = 1:3, checkpoint = folder)
  expect_message(again <- quick_fit(x, k = c(1, 2, 3), checkpoint = folder), "Going on")
  expect_identical(again, fit)
  expect_refusals(function(x, k = 1:3, ...) quick_fit(x, k = k, ...), x, list(
    list(list(checkpoint = folder, k = 2:4, thin = 2), "checkpoint", "differ: k and thin"),
    list(list(checkpoint = folder, fitter = fit_bbc2), "checkpoint", "another fitter"),
    list(list(checkpoint = saved_tasks(folder)[1]), "checkpoint", "not a folder"),
    list(list(checkpoint = TRUE), "argument", "`checkpoint`")
  ))
  expect_error(fit_lbm(x, checkpoint = folder), "another fitter")
  unlink(file.path(folder, "checkpoint.rds"))
  expect_error(quick_fit(x, checkpoint = folder), "missing or damaged")
})

test_that("a process that is killed leaves tasks that another goes on from", {
  skip_on_cran()
  skip_if_not_installed("callr")
  folder <- withr::local_tempdir()
  arguments <- list(binary_noise(100, 100), k = 2:5, sweeps = 1000, seed = 1, threads = 1)
  process <- callr::r_bg(function(arguments, folder) {
    do.call(bayesbiclust::fit_bbc1, c(arguments, checkpoint = folder))
  }, list(arguments, folder))
  while (process$is_alive() && length(list.files(folder, "^tasks-3.*rds$")) == 0) Sys.sleep(0.02)
  process$kill()
  resumed <- quietly(do.call(fit_bbc1, c(arguments, checkpoint = folder)))
  expect_identical(resumed, quietly(do.call(fit_bbc1, arguments)))
})

flip_bit <- function(path, share) {
  bytes <- readBin(path, "raw", file.size(path))
  at <- 1 + round(share * (length(bytes) - 1))
  bytes[at] <- xor(bytes[at], as.raw(2^(at %% 8)))
  writeBin(bytes, path)
}

test_that("a flipped bit anywhere in a file is noticed", {
  path <- withr::local_tempfile()
  for (share in seq(0, 1, length.out = 100)) {
    save_sealed(pi, path)
    flip_bit(path, share)
    expect_null(read_sealed(path))
  }
})

test_that("damaged tasks are done again, and a damaged record is restored with its seed", {
  folder <- withr::local_tempdir()
  fit <- function(...) quick_fit(planted(), checkpoint = folder, ...)
  first <- fit(seed = 7)
  record <- file.path(folder, "checkpoint.rds")
  for (path in c(saved_tasks(folder)[1], record)) {
    flip_bit(path, 0.7)
    expect_match(capture_messages(again <- fit(seed = NULL)), "damaged", all = FALSE)
    expect_identical(again, first)
    expect_false(any(grepl("damaged", capture_messages(fit(seed = NULL)))))
  }
  for (path in list.files(folder, full.names = TRUE)) flip_bit(path, 0.3)
  expect_identical(quietly(fit(seed = 7)), first)
  unlink(saved_tasks(folder))
  saveRDS(list(seed = 7), record)
  expect_error(fit(), "another version", class = "bayesbiclust_error_checkpoint")
})

test_that("tasks of another seed or round are not taken", {
  folders <- c(withr::local_tempdir(), withr::local_tempdir())
  fit <- function(at) {
    quietly(quick_fit(binary_noise(30, 20), k = 3, seed = at, checkpoint = folders[at]))
  }
  first <- fit(1)
  fit(2)
  file.copy(saved_tasks(folders[2]), folders[1], overwrite = TRUE)
  expect_identical(fit(1), first)
  file.copy(saved_tasks(folders[1])[1], saved_tasks(folders[1])[-1], overwrite = TRUE)
  expect_identical(fit(1), first)
})

test_that("two processes on one folder both finish", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("parallel")
  folder <- withr::local_tempdir()
  fit <- function(...) quietly(quick_fit(planted(), k = 1:4, threads = 1, ...))
  jobs <- lapply(1:2, function(job) {
    parallel::mcparallel(lapply(file.path(folder, 1:4), function(one) fit(checkpoint = one)))
  })
  expect_identical(unname(parallel::mccollect(jobs)), rep(list(rep(list(fit()), 4)), 2))
})
