test_that("with no suggested package it fits and reports, and a feature names what it needs", {
  skip_on_covr() # which makes the package need it
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("callr")
  installed <- utils::installed.packages()
  installed <- installed[!duplicated(rownames(installed)), ]
  needed <- tools::package_dependencies("bayesbiclust", installed, recursive = TRUE)[[1]]
  library <- withr::local_tempdir()
  file.symlink(find.package(c("bayesbiclust", setdiff(needed, "R"))), library)
  result <- callr::r(function(x, library) {
    .libPaths(library, include.site = FALSE)
    path <- tempfile(fileext = ".csv")
    utils::write.csv(x, path)
    fit <- bayesbiclust::bicluster(path, k = 2, seed = 1)
    bayesbiclust::report(fit, tempfile(fileext = ".html"), max_biclusters = 0)
    list(
      has_posterior = requireNamespace("posterior", quietly = TRUE),
      clusters = bayesbiclust::sample_clusters(fit),
      refusal = tryCatch(bayesbiclust::as_draws(fit), error = conditionMessage)
    )
  }, list(planted(), library))
  expect_equal(unname(result$clusters), rep(2:1, c(20, 40)))
  skip_if(result$has_posterior, "posterior is in R's own library")
  expect_match(result$refusal, "posterior.*install.packages")
})
