skip_if_not_installed("BiocParallel")
x <- planted_values()
fit_each <- function(..., methods = names(every_fitter())) {
  lapply(every_fitter()[methods], function(fitter) quietly(fitter(x, ...)))
}
serial <- fit_each(threads = 1)
run_with <- function(workers, binding, tasks = list(1, 2), model = list()) {
  run_tasks(binding, tasks, model, run_settings(1, 1, FALSE, workers), "Work")
}
# A function that workers get without the tests' variables.
alone <- function(f) `environment<-`(f, baseenv())

test_that("threads, forks and sockets give every fitter's serial fit", {
  expect_identical(fit_each(threads = 2), serial)
  withr::local_seed(1)
  before <- .Random.seed
  sockets <- BiocParallel::bpstart(BiocParallel::SnowParam(2))
  withr::defer(BiocParallel::bpstop(sockets))
  expect_identical(fit_each(BPPARAM = sockets), serial)
  expect_true(BiocParallel::bpisup(sockets))
  held <- alone(function(i) ls(asNamespace("bayesbiclust")$worker_store))
  expect_length(unlist(BiocParallel::bplapply(1:2, held, BPPARAM = sockets)), 0)
  skip_on_os("windows")
  expect_identical(fit_each(BPPARAM = BiocParallel::MulticoreParam(2)), serial)
  expect_identical(.Random.seed, before)
})

test_that("batch jobs give the serial fit", {
  skip_on_cran()
  skip_if_not_installed("batchtools")
  withr::local_options(batchtools.verbose = FALSE, batchtools.progress = FALSE)
  jobs <- BiocParallel::BatchtoolsParam(
    2,
    cluster = "socket",
    registryargs = BiocParallel::batchtoolsRegistryargs(file.dir = tempfile(), work.dir = tempdir())
  )
  expect_identical(suppressMessages(fit_each(BPPARAM = jobs, methods = "sslb")), serial["sslb"])
})

test_that("socket workers get the data once, and stop with the fit", {
  sockets <- BiocParallel::SnowParam(2)
  sizes <- numeric()
  measure <- function(bytes) sizes <<- c(sizes, bytes)
  tracer <- bquote(.(measure)(length(serialize(list(...), NULL))))
  suppressMessages(trace("ask_workers", tracer, where = run_tasks, print = FALSE))
  withr::defer(suppressMessages(untrace("ask_workers", where = run_tasks)))
  add <- alone(function(tasks, model, run) lapply(tasks, `+`, sum(model$values, model$round)))
  local({
    run <- run_settings(1, 1, FALSE, sockets, frame = environment())
    for (round in 1:3) {
      model <- list(values = rep(1, 1e5), round = round)
      sums <- run_tasks(add, as.list(seq_len(2 * round - 1)), model, run, "Work")
      expect_equal(unlist(sums), 1e5 + round + seq_len(2 * round - 1))
    }
    expect_equal(sizes > 8e5, c(TRUE, FALSE, FALSE))
    # Workers that have lost the data get them again.
    run$pool$held <- fingerprint(rep(2, 1e5))
    expect_equal(run_tasks(add, list(1), list(values = rep(2, 1e5)), run, "Work"), list(2e5 + 1))
  })
  expect_false(BiocParallel::bpisup(sockets))
})

test_that("a worker that dies gives a clear error, and a task's own error comes as it is", {
  skip_on_os("windows")
  die <- alone(function(tasks, model, run) {
    if (tasks[[1]] == 2) tools::pskill(Sys.getpid(), tools::SIGKILL)
    if (tasks[[1]] == 1) Sys.sleep(0.5)
    tasks
  })
  for (workers in list(BiocParallel::SnowParam(2), BiocParallel::MulticoreParam(2))) {
    expect_error(run_with(workers, die), "worker died", class = "bayesbiclust_error_worker")
    for (last in 4:5) expect_equal(run_with(workers, die, list(3, last)), list(3, last))
  }
  refuse <- function(tasks, model, run) fail("input", "Bad task.")
  expect_error(run_with(workers, refuse), "Bad task", class = "bayesbiclust_error_input")
})

# In a process of its own, since the forks would report their broken connections to the tests.
test_that("the answers to an interrupted fit do not reach the next one", {
  skip_on_os("windows")
  skip_if_not_installed("callr")
  interrupted <- function() {
    package <- asNamespace("bayesbiclust")
    workers <- BiocParallel::bpstart(BiocParallel::MulticoreParam(2))
    on.exit(BiocParallel::bpstop(workers))
    interrupt <- function(tasks, model, run) {
      if (tasks[[1]] == 1) tools::pskill(model$manager, tools::SIGINT)
      if (tasks[[1]] <= 2) Sys.sleep(2)
      tasks
    }
    environment(interrupt) <- baseenv()
    run_with <- function(tasks) {
      run <- package$run_settings(1, 1, FALSE, workers)
      package$run_tasks(interrupt, tasks, list(manager = Sys.getpid()), run, "Work")
    }
    stopped <- tryCatch(run_with(list(1, 2)), interrupt = function(condition) TRUE)
    list(stopped, run_with(list(3, 4)))
  }
  found <- withr::local_tempfile()
  script <- withr::local_tempfile(lines = deparse(bquote(saveRDS(.(interrupted)(), .(found)))))
  callr::rscript(script, show = FALSE)
  expect_equal(readRDS(found), list(TRUE, list(3, 4)))
})
