# The time that read_matrix() takes on large tables.
source("inst/bench/helper-bench.R")

time_table <- function(kind, n, p, extension = ".csv", ...) {
  path <- withr::local_tempfile(fileext = extension)
  values <- withr::with_seed(1, matrix(round(stats::rnorm(n * p), 4), n))
  data.table::fwrite(data.frame(id = paste0("s", seq_len(n)), values), path, ...)
  run <- timed(read_matrix(path))
  stopifnot(isTRUE(all.equal(unname(run$value), values)))
  record(
    Table = paste0(kind, ", ", size_of(values)), MB = rounded(file.size(path) / 1e6),
    "CPU seconds" = rounded(run$cpu)
  )
}

load_code()
write_table("files", caption = machine(), rbind(
  time_table("Tall", 20000, 1000), time_table("Wide", 20, 50000),
  time_table("Gzipped", 20000, 20, ".csv.gz")
))
