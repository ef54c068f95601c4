sim <- small_compendium()
fit <- quick_modules(sim$x, sim$query)

expect_usable_modules <- function(fit, datasets) {
  b <- n_biclusters(fit)
  shape <- c(length(datasets), length(feature_clusters(fit)))
  expect_output(print(summary(fit)), "data sets.*Candidates")
  expect_equal(c(nrow(tidy(fit)), nrow(glance(fit)), nrow(augment(fit))), c(b, 1, shape[1]))
  expect_equal(nrow(tidy(fit, "samples")), sum(sample_membership(fit)))
  expect_equal(nrow(module_support(fit)), b * shape[1])
  expect_equal(dim(residuals(fit)), shape)
  expect_equal(dim(coef(fit)), c(shape[1], b + 1))
  expect_true(is.finite(BIC(fit)))
  expect_equal(ncol(partition_draws(fit, "features")), shape[2])
  expect_equal(quietly(predict(fit, datasets, "prob")), sample_membership(fit, "prob"))
  expect_named(quietly(expand_modules(fit)), c("feature", "module", "score"))
  withr::local_pdf(NULL)
  for (type in c("heatmap", "datasets", "supports", "evidence", "trace")) {
    expect_no_warning(plot(fit, type))
  }
}

test_that("the modules and their data sets are found, and every method works", {
  expect_equal(feature_clusters(fit), feature_clusters(sim$truth))
  expect_equal(sample_membership(fit), sample_membership(sim$truth))
  expect_equal(model_table(fit)$k[model_table(fit)$selected], 2)
  expect_gt(min(feature_membership(fit, "prob")[feature_membership(fit)]), 0.95)
  expect_equal(partition_draws(fit, "features")[1, 1:13], feature_clusters(fit)[1:13])
  expect_usable_modules(fit, sim$x)
})

test_that("noise has no module, and one data set is enough", {
  noise <- small_compendium(active = 0)
  empty <- quick_modules(noise$x, noise$query)
  expect_equal(n_biclusters(empty), 0)
  expect_message(expand_modules(empty), "nothing to expand")
  expect_usable_modules(empty, noise$x)

  one <- sim$x[module_support(fit)$dataset[1]]
  single <- quietly(quick_modules(one, sim$query[1:8], k = 1))
  expect_equal(n_biclusters(single), 1)
  expect_usable_modules(single, one)
})

test_that("the modules that many genes form by chance in few samples are left out", {
  few <- function(active) {
    simulate_biclusters(
      "modules",
      n_datasets = 5, n_samples = 10, sizes = 10, n_null = 110, correlation = 0.8, active = active,
      seed = 1
    )
  }
  noise <- few(0)
  expect_gt(n_biclusters(quietly(quick_modules(noise$x, noise$query, screen = FALSE))), 0)
  expect_message(empty <- quick_modules(noise$x, noise$query), "chance can explain")
  expect_equal(n_biclusters(empty), 0)
  expect_output(print(empty), "left out as chance")
  expect_usable_modules(empty, noise$x)
  signal <- few(0.6)
  kept <- quietly(quick_modules(signal$x, signal$query))
  expect_equal(feature_clusters(kept), feature_clusters(signal$truth))
})

test_that("the screen's evidence is a ratio of multivariate normal likelihoods", {
  r <- cor(sim$x[[1]][, 1:4])
  ratios <- vapply(screen_correlations, function(rho) {
    sigma <- rho + diag(1 - rho, 4)
    det(sigma)^(-20 / 2) * exp(-20 / 2 * (sum(diag(solve(sigma, r))) - 4))
  }, 0)
  expect_equal(shared_factor_evidence(4, mean(r[upper.tri(r)]), 20), log(mean(ratios)))
})

test_that("support, coefficients and the likelihood follow from the correlations", {
  name <- module_support(fit)$dataset[1]
  z <- atanh(cor(sim$x[[name]]))
  all <- z[upper.tri(z)]
  members <- intersect(sim$query[1:8], colnames(z))
  own <- z[members, members][upper.tri(diag(length(members)))]
  standard <- (own - mean(all)) / sqrt(mean((all - mean(all))^2))
  row <- module_support(fit)[1, ]
  expect_equal(row$log_bayes_factor, plain_log_factor(standard, fit$settings$prior))
  expect_equal(c(row$correlation, row$background), tanh(c(mean(own), mean(all))))
  expect_equal(unname(coef(fit)[name, 1:2]), c(row$background, row$correlation), tolerance = 0.01)
  observed <- fitted(fit) + residuals(fit)
  expect_equal(observed[name, members[1]], mean(z[members[1], members[-1]]))
  none <- sample_clusters(fit) == 0
  expect_equal(
    augment(fit)$.probability[none], unname(apply(1 - predict(fit, type = "prob"), 1, prod))[none]
  )
})

