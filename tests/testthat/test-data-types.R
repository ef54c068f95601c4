withr::local_seed(1)
ratings <- draw_ratings()

test_that("rating scales are ordered levels, also beside other columns", {
  for (ends in list(c(1, 5), c(0, 10), c(-3, 3), c(1, 7), c(-5, 5), c(0, 3))) {
    answers <- draw_ratings(ends[1], ends[2])
    expect_identical(unique(families_of(answers)), "ordinal")
    more <- cbind(answers, age = sample(18:80, 90, TRUE), years = rpois(90, 9), bmi = rnorm(90, 25))
    expect_identical(families_of(more), rep(c("ordinal", "gaussian"), c(10, 3)))
  }
})

test_that("any two values are binary", {
  pairs <- list(1:2, c(-1, 1), c(0.5, 7.25), c(0, 100), c("no", "yes"), c(FALSE, TRUE))
  table <- setNames(as.data.frame(lapply(pairs, sample, 90, TRUE)), letters[1:6])
  expect_identical(unique(families_of(table)), "bernoulli")
  expect_identical(families_of(cbind(table, ratings))[1:6], rep("bernoulli", 6))
  fit <- quick_gbc(table)
  expect_identical(unique(feature_table(fit)$family), "bernoulli")
  expect_equal(colMeans(fitted(fit)[, 1:4]), colMeans(table[1:4]), tolerance = 0.05)
})

test_that("an age is a measurement for every model", {
  table <- data.frame(
    replicate(12, sample(40:90, 200, TRUE) * sample(3, 1)), age = sample(18:80, 200, TRUE)
  )
  table[1:12] <- table[1:12] * 4 + 100
  fits <- quietly(list(quick_fit(table), fit_sslb(table, seed = 1), quick_gbc(table)))
  for (fit in fits) expect_identical(unique(fit$schema$families), "gaussian")
})

test_that("tables of counts are counts, and rounded or cut-off intensities are not", {
  for (kind in c("counts", "cells", "microbes", "documents")) {
    expect_identical(unique(families_of(draw_kind(kind))), "poisson")
  }
  expect_identical(unique(families_of(matrix(rpois(300 * 12, 50), 300))), "poisson")
  raw <- round(draw_kind("intensities"))
  estimated <- draw_kind("counts") * rep(c(1, 1.01), each = 40)
  for (x in list(pmax(raw, 100), raw - 100, estimated)) {
    expect_identical(unique(families_of(x)), "gaussian")
  }
})

test_that("identifiers and dates are named, and no model sees them", {
  days <- as.Date("2020-01-01") + sample(30, 90, TRUE)
  extras <- list(
    id = 1:90, PatientID = sample(1e6, 90), household_id = rep(101:130, 3), X = 90:1,
    respondent = sample(1e4, 90), code = paste0("r", 1:90), visit = days, seen = as.POSIXct(days),
    when = format(days, "%d/%m/%Y"), birth_date = as.integer(format(days, "%Y%m%d"))
  )
  reference <- quietly(quick_fit(ratings))
  for (name in names(extras)) {
    table <- cbind(ratings, extras[name])
    expect_message(
      fit <- suppressWarnings(quick_fit(table)), name, class = "bayesbiclust_message_aside"
    )
    expect_identical(sample_clusters(fit), sample_clusters(reference))
    expect_true(all(is.na(feature_membership(fit, "prob")[name, ])))
    expect_no_message(expect_identical(predict(fit, ratings), predict(fit, table)))
  }
  expect_identical(settings_table(fit)$value[settings_table(fit)$setting == "set_aside"], name)
})

test_that("a column that is set aside suits every fitter and every method", {
  table <- data.frame(planted_values(), id = 1:60)
  for (fitter in every_fitter()[setdiff(names(quick_calls), "modules")]) {
    fit <- quietly(fitter(table))
    expect_identical(feature_clusters(fit)[["id"]], 0L)
    expect_identical(colnames(fitted(fit))[is.na(colSums(residuals(fit)))], "id")
    expect_output(print(summary(fit)), "Candidates")
    for (type in plot_types(fit)[1:4]) expect_draws(autoplot(fit, type))
    expect_false(anyNA(stability(fit, 1, seed = 1)$stability))
  }
})

test_that("genes and words that end as identifiers do are features", {
  counts <- draw_kind("counts")[, 1:200]
  colnames(counts) <- c("acid", "ID2", "BID", "NONO", "PID", paste0("g", 6:200))
  counts[, 4:5] <- sample(1e4, 80)
  expect_false(anyNA(families_of(counts)))
  expect_false(anyNA(families_of(as.data.frame(replicate(5, sample(90))))))
})

