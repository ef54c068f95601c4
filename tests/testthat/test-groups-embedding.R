types <- rep(1:3, 50)
batch <- rep(1:2, each = 75)
x <- draw_logs(types) + withr::with_seed(2, outer(batch == 2, rnorm(300, 0, 2)))
corrected <- prcomp(x - (rowsum(x, batch) / 75)[batch, ], rank. = 12)$x

test_that("groups come from the user's components, and markers from the features", {
  expect_equal(n_biclusters(groups_of(x)), 6)
  fit <- groups_of(x, embedding = corrected[150:1, ])
  expect_groups(fit, types)
  expect_equal(tidy(fit)$verdict, rep("distinct", 3))
  markers <- marker_table(fit, 5)
  own <- markers$feature[markers$bicluster == sample_clusters(fit)[1]]
  expect_true(length(own) == 5 && all(own %in% colnames(x)[1:25]))
  expect_gt(mean(quietly(predict(fit, x + 0.01)) == sample_clusters(fit)), 0.95)
  expect_true(all(stability(fit, seed = 1)$comes_back))
  expect_equal(max(cut_tree(fit, "fine")), 3)
  expect_equal(tidy(merge_biclusters(fit, 1:2))$verdict, rep("distinct", 2))
  expect_message(subcluster(fit, 1, seed = 1), "No split")
  lean <- groups_of(x, embedding = corrected, keep_data = FALSE)
  expect_equal(max(cut_tree(lean, "fine", data = x)), 3)
  rows <- rep(1:150, 3)
  many <- unname(x[rows, ] + withr::with_seed(1, rnorm(450 * 300, 0, 0.1)))
  places <- unname(corrected[rows, ] + withr::with_seed(1, rnorm(450 * 12)))
  expect_groups(groups_of(many, embedding = places, sketch = 100), types[rows])
})

test_that("an embedding may be named among columns or reductions", {
  table <- groups_of(data.frame(x, corrected[, 1:3]), embedding = paste0("PC", 1:3))
  expect_groups(table, types)
  expect_equal(nrow(feature_membership(table)), 300)
  skip_if_not_installed("SingleCellExperiment")
  object <- SingleCellExperiment::SingleCellExperiment(
    list(logs = t(x)), reducedDims = list(harmony = corrected, UMAP = corrected[, 1:2])
  )
  expect_groups(groups_of(object, embedding = "harmony"), types)
  expect_error(groups_of(object, embedding = "pca"), "harmony", class = "bayesbiclust_error")
  expect_warning(suppressMessages(bicluster(object, embedding = "UMAP")), "makes gaps")
})

test_that("a bad embedding is refused", {
  bad <- list(
    unname(corrected[-1, ]), corrected[-1, ], replace(corrected, 5, NA), corrected * 0, list(1),
    data.frame(a = letters[types]), "harmony", TRUE
  )
  for (embedding in bad) {
    expect_error(groups_of(x, embedding = embedding), "embedding", class = "bayesbiclust_error")
  }
})
