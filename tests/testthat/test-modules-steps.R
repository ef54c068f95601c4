run <- list(seed = 1, threads = 1)

test_that("the tree is average linkage, also where points repeat", {
  withr::local_seed(1)
  points <- matrix(rnorm(60 * 5), 60)[c(1:60, 1, 1), ] / 3
  plain <- hclust(as.dist(10 - tcrossprod(points)), "average")
  joins <- cpp_modules_tree(points)
  expect_equal(sort(10 - joins[, 3]), plain$height, tolerance = 1e-6)
  expect_equal(sort(joins[, 1:2]), 1:122)
})

test_that("the components are those of the residuals' correlations, dense or sparse", {
  withr::local_seed(1)
  for (n in c(15, 60)) {
    x <- matrix(rpois(n * 30, 0.2) + (seq_len(n * 30) %% 14 == 0), n)
    design <- cbind(rnorm(n))
    plain <- cor(residuals(lm(x ~ design)))
    for (values in list(x + 0, as_general_sparse(x))) {
      found <- cpp_modules_components(new_table(values, design), isS4(values), 100, run)
      expect_equal(tcrossprod(found$loadings), plain)
      expect_equal(found$values, eigen(plain)$values[seq_len(min(n - 2, 30))])
    }
  }
})

test_that("only what stands above the noise is damped", {
  x <- planted_modules(list(1:40), n = 50, p = 100)$x
  profiles <- feature_profiles(new_table(x), 100, run)
  expect_equal(profiles$n_strong, 1)
  expect_lt(mean(tcrossprod(profiles$points[1:40, ])), mean(cor(x[, 1:40])) * 0.7)
  expect_equal(tcrossprod(feature_profiles(new_table(x[, 41:100]), 100, run)$points),
               unname(cor(x[, 41:100])))
})

test_that("a set's likelihood ratio averages 1 over all draws of skewed features", {
  # Three features, in two samples. The binding's cumulants are those of a longer column.
  column <- c(0, 0, 0, 0, 1)
  whole <- sum_sets(new_table(cbind(column, column, column)), list(1:3), rep(1, 5), tilt_table())
  draws <- as.matrix(expand.grid(rep(list(c(-0.5, 2)), 6)))
  ratios <- apply(draws, 1, function(cells) {
    cells <- matrix(cells, 2)
    sums <- c(list(sums = rowSums(cells), squares = colSums(cells^2)), whole[[1]]["cumulants"])
    prod(ifelse(cells > 0, 0.2, 0.8)) * exp(log_module_ratio(sums))
  })
  expect_equal(sum(ratios), 1)
})

test_that("the pieces of one module are joined", {
  table <- new_table(planted_modules(list(1:60, 61:80))$x)
  pieces <- list(1:25, 26:50, 51:60, 61:80, 101:110)
  modules <- judge_sets(table, pieces, feature_profiles(table, 100, run), 5)
  expect_equal(lapply(modules, `[[`, "features"), list(1:60, 61:80))
})

test_that("the border of a module's samples is the best cut in two", {
  values <- withr::with_seed(1, rexp(30))
  within <- function(cut) sum((values - ave(values, values > cut))^2)
  expect_equal(within(two_means_cut(values)), min(vapply(values, within, 0)))
})

# Small studies in which one programme moves half of all genes, those of two modules among them.
small_studies <- function(sets, n_studies = 24) {
  withr::local_seed(1)
  loadings <- c(rep(1.5, 20), rnorm(280))
  studies <- lapply(seq_len(n_studies), function(seed) {
    x <- planted_modules(sets, 4 + seed %% 4, 300, r = 0.4, seed = seed + 1)$x
    (x + outer(rnorm(nrow(x)), loadings))[, runif(300) < 0.9]
  })
  stats::setNames(studies, paste0("study", seq_len(n_studies)))
}

test_that("pooled, small studies part the modules that one programme joins", {
  studies <- small_studies(list(1:10, 11:20))
  query <- paste0("g", c(1:7, 11:17, 101:106))
  fit <- quick_modules(studies, query)
  expect_output(print(fit), "pooled")
  expect_setequal(module_sets(fit), list(1:7, 8:14))
  expect_true(all(fit$parameters$datasets$is_used))
  expect_equal(n_biclusters(quietly(quick_modules(studies, query[1:14], pool = FALSE))), 1)
  scores <- expand_modules(fit)
  ranked <- scores$feature[scores$module == feature_clusters(fit)[1]]
  expect_setequal(head(ranked, 3), c("g8", "g9", "g10"))
  expect_equal(quick_modules(rev(studies), query)$features, fit$features)
  expect_error(expand_modules(fit, small_studies(list(31:40))), "not the one")
})

test_that("many samples make several pools, and pooled noise has no module", {
  sim <- simulate_biclusters("modules", n_datasets = 24, n_features = 100, seed = 1)
  odd <- lapply(sim$x, function(x) cbind(x, twin = x[, 1], twin = x[, 2], flat = 1))
  expect_message(fit <- quick_modules(odd, sim$query, pool = TRUE), "same name")
  expect_length(fit$parameters$pools$batches, 2)
  expect_equal(feature_clusters(fit), feature_clusters(sim$truth))
  scores <- quietly(expand_modules(fit))
  expect_equal(scores$score[scores$feature == "flat"], c(NA_real_, NA))
  noise <- simulate_biclusters("modules", n_samples = c(3, 8), n_null = 30, active = 0, seed = 1)
  expect_equal(n_biclusters(quietly(quick_modules(noise$x, noise$query))), 0)
})
