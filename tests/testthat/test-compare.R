three <- lapply(0:2, function(b) list(samples = 5 * b + 1:5, features = 4 * b + 1:4))

test_that("three disjoint biclusters and two of them have consensus 2/3, in either order", {
  scores <- function(a, b) unname(unlist(compare_biclusters(a, b)[1:3]))
  expect_equal(scores(three, three[1:2]), c(2 / 3, 2 / 3, 1))
  expect_equal(scores(three[1:2], three), c(2 / 3, 1, 2 / 3))
  expect_equal(compare_biclusters(list(), three)$consensus, 0)
  expect_equal(compare_biclusters(list(), list())$consensus, 1)
  expect_true(is.na(compare_biclusters(three, three)$specificity))
})

test_that("the scores equal those from every cell and every matching", {
  withr::local_seed(1)
  draw <- function() list(samples = sample(12, sample(2:8, 1)), features = sample(9, sample(6, 1)))
  cells <- function(one) c(outer(1:12 %in% one$samples, 1:9 %in% one$features))
  matchings <- Filter(Negate(anyDuplicated), asplit(expand.grid(1:4, 1:4, 1:4), 1))
  best <- function(gains) max(vapply(matchings, function(to) sum(gains[cbind(1:3, to)]), 0))
  for (trial in 1:10) {
    a <- replicate(3, draw(), simplify = FALSE)
    b <- replicate(4, draw(), simplify = FALSE)
    in_a <- vapply(a, cells, numeric(108))
    in_b <- vapply(b, cells, numeric(108))
    shared <- crossprod(in_a, in_b)
    found <- rowSums(in_a) > 0
    true <- rowSums(in_b) > 0
    scores <- compare_biclusters(a, b, dim = c(12, 9))
    expect_equal(
      scores$consensus, best(shared / (outer(colSums(in_a), colSums(in_b), "+") - shared)) / 4
    )
    covered <- sum(pmax(rowSums(in_a), rowSums(in_b)))
    expect_equal(scores$clustering_error, 1 - best(shared) / covered)
    expect_equal(scores$sensitivity, mean(found[true]))
    expect_equal(scores$specificity, mean(!found[!true]))
    expect_equal(scores$mcc, cor(found, true))
  }
})

test_that("the adjusted Rand index equals its definition by pairs", {
  withr::local_seed(1)
  a <- sample(3, 30, replace = TRUE)
  b <- replace(a, 1:12, sample(4, 12, replace = TRUE))
  together <- function(labels) c(dist(labels)) == 0
  chance <- mean(together(a)) * mean(together(b))
  expect_equal(
    partition_scores(a, b)$ari,
    (mean(together(a) & together(b)) - chance) / (mean(together(a) + together(b)) / 2 - chance)
  )
})

test_that("fits and lists are matched by name", {
  x <- planted()
  fit <- quick_fit(x)
  expect_equal(compare_biclusters(fit, quick_fit(x[60:1, 40:1]))$ari, 1)
  expect_equal(compare_biclusters(biclusters(fit), fit)$consensus, 1)
  reversed <- biclusters(quick_fit(x[60:1, 40:1]))
  expect_equal(compare_biclusters(fit, reversed)$consensus, 1)
  expect_equal(compare_biclusters(biclusters(fit), reversed)$consensus, 1)
  by_name <- lapply(biclusters(fit), lapply, names)
  expect_equal(compare_biclusters(fit, by_name)$mcc, 1)
  expect_equal(compare_biclusters(by_name, biclusters(fit), dim = dim(x))$mcc, 1)
  expect_error(compare_biclusters(fit, quick_fit(x[-1, ])), "lacks \"s1\"")
  expect_error(compare_biclusters(fit, list(list(samples = 61, features = 1))), "61")
  expect_error(compare_biclusters(by_name, three), "partly", class = "bayesbiclust_error_input")
  expect_error(compare_biclusters(fit, mean), "`b`", class = "bayesbiclust_error_argument")
})

test_that("plain labels are compared by their samples alone", {
  fit <- every_fit()$bbc1
  labels <- setNames(rep(c("in", "out"), c(20, 40)), names(sample_clusters(fit)))
  scores <- compare_biclusters(fit, rev(replace(labels, 1:3, NA)))
  expect_equal(unlist(scores[c("consensus", "ari", "misclassification")]), c(1, 1, 0),
    ignore_attr = TRUE
  )
  expect_true(is.na(scores$mcc))
  moved <- compare_biclusters(factor(labels), unname(replace(labels, 1:10, "out")))
  expect_equal(moved$misclassification, 1 / 6)
  expect_equal(moved$consensus, (10 / 20 + 40 / 50) / 2)
  expect_s3_class(plot_comparison(fit, labels), "ggplot")
  expect_error(compare_biclusters(fit, unname(labels)[-1]), "60 and 59")
  expect_error(compare_biclusters(fit, rep(NA, 60)), class = "bayesbiclust_error_input")
})
