groups <- rep(1:3, c(40, 30, 20))
x <- draw_correlated(groups, 400, 3) + rep(seq(4, 10, length.out = 400), each = 90)
x[groups == 1, 1:10] <- x[groups == 1, 1:10] - 6
dimnames(x) <- list(paste0("s", 1:90), paste0("g", 1:400))
fit <- groups_of(x)

test_that("the default is a fit of groups, numbered from the largest", {
  expect_s3_class(fit, "groups_fit")
  expect_equal(unname(sample_clusters(fit)), groups)
  expect_equal(unname(rowSums(sample_membership(fit, "prob"))), rep(1, 90))
  expect_usable(fit, x)
  expect_output(print(fit), "3 groups, which are clearly distinct")
})

test_that("each group has its own markers, with their directions", {
  markers <- feature_membership(fit)
  expect_true(all(markers[cbind(1:60, rep(1:3, each = 20))]))
  expect_equal(sum(markers[1:60, ]), 60)
  expect_lt(sum(markers[-(1:60), ]), 12)
  down <- top_features(fit, 10, direction = "down")
  expect_setequal(down$feature[down$bicluster == 1], paste0("g", 1:10))
})

test_that("markers come from all features, also those that the search left out", {
  types <- rep(0:1, 40)
  wide <- cbind(draw_correlated(types, 5100, 2), 0.05 * types + sin(1:80) / 100)
  wide_fit <- groups_of(wide)
  expect_false(5101 %in% wide_fit$parameters$map$owners)
  expect_true(any(feature_membership(wide_fit)[5101, ]))
})

test_that("the cuts are nested, and `k` picks one", {
  splits <- tree_splits(fit)
  expect_equal(splits$in_cut, seq_len(nrow(splits)) <= 2)
  expect_equal(splits$kind[1:3], c("distinct", "distinct", "gradient"))
  expect_true(all(splits$support <= c(1, splits$support)[splits$parent + 1]))
  for (k in seq_len(nrow(splits))) {
    expect_equal(nrow(unique(cbind(cut_tree(fit, k), cut_tree(fit, k + 1)))), k + 1)
  }
  expect_identical(cut_tree(fit, 3), sample_clusters(fit))
  five <- groups_of(x, k = 5)
  expect_true(same_partition(sample_clusters(five), cut_tree(fit, 5)))
  expect_output(print(five), "Only a cut through a gradient")
  expect_equal(n_biclusters(groups_of(x, k = 2:6)), 3)
  expect_equal(n_biclusters(groups_of(x, k = 90)), 90)
  expect_error(groups_of(x[rep(1:2, 5), ], k = 3), "at most 2")
})

test_that("one group comes with a pointer to its gradient", {
  trait <- withr::with_seed(1, rnorm(100))
  one <- groups_of(draw_correlated(numeric(100), 60, strength = 0) + outer(trait, 1:60 <= 30))
  expect_output(print(one), "one group.*1 gradient.*sample_scores")
  expect_gt(abs(cor(sample_scores(one)[, 1], trait)), 0.95)
  expect_setequal(order(-abs(feature_loadings(one)[, 1]))[1:30], 1:30)
})

test_that("new samples find their group, and shuffled ones find none", {
  for (seed in 1:3) {
    all <- draw_correlated(rep(groups, 2), 1500, 2.5, seed = seed) + rep(sin(1:1500), each = 180)
    half <- groups_of(all[1:90, ])
    new <- all[91:180, ]
    expect_gt(mean(predict(half, new) == groups), 0.95)
    shuffled <- withr::with_seed(1, t(apply(new, 1, sample)))
    expect_true(all(predict(half, shuffled) == 0))
    expect_lt(mean(rowSums(predict(half, shuffled, type = "prob"))), 0.01)
    # No component gives new samples a wider spread than the fitted ones have.
    spread <- function(rows) {
      apply(place_samples(half$parameters$map, quietly(typed(rows)))$scores, 2, sd)
    }
    fitted <- apply(
      embed_samples(quietly(typed(all[1:90, ])), 30, list(seed = 1, threads = 1))$scores, 2, sd
    )
    expect_lt(max(spread(new) / fitted), 1.5)
  }
  expect_identical(predict(fit, x[5:1, 400:1]), sample_clusters(fit)[5:1])
})

test_that("mixed tables and layers are one method", {
  table <- withr::with_seed(1, data.frame(
    size = exp(rnorm(90, groups, 0.15)), colour = letters[groups], smoker = runif(90) < 0.5,
    rating = ordered(pmin(2 * groups - rbinom(90, 1, 0.5), 5))
  ))
  expect_gt(partition_scores(cut_tree(groups_of(table), 3), groups)$ari, 0.9)
  layers <- list(rna = x[, 1:20], calls = (x[, 21:100] > rep(colMeans(x[, 21:100]) + 1, each = 90)))
  expect_gt(agreement(groups_of(layers), groups), 0.9)
})

test_that("the smallest data are one group", {
  for (small in list(x[1, , drop = FALSE], x[1:2, ], x[1:4, 1:3], matrix(1, 20, 70))) {
    one <- groups_of(small)
    expect_equal(n_biclusters(one), 1)
    expect_output(print(summary(one)), "one group")
  }
})

test_that("the tree's plots show the reported cut", {
  tree <- ggplot2::ggplot_build(ggplot2::autoplot(fit, "tree"))$data
  expect_equal(tree[[length(tree)]]$xintercept, 2.5)
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(fit, "evidence"), 2)$x, 3)
})
