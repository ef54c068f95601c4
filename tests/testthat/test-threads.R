# Every threaded path, on data large enough to be shared out. ThreadSanitizer runs this file.
values <- simulate_biclusters("sslb1", n_samples = 130, n_features = 260, k = 3, seed = 1)$x
colnames(values) <- paste0("f", seq_len(ncol(values)))
values[cbind(1:50, 1:50)] <- NA
counts <- round(2 * abs(values))
inputs <- list(
  measurements = values, counts = counts, sparse = Matrix::Matrix((counts > 3) * 1, sparse = TRUE)
)

for (method in names(every_fitter())) {
  test_that(paste("more threads give one thread's fit:", method), {
    for (x in inputs) {
      fit <- function(threads) quietly(every_fitter()[[method]](x, threads = threads))
      expect_identical(fit(3), fit(1))
    }
  })
}

test_that("imputation does not depend on the threads", {
  expect_identical(impute_knn(values, threads = 3), impute_knn(values, threads = 1))
})

test_that("the passes over a large matrix do not depend on the threads", {
  x <- withr::with_seed(1, abs(Matrix::rsparsematrix(9000, 100, 0.5)))
  passes <- function(threads) {
    local_pass_threads(threads)
    list(
      describe_columns(x), select_cells(x, seq(1, 9000, 3)), select_cells(x, 2:9000),
      bind_rows(list(x, x)), group_moments(x, rep(1:3, 3000), 3), cell_product(x, diag(100)),
      cell_product(x, matrix(1:9000, 9000, 9), TRUE), cpp_log_cells(x, 1:9000, 1:100, threads),
      sample_sums(x), cpp_turn_sparse(x@p, x@i, x@x, 9000, threads)
    )
  }
  expect_identical(passes(2), passes(1))
})

test_that("the factor models' shorter loops do not depend on the threads either", {
  wide <- simulate_biclusters("gbc", n_samples = 60, n_features = 6000, seed = 1)
  fits <- function(threads) {
    quietly(list(
      fit_sslb(wide$x, k_max = 10, seed = 1, threads = threads),
      fit_gbc(wide$x, k = 10, graph = wide$graph, nu1 = 3, nu4 = 20, seed = 1, threads = threads)
    ))
  }
  expect_identical(fits(2), fits(1))
})

test_that("the default does not depend on the threads, in sparse data from either side", {
  for (n in c(1500, least_tall_samples)) {
    x <- withr::with_seed(1, {
      rates <- matrix(0.15, 3, 300) + 0.6 * outer(1:3, 1:300 %% 12, "==")
      as_general_sparse(matrix(rpois(n * 300, rates[rep_len(1:3, n), ]), n))
    })
    fit <- quietly(bicluster(x, seed = 1, threads = 1))
    expect_equal(n_biclusters(fit), 3)
    expect_identical(quietly(bicluster(x, seed = 1, threads = 3)), fit)
  }
})
