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
