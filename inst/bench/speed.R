# The default method beside scanpy, scran and Seurat, from counts to clusters.
# SCANPY_PYTHON names a Python that has scanpy and igraph.
source("inst/bench/helper-bench.R")
source("inst/bench/helper-cells.R")

types <- rep_len(1:8, 20000)
sets <- c(
  read_sets(c(
    "Blood cells" = "pbmc3k", "Nuclei of the cortex" = "cells/cells_snare_cortex",
    "A spatial panel" = "cells/spatial_merfish_sections"
  )),
  list("Simulated cells" = list(x = draw_cell_counts(types, 5000), labels = types))
)
counts <- lapply(sets, function(set) genes_by_cells(set$x))

# A first call, on a few cells, loads the method's code.
time_in_r <- function(cluster, inputs, few) {
  quietly(cluster(few))
  lapply(inputs, function(x) timed(cluster(x)))
}

time_scanpy <- function(python = Sys.getenv("SCANPY_PYTHON")) {
  if (!nzchar(python)) {
    return(message("Skipping scanpy: SCANPY_PYTHON is not set"))
  }
  folders <- vapply(counts, function(x) {
    dir.create(folder <- tempfile())
    for (name in c("x", "i", "p", "Dim")) {
      writeBin(as.numeric(methods::slot(x, name)), file.path(folder, name))
    }
    folder
  }, "")
  status <- system2(python, shQuote(c("inst/bench/scanpy_clusters.py", folders)))
  if (status != 0) stop("scanpy failed under ", python)
  lapply(file.path(folders, "result.txt"), function(path) {
    result <- scan(path, quiet = TRUE)
    list(value = result[-1], seconds = result[1])
  })
}

few <- counts[[1]][, 1:300]
runs <- Filter(length, list(
  "`bicluster(x)`" = time_in_r(
    function(x) sample_clusters(bicluster(x, seed = 1)), lapply(sets, `[[`, "x"), Matrix::t(few)
  ),
  scanpy = time_scanpy(),
  scran = if (has_peers("scran", "bluster")) time_in_r(scran_labels, counts, few),
  Seurat = if (has_peers("Seurat")) time_in_r(seurat_labels, counts, few)
))

write_table("race", caption = machine(), rows_of(function(at) {
  found <- lapply(runs, function(run) run[[at]]$value)
  seconds <- vapply(runs, function(run) run[[at]]$seconds, 0)
  record(
    Data = c(paste0(names(sets)[at], ", ", size_of(sets[[at]]$x)), character(length(runs) - 1)),
    Method = names(runs), Groups = lengths(lapply(found, unique)),
    ARI = vapply(found, ari, 0, sets[[at]]$labels), Seconds = rounded(seconds),
    "Times as long" = c(NA, rounded(seconds[-1] / seconds[1]))
  )
}, seq_along(sets)))
