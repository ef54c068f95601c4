# k-means, added as CONTRIBUTING.md says.
fit_toy <- function(x, k = 2, ..., prepare = FALSE, seed = NULL, keep_data = TRUE) fit_model("toy")

toy_side <- function(centres, data) {
  cells <- data_cells(data, seq_len(data$n_features))
  distances <- apply(centres, 2, function(centre) colSums((t(cells) - centre)^2, na.rm = TRUE))
  prob <- softmax_rows(-matrix(distances, data$n_samples) / 2)
  new_side(one_hot(max.col(prob, "first"), ncol(prob)), prob, data$sample_names)
}

run_toy <- function(data, settings, run) {
  cells <- data_cells(data, seq_len(data$n_features))
  labels <- withr::with_seed(run$seed, kmeans(cells[, data$tested], settings$k, nstart = 5)$cluster)
  centres <- t(rowsum(cells, labels) / tabulate(labels))
  is_marker <- without_missing(abs(centres - colMeans(cells))) > 1
  list(
    samples = toy_side(centres, data), parameters = list(centres = centres),
    features = new_side(is_marker, is_marker * 1, data$feature_names),
    models = data.frame(k = settings$k, selected = TRUE)
  )
}

register_model(model_spec(
  "toy", "Toy k-means", "MacQueen (1967).", fit_toy,
  rules = function() data_rules("gaussian"),
  check = function(data, k) list(k = check_candidates(k, data)), fit = run_toy,
  predict = function(fit, data) toy_side(fit$parameters$centres, data),
  expected = function(fit) tcrossprod(fit$samples$prob, fit$parameters$centres),
  coef = function(fit) fit$parameters$centres
))
withr::defer(rm("toy", envir = known_models))

x <- planted_values()

test_that("a new model prints, plots, predicts, reports and gets its stability", {
  fit <- fit_toy(x, seed = 1)
  expect_true(same_partition(sample_clusters(fit), 1:60 <= 20))
  expect_output(print(fit), "Toy k-means of 60 samples")
  expect_output(print(summary(fit)), "f[0-9]+, f")
  for (type in plot_types(fit)) expect_draws(autoplot(fit, type))
  expect_identical(predict(fit, x[, 40:1]), sample_clusters(fit))
  expect_equal(fitted(fit) + residuals(fit), x)
  expect_equal(glance(fit)$k, 2)
  page <- readLines(report(fit, withr::local_tempfile(fileext = ".html"), max_biclusters = 1))
  expect_match(page, "MacQueen", all = FALSE)
  expect_gt(min(stability(fit, 2, seed = 1)$stability), 0.8)
})

test_that("it gets the shared checks, types and recipes", {
  expect_error(fit_toy(x, sead = 1), "Did you mean `seed`")
  table <- data.frame(id = 1:60, 2^x)
  fit <- quietly(bicluster(table, "toy", prepare = TRUE, seed = 1))
  expect_true(same_partition(sample_clusters(fit), 1:60 <= 20))
  expect_identical(predict(fit, table), sample_clusters(fit))
  expect_true(all(is.na(feature_membership(fit, "prob")["id", ])))
})
