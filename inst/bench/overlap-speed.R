# Time and memory of overlapping biclusters and of modules, and GBC's growth with the features.
source("inst/bench/helper-bench.R")
source("inst/bench/helper-cells.R")
source("inst/bench/helper-memory.R")

sets <- c(
  read_sets(c(
    "B. subtilis compendium" = "features/regulons_bsubtilis",
    "E. coli compendium" = "features/regulons_ecoli", "Five cell lines" = "cellbench_5cl",
    "Blood cells with interferon" = "panel/cells_kang", "HapMap genotypes" = "hapmap3"
  )),
  list("Simulated cells" = list(x = draw_cell_counts(rep_len(1:8, 20000), 5000)))
)
write_table("overlap-speed", caption = machine(), rows_of(function(name, set) {
  overlap <- measured("bicluster(x, overlap = TRUE, seed = 1)", set$x)
  modules <- measured("fit_modules(x, seed = 1)", set$x)
  record(
    Data = name, Size = size_of(set$x),
    "Seconds with `overlap = TRUE`" = rounded(overlap$seconds),
    "MB with `overlap = TRUE`" = overlap$megabytes,
    "Seconds of `fit_modules()`" = rounded(modules$seconds),
    "MB of `fit_modules()`" = modules$megabytes
  )
}, names(sets), sets))

sets <- read_sets(c(
  "Breast tumours (van de Vijver 2002)" = "nki_500", "Leukaemia (Golub 1999)" = "golub72",
  "Glioblastoma (Shen 2012), as one matrix" = "tcga_gbm"
))
load_code()
write_table("gbc-growth", caption = machine(), rows_of(function(name, set) {
  few <- set$x[, seq(1, ncol(set$x), by = 10)]
  tenth <- stats::median(replicate(3, timed(fit_gbc(few, seed = 1))$seconds))
  whole <- timed(fit_gbc(set$x, seed = 1))$seconds
  record(
    Data = name, Size = size_of(set$x), Seconds = rounded(whole),
    "Times as long as a tenth of the features" = rounded(whole / tenth)
  )
}, names(sets), sets))
