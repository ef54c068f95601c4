test_that("the gap between latent classes is recovered, though members are uncertain", {
  withr::local_seed(1)
  rates <- rbind(rep(0.8, 6), rep(c(0.8, 0.2), each = 3), rep(0.2, 6))
  class <- sample(3, 3000, TRUE)
  fit <- groups_of(matrix(rbinom(6 * 3000, 1, rates[class, ]), 3000), k = 3)
  middle <- which.max(tapply(class == 2, sample_clusters(fit), mean))
  about <- data.frame(
    y = (class == 2) + rnorm(3000, 0, 0.5), ill = runif(3000) < ifelse(class == 2, 0.7, 0.2)
  )
  gaps <- function(...) {
    table <- associate(fit, about, ...)
    own <- table[table$bicluster == middle, ]
    (own$inside - own$outside)[order(own$covariate)]
  }
  expect_message(found <- gaps(), "wrong group")
  expect_equal(found, c(0.5, 1), tolerance = 0.1)
  expect_true(all(gaps(uncertainty = FALSE) < c(0.42, 0.82)))
  expect_equal(
    quietly(associate(fit, about))$p_value, associate(fit, about, uncertainty = FALSE)$p_value
  )
})

test_that("with certain members the weights give the plain means", {
  groups <- rep(1:3, c(5, 7, 9))
  expect_equal(
    drop(sin(1:21) %*% side_weights(one_hot(groups, 3) * 1, 2)),
    c(mean(sin(6:12)), mean(sin(c(1:5, 13:21))))
  )
  expect_null(side_weights(matrix(0.5, 10, 2), 1))
})

test_that("survival has Cox's hazard ratios, with and without adjustment", {
  skip_if_not_installed("survival")
  withr::local_seed(1)
  groups <- rep(1:3, 60)
  fit <- groups_of(draw_logs(groups), labels = groups)
  about <- data.frame(
    age = rnorm(180) + 1.5 * (groups == 1), stage = sample(letters[1:3], 180, TRUE)
  )
  about$outcome <- survival::Surv(rexp(180, exp(about$age)), runif(180) < 0.8)
  first <- function(...) {
    table <- quietly(associate(fit, about, ...))
    table[table$covariate == "outcome" & table$bicluster == 1, ]
  }
  cox <- function(formula) survival::coxph(formula, about)
  ratios <- function(model) unname(summary(model)$conf.int["I(groups == 1)TRUE", -2])
  expect_equal(unname(unlist(first()[hazard_columns])), ratios(cox(outcome ~ I(groups == 1))))
  about$age[1] <- NA
  adjusted <- first(adjust = c("age", "stage"))
  full <- cox(outcome ~ age + stage + I(groups == 1))
  expect_equal(unname(unlist(adjusted[hazard_columns])), ratios(full))
  expect_equal(adjusted$p_value, anova(cox(outcome ~ age + stage), full)[2, 4])
  expect_equal(
    adjusted$overall_p,
    anova(cox(outcome ~ age + stage), cox(outcome ~ age + stage + factor(groups)))[2, 4]
  )
  expect_true(first()$p_value < 0.001 && adjusted$p_value > 0.05)
  expect_message(associate(fit, about, adjust = "age"), "leave out 1 sample")
  for (adjust in list("size", 1, "outcome", character())) {
    expect_error(associate(fit, about, adjust = adjust), class = "bayesbiclust_error_argument")
  }
  expect_error(associate(fit, about[1:2], adjust = "age"), "survival")
})

test_that("saved times of survival keep their censoring where survival is not loaded", {
  skip_if_not_installed("survival")
  skip_if_not_installed("callr")
  skip_on_cran()
  fit <- groups_of(iris[1:4])
  outcome <- withr::with_seed(1, survival::Surv(rexp(150), runif(150) < 0.5))
  about <- data.frame(outcome = outcome)
  elsewhere <- callr::r(function(fit, about) bayesbiclust::associate(fit, about), list(fit, about))
  expect_equal(elsewhere, associate(fit, about))
})
