sets <- list(1:30, 21:45, 61:70)
sim <- planted_modules(sets, n = 200)
find_modules <- function(...) quietly(fit_modules(..., seed = 1))
fit <- find_modules(sim$x)

test_that("overlapping modules and their activities are found", {
  expect_equal(module_sets(fit), sets)
  expect_gt(min(diag(cor(sample_scores(fit), sim$activities))), 0.85)
  means <- rowMeans(scale(sim$x[, sets[[3]]]))
  expect_equal(sample_scores(fit)[, 3], means / sd(means))
  expect_equal(tidy(fit)$correlation[3], mean(as.dist(cor(sim$x[, sets[[3]]]))))
  expect_equal(unname(coef(fit)[61, c(1, 4)]), unname(coef(lm(sim$x[, 61] ~ scale(means)))))
  expect_equal(fitted(fit)[, 61], unname(fitted(lm(sim$x[, 61] ~ means))))
  is_member <- sample_membership(fit)[, 3]
  expect_gt(min(means[is_member]), max(means[!is_member], 0))
  expect_true(all(tidy(fit)$support >= 0.95))
  expect_identical(find_modules(sim$x, threads = 1), fit)
  expect_identical(quietly(bicluster(sim$x, "modules", seed = 1)), fit)
})

test_that("features that go opposite ways are two modules, and a whole table can be one", {
  x <- planted_modules(list(1:24))$x
  x[, 1:10] <- -x[, 1:10]
  expect_equal(module_sets(find_modules(x)), list(11:24, 1:10))
  expect_equal(module_sets(find_modules(x[, 11:18])), list(1:8))
})

test_that("the fit is read, drawn, exported and reported like any other", {
  expect_output(print(summary(fit)), "3 modules beyond chance.*top_features")
  markers <- marker_table(fit, 5)
  expect_true(all(markers$feature[markers$bicluster == 3] %in% paste0("g", sets[[3]])))
  expect_equal(nrow(top_features(fit, Inf)), sum(lengths(sets)))
  found <- quietly(enrich(fit, list(third = paste0("g", 61:72), other = paste0("g", 101:120))))
  expect_equal(found$bicluster[which.min(found$p_value)], 3)
  expect_equal(module_support(fit)$correlation, tidy(fit)$correlation, tolerance = 0.01)
  path <- withr::local_tempfile(fileext = ".gmt")
  quietly(write_biclusters(fit, path))
  expect_length(readLines(path), 3)
  picture <- autoplot(fit, "activity")
  expect_equal(sort(picture$data$value), sort(c(sample_scores(fit))))
  page <- withr::local_tempfile(fileext = ".html")
  quietly(report(fit, page))
  for (words in c("high activity", "varimax")) expect_true(any(grepl(words, readLines(page))))
  expect_equal(quietly(stability(fit, 1, seed = 1))$comes_back, rep(TRUE, 3))
  expect_error(expand_modules(fit), "with a query", class = "bayesbiclust_error_argument")
})

test_that("new samples get their activities from the features that they have", {
  expect_equal(predict(fit, sim$x[1:5, 200:1], "scores"), sample_scores(fit)[1:5, ])
  expect_equal(predict(fit, t(sim$x), samples_in = "columns"), sample_clusters(fit))
  some <- quietly(predict(fit, sim$x[, 1:65], "scores"))
  expect_equal(cor(some[, 3], rowMeans(scale(sim$x[, 61:65]))), 1)
  expect_equal(unname(quietly(predict(fit, sim$x[1:2, 1:50], "scores"))[, 3]), c(0, 0))
  expect_equal(unname(quietly(predict(fit, sim$x[1:2, 1:50], "prob"))[, 3]), c(0.5, 0.5))
})

test_that("noise of any shape has no module", {
  withr::local_seed(1)
  counts <- function(n, p, level) {
    means <- outer(exp(rnorm(n, 0, 0.7)), exp(rnorm(p, level, 1.5)))
    matrix(rnbinom(n * p, 2, mu = means), n)
  }
  normal <- function(n) matrix(rnorm(n * 300), n)
  holes <- normal(40)
  holes[1:34, 1:100] <- NA
  # One noisy gene has most of the counts, so all others share its error in the depth.
  dominated <- cbind(counts(200, 60, 2), rnbinom(200, 1, mu = 1e4))
  noise <- list(
    normal(5), normal(40), exp(2 * normal(40)), normal(40) * exp(rnorm(40, 0, 0.7)), holes,
    counts(30, 300, 4), counts(400, 200, -2), dominated
  )
  for (x in noise) expect_equal(n_biclusters(empty <- find_modules(x)), 0)
  expect_output(print(summary(empty)), "No set of features")
  expect_equal(dim(predict(empty, dominated, "scores")), c(200, 0))
  expect_equal(nrow(module_support(empty)), 0)
})

