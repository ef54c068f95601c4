covariates <- withr::with_seed(1, data.frame(
  sex = sample(c("f", "m", NA), 60, TRUE), site = rep(c("a", "b", "c"), c(18, 22, 20)),
  age = c(NA, round(rnorm(59, rep(c(60, 50), c(19, 40)), 5))), row.names = paste0("s", 1:60)
))

test_that("the tests are Fisher's and Wilcoxon's, without the missing values", {
  fit <- every_fit()$sslb
  inside <- sample_membership(fit)[, 1]
  table <- associate(fit, covariates)
  row <- function(level) table[table$level %in% level, ]
  expect_equal(nrow(table), 5)
  expect_equal(row("m")$p_value, fisher.test(inside, covariates$sex)$p.value)
  expect_equal(row("b")$p_value, fisher.test(inside, covariates$site == "b")$p.value)
  expect_equal(row("a")$effect, 0.9)
  ages <- split(covariates$age, !inside)
  expect_equal(row(NA)$p_value, wilcox.test(ages[[1]], ages[[2]], exact = FALSE)$p.value)
  expect_equal(row(NA)$effect, mean(sign(outer(ages[[1]], ages[[2]], "-")), na.rm = TRUE))
  expect_equal(table$fdr, p.adjust(table$p_value, "BH"))
})

test_that("every fit has a row for each bicluster", {
  for (fit in c(every_fit(), empty_fits(), released_fits())) {
    table <- associate(fit, seq_len(nobs(fit)))
    expect_equal(table$bicluster, seq_len(n_biclusters(fit)))
    expect_equal(is.na(table$p_value), table$n_outside == 0)
  }
})

test_that("covariates of any form are matched by name", {
  fit <- every_fit()$bbc1
  expected <- associate(fit, covariates)
  expect_equal(associate(fit, rbind(covariates[60:1, ], other = covariates[1, ])), expected)
  named <- data.frame(id = rownames(covariates), covariates, row.names = NULL)
  expect_equal(associate(fit, named[60:1, ]), expected)
  ages <- stats::setNames(covariates$age, rownames(covariates))
  expect_message(table <- associate(fit, rev(ages[-1])), "lacks 1 sample")
  expect_equal(table$effect, expected$effect[expected$covariate == "age"])
  expect_error(associate(fit, stats::setNames(ages, 1:60)), "cannot be matched")
  expect_error(associate(fit, 1:40), "Transpose")
  skip_if_not_installed("SummarizedExperiment")
  object <- SummarizedExperiment::SummarizedExperiment(colData = covariates[60:1, ])
  expect_equal(associate(fit, object), expected)
})

test_that("what cannot be tested, or should not be, is named", {
  fit <- every_fit()$bbc1
  expect_message(associate(fit, data.frame(covariates, batch = 1, code = paste(1:60))), "code")
  expect_error(associate(fit, rep("a", 60)), "No covariate")
  expect_warning(associate(fit, planted_values()[, 1:2]), class = "bayesbiclust_warning_circular")
})
