types <- rep(c("T", "B", "NK"), c(80, 40, 30))
numbers <- match(types, unique(types))
x <- draw_logs(numbers)

test_that("labels give a whole fit with their names, and place the unlabelled", {
  partial <- replace(factor(types, unique(types)), seq(1, 150, 5), NA)
  fit <- groups_of(x, labels = partial)
  expect_identical(as.character(sample_clusters(fit)), types)
  expect_equal(tidy(fit)$verdict, rep("distinct", 3))
  expect_identical(colnames(predict(fit, x[1:2, ] + 0.01, type = "prob")), unique(types))
  expect_true(all(feature_membership(fit)[1:25, "T"]))
  expect_equal(stability(fit)$stability, tidy(fit)$stability)
  expect_no_match(capture_output(print(fit)), "merge|divide")
  table <- groups_of(data.frame(x, type = partial), labels = "type")
  expect_equal(sample_membership(table), sample_membership(fit))
  many <- rep(1:150, 3)
  streamed <- groups_of(draw_logs(numbers[many]), labels = types[many], sketch = 100)
  expect_identical(as.character(sample_clusters(streamed)), types[many])
})

test_that("a wrong label is kept, and has a low probability", {
  fit <- groups_of(rbind(x, x[1, ]), labels = c(types, "B"))
  expect_identical(as.character(sample_clusters(fit)[c(1, 151)]), c("T", "B"))
  expect_lt(sample_membership(fit, "prob")[151, "B"], 0.01)
})

test_that("labels that were cut from data with one mode are not distinct", {
  for (design in c("correlated", "bulk", "skewed", "ratings")) {
    values <- one_mode[[design]](1)
    cut <- withr::with_seed(1, kmeans(prepared_data(groups_of(values)), 3, nstart = 3)$cluster)
    expect_false(any(tidy(groups_of(values, labels = unname(cut)))$verdict == "distinct"))
  }
})

test_that("the advice is to merge the halves of a type, and to divide two types", {
  halves <- replace(types, 1:80, ifelse(prcomp(x[1:80, ])$x[, 1] > 0, "T1", "T2"))
  fit <- groups_of(x, labels = halves)
  expect_output(print(fit), "Groups T1 and T2 look like one group")
  merged <- merge_biclusters(fit, c("T1", "T2"))
  expect_identical(levels(sample_clusters(merged)), c("B", "NK", "T1 + T2"))
  expect_equal(tidy(merged)$verdict, rep("distinct", 3))
  expect_identical(predict(merged, x + 0.01), sample_clusters(merged))
  expect_identical(merged$preparation, fit$preparation)
  joined <- merge_biclusters(groups_of(x), 2:3)
  expect_output(print(joined), "Group 2 has a gap inside")
  quietly(expect_usable(joined, x))
  expect_equal(n_biclusters(quietly(subcluster(joined, 2, seed = 1))), 3)
})

test_that("bad labels and merges are refused", {
  for (labels in list(types[-1], "type", rep("a", 150), list(1), replace(types, 1, ""))) {
    expect_error(groups_of(x, labels = labels), "labels", class = "bayesbiclust_error_argument")
  }
  expect_error(groups_of(x, labels = types, k = 2), class = "bayesbiclust_error_argument")
  fit <- groups_of(x)
  for (which in list(1, 1:3, c(1, 9), NULL, c("a", "b"))) {
    expect_error(merge_biclusters(fit, which), class = "bayesbiclust_error_argument")
  }
})

test_that("labels that are numbers are meant by numbers, and tiny groups are uncertain", {
  fit <- groups_of(x, labels = replace(numbers - 1, 1, 7))
  expect_identical(levels(sample_clusters(merge_biclusters(fit, 1:2))), c("0", "1 + 2", "7"))
  expect_false("0" %in% marker_table(fit, against = 0)$bicluster)
  expect_error(marker_table(fit, against = 3), class = "bayesbiclust_error_argument")
  expect_equal(tidy(fit)$verdict[4], "uncertain")
  expect_error(groups_of(x, labels = 1:150), "identifiers")
})
