# Runs every benchmark, or those named, each in a process of its own.
#   Rscript inst/bench/run.R <folder of data> [<name>...]
source("inst/bench/helper-tables.R")

arguments <- commandArgs(trailingOnly = TRUE)
scripts <- tools::file_path_sans_ext(list.files("inst/bench", "\\.R$"))
known <- setdiff(scripts[!startsWith(scripts, "helper-")], c("run", "release"))
wanted <- if (length(arguments) > 1) arguments[-1] else known
if (!all(wanted %in% known)) stop("The benchmarks are: ", toString(known))
unpaired <- unpaired_tables()
if (length(unpaired) > 0) stop("These tables need one marker and one script: ", toString(unpaired))

run_script <- function(name) {
  options(warn = 1)
  outcome <- "written"
  withCallingHandlers(
    source(file.path("inst", "bench", paste0(name, ".R"))),
    table_not_written = function(warning) outcome <<- "some tables not written"
  )
  outcome
}

rows <- lapply(wanted, function(name) {
  cat("\n==== ", name, "\n", sep = "")
  # The race gives every library two threads. Elsewhere forks fill the cores.
  threads <- if (name == "speed") "2" else "1"
  time <- system.time(outcome <- tryCatch(
    callr::r(
      run_script, list(name),
      show = TRUE, stderr = "2>&1",
      env = c(
        BENCH_DATA = c(arguments, ".")[1], OPENBLAS_NUM_THREADS = threads,
        OMP_NUM_THREADS = threads, NUMBA_NUM_THREADS = threads
      )
    ),
    error = function(error) {
      message(conditionMessage(error))
      "failed"
    }
  ))
  data.frame(benchmark = name, outcome, seconds = round(time[["elapsed"]]))
})
table <- do.call(rbind, rows)
cat("\n")
print(table, row.names = FALSE)
quit(status = as.integer(any(table$outcome == "failed")))
