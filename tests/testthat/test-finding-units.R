donor <- rep(1:8, each = 40)
groups <- unlist(lapply(c(8, 14, 20, 26, 12, 24, 30, 34), function(n) rep(1:2, c(n, 40 - n))))
about <- data.frame(donor = paste0("D", donor), arm = ifelse(donor <= 4, "a", "b"))
counts <- sequenced(draw_profiles(groups))
fit <- groups_of(counts)

test_that("with a unit, the test is that of the donors' shares", {
  expect_warning(
    suppressMessages(associate(fit, about)), "unit", class = "bayesbiclust_warning_units"
  )
  shares <- asin(sqrt(tapply(groups == 1, donor, mean)))
  expected <- t.test(shares[1:4], shares[5:8], var.equal = TRUE)$p.value
  found <- expect_no_warning(associate(fit, about, unit = "donor"))
  expect_equal(c(found$p_value, found$overall_p), rep(expected, 4))
  expect_equal(associate(fit, about["arm"], unit = donor, by = "covariate")$n, 8)
  time <- rep(c("before", "after"), 160)[withr::with_seed(1, sample(320))]
  paired <- asin(sqrt(tapply(groups == 1, list(donor, time), mean)))
  expect_equal(
    associate(fit, data.frame(time), unit = donor)$p_value[1],
    t.test(paired[, 1] - paired[, 2])$p.value
  )
  for (unit in list("nope", 1:3, rep(1, 320), replace(donor, 1, NA), list(1))) {
    expect_error(associate(fit, about, unit = unit), "unit", class = "bayesbiclust_error_argument")
  }
})

test_that("numbers and survival are tested by unit too", {
  age <- c(30, 41, 52, 60, 35, 58, 66, 71)
  shares <- asin(sqrt(tapply(groups == 1, donor, mean)))
  expect_equal(
    associate(fit, data.frame(age = age[donor]), unit = donor)$p_value[1],
    cor.test(age, shares)$p.value
  )
  expect_lt(associate(fit, data.frame(size = groups + sin(1:320)), unit = donor)$p_value[1], 0.001)
  skip_if_not_installed("survival")
  outcome <- survival::Surv(c(5, 9, 2, 7, 3, 8, 1, 4), c(1, 1, 1, 0, 1, 1, 1, 1))
  expect_equal(
    associate(fit, outcome[donor], unit = donor)$p_value[1],
    unname(summary(survival::coxph(outcome ~ shares))$logtest["pvalue"])
  )
})

test_that("tests by unit hold their level where donors differ", {
  withr::local_seed(1)
  units <- factor(rep(1:10, each = 150))
  arm <- factor(as.integer(units) <= 5)
  p_values <- replicate(1000, {
    test_by_unit(arm, runif(1500) < rbeta(10, 2, 5)[units], list(units = units), "TRUE")
  })
  expect_lt(abs(mean(p_values < 0.05) - 0.05), 0.02)
})

test_that("pseudobulk() sums the counts by group and donor", {
  sums <- pseudobulk(fit, about)
  expect_named(sums$samples, c("bicluster", "donor", "arm", "n_samples"))
  expect_equal(sum(sums$samples$n_samples), 320)
  keys <- paste(sample_clusters(fit), about$donor, about$arm, sep = "_")
  expect_equal(sums$counts, t(rowsum(counts, keys)))
  expect_equal(pseudobulk(groups_of(counts, sketch = 100), about), sums)
  expect_equal(pseudobulk(groups_of(counts, keep_data = FALSE), about, data = counts), sums)
  expect_error(pseudobulk(fit, replace(donor, 1, NA)), "by", class = "bayesbiclust_error_argument")
  expect_error(pseudobulk(groups_of(iris[1:4]), iris$Species), "counts")
})

test_that("a missing value does not hide that donors share a covariate", {
  about <- data.frame(
    donor = replace(donor, 2, NA), arm = replace(as.integer(factor(donor)) > 4, 1, NA)
  )
  expect_warning(suppressMessages(associate(fit, about)), class = "bayesbiclust_warning_units")
})

test_that("pseudobulk() takes the name of a column of the fitted object", {
  skip_if_not_installed("SummarizedExperiment")
  about <- data.frame(donor = rep(c("a", "b", "c"), 20))
  object <- SummarizedExperiment::SummarizedExperiment(
    list(counts = t(unname(sequenced(draw_profiles(rep(1:2, 30)))))), colData = about
  )
  own <- groups_of(object)
  expect_equal(pseudobulk(own, "donor"), pseudobulk(own, about))
  expect_error(pseudobulk(own, "site"), "donor", class = "bayesbiclust_error_argument")
})
