patterns_of <- function(x, ...) quietly(bicluster(x, overlap = TRUE, seed = 1, ...))

test_that("each kind of pattern is found and named", {
  kinds <- names(pattern_blocks)
  for (some in list(kinds[1:4], kinds[5:7])) {
    sim <- draw_patterns(some, 1, noise = 0.02, n = 120)
    fit <- patterns_of(sim$x)
    expect_gt(planted_score(fit, sim), 0.9)
    matched <- max.col(set_overlaps(sim$features, feature_membership(fit)))
    expect_identical(tidy(fit)$pattern[matched], some)
    expect_output(print(fit), some[2])
  }
})

test_that("patterns are found with noise, missing cells and features in their own units", {
  sim <- draw_patterns(c("constant features", "scale"), 2, noise = 0.2)
  x <- withr::with_seed(1, replace(sim$x, sample(15000, 500), NA))
  x <- t(t(x) * seq(1, 3, length.out = 150) + 1:150)
  fit <- quietly(fit_sslb(x, patterns = TRUE, seed = 1, threads = 1))
  expect_gt(planted_score(fit, sim), 0.85)
  again <- quietly(fit_sslb(x, patterns = TRUE, seed = 1, threads = 2))
  expect_identical(again[c("samples", "features")], fit[c("samples", "features")])
})

test_that("samples may follow a profile of the features", {
  sim <- draw_patterns("shift and scale", 3, n = 120, p = 80)
  fit <- patterns_of(t(sim$x))
  expect_gt(planted_score(fit, list(samples = sim$features, features = sim$samples)), 0.9)
  expect_equal(predict(fit, t(sim$x), type = "prob"), sample_membership(fit, "prob"))
})

test_that("a pattern beside a factor is ranked, fitted and predicted with it", {
  sim <- draw_patterns("shift", 4, noise = 0.05, size = c(30, 20))
  raised <- which(!sim$features)[1:6]
  sim$x[1:100 %% 10 == 0, raised] <- sim$x[1:100 %% 10 == 0, raised] + 3
  sim$x[sim$samples, sim$features] <- sim$x[sim$samples, sim$features] + 2
  fit <- patterns_of(sim$x[1:80, ])
  expect_identical(tidy(fit)$pattern, c("shift", "level"))
  expect_false(is.unsorted(-tidy(fit)$explained))
  expect_true(all(marker_signs(fit)[raised, 2] == 1))
  expect_lt(sd(residuals(fit)[sim$samples[1:80], sim$features]), 0.1)
  new <- unname(predict(fit, sim$x[81:100, ], type = "prob") > 0.5)
  expect_identical(new, cbind(sim$samples[81:100], 81:100 %% 10 == 0))
  expect_equal(predict(fit, sim$x[1:80, ], type = "scores")[, 1], sample_scores(fit)[, 1])
})

test_that("ties, floors, replicates and modules are no patterns", {
  withr::local_seed(1)
  noise <- function() matrix(rnorm(60 * 120), 60)
  designs <- list(
    ratings = round(2 * noise()), rounded = round(noise(), 1),
    floor = pmax(noise() - 4 * outer(1:60 <= 12, 1:120 <= 30), -2) + rnorm(60, 0, 0.3),
    replicates = noise()[c(rep(1, 15), 16:60), ] + 0.1 * noise(),
    module = cbind(rnorm(60) + 0.1 * noise()[, 1:25], noise()[, 1:95]),
    heavy = rt(60 * 120, 3) * exp(rnorm(60, 0, 0.3)) + 0 * noise()
  )
  for (name in names(designs)) {
    fit <- quietly(fit_sslb(designs[[name]], patterns = TRUE, seed = 1))
    expect_length(fit$parameters$patterns, 0)
  }
})

