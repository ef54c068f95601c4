# How long each fitter takes to give the prompt back after Ctrl-C, at several points of a long fit.
#   Rscript inst/bench/interrupt.R
source("inst/bench/helper-bench.R")

calls <- alist(
  groups = fit_groups(x), bbc1 = fit_bbc1(x), bbc2 = fit_bbc2(x), hbbc = fit_hbbc(x),
  lbm = fit_lbm(x),
  vem = fit_lbm(x, engine = "vem", starts = 50), sslb = fit_sslb(x, starts = 50),
  gbc = fit_gbc(x, starts = 50), mfa = fit_mfa(x),
  modules = fit_modules(list(a = x, b = x), colnames(x)[1:500], sweeps = 1e6, thin = 1000)
)

session <- callr::r_session$new()
session$run(function() {
  library(bayesbiclust)
  x <- simulate_biclusters("sslb1", n_samples = 2000, n_features = 3000, seed = 1)$x
  assign("x", `colnames<-`(x, seq_len(ncol(x))), globalenv())
  TRUE
})
delay <- function(call, after) {
  session$call(
    function(call) tryCatch(repeat eval(call[[1]]), interrupt = function(condition) TRUE),
    list(list(call))
  )
  Sys.sleep(after)
  seconds <- timed({
    session$interrupt()
    session$poll_process(-1)
  })$seconds
  stopifnot(isTRUE(session$read()$result))
  seconds
}
delays <- t(vapply(calls, function(call) vapply(c(0.5, 2, 5), delay, 0, call = call), numeric(3)))
show_table("2,000 x 3,000: seconds to the prompt, after 0.5, 2 and 5 s", data.frame(
  method = names(calls), early = delays[, 1], middle = delays[, 2], late = delays[, 3]
))
invisible(session$close())
