test_that("fits saved by earlier releases say what they said then", {
  saved <- unlist(lapply(list.files(test_path("fixtures"), full.names = TRUE), readRDS), FALSE)
  expect_gte(length(saved), 3)
  for (case in saved) {
    fit <- case$fit
    expect_equal(predict(fit, case$x, type = "prob"), case$predicted)
    expect_equal(fitted(fit), case$fitted)
    expect_equal(coef(fit), case$coef)
    expect_equal(tidy(fit), case$tidy)
    expect_usable(fit, case$x)
  }
})
