# The default method on up to a million cells. Each fit has a process of its own, for its memory.
#   Rscript inst/bench/groups-large.R
source("inst/bench/helper-bench.R")
source("inst/bench/helper-cells.R")

measure <- function(path, types) {
  callr::r(function(path, types) {
    source("inst/bench/helper-bench.R")
    x <- if (endsWith(path, ".rds")) readRDS(path) else path
    fit <- timed(bicluster(x, seed = 1, keep_data = FALSE))
    peak <- peak_megabytes()
    saveRDS(fit$value, saved <- tempfile())
    found <- sample_clusters(fit$value)
    overlaps <- table(found, types) / outer(tabulate(found), tabulate(types), pmax)
    data.frame(
      cells = length(types), k = max(found), ari = ari(found, types),
      worst_type = min(apply(overlaps, 2, max)), seconds = fit$seconds, peak_mb = peak,
      input_mb = if (is.character(x)) NA else c(utils::object.size(x)) / 1e6,
      saved_mb = file.size(saved) / 1e6
    )
  }, list(path, types))
}

rows <- lapply(c(2e4, 2e5), function(n) {
  types <- rep_len(1:8, n)
  path <- withr::local_tempfile(fileext = ".rds")
  saveRDS(draw_cell_counts(types, 5000), path, compress = FALSE)
  measure(path, types)
})
show_table("Eight types and 5,000 genes, in memory", do.call(rbind, rows))

if (has_peer("rhdf5") && has_peer("HDF5Array")) {
  types <- withr::with_seed(1, sample(c(rep_len(1:8, 999000), rep(9L, 1000))))
  write_cell_counts(path <- tempfile(fileext = ".h5"), types, 2000)
  show_table("A ninth type of 0.1%, and 2,000 genes, in an HDF5 file", measure(path, types))
}
