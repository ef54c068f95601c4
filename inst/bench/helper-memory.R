# Runs `call` on `x` in a new process, as timed() does, and adds the most `megabytes` that it held.
measured <- function(call, x) {
  path <- withr::local_tempfile()
  saveRDS(x, path, compress = FALSE)
  callr::r(function(call, path) {
    source("inst/bench/helper-bench.R")
    load_code()
    input <- list(x = readRDS(path))
    run <- timed(eval(str2lang(call), input))
    kilobytes <- as.numeric(sub(" kB", "", system_field("/proc/self/status", "VmHWM")))
    c(run, megabytes = as.integer(signif(kilobytes / 1000, 2)))
  }, list(call, path))
}
