test_that("the heatmap shows the data's cells, with the planted block outlined", {
  x <- planted()[c(31:60, 1:30), 40:1]
  picture <- autoplot(quick_fit(x))
  block <- picture$data[picture$data$sample <= 20, ]
  expect_gt(mean(block$value == "1"), 0.95)
  expect_equal(
    ggplot2::layer_data(picture, 2)[c("xmin", "xmax", "ymin", "ymax")],
    data.frame(xmin = 0.5, xmax = 10.5, ymin = -c(0.5, 20.5), ymax = -c(20.5, 60.5))
  )
})

test_that("the outlines cover exactly each bicluster's cells", {
  sim <- simulate_biclusters("bbc2", n_samples = 40, n_features = 80, k = 4, seed = 1)
  pieces <- outlines(sim$truth, order_samples(sim$truth), order_features(sim$truth))
  areas <- colSums(sample_membership(sim$truth)) * colSums(feature_membership(sim$truth))
  expect_equal(with(pieces, sum((right - left) * (bottom - top))), sum(areas))
})

test_that("a binned heatmap keeps every cluster, and says that it is binned", {
  fit <- quick_fit(rbind(matrix(0, 50, 30), 1))
  picture <- autoplot(fit, max_samples = 5, max_features = 4)
  expect_equal(c(table(picture$data$value)), c(`0` = 16, `1` = 4))
  expect_match(picture$labels$caption, "51 samples in 5 bins, and 30 features in 4 bins")
})

test_that("the evidence plot peaks at the chosen K, and the trace has every sweep", {
  fit <- quick_fit(planted(), k = 1:3)
  expect_equal(with(autoplot(fit, "evidence")$data, k[gap == max(gap)]), 2)
  expect_equal(nrow(autoplot(fit, "trace")$data), 2 * 60)
  expect_error(autoplot(quick_fit(planted(), k = 1), "trace"), "no trace")
  expect_error(plot(fit, "pie"), "`type`", class = "bayesbiclust_error_argument")
})