test_that("classed numbers keep their meaning", {
  skip_if_not_installed("bit64")
  skip_if_not_installed("haven")
  large <- c(2^40, 3, NA, -7)
  regions <- haven::labelled(c(3, 1, 2, 3), c(north = 1, east = 2, south = 3, west = 4))
  table <- data.frame(
    large = bit64::as.integer64(large), regions,
    wait = as.difftime(c(12, 24, 48, 6), units = "hours"),
    age = haven::labelled_spss(c(30, 999, 998, 41), c(refused = 999), na_range = c(900, Inf)),
    score = haven::labelled_spss(c(1.5, -1, 2, 3), na_values = -1)
  )
  expect_message(data <- typed(table), "3 cells.*age", class = "bayesbiclust_message_missing")
  expected <- cbind(large, c(3, 1, 2, 3), c(0.5, 1, 2, 0.25), c(30, NA, NA, 41), c(1.5, NA, 2, 3))
  expect_equal(data_cells(data, 1:5), unname(expected))
  expect_identical(data$families[2], "categorical")
  expect_true("regions=south" %in% rownames(coef(quietly(quick_fit(table, k = 1)))))
})

test_that("a likely code for missing cells is named, with the fix", {
  coded <- function(x, code, share = 0.05) replace(x, runif(length(x)) < share, code)
  cases <- list(
    "-999" = coded(draw_kind("logged"), -999), "9999" = coded(planted_values(), 9999, 0.01),
    "9" = coded(draw_kind("genotypes"), 9), "-1" = coded(draw_kind("genotypes"), -1),
    "99" = coded(as.matrix(ratings), 99), "9" = coded(coded(as.matrix(ratings), 8), 9),
    "0" = coded(draw_kind("logged") + 15, 0, 0.2),
    "999" = data.frame(age = replace(sample(18:80, 90, TRUE), 4, 999), bmi = rnorm(90, 25, 3)),
    "0" = data.frame(height = rnorm(90), bmi = coded(rnorm(90, 28, 4), 0, 0.1))
  )
  for (at in seq_along(cases)) {
    warnings <- gsub("\\s+", " ", capture_warnings(typed(cases[[at]])))
    expect_match(
      warnings, paste0("x[x == ", names(cases)[at], "] <- NA"), fixed = TRUE, all = FALSE
    )
  }
  expect_error(typed(coded(draw_kind("genotypes"), -9)), "-9", class = "bayesbiclust_error_input")
})

test_that("ordinary data draw no warning", {
  kinds <- c("logged", "intensities", "counts", "abundances", "cells", "logged_cells", "genotypes")
  tables <- list(iris, mtcars, faithful, airquality, quakes, USArrests, draw_ratings(1, 9))
  for (x in c(lapply(kinds, draw_kind), tables)) {
    expect_no_warning(report_other_scales(suppressMessages(typed(x))))
  }
})

test_that("a sample on another scale is named", {
  x <- planted_values() + 8
  for (change in list(function(row) 2^row, function(row) 1000 * row, function(row) row / 50)) {
    odd <- x
    odd[7, ] <- change(x[7, ])
    expect_warning(quick_fit(odd, k = 1), "\"s7\"", class = "bayesbiclust_warning_scale")
  }
})

test_that("tiny units change no fit", {
  x <- planted_values()
  for (fitter in every_fitter()[setdiff(names(quick_calls), "modules")]) {
    usual <- quietly(fitter(x))
    tiny <- quietly(fitter(x * 1e-300))
    expect_identical(sample_clusters(tiny), sample_clusters(usual))
    expect_equal(fitted(tiny) * 1e300, fitted(usual), tolerance = 0.01)
    expect_identical(predict(tiny, x * 1e-300), predict(usual, x))
  }
})

test_that("a decimal comma changes nothing", {
  withr::local_options(OutDec = ",")
  withr::local_pdf(NULL)
  x <- 1000 * planted_values()
  for (fitter in every_fitter()) {
    expect_no_warning({
      fit <- quietly(fitter(x))
      utils::capture.output(summary(fit), settings_table(fit))
      for (type in c("evidence", intersect("convergence", plot_types(fit)))) plot(fit, type)
    })
  }
  written <- utils::read.csv(write_biclusters(fit, withr::local_tempfile(fileext = ".csv")))
  expect_type(written$probability + 0, "double")
})
