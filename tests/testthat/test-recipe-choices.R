# What the user can say about the preparation, and see of it.
groups <- rep(1:3, 30)
x <- draw_logs(groups)

test_that("the message names the kind as it is typed, and typing it changes nothing", {
  for (kind in setdiff(names(data_kinds()), c("levels", "weighted_documents"))) {
    values <- draw_kind(kind, width = 1200)
    said <- paste(capture_messages(guessed <- bicluster(values, seed = 1)), collapse = " ")
    expect_match(said, wrapped(sprintf("prepare = \"%s\"", kind)))
    expect_equal(groups_of(values, prepare = kind)$samples, guessed$samples)
    expect_equal(quietly(predict(guessed, values)), sample_clusters(guessed))
    expect_true(all(is.finite(fitted(guessed))))
  }
})

test_that("a named kind overrules the guess, also for one layer", {
  counts <- sequenced(draw_profiles(groups))
  expect_match(groups_of(counts, prepare = "documents")$preparation, "tf-idf")
  expect_match(groups_of(counts, prepare = "intensities")$preparation, "Centring")
  expect_match(groups_of(counts * 0.93, prepare = "cells")$preparation, "common depth")
  expect_identical(groups_of(x, prepare = "components")$preparation, "none")
  fit <- groups_of(list(rna = counts, other = x), prepare = c(other = "table"))
  expect_identical(sort(fit$recipe$kinds), c("cells", "table"))
  expect_groups(fit, groups)
  expect_identical(quietly(fit_sslb(counts, prepare = "counts", seed = 1))$recipe$kinds, "counts")
})

test_that("a kind that is unknown, or that the values cannot be, is refused", {
  for (prepare in list("rna", NA, 1, c("cells", "counts"), character())) {
    expect_error(groups_of(x, prepare = prepare), "prepare", class = "bayesbiclust_error_argument")
  }
  expect_error(groups_of(list(a = x, b = x), prepare = c(c = "table")), wrapped("named by"))
  expect_error(groups_of(x - 9, prepare = "cells"), wrapped("negative values"))
  expect_error(groups_of(x, prepare = "levels"), wrapped("not levels"))
  expect_error(groups_of(iris, prepare = "cells"), "Species", class = "bayesbiclust_error")
})

test_that("a guess near a bound is said to be in doubt", {
  withr::local_seed(1)
  counts <- matrix(rnbinom(60 * 600, 2, mu = 1.65), 60)
  expect_message(bicluster(counts, seed = 1), "cells|counts", class = "bayesbiclust_message_doubt")
  expect_identical(groups_of(x)$recipe$rivals, NA_character_)
})

test_that("excluded features stay out of the search, and can still be markers", {
  fit <- groups_of(x, exclude = colnames(x)[1:20])
  expect_identical(colnames(prepared_data(fit)), colnames(x)[-(1:20)])
  expect_true(all(rowSums(feature_membership(fit)[1:20, ]) == 1))
  expect_equal(groups_of(x, exclude = 1:20)$samples, fit$samples)
  expect_equal(groups_of(x, exclude = 1:300 <= 20)$samples, fit$samples)
  expect_equal(n_biclusters(groups_of(x, exclude = 1:75)), 1)
  expect_false(any(feature_membership(groups_of(x, overlap = TRUE, exclude = 1:20))[1:20, ]))
  expect_message(fit_groups(x, exclude = c("f1", "nope"), seed = 1), "nope") |> suppressMessages()
  for (exclude in list("nope", 0, 301, 1.5, c(TRUE, NA), 1:300, list(1))) {
    expect_error(groups_of(x, exclude = exclude), "exclude", class = "bayesbiclust_error_argument")
  }
})

test_that("prepared_data() has the searched values, without the covariates' effects", {
  table <- prepared_data(groups_of(iris))
  expect_identical(colnames(table)[5:7], paste0("Species=", levels(iris$Species)))
  expect_equal(unname(apply(table[, 1:4], 2, sd)), rep(1, 4), tolerance = 0.01)
  batch <- rep(1:2, each = 45)
  shifted <- x + outer(batch, 2 * sin(1:300))
  gap <- function(fit) mean(abs(diff(rowsum(prepared_data(fit), batch) / 45)))
  expect_gt(gap(groups_of(shifted)), 1)
  expect_lt(gap(groups_of(shifted, covariates = factor(batch))), 0.05)
  counts <- Matrix::Matrix(sequenced(draw_profiles(groups)), sparse = TRUE)
  light <- groups_of(counts, keep_data = FALSE)
  expect_s4_class(prepared_data(light, data = counts), "dgCMatrix")
  expect_identical(rownames(prepared_data(light, data = counts)), rownames(counts))
})
