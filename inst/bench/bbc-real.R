# Raw single-cell counts and genotypes, with the defaults, against their published labels.
#   Rscript inst/bench/bbc-real.R <folder of data>
source("inst/bench/helper-bench.R")

run_on <- function(name, call, fitter, clusters_of = sample_clusters, seeds = 1:3) {
  data <- read_real(name)
  if (is.null(data)) {
    return(invisible())
  }
  rows <- lapply(seeds, function(seed) {
    run <- timed(fitter(data$x, seed = seed))
    data.frame(
      seed = seed, k = n_biclusters(run$value), ari = ari(clusters_of(run$value), data$labels),
      seconds = run$seconds
    )
  })
  show_table(paste0(name, ": ", call), do.call(rbind, rows))
}

for (name in c("cellbench_5cl", "pbmc3k")) run_on(name, "BBC1", \(x, ...) bicluster(x, "bbc1", ...))
run_on(
  "zeisel_subset", "the hierarchy, cut at three", function(x, ...) bicluster(x, "hbbc", ...),
  function(fit) cut_tree(fit, 3)
)
run_on("hapmap3", "fit_hbbc()", fit_hbbc)
run_on("hapmap3", "the paper's rule", function(...) fit_hbbc(..., min_separation = 0), seeds = 1)

hapmap <- read_real("hapmap3")
if (!is.null(hapmap)) {
  set.seed(1)
  leaves <- vapply(split(seq_along(hapmap$labels), hapmap$labels), function(samples) {
    shuffled <- apply(as.matrix(hapmap$x[samples, ]), 2, sample)
    n_biclusters(quietly(fit_hbbc(unname(shuffled), seed = 1)))
  }, 0L)
  show_table("Leaves of each population alone, with each SNP shuffled", as.list(leaves))
}
