# For each feature, the p-value of its association with the true clusters.
association <- function(sim) {
  clusters <- sample_clusters(sim$truth)
  apply(sim$x, 2, function(column) {
    if (var(column) == 0) 1 else suppressWarnings(chisq.test(column, clusters)$p.value)
  })
}

test_that("only the true features differ between the clusters", {
  for (design in c("bbc1", "bbc2")) {
    sim <- simulate_biclusters(design, n_features = 200, seed = 1)
    selected <- feature_clusters(sim$truth) > 0
    expect_lt(median(association(sim)[selected]), 1e-6)
    expect_gt(min(association(sim)[!selected]), 1e-5)
  }
})

test_that("the designs have the paper's sizes, and settings are checked", {
  sim <- simulate_biclusters("bbc1", seed = 1)
  expect_equal(unname(colSums(feature_membership(sim$truth))), rep(20, 5))
  expect_output(print(sim), "5 true biclusters in 200 samples x 1,000 features")
  expect_error(simulate_biclusters("bbc1", markers = 3), "`n_markers`")
  expect_error(simulate_biclusters("bbc2", k = 0), "`k`", class = "bayesbiclust_error_argument")
  expect_error(simulate_biclusters("table2"), "bbc1", class = "bayesbiclust_error_argument")
})
