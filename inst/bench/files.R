# The time that read_matrix() takes on large tables.
#   Rscript inst/bench/files.R
source("inst/bench/helper-bench.R")

set.seed(1)

time_table <- function(n, p, name, ...) {
  path <- file.path(tempdir(), name)
  values <- matrix(round(stats::rnorm(n * p), 4), n)
  data.table::fwrite(data.frame(id = paste0("s", seq_len(n)), values), path, ...)
  time <- system.time(x <- suppressMessages(read_matrix(path)))
  stopifnot(isTRUE(all.equal(unname(x), values)))
  data.frame(
    file = name, rows = n, columns = p, megabytes = file.size(path) / 1e6,
    cpu_seconds = time[["user.self"]] + time[["sys.self"]]
  )
}

show_table("Reading a table", rbind(
  time_table(20000, 1000, "tall.csv"),
  time_table(20, 50000, "wide.csv"),
  time_table(20, 50000, "decimal-commas.csv", sep = ";", dec = ","),
  time_table(20000, 20, "small.csv.gz")
))
