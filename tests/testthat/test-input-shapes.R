x <- planted()

for (method in names(fitters)) {
  fitter <- fitters[[method]]

  test_that(paste("constant and duplicated samples and features stay aligned:", method), {
    wider <- cbind(rbind(x, x[1:2, ], 0), 0, 1)
    fit <- quick_fit(wider, fitter)
    expect_planted(fit)
    expect_equal(unname(sample_clusters(fit)[61:63]), c(1, 1, 2))
    expect_equal(unname(feature_clusters(fit)[41:42]), c(0, 0))
    expect_usable(quietly(quick_fit(matrix(1, 9, 4), fitter)), matrix(1, 9, 4))
  })

  test_that(paste("missing cells drop no sample:", method), {
    holed <- x
    holed[cbind(1:60, rep_len(1:40, 60))] <- NA
    holed <- cbind(rbind(holed, empty = NA), blank = NaN)
    expect_message(
      fit <- quick_fit(holed, fitter), "empty",
      class = "bayesbiclust_message_unobserved"
    )
    expect_planted(fit)
    expect_equal(unname(sample_membership(fit, "prob")["empty", ]), c(0.5, 0.5))
    expect_identical(is.na(residuals(fit)), is.na(holed))
    expect_usable(fit, holed)
    expect_identical(quietly(quick_fit(Matrix::Matrix(holed, sparse = TRUE), fitter)), fit)
    expect_equal(model_table(quietly(quick_fit(matrix(NA, 5, 3), fitter)))$log_evidence, 0)
  })

  test_that(paste("very wide and very long data give finite results:", method), {
    for (dim in list(c(20, 50000), c(50000, 20))) {
      fit <- quietly(quick_fit(binary_noise(dim[1], dim[2]), fitter, sweeps = 6, chains = 1))
      expect_true(is.finite(model_table(fit)$log_evidence))
      expect_equal(rowSums(sample_membership(fit, "prob")), rep(1, dim[1]))
      expect_true(all(feature_membership(fit, "prob") <= 1))
    }
  })

  test_that(paste("noise is one cluster, whatever its rates:", method), {
    noises <- list(
      binary_noise(60, 40), withr::with_seed(1, matrix(rbinom(2400, 1, 0.5), 60)),
      withr::with_seed(2, matrix(rbinom(6000, 1, 0.3), 30)),
      withr::with_seed(3, matrix(sample(0:2, 2400, replace = TRUE), 60))
    )
    for (noise in noises) {
      fit <- quietly(fitter(noise, seed = 1))
      expect_equal(n_biclusters(fit), 1)
      expect_false(any(feature_membership(fit)))
    }
    expect_usable(fit, noise)
  })

  test_that(paste("a bicluster may have one sample:", method), {
    lone <- rbind(matrix(0, 12, 30), 1)
    fit <- quietly(quick_fit(lone, fitter))
    expect_equal(sort(tidy(fit)$n_samples), c(1, 12))
    expect_usable(fit, lone)
  })

  test_that(paste("the smallest data and the shortest chain give a fit:", method), {
    for (dim in list(c(4, 3), c(2, 1), c(1, 5), c(1, 1))) {
      small <- binary_noise(dim[1], dim[2])
      expect_usable(quietly(quick_fit(small, fitter, k = min(2, dim[1]))), small)
      searched <- quietly(quick_fit(small, fitter, k = NULL, null_prior = 0.5))
      expect_equal(sum(model_table(searched)$posterior), 1)
    }
    expect_planted(quietly(quick_fit(x, fitter, sweeps = 1)))
  })

  test_that(paste("all samples may be in the null cluster:", method), {
    noise <- binary_noise(20, 10)
    fit <- quietly(quick_fit(noise, fitter, null_prior = 0.99))
    expect_equal(n_biclusters(fit), 0)
    expect_equal(unname(predict(fit, noise)), integer(20))
    expect_usable(fit, noise)
  })
}
