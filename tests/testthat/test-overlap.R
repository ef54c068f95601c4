overlap_of <- function(x, ...) quietly(bicluster(x, overlap = TRUE, seed = 1, ...))

# For each column of `truth`, its Jaccard index with the bicluster that is most like it.
best_overlaps <- function(fit, truth) {
  apply(cbind(set_overlaps(truth, sample_membership(fit)), 0), 1, max)
}

# The same, where a bicluster may also be the other side of a split.
best_sides <- function(fit, truth) pmax(best_overlaps(fit, truth), best_overlaps(fit, !truth))

test_that("signatures of five features are found in 5 to 50% of the samples", {
  for (seed in 1:2) {
    for (is_disjoint in c(TRUE, FALSE)) {
      sim <- draw_signatures(5, is_disjoint, seed, p = 2500)
      fit <- overlap_of(sim$x)
      expect_gt(min(best_sides(fit, sim$samples)), 0.8)
      expect_lte(n_biclusters(fit), 5)
    }
  }
})

test_that("groups that nearly cover the samples each keep their own features", {
  sim <- draw_signatures(40, TRUE, 1, p = 2500)
  fit <- overlap_of(sim$x)
  expect_equal(best_sides(fit, sim$samples), rep(1, 4))
  expect_equal(sum(feature_membership(fit)[1:160, ]), 160)
})

test_that("three groups that cover all samples are three biclusters", {
  groups <- rep(1:3, 20)
  for (seed in 1:3) {
    fit <- overlap_of(draw_correlated(groups, 200, 3, 0, seed = seed))
    expect_equal(best_overlaps(fit, one_hot(groups, 3)), rep(1, 3))
  }
})

test_that("cases against controls are a bicluster, except by the paper's rule", {
  cases <- cbind(1:24 <= 12)
  x <- draw_correlated(c(cases), 600, 3, 0)
  for (fitter in list(fit_sslb, fit_gbc)) {
    expect_equal(best_sides(quietly(fitter(x, seed = 1)), cases), 1)
  }
  paper <- quietly(fit_sslb(x, membership = "paper", seed = 1))
  expect_lt(max(colSums(sample_membership(paper)), 0), 12)
})

test_that("data with one mode have no bicluster, and the summary says why", {
  designs <- c(one_mode, log_normal = function(seed) {
    withr::with_seed(seed, matrix(rlnorm(40000), 80))
  })
  found <- vapply(designs, function(draw) {
    vapply(1:3, function(seed) n_biclusters(overlap_of(draw(seed))), 0L)
  }, integer(3))
  expect_gte(mean(found == 0), 0.88)
  fit <- overlap_of(one_mode$correlated(1))
  expect_match(confounders(fit)$reason, "gradient")
  expect_output(print(summary(fit)), "Set aside as a gradient")
})

test_that("the test of a factor's shape holds its level among many normal factors", {
  withr::local_seed(1)
  risks <- replicate(40, {
    model <- qr(cbind(1, matrix(rnorm(12 * 4), 12)))
    left <- combn(12, 3, function(some) sum(qr.resid(model, 1:12 %in% some * 1)^2)) / (3 * 9 / 12)
    shape_p(-6 * log(min(left)) - lchoose(12, 3), 3, 12, 4)
  })
  expect_lte(mean(risks < 0.2), 0.3)
  expect_gt(mean(risks < 1), 0.3)
})

test_that("a twin gives its features to the stronger bicluster", {
  samples <- cbind(1:40 <= 10, 1:40 <= 9, 1:40 > 30) * 1
  features <- one_hot(rep(1:4, c(5, 5, 5, 85)), 3) * 1
  mixtures <- cbind(evidence = 90, gap = 9, background_variance = rep(1, 3))
  result <- list(
    explained = c(0.1, 0.2, 0.05), state = list(scores = samples),
    calibration = list(sample_mixtures = mixtures, excess_gains = rep(50, 3))
  )
  judged <- judge_factors(samples, features, 100, result)
  expect_equal(judged$factors$kind, c("twin", "bicluster", "bicluster"))
  expect_equal(which(judged$features[, 2] > 0.5), 1:10)
})

