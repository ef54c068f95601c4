# The trials are those of the benchmark, but fewer.
bench <- new.env()
sys.source(system.file("bench", "helper-calibration.R", package = "bayesbiclust"), bench)

# Both the unlikely and the likely claims are right as often as stated, to within 0.02 and the
# sampling error, which must be small enough to tell.
expect_calibrated <- function(made, about) {
  for (kind in about) {
    middling <- made[made$about == kind & abs(made$probability - 0.5) < 0.47, ]
    table <- bench$tabulate_claims(middling, c(0, 0.5, 1))
    expect_equal(table$se < 0.04, c(TRUE, TRUE), label = kind)
    expect_lt(max(abs(table$right - table$stated) - 3 * table$se), 0.02, label = kind)
  }
}

test_that("the table of claims has their rates, and an error that allows for dependence", {
  made <- data.frame(
    about = "a", probability = 0.8, right = rep(c(TRUE, TRUE, TRUE, FALSE), each = 10),
    trial = rep(1:4, each = 10)
  )
  expect_equal(
    unlist(bench$tabulate_claims(made)[-(1:2)]),
    c(claims = 40, stated = 0.8, right = 0.75, se = 0.25)
  )
})

test_that("BBC1 and BBC2 are calibrated on data from their priors", {
  for (method in c("bbc1", "bbc2")) {
    made <- bench$run_trials(
      bench$bbc_trial, 80,
      method = method, evidence = "frequency", sweeps = 450
    )
    expect_calibrated(made, c("sample pairs", "samples, by draws", "samples", "features"))
  }
})

test_that("the block model's draws are calibrated on data from its prior", {
  made <- bench$run_trials(bench$lbm_trial, 120, sweeps = 600)
  expect_calibrated(made, c("sample pairs", "feature pairs", "samples, by draws"))
})

test_that("the modules' genes are calibrated on correlations from their prior", {
  made <- bench$run_trials(bench$modules_trial, 200)
  expect_calibrated(made, c("gene pairs", "genes"))
})

test_that("the members of weak factors do not hear their own evidence back", {
  made <- bench$run_trials(
    bench$factor_trial, 15,
    fitter = fit_gbc, design = "gbc", n_samples = 150, n_features = 250, k = 3, signal = 1.15
  )
  made$about <- "members"
  expect_calibrated(made, "members")
})
