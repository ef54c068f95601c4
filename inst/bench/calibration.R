# How often a membership that is given probability p is right.
source("inst/bench/helper-bench.R")
source("inst/bench/helper-calibration.R")
source("tests/testthat/helper-groups.R")
source("tests/testthat/helper-overlap.R")

ranges <- c("Up to 0.1", "0.1 to 0.3", "0.3 to 0.5", "0.5 to 0.7", "0.7 to 0.9", "Above 0.9")

# A row for each kind of claim. Each of the `jobs` holds the arguments of run_trials().
calibration_table <- function(jobs) {
  bound(in_forks(function(name, job) {
    made <- do.call(run_trials, job)
    if (nrow(made) == 0) {
      return(record(Model = name, Claim = "none", t(stats::setNames(rep(NA, 6), ranges))))
    }
    found <- tabulate_claims(made)
    found$text <- sprintf("%.2f \u2192 %.2f", found$stated, found$right)
    is_shown <- as.integer(found$bin) == 5 & !is.na(found$se)
    found$text[is_shown] <- sprintf("%s \u00b1 %.2f", found$text, found$se)[is_shown]
    cells <- tapply(found$text, list(found$about, factor(as.integer(found$bin), 1:6, ranges)), c)
    record(Model = c(name, character(nrow(cells) - 1)), Claim = rownames(cells), cells)
  }, names(jobs), jobs))
}

# With one K the evidence chooses nothing, and the paper's estimate of it is the quicker.
write_table("calibration-samplers", calibration_table(list(
  BBC1 = list(bbc_trial, 100, method = "bbc1", evidence = "frequency"),
  BBC2 = list(bbc_trial, 100, method = "bbc2", evidence = "frequency"),
  "Block model" = list(lbm_trial, 150, sweeps = 1000),
  "Block model, choosing K and G" = list(lbm_trial, 150, k = 1:4, g = 1:4, sweeps = 1000),
  Modules = list(modules_trial, 300)
)))

any_seed <- function() sample.int(1e6, 1)

deep_trial <- function(fitter) {
  made <- count_claims(any_seed(), fitter)
  data.frame(
    about = as.character(made$about), probability = as.numeric(made$stated),
    right = as.logical(made$right)
  )
}

gbc_trial <- function(...) factor_trial(fit_gbc, "gbc", n_features = 500, ...)
write_table("calibration-factors", calibration_table(list(
  "SSLB, measurements" = list(factor_trial, 10, fit_sslb, "sslb1", noise = 2),
  "SSLB, Poisson counts" = list(factor_trial, 8, fit_sslb, "sslb3"),
  "SSLB, deep counts" = list(deep_trial, 40, fit_sslb),
  "GBC, measurements" = list(gbc_trial, 10, signal = 1.15),
  "GBC, mixed types" = list(gbc_trial, 6, signal = 0.7, family = "mixed"),
  "GBC, deep counts" = list(deep_trial, 40, fit_gbc)
)))

groups_trial <- function(strength, groups = rep(1:3, 100)) {
  fit <- groups_of(draw_correlated(groups, 200, 1, strength, seed = any_seed()), k = 3)
  made <- membership_claims(fit, groups)
  claims("samples", made[, 1], made[, 2] == 1)
}
write_table("calibration-groups", calibration_table(list(
  "Weak gradients" = list(groups_trial, 20, 0.15), "Strong gradients" = list(groups_trial, 20, 0.5)
)))
