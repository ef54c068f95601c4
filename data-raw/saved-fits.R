# Saves small fits, and what they say, for the test that later releases still read them.
# Run it with the release whose fits are to be kept:
#   Rscript data-raw/saved-fits.R tests/testthat/fixtures/<name>.rds
library(bayesbiclust)

votes <- house_votes[1:40, 2:9]
set.seed(1)
values <- matrix(round(rnorm(40 * 20), 1), 40) + 5 * outer(1:40 <= 10, 1:20 <= 6)
cases <- list(list(fit_bbc1, votes, k = 2), list(fit_bbc2, votes, k = 2), list(fit_sslb, values))
saved <- lapply(cases, function(case) {
  fit <- do.call(case[[1]], c(case[-1], seed = 1))
  list(
    fit = fit, x = case[[2]], predicted = predict(fit, case[[2]], type = "prob"),
    fitted = fitted(fit), coef = coef(fit), tidy = tidy(fit)
  )
})
saveRDS(saved, commandArgs(trailingOnly = TRUE)[1], compress = "xz")