test_that("an item's fit to a block is its regression, and its odds are the integral", {
  withr::local_seed(1)
  block <- list(profile = rnorm(9), offsets = rnorm(9), slopes = rnorm(9), variance = 0.1)
  cells <- rbind(replace(block$offsets + block$slopes + rnorm(9, 0, 0.3), 2, NA), rnorm(9))
  tracks <- cpp_fit_to_block(cells, block, TRUE, coherence_rules)
  points <- cpp_fit_to_block(cells, block, FALSE, coherence_rules)
  for (i in 1:2) {
    track <- lm(cells[i, ] ~ block$profile)
    expect_equal(c(tracks$offsets[i], tracks$slopes[i]), unname(coef(track)))
    line <- lm(cells[i, ] - block$offsets ~ 0 + block$slopes)
    expect_equal(points$slopes[i], unname(coef(line)))
    shape <- coherence_rules$noise_df / 2
    inside <- integrate(function(precision) {
      dgamma(precision, shape, shape * 0.1) * precision^(line$df.residual / 2) *
        exp(-precision * deviance(line) / 2)
    }, 0, Inf, abs.tol = 0)$value / sqrt(sum(model.matrix(line)^2) + 0.1)
    outside <- -sum(pmin(cells[i, ]^2, coherence_rules$most_deviation^2), na.rm = TRUE) / 2
    expect_equal(points$log_ratios[i], log(inside) - outside, tolerance = 1e-4)
  }
})

test_that("blocks of counts that add up are found whole, and predicted", {
  sim <- draw_plaid(4, 1)
  fit <- patterns_of(sim$x[1:50, ])
  expect_equal(planted_score(fit, replace(sim, "samples", list(sim$samples[1:50, ]))), 1)
  expect_identical(unique(tidy(fit)$pattern), "added")
  expect_output(print(fit), "not corrected for depth")
  expect_equal(sum(residuals(fit)^2) / sum(fitted(fit)), 3, tolerance = 0.1)
  matched <- max.col(set_overlaps(sim$features, feature_membership(fit)))
  new <- predict(fit, replace(sim$x[51:60, ], 1:30, NA), type = "prob")
  expect_identical(unname(new[, matched] > 0.5), sim$samples[51:60, ])
  expect_null(patterns_of(sim$x, prepare = "counts")$parameters$plaid)
})

test_that("a block of all features is an overall level, and no bicluster", {
  sim <- draw_plaid(4, 1)
  x <- sim$x + withr::with_seed(1, rpois(length(sim$x), 150 * (row(sim$x) %% 3 > 0)))
  fit <- patterns_of(x)
  expect_equal(planted_score(fit, sim), 1)
  expect_equal(confounders(fit)$n_features, ncol(x))
  expect_lt(mean(abs(residuals(fit))), mean(x) / 10)
  quietly(expect_usable(fit, x))
})

test_that("counts whose features have levels of their own are no sum of blocks", {
  withr::local_seed(1)
  levels <- rep(rlnorm(200, 5, 1), each = 40)
  folds <- 8^outer(1:40 <= 20, 1:200 <= 100)
  for (means in list(levels * folds, levels * folds * rlnorm(40, 0, 0.3), 20 + 0 * folds)) {
    data <- type_data(as_dataset(matrix(rpois(8000, means), 40), NULL), sslb_rules())
    expect_null(find_plaid(data, TRUE))
  }
})

test_that("patterns can be turned off, and say what they need", {
  x <- draw_patterns("constant features", 1)$x
  expect_null(tidy(patterns_of(x, patterns = FALSE))$pattern)
  expect_null(tidy(patterns_of(x, k = 1))$pattern)
  wrong <- "bayesbiclust_error_argument"
  expect_error(fit_sslb(x, patterns = TRUE, k = 1), "patterns", class = wrong)
  expect_error(fit_sslb(x, patterns = NA), "patterns", class = wrong)
})

test_that("ties at the ends of a feature or a sample are hidden, and the rest is described", {
  withr::local_seed(1)
  cells <- matrix(round(rnorm(600), 1), 30)
  cells[sample(600, 40)] <- NA
  at_ends <- function(values) {
    ends <- range(values, na.rm = TRUE)
    values %in% ends[c(sum(values %in% ends[1]), sum(values %in% ends[2])) > 1]
  }
  kept <- replace(cells, apply(cells, 2, at_ends) | t(apply(cells, 1, at_ends)), NA)
  found <- cpp_searched_values(cbind(cells, NA))
  expect_equal(is.na(found$cells[, 1:20]), is.na(kept))
  plain <- apply(kept, 2, function(values) {
    values <- sort(values)
    quartiles <- values[round(1:3 / 4 * (length(values) + 1))]
    c(
      n = length(values), distinct = length(unique(values)), centre = quartiles[2],
      spread = (quartiles[3] - quartiles[1]) / 1.349, step = min(diff(unique(values)))
    )
  })
  expect_equal(found$features[1:20, ], t(plain))
  expect_equal(found$features[[21, "n"]], 0)
})
