x <- simulate_biclusters("bbc2", n_samples = 50, n_features = 61, seed = 1)$x
fit_all <- function(fitter, ...) quietly(quick_fit(x, fitter, k = c(2, 3, 9, 14), sweeps = 30, ...))

for (method in names(fitters)) {
  fitter <- fitters[[method]]
  reference <- fit_all(fitter, threads = 1)

  test_that(paste("threads and vector kernels do not change a fit:", method), {
    expect_identical(fit_all(fitter, threads = 2), reference)
    for (kernels in cpp_available_kernels()) {
      withr::local_options(bayesbiclust.kernels = kernels)
      expect_identical(fit_all(fitter), reference)
    }
  })
}

test_that("a saved fit opens in a new process with nothing attached", {
  skip_if_not_installed("callr")
  fit <- quick_fit(planted())
  elsewhere <- callr::r(function(fit, x) {
    list(bayesbiclust::fit_bbc1(x, k = 2, sweeps = 60, seed = 1), stats::predict(fit, x))
  }, list(fit, planted()))
  expect_identical(elsewhere, list(fit, sample_clusters(fit)))
})

test_that("`seed` leaves the caller's random stream alone, and without it the stream moves on", {
  withr::local_seed(5)
  before <- .Random.seed
  quick_fit(planted(), seed = -3)
  simulate_biclusters("bbc1", n_features = 30, seed = 1)
  expect_identical(.Random.seed, before)
  first <- quick_fit(planted(), seed = NULL)
  expect_false(identical(quick_fit(planted(), seed = NULL), first))
  expect_identical(withr::with_seed(5, quick_fit(planted(), seed = NULL)), first)
})

test_that("there is a progress bar, but not while knitting", {
  count_bars <- function(tasks, model, run) cli::cli_progress_num()
  bars <- function() run_tasks(count_bars, list(), NULL, run_settings(1, 1, TRUE, NULL), "Work")
  expect_equal(bars(), 1)
  expect_identical(quick_fit(planted(), progress = TRUE), quick_fit(planted()))
  withr::local_options(knitr.in.progress = TRUE)
  expect_equal(bars(), 0)
})

test_that("burn-in, thinning and chains set the number of draws", {
  fit <- quick_fit(planted(), sweeps = 50, burn_in = 10, thin = 3, chains = 3)
  expect_equal(dim(partition_draws(fit)), c(3 * 14, 60))
  expect_identical(partition_draws(fit)[7, ], sample_clusters(fit))
})