test_that("deep counts are negative binomial, and give all their groups", {
  groups <- one_hot(rep(c(1:3, 0), c(8, 8, 8, 12)), 3)
  for (seed in 1:4) {
    counts <- draw_deep_counts(groups, 400, 30, 6, seed)
    fits <- lapply(list(fit_sslb, fit_gbc), function(fitter) quietly(fitter(counts, seed = 1)))
    for (fit in c(fits, list(overlap_of(counts)))) {
      expect_equal(best_overlaps(fit, groups), rep(1, 3))
    }
  }
  expect_output(print(fits[[1]]), "Family negbin")
  expect_lt(median(abs(log((fitted(fits[[1]]) + 1) / (counts + 1)))), 0.3)
  expect_identical(quietly(fit_sslb(counts, family = "poisson", seed = 1))$preparation, "none")
})

test_that("on counts, memberships of 0.8 are right 70 to 90% of the time", {
  claims <- do.call(rbind, lapply(1:36, count_claims, fit_sslb))
  near <- claims[abs(claims$stated - 0.8) < 0.1, ]
  expect_gt(nrow(near), 100)
  expect_lt(abs(mean(near$right) - 0.8), 0.1)
})

test_that("groups among the gradients become biclusters, and the fitted values stay", {
  groups <- rep(1:3, 14)
  x <- draw_correlated(rep(groups, 2), 1000, 1.6, 0.3)
  data <- quietly(typed(x[1:42, ]))
  fit <- quietly(fit_sslb(x[1:42, ], seed = 1))
  plain <- quietly(fit_sslb(x[1:42, ], k = 1, seed = 1))
  # With no factor as a bicluster, the groups are all among the confounders.
  plain$parameters$factors$kind <- "diffuse"
  plain$parameters$ranking <- NULL
  for (side in c("samples", "features")) {
    plain[[side]] <- side_with_factors(plain[[side]]$prob[, 0], plain[[side]]$factors, NULL)
  }
  grouped <- with_factor_groups(plain, data, run_settings(1, 1, FALSE, NULL))
  expect_equal(best_overlaps(grouped, one_hot(groups, 3)), rep(1, 3))
  expect_equal(fitted(grouped), fitted(fit))
  expect_gt(mean(feature_membership(grouped)[1:150, ] %*% rep(1, n_biclusters(grouped)) > 0), 0.7)
  new <- predict(grouped, x[43:84, ], "prob") > 0.5
  expect_gt(mean(new == sample_membership(grouped)), 0.95)
})

test_that("the halves of a gradient beside small biclusters are no biclusters", {
  for (seed in c(22, 23, 26, 30)) {
    x <- simulate_biclusters("sslb2", n_samples = 100, n_features = 150, k = 5, seed = seed)$x
    expect_lte(max(tidy(quietly(fit_sslb(x, seed = 1)))$n_samples), 20)
  }
})

test_that("cuts of a normal gradient seldom pass for groups, and groups that touch do", {
  withr::local_seed(1)
  passes <- function(distance, cut) {
    mean(replicate(400, {
      scores <- cbind(rnorm(100) + distance * rep(c(-0.5, 0.5), 50), rnorm(100))
      beats_a_cut(cbind(scores[, 1] > cut), scores)
    }))
  }
  expect_lt(passes(0, 0), 0.05)
  expect_lt(passes(0, 1), 0.1)
  expect_gt(passes(3.5, 0), 0.9)
})

test_that("a sample's cluster is its largest bicluster, and layers have their own variances", {
  large <- 1:120 <= 45
  small <- 1:120 %% 10 == 0
  noise <- function(seed) draw_correlated(numeric(120), 150, strength = 0, seed = seed)
  layers <- list(
    a = noise(1) + 2.5 * outer(large, 1:150 <= 30), b = noise(2) + 8 * outer(small, 1:150 <= 30)
  )
  fit <- overlap_of(layers)
  expect_length(unique(sample_clusters(fit)[large]), 1)
  expect_identical(predict(fit, layers), sample_clusters(fit))
  shares <- variance_explained(fit, by_layer = TRUE)
  expect_equal(shares[1, "a"], mean(cor(sample_scores(fit)[, 1], layers$a)^2))
  expect_setequal(max.col(shares[1:2, ]), 1:2)
})
