# Time and memory on large data: the default on up to a million cells, and the published models.
source("inst/bench/helper-bench.R")
source("inst/bench/helper-cells.R")
source("inst/bench/helper-memory.R")

cell_row <- function(input, x, types) {
  run <- measured("bicluster(x, seed = 1, keep_data = FALSE)", x)
  shared <- table(sample_clusters(run$value), types)
  jaccard <- shared / (outer(rowSums(shared), colSums(shared), "+") - shared)
  record(
    Input = input, Groups = n_biclusters(run$value),
    "Types found" = count_of(apply(jaccard, 2, max) >= 0.9), ARI = ari(run$value, types),
    Seconds = rounded(run$seconds), MB = run$megabytes
  )
}

in_memory <- function(n) {
  types <- rep_len(1:8, n)
  x <- draw_cell_counts(types, 2000)
  cell_row(paste("A sparse matrix,", size_of(x)), x, types)
}

on_disk <- function(n) {
  types <- withr::with_seed(1, sample(c(rep_len(1:8, n - n / 1000), rep(9L, n / 1000))))
  path <- withr::local_tempfile(fileext = ".h5")
  write_cell_counts(path, types, 2000)
  cell_row(paste("An HDF5 file,", with_digits(n, 0), "\u00d7 2,000"), path, types)
}

write_table("large-cells", caption = machine(), rbind(
  in_memory(5e4), if (has_peers("rhdf5", "HDF5Array")) on_disk(1e6)
))

model_row <- function(call, data, design, ...) {
  sim <- simulate_biclusters(design, ..., seed = 1)
  run <- measured(sub(")$", ", seed = 1)", call), sim$x)
  record(
    Call = paste0("`", call, "`"), Data = paste0(data, ", ", size_of(sim$x)),
    Consensus = compare_biclusters(run$value, sim$truth)$consensus,
    Seconds = rounded(run$seconds), MB = run$megabytes
  )
}

write_table("large-models", caption = machine(), rbind(
  model_row(
    "fit_bbc1(x, k = 5, sweeps = 200)", "Binary", "bbc1",
    n_samples = 20000, n_features = 1000, n_markers = 40
  ),
  model_row(
    "fit_lbm(x, engine = \"vem\")", "Sparse binary, 48 blocks", "lbm",
    n_samples = 50000, n_features = 5000, k = 8, g = 6, range = c(0.005, 0.035), sparse = TRUE
  ),
  model_row(
    "fit_sslb(x, k_max = 50)", "Measurements, 50 biclusters", "sslb1",
    n_samples = 337, n_features = 24158, k = 50
  ),
  model_row(
    "fit_gbc(x, nu1 = 4, nu4 = 50)", "Mixed types, 5 biclusters", "gbc",
    n_samples = 500, n_features = 5000, family = "mixed"
  )
))
