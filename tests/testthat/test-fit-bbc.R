test_that("BBC1 finds the paper's five clusters among 1,000 features", {
  sim <- simulate_biclusters("bbc1", n_markers = 20, seed = 3)
  expect_no_warning(fit <- fit_bbc1(sim$x, seed = 1))
  expect_s3_class(fit, c("bbc1_fit", "bicluster_fit"), exact = TRUE)
  expect_equal(with(model_table(fit), k[selected]), 5)
  expect_true(all(4:6 %in% model_table(fit)$k))
  scores <- compare_biclusters(fit, sim)
  expect_gt(scores$ari, 0.98)
  expect_gt(scores$sensitivity, 0.85)
  expect_gt(scores$specificity, 0.99)
})

test_that("BBC2 finds the paper's three clusters and their patterns", {
  sim <- simulate_biclusters("bbc2", n_features = 1000, seed = 3)
  fit <- fit_bbc2(sim$x, k = 2:4, sweeps = 200, seed = 1)
  expect_equal(compare_biclusters(fit, sim)$ari, 1)
  order <- sample_clusters(fit)[match(1:3, sample_clusters(sim$truth))]
  wrong <- feature_membership(fit)[, order] != feature_membership(sim$truth)
  expect_gt(mean(rowSums(wrong) == 0), 0.88)
})

test_that("samples that follow the background go to the null cluster", {
  x <- withr::with_seed(1, matrix(rbinom(90 * 60, 1, 0.1), 90))
  x[1:20, 1:15] <- x[21:40, 16:30] <- 1
  fit <- fit_bbc2(x, k = 2, null_prior = 0.5, seed = 1)
  expect_equal(sample_clusters(fit) == 0, seq_len(90) > 40)
  expect_lt(max(rowSums(sample_membership(fit, "prob"))[41:90]), 0.01)
  expect_identical(predict(fit, x), sample_clusters(fit))
  expect_output(print(fit), "50 samples in none")
})

test_that("a feature's own prior is obeyed, and matched by name", {
  prior <- setNames(c(0, rep(0.1, 38), 1), colnames(planted()))
  for (fitter in fitters) {
    fit <- quick_fit(planted(), fitter, feature_prior = prior)
    expect_equal(unname(feature_membership(fit, "prob")[c(1, 40), 1]), c(0, 1))
    expect_identical(quick_fit(planted(), fitter, feature_prior = rev(prior)), fit)
  }
})

test_that("clusters that the MAP leaves empty are not reported", {
  fit <- quietly(quick_fit(rbind(matrix(0, 5, 200), matrix(1, 5, 200)), k = 4))
  expect_equal(n_biclusters(fit), 2)
  expect_output(print(fit), "K = 4 (2 occupied)", fixed = TRUE)
})

test_that("bicluster() says which model it took, and an argument of BBC picks one by the levels", {
  x <- planted()
  expect_message(quick_fit(x, bicluster), "fit_groups", class = "bayesbiclust_message_method")
  expect_message(fit <- quick_fit(x, bicluster, share_prior = 1), "fit_bbc1")
  expect_identical(fit, quick_fit(x, fit_bbc1, prepare = TRUE, share_prior = 1))
  expect_message(quick_fit(replace(x, 1, 2), bicluster, share_prior = 1), "levels.*fit_bbc2")
  expect_identical(quick_fit(x, bicluster, method = "bbc2"), quick_fit(x, fit_bbc2))
  expect_error(bicluster(x, "kmeans"), "`method`", class = "bayesbiclust_error_argument")
})

test_that("two clusters of the House votes are the parties", {
  fit <- quietly(bicluster(house_votes[-1], k = 2, seed = 1))
  counts <- table(sample_clusters(fit), house_votes$party)
  expect_gt(sum(apply(counts, 1, max)) / 435, 0.85)
})
