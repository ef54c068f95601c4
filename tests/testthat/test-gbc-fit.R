sim <- small_gbc()
fit <- quick_gbc(sim$x, graph = sim$graph)

test_that("the defaults find the biclusters of each family, and none in noise", {
  for (family in c("gaussian", "binomial", "negbin", "poisson")) {
    data <- small_gbc(family, signal = if (family == "gaussian") 1.8 else 1.5)
    found <- quick_gbc(data$x)
    expect_equal(n_biclusters(found), 2)
    expect_gt(compare_biclusters(found, data$truth)$consensus, 0.9)
    expect_equal(n_biclusters(quick_gbc(small_gbc(family, signal = 0)$x, graph = data$graph)), 0)
  }
  expect_gt(compare_biclusters(fit, sim$truth)$consensus, 0.95)
  expect_gt(min(diff(fit$parameters$trace)), -1e-6)
  expect_usable(fit, sim$x)
})

test_that("noise of any shape has no bicluster", {
  withr::local_seed(1)
  draws <- list(rnorm, function(n) rnbinom(n, 0.3, mu = 20), function(n) rbinom(n, 1, 0.1))
  found <- vapply(rep(draws, 2), function(draw) {
    vapply(list(c(100, 200), c(60, 40), c(30, 500)), function(dim) {
      n_biclusters(quick_gbc(matrix(draw(prod(dim)), dim[1])))
    }, 0L)
  }, integer(3))
  expect_lte(sum(found), 1)
})

test_that("a bicluster in counts without overdispersion is not taken for depth", {
  withr::local_seed(1)
  means <- 1e6 * rlnorm(60, 0, 0.5) * 3^outer(1:60 <= 20, 1:40 <= 10)
  found <- quick_gbc(matrix(rpois(2400, means), 60))
  expect_equal(biclusters(found), list(list(samples = 1:20, features = 1:10)))
})

test_that("new counts may exceed the trials that were guessed, but not those that were given", {
  x <- small_gbc("binomial")$x
  expect_length(predict(quick_gbc(x), x + 1), 120)
  expect_error(predict(quick_gbc(x, family = "binomial", size = 20), x + 1), "trials")
})

test_that("families and sizes are read from the data", {
  features <- feature_table(fit)
  expect_gt(mean(features$family == sim$family), 0.9)
  is_negbin <- sim$family == "negbin"
  expect_equal(median((features$size / sim$size)[is_negbin]), 1, tolerance = 0.25)
  expect_equal(features$degree, tabulate(sim$graph, 250))
  expect_output(print(quick_gbc(planted())), "40 bernoulli")
})

test_that("the likelihood and the fitted values are on the data's scale", {
  given <- quick_gbc(sim$x, family = sim$family, size = sim$size)
  means <- fitted(given)
  sizes <- rep(sim$size, each = 120)
  at <- function(family) rep(sim$family, each = 120) == family
  gaussian <- sim$family == "gaussian"
  sds <- 1 / sqrt(given$parameters$state$precisions[seq_len(sum(gaussian))]) /
    given$parameters$preparation$scale[seq_len(sum(gaussian))]
  expected <- sum(
    dnorm(sim$x[, gaussian], means[, gaussian], rep(sds, each = 120), log = TRUE),
    dbinom(sim$x[at("binomial")], sizes[at("binomial")], (means / sizes)[at("binomial")], TRUE),
    dnbinom(sim$x[at("negbin")], sizes[at("negbin")], mu = means[at("negbin")], log = TRUE)
  )
  expect_equal(c(logLik(given)), expected)
  chosen <- chosen_model(given)
  expect_equal(chosen$bic, chosen$nonzero * log(120 * 250) - 2 * expected)
  expect_equal(chosen$bic, min(model_table(given)$bic[model_table(given)$lost == 0]))
})

test_that("depth is no bicluster, and huge counts stay finite", {
  withr::local_seed(1)
  depths <- exp(rnorm(120, sd = 0.7))
  effects <- tcrossprod(1:120 <= 15, rep(c(1.5, 0), c(30, 120)))
  for (level in c(3, 1e6)) {
    for (family in c("negbin", "poisson")) {
      size <- if (family == "negbin") 10 else 1e12
      x <- matrix(rnbinom(120 * 150, size, mu = level * depths * exp(effects)), 120)
      found <- quick_gbc(x, family = family)
      expect_equal(unname(which(sample_membership(found)[, 1])), 1:15)
      expect_equal(n_biclusters(found), 1)
      expect_equal(rowSums(fitted(found)), rowSums(x), tolerance = 0.05)
    }
  }
})

