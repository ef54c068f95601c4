# What `code` prints in a new R, after the shell has run `limit`.
under_limit <- function(limit, code) {
  testthat::skip_on_cran()
  testthat::skip_on_covr()
  testthat::skip_if_not(file.exists("/proc/self/limits"))
  testthat::skip_if(nzchar(Sys.getenv("LD_PRELOAD")), "Sanitizers reserve more than the limits.")
  script <- withr::local_tempfile(lines = deparse(code))
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = ":"), OPENBLAS_NUM_THREADS = "1")
  command <- paste(limit, ";", shQuote(file.path(R.home("bin"), "Rscript")), shQuote(script))
  gsub("\\s+", " ", paste(system2("sh", c("-c", shQuote(command)), stdout = TRUE), collapse = " "))
}

test_that("a file beyond `ulimit -f` is refused, and the earlier one stays", {
  path <- withr::local_tempfile(lines = "old")
  said <- under_limit("trap '' XFSZ; ulimit -f 4", bquote({
    for (bytes in list(NULL, 1e5)) {
      write <- function(partial) saveRDS(runif(1e4), partial)
      cat(tryCatch(bayesbiclust:::write_whole(.(path), write, bytes), error = conditionMessage))
    }
  }))
  expect_match(said, "written: `ulimit -f` allows.*needs 100 kB, and `ulimit -f` allows")
  expect_identical(readLines(path), "old")
})

test_that("a fit beyond `ulimit -v` is refused with its need", {
  said <- under_limit("ulimit -v 1000000", quote({
    x <- matrix(rnorm(20 * 20000), 20000)
    fit <- function() bayesbiclust::fit_gbc(x, k = 10, starts = 200, prepare = FALSE)
    cat(tryCatch(fit(), bayesbiclust_error_size = conditionMessage))
  }))
  expect_match(said, "would need about [0-9.]+ GB.*ulimit -v")
})

test_that("memory that runs out in a task gets a clear error, and other errors stay", {
  run <- function(binding) run_tasks(binding, list(1), NULL, run_settings(1, 1, FALSE, NULL), "")
  in_cpp <- function(...) stop(errorCondition("std::bad_alloc", class = "std::bad_alloc"))
  expect_error(run(in_cpp), "needs more memory than the", class = "bayesbiclust_error_size")
  expect_error(run(function(...) rlang::abort("other", "own")), class = "own")
  said <- under_limit("ulimit -v 1000000", quote({
    cat(tryCatch(bayesbiclust:::guard_memory(numeric(1e9)), error = conditionMessage))
  }))
  expect_match(said, "needs more memory.*ulimit -v.*7.5 Gb")
})

test_that("memory that runs out is known in the words of every version of R", {
  messages <- c(
    "cannot allocate vector of size 7.5 Gb", "cannot allocate memory block of size 12 Tb",
    "vector memory exhausted (limit reached?)", "vector memory exhausted",
    "vector memory limit of 100.0 Mb reached, see mem.maxVSize()",
    "cons memory limit of 1000000 nodes reached, see mem.maxNSize()",
    "'R_Realloc' could not re-allocate memory (8000 bytes)",
    "CHOLMOD error 'out of memory' at file 'x', line 1",
    "HDF5. Resource unavailable. No space available for allocation.",
    "error in evaluating the argument 'x' in selecting a method for function 't': memory exhausted"
  )
  for (message in messages) expect_true(is_out_of_memory(simpleError(message)), label = message)
  expect_false(is_out_of_memory(simpleError("object 'memory' not found")))
  said <- under_limit("export R_MAX_VSIZE=200Mb", quote({
    cat(tryCatch(bayesbiclust:::guard_memory(numeric(1e8)), error = conditionMessage))
  }))
  expect_match(said, "needs more memory")
})
