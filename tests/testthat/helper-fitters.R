# Every fitter, as a quick call on one data set. Modules read it as two data sets.
every_fitter <- function() {
  with_defaults <- function(fitter, ...) {
    defaults <- list(..., seed = 1)
    function(x, ...) {
      given <- list(...)
      do.call(fitter, c(list(x), given, defaults[setdiff(names(defaults), names(given))]))
    }
  }
  list(
    bbc1 = with_defaults(fit_bbc1, k = 1:2, sweeps = 40),
    bbc2 = with_defaults(fit_bbc2, k = 1:2, sweeps = 40),
    hbbc = with_defaults(fit_hbbc, sweeps = 40, evidence = "frequency"),
    lbm = with_defaults(fit_lbm, sweeps = 100),
    vem = with_defaults(fit_lbm, engine = "vem"),
    sslb = with_defaults(fit_sslb, starts = 2),
    gbc = with_defaults(fit_gbc),
    mfa = with_defaults(fit_mfa, k = 1:2, q = 1:2, models = "CCCU", starts = 2),
    modules = with_defaults(function(x, ...) {
      query <- utils::head(feature_names_of(x), 14)
      fit_modules(list(first = x, second = x), query, ...)
    }, sweeps = 30)
  )
}

feature_names_of <- function(x) {
  if (is_container(x)) rownames(x) else setdiff(colnames(x), "id") %||% c("f1", "f2")
}

# As expect_usable(), for modules and some data sets.
expect_usable_modules <- function(fit, datasets) {
  b <- n_biclusters(fit)
  expect_output(print(summary(fit)), "Candidates")
  expect_equal(nrow(tidy(fit)), b)
  expect_equal(nrow(glance(fit)), 1)
  expect_equal(nrow(augment(fit)), length(sample_clusters(fit)))
  expect_equal(dim(quietly(predict(fit, datasets, type = "prob"))), c(length(datasets), b))
  expect_identical(dim(fitted(fit)), dim(residuals(fit)))
  withr::local_pdf(NULL)
  expect_no_warning(plot(fit))
}
