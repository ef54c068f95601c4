saved <- unlist(lapply(list.files(test_path("fixtures"), full.names = TRUE), readRDS), FALSE)

test_that("fits of every class saved by earlier releases say what they said then", {
  expect_setequal(vapply(saved, function(case) case$fit$method, ""), names(fitters_by_name()))
  for (case in saved) {
    fit <- case$fit
    expect_equal(predict(fit, case$x, type = "prob"), case$predicted)
    expect_equal(fitted(fit), case$fitted)
    expect_equal(coef(fit), case$coef)
    expect_equal(tidy(fit), case$tidy)
    expect_identical(settings_table(fit)$value[1:2], c(fit$method, "none"))
    if (fit$method == "modules") expect_usable_modules(fit, case$x) else expect_usable(fit, case$x)
  }
})

test_that("a fit from a later format gets a clear message", {
  readers <- list(
    print, summary, autoplot, predict, fitted, residuals, coef, logLik, tidy, glance, augment,
    biclusters, model_table, top_features, settings_table, as_biclust
  )
  for (case in saved) {
    later <- replace(case$fit, "format_version", current_format + 1L)
    for (read in readers) expect_error(read(later), "Update", class = "bayesbiclust_error_format")
  }
})
