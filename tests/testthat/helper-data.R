quietly <- function(code) {
  suppressWarnings(
    suppressMessages(code, classes = "bayesbiclust_message"),
    classes = "bayesbiclust_warning"
  )
}

# 60 x 40, with a bicluster on the first 20 samples and 10 features.
planted_values <- function() {
  withr::local_seed(1)
  x <- matrix(rnorm(60 * 40), 60, dimnames = list(paste0("s", 1:60), paste0("f", 1:40)))
  x[1:20, 1:10] <- x[1:20, 1:10] + 5
  x
}

planted <- function() (planted_values() > 2) * 1

binary_noise <- function(n, p, seed = 1) {
  withr::with_seed(seed, matrix(rbinom(n * p, 1, rep(runif(p), each = n)), n))
}

fitters <- list(bbc1 = fit_bbc1, bbc2 = fit_bbc2)

quick_fit <- function(x, fitter = fit_bbc1, k = 2, sweeps = 60, seed = 1, ...) {
  fitter(x, k = k, sweeps = sweeps, seed = seed, ...)
}

# The planted samples are the bicluster `first`.
expect_planted <- function(fit, first = 1) {
  clusters <- unname(sample_clusters(fit)[1:60])
  expect_equal(clusters, rep(c(first, 3 - first), c(20, 40)))
  expect_true(all(feature_membership(fit)[1:10, first]))
}

# Every method of a fit runs, and gives results of the data's shape.
expect_usable <- function(fit, x) {
  b <- n_biclusters(fit)
  expect_equal(dim(sample_membership(fit, "prob")), c(nrow(x), b))
  expect_equal(dim(feature_membership(fit)), c(ncol(x), b))
  expect_length(biclusters(fit), b)
  expect_output(print(fit), "bicluster")
  expect_output(print(summary(fit)), "Candidates")
  expect_equal(nrow(tidy(fit)), b)
  expect_equal(nrow(tidy(fit, "features")), sum(feature_membership(fit)))
  expect_equal(nrow(glance(fit)), 1)
  expect_equal(nrow(augment(fit)), nrow(x))
  expect_true(all(is.finite(fitted(fit))))
  expect_equal(dim(residuals(fit)), dim(x))
  expect_true(all(is.finite(unlist(quietly(coef(fit))))))
  if (is.null(fit$samples$columns)) expect_true(all(seq_len(b) %in% colnames(quietly(coef(fit)))))
  expect_true(is.finite(BIC(fit)))
  expect_equal(dim(quietly(predict(fit, x, type = "prob"))), c(nrow(x), b))
  expect_equal(compare_biclusters(fit, fit)$consensus, 1)
  withr::local_pdf(NULL)
  for (type in c("heatmap", "supports", if (has_factors(fit)) "path" else "evidence")) {
    expect_no_warning(plot(fit, type))
  }
}

# A refusal has the arguments that replace `x` or add to it, the error's kind, and its pattern.
expect_refusals <- function(fitter, x, refusals) {
  for (refusal in refusals) {
    arguments <- list(x = x)
    arguments[names(refusal[[1]])] <- refusal[[1]]
    error <- expect_error(
      quietly(do.call(fitter, arguments)),
      class = paste0("bayesbiclust_error_", refusal[[2]])
    )
    expect_match(gsub("\\s+", " ", cli::ansi_strip(conditionMessage(error))), refusal[[3]])
  }
}

same_partition <- function(a, b) all(match(a, unique(a)) == match(b, unique(b)))