test_that("a true graph helps a weak signal", {
  scores <- vapply(1:5, function(seed) {
    data <- small_gbc("gaussian", seed, signal = 1.25)
    consensus <- function(...) compare_biclusters(quick_gbc(data$x, ...), data$truth)$consensus
    consensus(graph = data$graph) - consensus()
  }, 0)
  expect_gt(median(scores), 0.05)
})

test_that("the paper's members are the non-zero entries, and given settings are kept", {
  paper <- quick_gbc(sim$x, k = 2, membership = "paper", nu1 = c(3, 4), nu4 = 50)
  expect_equal(sample_membership(paper), sample_scores(paper, FALSE) != 0)
  expect_equal(feature_membership(paper), feature_loadings(paper, FALSE) != 0)
  expect_setequal(paste(model_table(paper)$nu1, model_table(paper)$nu4), c("3 50", "4 50"))
  expect_usable(paper, sim$x)
  expect_gt(mean(predict(paper, sim$x, "prob") == sample_membership(paper)), 0.95)
  several <- model_table(quick_gbc(sim$x, k = 1:2, starts = 2, nu1 = 4, nu4 = 50))
  expect_equal(paste(several$k, several$start), c("1 1", "1 2", "2 1", "2 2"))
  expect_equal(several$k[several$selected], 2)
  expect_warning(fit_gbc(planted_values(), max_iter = 1), "did not converge")
})

test_that("new samples get their biclusters, even with features missing", {
  data <- simulate_biclusters("gbc", n_features = 200, k = 2, family = "mixed", seed = 2)
  trained <- quick_gbc(data$x[1:200, ], family = data$family, size = data$size)
  truth <- sample_membership(data$truth)
  order <- max.col(crossprod(sample_membership(trained), truth[1:200, ]), "first")
  predicted <- quietly(predict(trained, data$x[201:300, 200:20], type = "prob"))
  expect_gt(mean((predicted > 0.5) == truth[201:300, order]), 0.97)
  scores <- predict(trained, data$x[1:200, ], "scores")
  expect_gt(min(diag(cor(scores, sample_scores(trained)))), 0.95)
})

test_that("only the seed sets the result", {
  expect_identical(quick_gbc(sim$x, graph = sim$graph, threads = 1), fit)
  expect_identical(quietly(bicluster(sim$x, graph = sim$graph, seed = 1, prepare = FALSE)), fit)
})

test_that("every method works on awkward data", {
  x <- planted_values()
  holed <- withr::with_seed(1, replace(sim$x, runif(30000) < 0.2, NA))
  holed[1, ] <- holed[, 2] <- NA
  cases <- list(
    holed, x[, 1, drop = FALSE], x[1:2, ], cbind(x, constant = 1), planted(), x * 1e100,
    Matrix::Matrix(pmax(round(x), 0), sparse = TRUE), outer(1:20, 1:12)
  )
  for (case in cases) expect_usable(quick_gbc(case), case)
  expect_usable(quick_gbc(x[1:5, ], k = 5), x[1:5, ])
})

test_that("the graph plot shows a bicluster's features and their edges", {
  skip_if_not_installed("igraph")
  picture <- autoplot(fit, "graph", bicluster = 2)
  expect_draws(picture)
  members <- biclusters(fit)[[2]]$features
  expect_setequal(picture$data$label, names(members))
  inside <- sim$graph[, 1] %in% members & sim$graph[, 2] %in% members
  expect_equal(nrow(ggplot2::layer_data(picture, 1)), sum(inside))
  expect_error(autoplot(fit, "graph", bicluster = 3), "from 1 to 2")
  expect_error(autoplot(quick_gbc(planted_values()), "graph"), "no graph")
})

test_that("bad arguments are refused", {
  counts <- pmax(round(planted_values()), 0)
  expect_refusals(fit_gbc, counts, list(
    list(list(family = "categorical"), "argument", "one of .*negbin"),
    list(list(family = "bernoulli"), "input", "other than 0 and 1"),
    list(list(family = "binomial", size = 2), "input", "exceed their number of trials"),
    list(list(family = "binomial", size = 20.5), "input", "fractions of a trial"),
    list(list(family = "negbin", size = 0), "input", "sizes are 0"),
    list(list(size = "many"), "argument", "`size` must be"),
    list(list(size = 1:3), "argument", "one for each of the 40 features"),
    list(list(x = -counts, family = "poisson"), "input", "must hold counts"),
    list(list(k = 41), "argument", "at most the number of features"),
    list(list(nu4 = 0), "argument", "`nu4` must be"),
    list(list(grpah = 1), "argument", "Did you mean `graph`")
  ))
})
