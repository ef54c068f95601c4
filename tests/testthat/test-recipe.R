kinds <- setdiff(names(data_kinds()), c("levels", "weighted_documents"))

recipe_of <- function(x) learn_recipe(quietly(typed(x)), TRUE)

test_that("each kind of data is recognised, dense or sparse", {
  for (kind in kinds) {
    for (seed in 1:3) expect_identical(recipe_of(draw_kind(kind, seed))$recipe$kinds, kind)
    dense <- recipe_of(draw_kind(kind))$prepared
    sparse <- recipe_of(Matrix::Matrix(draw_kind(kind), sparse = TRUE))$prepared
    expect_equal(data_cells(sparse, 1:6), data_cells(dense, 1:6))
    expect_identical(sparse$tested, dense$tested)
  }
  expect_identical(recipe_of(1.5 * draw_kind("documents"))$recipe$kinds, "weighted_documents")
})

test_that("a new sample is prepared as a fitted one is, whichever samples come with it", {
  for (kind in kinds) {
    x <- draw_kind(kind)
    data <- typed(x)
    learned <- learn_recipe(data, TRUE)
    new <- fill_data(schema_of(data), as_dataset(x[c(30, 2), ]))
    all <- seq_len(ncol(x))
    prepared <- data_cells(learned$prepared, all)
    expect_equal(data_cells(apply_recipe(learned$recipe, new), all), prepared[c(30, 2), ])
    if (can_undo(learned$recipe)) expect_equal(undo_recipe(learned$recipe, prepared), x)
  }
})

test_that("the steps are said and listed, and can be turned off", {
  x <- draw_kind("counts", width = 5500)
  expect_message(
    fit <- fit_sslb(x, prepare = TRUE, seed = 1), "bulk\\s+counts.*depth.*5,000",
    class = "bayesbiclust_message_method"
  )
  settings <- settings_table(fit)
  expect_match(settings$value[startsWith(settings$setting, "step")], "ratios|log2|variable")
  expect_identical(quietly(bicluster(log1p(x), "sslb", seed = 1))$preparation, "none")
  expect_identical(quietly(bicluster(x[, 1:200], prepare = FALSE, seed = 1))$preparation, "none")
  stated <- quietly(fit_sslb(x, family = "poisson", prepare = TRUE, seed = 1))
  expect_identical(stated$preparation, "Keeping the 5,000 most variable features")
})

test_that("a feature that was screened out is untested, in every model", {
  x <- draw_kind("intensities", width = 5500)
  for (fitter in every_fitter()[c("bbc1", "hbbc", "vem", "sslb", "mfa")]) {
    fit <- quietly(fitter(x, prepare = TRUE))
    is_untested <- rowSums(is.na(cluster_probabilities(fit, "features"))) > 0
    expect_equal(sum(is_untested), if (n_biclusters(fit) > 0) 500 else 0)
    expect_false(any(feature_membership(fit)[is_untested, ]))
    expect_false(any(is.na(tidy(fit)$feature_prob) & tidy(fit)$n_features > 0))
    expect_identical(expect_no_warning(predict(fit, x)), sample_clusters(fit))
    expect_draws(autoplot(fit, "membership"))
  }
})

test_that("stability() and fitted() go through the recipe", {
  x <- draw_kind("counts")
  fit <- quietly(quick_fit(x, prepare = TRUE))
  expect_true(same_partition(sample_clusters(fit), kind_groups))
  expect_gt(min(stability(fit, 1, seed = 1)$stability), 0.8)
  expect_equal(fitted(fit) + residuals(fit), x)
  expect_equal(sum(fitted(fit)), sum(x), tolerance = 0.1)
  expect_identical(unique(top_features(fit)$measure), "log2 fold change")
})

test_that("predict() warns of new data on another scale", {
  logs <- draw_kind("logged")[, 1:300]
  cells <- draw_kind("cells")
  pairs <- list(
    list(logs, 2^logs), list(2^logs, logs), list(logs, scale(logs)), list(logs, logs / 1000),
    list(draw_kind("counts"), draw_kind("abundances")), list(draw_kind("logged_cells"), cells),
    list(as.matrix(iris[1:4]), 10 * as.matrix(iris[1:4]))
  )
  for (pair in pairs) {
    fit <- quietly(quick_fit(pair[[1]][-(1:5), ], fit_bbc1, sweeps = 10, prepare = TRUE))
    expect_no_warning(predict(fit, pair[[1]][1:5, ]))
    expect_warning(predict(fit, pair[[2]][1:5, ]), class = "bayesbiclust_warning_scale")
  }
})

test_that("linked variants are pruned as a plain search does, and distinct populations are not", {
  withr::local_seed(1)
  cells <- scale(matrix(rbinom(30 * 300, 2, 0.4), 30)) / sqrt(29)
  kept <- integer()
  for (j in 1:300) {
    near <- kept[kept >= j - 60]
    if (all(crossprod(cells[, near, drop = FALSE], cells[, j])^2 <= 0.15)) kept <- c(kept, j)
  }
  expect_identical(cpp_prune_linked(cells, 60L, 0.15), kept)
  free <- matrix(rbinom(200 * 300, 2, 0.4), 200)
  expect_identical(recipe_of(free[, rep(1:300, each = 3)])$prepared$tested, 3L * 1:300 - 2L)
  apart <- matrix(rbinom(200 * 300, 2, rep(c(0.2, 0.7), each = 100)), 200)
  expect_gt(length(learn_pruning(typed(apart)$parts[[1]], 1:300)$kept %||% 1:300), 250)
})

test_that("each layer is prepared by its kind, and none wins by its width", {
  layers <- list(
    rna = draw_kind("counts"), clinic = data.frame(draw_kind("table"), sex = c("f", "m"))
  )
  learned <- recipe_of(layers)
  expect_identical(learned$recipe$kinds, c("counts", "table", "levels"))
  data <- learned$prepared
  variances <- apply(data_cells(data, data$tested), 2, var) * data$weights[data$tested]^2
  expect_equal(c(tapply(variances, data$layers[data$tested], sum)), c(rna = 1, clinic = 1))
})
