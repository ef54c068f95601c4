# BBC1 on sparse binary cells with 2,000 features and 20 clusters, each with 40 markers of its own.
#   Rscript inst/bench/bbc-large.R
source("inst/bench/helper-bench.R")

simulate_cells <- function(n, p = 2000, k = 20) {
  set.seed(1)
  labels <- sample(k, n, TRUE)
  ones <- lapply(seq_len(p), function(j) {
    which(runif(n) < ifelse(labels == ceiling(j / 40), 0.5, 0.1)) - 1L
  })
  x <- methods::new("ngCMatrix", i = unlist(ones), p = c(0L, cumsum(lengths(ones))),
                    Dim = as.integer(c(n, p)))
  list(x = x, labels = labels)
}

rows <- lapply(c(1e4, 1e5), function(n) {
  loadNamespace("Matrix")
  cells <- simulate_cells(n)
  run <- timed(fit_bbc1(cells$x, k = 20, sweeps = 200, seed = 1))
  data.frame(
    cells = n, ari = ari(sample_clusters(run$value), cells$labels), seconds = run$seconds,
    peak_mb = peak_megabytes()
  )
})
show_table("K = 20, two chains of 200 sweeps", do.call(rbind, rows))
