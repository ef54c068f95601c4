# What the benchmarks share. Each script takes a folder of real data as its optional argument, and
# skips by name what it lacks.
library(bayesbiclust)

quietly <- function(code) suppressMessages(suppressWarnings(code))

# The `value` of `code`, and its `seconds` by the clock.
timed <- function(code) {
  seconds <- system.time(value <- quietly(code))[["elapsed"]]
  list(value = value, seconds = seconds)
}

median_seconds <- function(run, times = 5) {
  stats::median(replicate(times, timed(run())$seconds))
}

# The most memory that this process has held, on Linux.
peak_megabytes <- function() {
  status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
  as.numeric(c(gsub("\\D", "", grep("^VmHWM", status, value = TRUE)), NA)[1]) / 1000
}

chosen_k <- function(fit) model_table(fit)$k[model_table(fit)$selected]

ari <- function(a, b) bayesbiclust:::partition_scores(a, b)$ari

show_table <- function(title, table) {
  cat("\n", title, "\n", sep = "")
  print(as.data.frame(table), digits = 3, row.names = FALSE)
}

# A file <name>.rds holds a list with `x`, samples in rows, and `labels`.
read_real <- function(name) {
  path <- file.path(c(commandArgs(trailingOnly = TRUE), ".")[1], paste0(name, ".rds"))
  if (file.exists(path)) readRDS(path) else message("Skipping ", name, ": there is no ", path)
}

has_peer <- function(package) {
  found <- requireNamespace(package, quietly = TRUE)
  if (!found) message("Skipping ", package, ": it is not installed")
  found
}

# The seconds of blockmodels' search over K and G, or Inf if it passes the limit.
timed_blockmodels <- function(x, limit = 120) {
  if (!has_peer("blockmodels")) {
    return(NA)
  }
  search <- function(x) {
    model <- blockmodels::BM_bernoulli("LBM", x, verbosity = 0, plotting = "", ncores = 2)
    system.time(model$estimate())[["elapsed"]]
  }
  process <- callr::r_bg(search, list(x), cleanup_tree = TRUE)
  on.exit(process$kill_tree())
  process$wait(1000 * limit)
  if (process$is_alive()) Inf else process$get_result()
}
