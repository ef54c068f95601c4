# Every fitter, with arguments that make it quick.
quick_calls <- alist(
  groups = bayesbiclust::fit_groups(sweeps = 30),
  bbc1 = bayesbiclust::fit_bbc1(k = 1:2, sweeps = 40),
  bbc2 = bayesbiclust::fit_bbc2(k = 1:2, sweeps = 40),
  hbbc = bayesbiclust::fit_hbbc(sweeps = 40, evidence = "frequency"),
  lbm = bayesbiclust::fit_lbm(sweeps = 100),
  vem = bayesbiclust::fit_lbm(engine = "vem"),
  sslb = bayesbiclust::fit_sslb(starts = 2),
  gbc = bayesbiclust::fit_gbc(),
  mfa = bayesbiclust::fit_mfa(k = 1:2, q = 1:2, models = "CCCU", starts = 2),
  modules = bayesbiclust::fit_modules(sweeps = 30)
)

# A call that any process can evaluate. Modules read `x` as two data sets.
fitter_call <- function(.method, x, ..., seed = 1) {
  data <- if (.method == "modules") {
    list(datasets = list(first = x, second = x), query = utils::head(feature_names_of(x), 14))
  } else {
    list(x = x)
  }
  rlang::call_modify(quick_calls[[.method]], !!!data, !!!list(...), seed = seed)
}

every_fitter <- function() {
  lapply(rlang::set_names(names(quick_calls)), function(method) {
    function(x, ...) eval(fitter_call(method, x, ...))
  })
}

feature_names_of <- function(x) {
  if (is_path(x)) x <- quietly(read_matrix(x))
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