test_that("features that one sample raises are no module, but those of three are", {
  raised <- function(rows) {
    x <- planted_modules(list(), n = 40, p = 400)$x
    x[rows, 1:40] <- x[rows, 1:40] + 7
    module_sets(find_modules(x))
  }
  expect_length(raised(1), 0)
  expect_equal(vapply(raised(1:3), function(set) sum(set <= 40), 0), 40)
})

test_that("covariates, `exclude`, `k` and `min_size` each take a module away", {
  adjusted <- find_modules(sim$x, covariates = sim$activities[, 3])
  expect_equal(module_sets(adjusted), sets[1:2])
  expect_equal(
    predict(adjusted, sim$x, "scores", covariates = sim$activities[, 3]), sample_scores(adjusted)
  )
  expect_equal(module_sets(find_modules(sim$x, exclude = 61:70)), sets[1:2])
  expect_equal(module_sets(find_modules(sim$x, k = 2)), sets[1:2])
  expect_equal(module_sets(find_modules(sim$x, min_size = 15)), sets[1:2])
  expect_warning(suppressMessages(fit_modules(sim$x, k = 4)), class = "bayesbiclust_warning_k")
})

test_that("a rare programme of sparse counts is found, also across data sets", {
  withr::local_seed(1)
  rates <- outer(exp(rnorm(600, 0, 0.4)), rep(0.15, 200))
  is_on <- seq_len(600) %% 15 == 0
  rates[is_on, 1:15] <- 20 * rates[is_on, 1:15]
  x <- as_general_sparse(matrix(rpois(length(rates), rates), 600))
  colnames(x) <- paste0("g", 1:200)
  cells <- find_modules(x)
  expect_equal(module_sets(cells), list(1:15))
  expect_equal(sample_membership(cells)[, 1], is_on)
  expect_equal(sample_scores(find_modules(as.matrix(x))), sample_scores(cells))
  halves <- list(a = x[1:300, ], b = x[301:600, ])
  halves$b[, 101:120] <- 5 * halves$b[, 101:120]
  joined <- find_modules(halves)
  expect_equal(module_sets(joined), list(1:15))
  expect_equal(unname(quietly(predict(joined, halves$a))), as.integer(is_on[1:300]))
})

test_that("data sets are joined by name, and each says whether it supports a module", {
  study <- function(seed, sets) {
    x <- planted_modules(sets, 25, seed = seed)$x
    (seed * x + rep(withr::with_seed(seed, rnorm(200, 8)), each = 25))[, -(100 + seed)]
  }
  studies <- list(a = study(1, sets[-2]), b = study(2, sets[-2]), c = study(3, sets[1]))
  studies$b <- studies$b[, 199:1]
  joined <- find_modules(studies)
  expect_equal(module_sets(joined), sets[-2])
  expect_equal(tidy(joined)$n_datasets, 3:2)
  support <- module_support(joined)
  expect_equal(support$dataset[support$probability < 0.5], "c")
  expect_equal(rownames(sample_scores(joined))[26], "b:1")
  expect_equal(quietly(predict(joined, studies, "scores")), sample_scores(joined))
  paths <- file.path(withr::local_tempdir(), paste0(names(studies), ".rds"))
  Map(saveRDS, studies, paths)
  expect_equal(sample_scores(find_modules(paths)), sample_scores(joined))
  expect_equal(n_biclusters(find_modules(paths[3])), 1)
  own <- lapply(studies[1:2], function(x) rowMeans(x[, paste0("g", sets[[3]])]))
  expect_equal(module_sets(find_modules(studies, covariates = own)), sets[1])
})

test_that("bad input is refused with its cause", {
  x <- sim$x
  expect_refusals(function(x, ...) fit_modules(x, ...), x, list(
    list(list(x = x[, 1:4]), "input", "5 features.*`min_size`"),
    list(list(x = x[1:2, ]), "input", "3 samples"),
    list(list(x = list(a = x, b = unname(x))), "input", "\"b\".*needs a name"),
    list(list(x = list(a = x[, 1:50], b = x[, 51:99])), "input", "share no feature"),
    list(list(x = list(a = x, b = x[1, , drop = FALSE])), "input", "only one sample"),
    list(list(x = list(a = x, b = x), covariates = 1:400), "argument", "`covariates`"),
    list(list(sweeps = 10), "argument", "`sweeps` does not apply without a `query`"),
    list(list(k = 1:2), "argument", "`k`"),
    list(list(min_size = 1), "argument", "`min_size`"),
    list(list(min_sise = 3), "argument", "Did you mean `min_size`")
  ))
})