test_that("new data sets are predicted, in a list or alone", {
  new <- small_compendium(seed = 2)
  expect_equal(predict(fit, new$x, "prob") > 0.5, sample_membership(new$truth))
  expect_equal(unname(quietly(predict(fit, new$x[[3]]))), unname(predict(fit, new$x)[3]))
})

test_that("expansion ranks the withheld genes first, by the predictive ratio", {
  scores <- expand_modules(fit)
  for (module in 1:2) {
    expect_setequal(head(scores$feature[scores$module == module], 5), sim$withheld[[module]])
  }
  expect_false(any(sim$query %in% scores$feature))

  gene <- sim$withheld[[2]][1]
  weights <- sample_membership(fit, "prob")[, 2]
  has_gene <- vapply(sim$x, function(x) gene %in% colnames(x), NA)
  ratios <- vapply(names(sim$x)[has_gene & weights >= 1e-3], function(name) {
    background <- fit$parameters$datasets[name, ]
    z <- (atanh(cor(sim$x[[name]])) - background$centre) / background$scale
    members <- intersect(sim$query[9:13], colnames(z))
    own <- z[members, members][upper.tri(diag(length(members)))]
    marginal <- function(values) plain_log_marginal(values, fit$settings$prior)
    marginal(c(own, z[gene, members])) - marginal(own) - sum(dnorm(z[gene, members], log = TRUE))
  }, 0)
  expect_equal(
    scores$score[scores$feature == gene & scores$module == 2], sum(weights[names(ratios)] * ratios)
  )
})

test_that("a gene that opposes a module is neither a candidate nor a member", {
  opposed <- lapply(sim$x, function(x) {
    cbind(x, opposite = -rowMeans(x[, colnames(x) %in% sim$withheld[[2]]]))
  })
  scores <- expand_modules(quick_modules(opposed, sim$query))
  expect_lt(max(scores$score[scores$feature == "opposite"]), -10)
  label <- function(...) {
    feature_clusters(quick_modules(opposed, c(sim$query, "opposite"), ...))[["opposite"]]
  }
  expect_equal(label(), 0)
  expect_equal(label(prior = list(floor = -Inf), screen = FALSE), 2)
})

test_that("expansion takes the data again, and notices other data", {
  lean <- quick_modules(sim$x, sim$query, keep_data = FALSE)
  expect_error(expand_modules(lean), "`datasets`", class = "bayesbiclust_error_data")
  expect_identical(expand_modules(lean, rev(sim$x)), expand_modules(fit))
  expect_error(expand_modules(lean, sim$x[1]), "lacks")
  expect_error(expand_modules(lean, small_compendium(seed = 2)$x), "not the one")
  expect_error(expand_modules(quick_fit(planted())), "fit_modules")
})

test_that("expansion reports repeated and missing names, and has NA for a constant gene", {
  odd <- lapply(sim$x, function(x) {
    cbind(x, twin = x[, 1], twin = x[, 1], once = x[, 1], 0, flat = 1)
  })
  odd_fit <- quick_modules(odd, sim$query)
  expect_message(expect_message(scores <- expand_modules(odd_fit), "same name"), "no name")
  score_of <- function(gene) scores$score[scores$feature == gene]
  expect_equal(score_of("twin"), score_of("once"))
  expect_equal(score_of("flat"), c(NA_real_, NA))
})

test_that("threads, workers and progress bars change nothing", {
  expect_identical(quick_modules(sim$x, sim$query, threads = 1, progress = TRUE), fit)
  expect_identical(expand_modules(fit, threads = 1), expand_modules(fit))
  skip_if_not_installed("BiocParallel")
  skip_on_os("windows")
  workers <- BiocParallel::MulticoreParam(2)
  expect_identical(expand_modules(fit, BPPARAM = workers), expand_modules(fit))
})

test_that("`k` fixes K or lists candidates", {
  expect_output(print(quick_modules(sim$x, sim$query, k = 4)), "K = 4 (2 occupied)", fixed = TRUE)
  expect_equal(n_biclusters(quick_modules(sim$x, sim$query, k = 1)), 1)
  expect_warning(quick_modules(sim$x, sim$query, k = 1:2), class = "bayesbiclust_warning_edge")
})
