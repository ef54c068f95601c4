# Saves a small fit of every class, and what it says, for the test that later releases read them.
# Run it with the release whose fits are to be kept:
#   Rscript data-raw/saved-fits.R tests/testthat/fixtures/<name>.rds
library(bayesbiclust)

votes <- house_votes[1:40, 2:9]
set.seed(1)
values <- matrix(round(rnorm(40 * 20), 1), 40) + 5 * outer(1:40 <= 10, 1:20 <= 6)
colnames(values) <- paste0("f", 1:20)
mixed <- data.frame(values[, 1:8], votes[1:3], count = stats::rpois(40, 12))
cases <- list(
  list(fit_bbc1, votes, k = 2, sweeps = 30), list(fit_bbc2, mixed, k = 2, sweeps = 30),
  list(fit_hbbc, values, sweeps = 30), list(fit_lbm, votes, sweeps = 100),
  list(fit_lbm, values, engine = "vem"), list(fit_sslb, values),
  list(fit_gbc, values, graph = cbind(1:5, 2:6)),
  list(fit_mfa, values, k = 2, q = 2, models = "CCCU"),
  list(fit_modules, list(a = values, b = values[1:30, ]), paste0("f", 1:10), sweeps = 30)
)
# The groups came with format 2. Their cases have steps of recipes that later formats changed.
if (exists("fit_groups")) {
  counts <- matrix(stats::rpois(40 * 30, 30 * (1 + 4 * outer(1:40 <= 10, 1:30 <= 6))), 40)
  cases <- list(
    list(fit_groups, values, sweeps = 30), list(fit_groups, mixed, sweeps = 30),
    list(fit_groups, counts, sweeps = 30), list(fit_sslb, counts, prepare = TRUE)
  )
}
saved <- lapply(cases, function(case) {
  fit <- do.call(case[[1]], c(case[-1], seed = 1))
  list(
    fit = fit, x = case[[2]], predicted = predict(fit, case[[2]], type = "prob"),
    fitted = fitted(fit), coef = coef(fit), tidy = tidy(fit)
  )
})
saveRDS(saved, commandArgs(trailingOnly = TRUE)[1], compress = "xz")
