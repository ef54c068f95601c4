# One model on all the genes of the leukaemia data, on a log scale.
#   Rscript inst/bench/mfa-large.R <folder of data>
source("inst/bench/helper-bench.R")

golub <- read_real("golub72")
if (!is.null(golub)) {
  x <- asinh(as.matrix(golub$x) / 100)
  rows <- lapply(c("UUUU", "CCCU"), function(model) {
    run <- timed(fit_mfa(x, k = 2, q = 10, models = model, seed = 1))
    data.frame(model, seconds = run$seconds, peak_mb = peak_megabytes())
  })
  show_table("72 x 7,129, K = 2, q = 10", do.call(rbind, rows))
}
