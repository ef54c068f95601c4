released_methods <- c("groups", "bbc1", "bbc2", "hbbc", "modules", "lbm", "sslb", "gbc", "mfa")
saved <- unlist(
  lapply(list.files(test_path("fixtures"), "rds$", full.names = TRUE), readRDS), FALSE
)

test_that("fits of every class saved by earlier releases say what they said then", {
  expect_setequal(vapply(saved, function(case) case$fit$method, ""), released_methods)
  for (case in saved) {
    fit <- case$fit
    expect_lt(fit$format_version, current_format)
    expect_equal(quietly(predict(fit, case$x, type = "prob")), case$predicted)
    expect_equal(fitted(fit), case$fitted)
    expect_equal(coef(fit), case$coef)
    expect_equal(tidy(fit)[names(case$tidy)], case$tidy)
    expect_identical(settings_table(fit)$value[1:2], c(fit$method, fit$preparation %||% "none"))
    if (fit$method == "modules") {
      expect_usable_modules(fit, case$x)
    } else if (is.null(fit$data) || !is.null(fit$input$layers)) {
      top <- quietly(top_features(fit, Inf, data = case$x))
      expect_named(top, names(case$top))
      both <- merge(top, case$top, c("bicluster", "feature", "probability", "measure"))
      expect_equal(nrow(both), nrow(case$top))
      expect_equal(both$effect.x, both$effect.y, tolerance = 0.02)
    } else {
      quietly(expect_usable(fit, case$x))
    }
  }
})

test_that("an upgraded fit has the fields of a new one, and can be refitted", {
  fields <- names(quick_fit(planted()))
  for (case in saved) {
    fit <- check_fit(case$fit)
    expect_identical(fit$format_version, current_format)
    expect_true(all(fields %in% names(fit)))
    expect_identical(check_fit(fit), fit)
    if (nobs(fit) < 4) next
    data <- if (is.null(fit$data)) case$x
    expect_no_warning(scores <- suppressMessages(stability(case$fit, 1, data = data, seed = 1)))
    expect_equal(nrow(scores), n_biclusters(fit))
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
