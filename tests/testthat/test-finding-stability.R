test_that("planted biclusters are stable for every method, without a message", {
  for (fit in every_fit()) {
    expect_silent(scores <- stability(fit, 2, seed = 1))
    expect_equal(scores$bicluster, seq_len(n_biclusters(fit)))
    expect_true(all(scores$stability > 0.8 & scores$stability <= 1), label = fit$method)
    expect_true(all(scores$comes_back))
  }
})

test_that("biclusters forced on noise are not", {
  noise <- withr::with_seed(2, matrix(rnorm(60 * 20), 60))
  sim <- simulate_biclusters("modules", active = 0, n_datasets = 8, n_features = 80, seed = 1)
  fits <- quietly(list(
    quick_fit(noise, feature_prior = 0.9, sweeps = 15, chains = 1),
    fit_lbm((noise > 0) * 1, 2, 2, engine = "vem", seed = 1),
    fit_mfa(noise, k = 2, q = 1, models = "CCCC", seed = 1),
    fit_modules(sim$x, sim$query, 2, null_prior = 0.5, screen = FALSE, sweeps = 30, seed = 1)
  ))
  for (fit in fits) {
    is_whole <- n_biclusters(fit) == 1 && all(sample_membership(fit))
    expect_message(scores <- stability(fit, 4, seed = 1), if (is_whole) NA else "not come back")
    expect_lt(max(scores$stability), 0.4)
    expect_false(any(scores$comes_back))
  }
})

test_that("the message and the report name the same clusters", {
  fit <- quietly(fit_lbm(planted_values(), 3, 2, engine = "vem", seed = 1))
  expect_message(scores <- stability(fit, 3, seed = 1), "Sample clusters? [1-3]")
  expect_identical(scores$comes_back, scores$stability >= 0.6)
  expect_true(any(scores$comes_back))
  sentences <- describe_unstable(fit, scores)
  named <- as.integer(regmatches(sentences[1], gregexpr("[0-9]+", sentences[1]))[[1]])
  expect_equal(named, which(!scores$comes_back))
  path <- withr::local_tempfile(fileext = ".html")
  page <- readLines(report(fit, path, stability = scores, max_biclusters = 0))
  for (sentence in sentences) expect_match(page, sentence, fixed = TRUE, all = FALSE)
  expect_equal(describe_unstable(fit, scores[c("bicluster", "stability")]), sentences[1])
})

test_that("a split scores the worst pair's agreement on each side", {
  side <- function(members) cbind(1:12 %in% members)
  version <- function(features) list(samples = side(1:4), features = side(features))
  found <- score_halves(version(1:4), list(version(1:3), version(2:4)))
  expect_equal(found$features, cor(side(1:3), side(2:4))[1])
  expect_equal(found$score, sqrt(found$features))
  expect_equal(score_halves(version(1:12), list(version(1:12), version(1:12)))$score, 1)
})

test_that("fits with no bicluster, one of all samples, or from a release have scores", {
  for (fit in empty_fits()) {
    expect_equal(stability(fit, 1, seed = 1)$stability, numeric(n_biclusters(fit)))
  }
  for (fit in Filter(function(fit) nobs(fit) >= 4 && !is.null(fit$data), released_fits())) {
    expect_silent(
      scores <- suppressMessages(stability(fit, 1, seed = 1), "bayesbiclust_message_stability")
    )
    expect_true(all(scores$stability >= 0 & scores$stability <= 1))
  }
})

test_that("refits keep the families, size factors, layers and graph", {
  withr::local_seed(1)
  x <- planted_values()
  mixed <- data.frame(
    x[, 1:3], count = rpois(60, 5 + 30 * (1:60 <= 20)), vote = ifelse(x[, 4] > 2, "y", "n"),
    colour = rep(c("red", "green", "blue"), 20)
  )
  sizes <- runif(60, 0.8, 1.2)
  fit <- quietly(quick_fit(mixed, size_factors = sizes))
  expect_equal(pluck(refit_plan(fit, NULL)$input$parts, "exposure"), sizes / mean(sizes))
  expect_gt(min(stability(fit, 1, seed = 1)$stability), 0.8)
  layers <- list(a = x, b = matrix(rpois(60 * 12, 5), 60, dimnames = list(rownames(x), NULL)))
  fit <- quietly(fit_gbc(layers, graph = cbind(1:9, 2:10), seed = 1))
  expect_equal(nrow(refit_plan(fit, NULL)$arguments$graph), 9)
  expect_gt(stability(fit, 1, seed = 1)$stability[1], 0.8)
  expect_true(all(top_features(fit, 3)$layer == "a"))
})

test_that("the seed alone fixes the scores, and the data may come later", {
  x <- planted_values()[, 8:20]
  fit <- quietly(fit_lbm(x, 3, 2, engine = "vem", seed = 1))
  withr::local_seed(5)
  before <- .Random.seed
  expected <- stability(fit, 3, seed = 1, threads = 1)
  expect_identical(.Random.seed, before)
  fit["data"] <- list(NULL)
  expect_error(stability(fit), class = "bayesbiclust_error_data")
  expect_error(quietly(stability(fit, data = x[, -1])), "lacks")
  expect_equal(stability(fit, 3, data = x[60:1, ], seed = 1, threads = 2), expected)
  skip_if_not_installed("BiocParallel")
  workers <- BiocParallel::SnowParam(2)
  expect_identical(stability(fit, 3, data = x, seed = 1, BPPARAM = workers), expected)
})

test_that("too few samples are refused, and failed refits give one warning", {
  x <- planted_values()[c(1:3, 21:23), 1:4]
  expect_error(stability(quietly(quick_fit(x[1:3, ]))), "at least 4")
  fit <- quietly(fit_mfa(x, k = 2, q = 1, models = "CCCC", seed = 1))
  expect_warning(scores <- stability(fit, 2, seed = 1), class = "bayesbiclust_warning_refit")
  expect_equal(scores$stability, c(0, 0))
  expect_error(stability(fit, 0), class = "bayesbiclust_error_argument")
})
