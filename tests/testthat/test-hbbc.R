# Four groups of 25: 40 features part the pairs, and 25 others part each pair.
nested <- function(seed = 1) {
  withr::local_seed(seed)
  groups <- rep(1:4, each = 25)
  rates <- matrix(0.15, 100, 150, dimnames = list(paste0("s", 1:100), paste0("f", 1:150)))
  rates[groups <= 2, 1:40] <- 0.95
  rates[groups == 1, 41:65] <- rates[groups == 3, 66:90] <- 0.85
  list(x = (matrix(runif(15000), 100) < rates) * 1, groups = groups)
}

data <- nested()
tree <- fit_hbbc(data$x, sweeps = 90, seed = 1)

test_that("the tree has the planted splits, each with its own features", {
  expect_true(same_partition(sample_clusters(tree), data$groups))
  splits <- tree_splits(tree)
  expect_equal(splits$parent, c(0, 1, 1))
  expect_equal(splits$n_first + splits$n_second, c(100, 50, 50))
  expect_true(all(splits$recovery == 1))
  selected <- split_features(tree)
  expect_true(all(selected[1:40, 1]))
  expect_lte(sum(selected[1:40, 2:3]), 2)
  expect_gte(sum(selected[41:90, 2:3]), 45)
  expect_equal(unname(rowSums(sample_membership(tree, "prob"))), rep(1, 100))
  expect_usable(tree, data$x)
})

test_that("a split's Bayes factor is that of BBC2 on its samples", {
  fit <- fit_hbbc(data$x, concentration = 1, sweeps = 90, seed = 1)
  flat <- quietly(fit_bbc2(data$x, k = 1:2, concentration = 1, sweeps = 90, seed = 2))
  expect_equal(
    tree_splits(fit)$log_bayes_factor[1], diff(model_table(flat)$log_evidence),
    tolerance = 1e-3
  )
  expect_equal(model_table(fit)$log_evidence[1], model_table(flat)$log_evidence[1])
})

test_that("the paper's rule and the least size stop the tree", {
  weakest <- min(tree_splits(tree)$log_bayes_factor)
  leaves <- function(...) n_biclusters(fit_hbbc(data$x, sweeps = 90, seed = 1, ...))
  expect_equal(leaves(split_prior = plogis(log(3) - weakest + 0.5)), 4)
  expect_equal(leaves(split_prior = plogis(log(3) - weakest - 0.5)), 3)
  expect_equal(leaves(min_size = 26), 2)
  expect_equal(leaves(min_size = 51), 1)
})

test_that("cross-validation finds nothing in arbitrary sides, though many features fit them", {
  sides <- rep(1:2, 50)
  for (x in list(binary_noise(100, 3000), withr::with_seed(1, matrix(rnorm(1e5), 100)))) {
    model <- quietly(bbc_model("bbc2", type_data(as_dataset(x), bbc_rules()), feature_prior = 0.5))
    scores <- cross_validate(model, sides, 10, list(seed = 1, threads = 1))
    expect_lt(scores$recovery, 0.65)
    expect_lt(scores$separation, 0.7)
  }
})

test_that("a split whose sides overlap is left out, with a message", {
  withr::local_seed(5)
  x <- matrix(rnorm(400 * 200), 400) + outer(qnorm(ppoints(400)), rep(c(0.2, 0), c(150, 50)))
  fit_with <- function(...) {
    fit_hbbc(x, "gaussian", min_size = 110, concentration = 1, sweeps = 60, seed = 1, ...)
  }
  expect_equal(n_biclusters(fit_with(min_separation = 0)), 2)
  expect_message(fit <- fit_with(min_separation = 3.2), "min_separation")
  expect_equal(n_biclusters(fit), 1)
})

test_that("cuts, dendrograms and predictions agree", {
  expect_true(same_partition(cut_tree(tree, 2), data$groups <= 2))
  for (k in 1:4) {
    expect_equal(max(cut_tree(tree, k)), k)
    expect_equal(nrow(unique(cbind(cut_tree(tree, k), cutree(as.hclust(tree), k)))), k)
  }
  expect_setequal(labels(as.dendrogram(tree)), rownames(data$x))
  expect_equal(attr(as.dendrogram(tree, "biclusters"), "members"), 4)
  new <- nested(2)$x
  expect_identical(predict(tree, new), sample_clusters(tree))
  expect_identical(cut_tree(tree, 2, new), cut_tree(tree, 2))
  withr::local_pdf(NULL)
  expect_no_warning(plot(tree, "tree"))
})

test_that("a tree of one leaf is a whole fit", {
  x <- binary_noise(40, 30)
  fit <- fit_hbbc(x, sweeps = 60, seed = 1)
  expect_equal(nrow(tree_splits(fit)), 0)
  expect_equal(unname(predict(fit, x)), rep(1L, 40))
  expect_true(is.leaf(as.dendrogram(fit, "biclusters")))
  expect_output(print(fit), "No split")
  withr::local_pdf(NULL)
  expect_no_warning(plot(fit, "tree"))
})

test_that("the leaves seed the search over K, and threads change nothing", {
  fit <- quietly(fit_bbc1(data$x, k = tree, sweeps = 60, seed = 1))
  expect_true(all(3:5 %in% model_table(fit)$k))
  expect_equal(n_biclusters(fit), 4)
  expect_identical(fit_hbbc(data$x, sweeps = 90, seed = 1, threads = 1), tree)
})

test_that("bad arguments are refused", {
  expect_refusals(fit_hbbc, data$x, list(
    list(list(split_prior = 1), "argument", "split_prior"),
    list(list(min_size = 0), "argument", "min_size"),
    list(list(min_separation = -1), "argument", "min_separation"),
    list(list(size_factors = rep(1, 100)), "argument", "no feature is a count")
  ))
  expect_error(cut_tree(tree, 5), class = "bayesbiclust_error_argument")
  expect_error(tree_splits(quick_fit(data$x)), "fit_hbbc")
})
