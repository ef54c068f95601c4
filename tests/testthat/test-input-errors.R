x <- planted()

refusals <- list(
  list(list(k = 61), "argument", "`k`.*60.*61"),
  list(list(k = 2.5), "argument", "`k`.*whole.*2.5"),
  list(list(k = 0:2), "argument", "`k`"),
  list(list(k = c(2, NA)), "argument", "`k`"),
  list(list(k = "2"), "argument", "`k`.*\"2\""),
  list(list(x = binary_noise(300, 2), k = 251), "size", "250"),
  list(list(x = x[0, ]), "input", "`x`.*0 samples"),
  list(list(x = as.data.frame(x)[0]), "input", "0 features"),
  list(list(x = replace(x, 70, Inf)), "input", "infinite.*f2.*NA"),
  list(list(x = replace(x, 5, -9)), "input", "negative.*-9"),
  list(list(x = planted_values(), family = "bernoulli"), "input", "continuous values"),
  list(list(x = planted_values(), family = "poisson"), "input", "negative"),
  list(list(size_factors = rep(1, 60)), "argument", "`size_factors`.*count"),
  list(list(family = "poisson", size_factors = 0:59), "argument", "`size_factors`.*positive"),
  list(list(family = "poisson", size_factors = 1:40), "argument", "`size_factors`.*60"),
  list(list(x = replace(x, 1, 2), family = "bernoulli"), "input", "other than 0 and 1"),
  list(list(x = data.frame(a = letters[c(1:3, 1)]), family = "bernoulli"), "input", "two levels"),
  list(list(x = matrix(1:2000, 50), family = "categorical"), "size", "1,000 levels"),
  list(list(x = 1:10), "input", "`x` must be a matrix"),
  list(list(x = NULL), "input", "NULL"),
  list(list(x = matrix(1i, 3, 3)), "input", "complex"),
  list(list(x = array(0, c(3, 3, 3))), "input", "array"),
  list(list(x = data.frame(when = Sys.Date() + 1:3)), "input", "only identifiers and dates.*when"),
  list(list(x = data.frame(a = 0:1, b = I(list(1, 2)))), "input", "\"b\""),
  list(list(x = Matrix::sparseMatrix(1, 1, x = 1, dims = c(1e6, 1e6))), "size", "8 TB"),
  list(list(family = "normal"), "argument", "`family`.*normal"),
  list(list(feature_prior = 1.5), "argument", "`feature_prior`.*1.5"),
  list(list(feature_prior = rep(0.1, 60)), "argument", "40 features.*transpose"),
  list(list(feature_prior = setNames(rep(0.1, 40), 1:40)), "argument", "names"),
  list(list(feature_prior = c(f1 = 0.9)), "argument", "names"),
  list(list(null_prior = 1), "argument", "`null_prior`"),
  list(list(concentration = 0), "argument", "`concentration`"),
  list(list(sweeps = 10, burn_in = 10), "argument", "`burn_in`.*10"),
  list(list(sweeps = 1e12), "argument", "`sweeps`"),
  list(list(thin = 0), "argument", "`thin`"),
  list(list(chains = -1), "argument", "`chains`"),
  list(list(threads = 0), "argument", "`threads`"),
  list(list(seed = "a"), "argument", "`seed`"),
  list(list(progress = NA), "argument", "`progress`"),
  list(list(keep_data = "no"), "argument", "`keep_data`"),
  list(list(BPPARAM = 2), "argument", "`BPPARAM`"),
  list(list(evidence = "bic"), "argument", "`evidence`"),
  list(list(sweep = 10), "argument", "Did you mean `sweeps`"),
  list(list(K = 2), "argument", "Did you mean `k`")
)

test_that("bad input gets an error that names the cause", {
  for (fitter in fitters) expect_refusals(fitter, x, refusals)
  expect_refusals(bicluster, x, refusals[1:10])
})

test_that("an error names the function that the user called", {
  error <- expect_error(fit_bbc2(x, k = 0))
  expect_identical(error$call[[1]], quote(fit_bbc2))
})

test_that("a required argument that is left out gets the package's error, which names it", {
  groups <- quietly(bicluster(iris[1:4], seed = 1))
  blocks <- quietly(fit_lbm(x, k = 2, g = 2, engine = "vem", seed = 1))
  values <- list(x = x, a = groups, object = groups, samples = seq_len(nrow(x)))
  names <- setdiff(getNamespaceExports("bayesbiclust"), c("tidy", "glance", "augment", "autoplot"))
  for (name in names) {
    required <- setdiff(names(Filter(rlang::is_missing, formals(name))), "...")
    values$fit <- if (name == "partition_log_posterior") blocks else groups
    for (at in seq_along(required)) {
      expect_error(
        do.call(name, values[required[seq_len(at - 1)]]),
        paste0("`", required[at], "` must be given"),
        class = "bayesbiclust_error_argument", label = name
      )
    }
  }
})

test_that("a fit too large for the memory is refused with what it needs", {
  huge <- Matrix::sparseMatrix(1, 1, x = 1, dims = c(5e7, 10))
  expect_error(fit_bbc2(huge, k = 2:250), "TB of memory", class = "bayesbiclust_error_size")
})

test_that("accessors refuse what is not a fit, and a fit from a later format", {
  expect_error(biclusters(x), "`fit`", class = "bayesbiclust_error_argument")
  fit <- quick_fit(x)
  expect_error(sample_membership(fit, "soft"), "`type`", class = "bayesbiclust_error_argument")
  fit$format_version <- 99L
  expect_error(print(fit), "Update", class = "bayesbiclust_error_format")
})
