# How often a membership that is given probability p is right.
#   Rscript inst/bench/calibration.R
source("inst/bench/helper-bench.R")
source("inst/bench/helper-calibration.R")

calibration <- function(title, trial, trials, ...) {
  made <- run_trials(trial, trials, ...)
  show_table(paste0(title, "; ", trials, " data sets"), tabulate_claims(made))
}

# With one K the evidence chooses nothing, and the paper's estimate of it is the quicker.
for (method in c("bbc1", "bbc2")) {
  calibration(toupper(method), bbc_trial, 150, method = method, evidence = "frequency")
}
calibration("Block model, K = 3 and G = 2", lbm_trial, 300, sweeps = 1000)
calibration("Block model, K and G from 1 to 4", lbm_trial, 300, k = 1:4, g = 1:4, sweeps = 1000)
calibration("Modules", modules_trial, 500)

calibration(
  "SSLB, design 1 with further noise", factor_trial, 20,
  fitter = fit_sslb, design = "sslb1", noise = 2
)
calibration("SSLB, design 3", factor_trial, 10, fitter = fit_sslb, design = "sslb3")
calibration(
  "GBC, Gaussian", factor_trial, 20,
  fitter = fit_gbc, design = "gbc", n_features = 500, signal = 1.15
)
calibration(
  "GBC, mixed", factor_trial, 8,
  fitter = fit_gbc, design = "gbc", n_features = 500, signal = 0.7, family = "mixed"
)
