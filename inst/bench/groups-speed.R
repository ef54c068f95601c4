# The default method's speed beside Seurat and scran, from counts to clusters, and on tables.
#   Rscript inst/bench/groups-speed.R <folder of data>
source("inst/bench/helper-bench.R")
source("inst/bench/helper-cells.R")
source("inst/bench/helper-peers.R")

race <- function(title, x, labels, times) {
  counts <- genes_by_cells(x)
  runs <- list(
    bayesbiclust = function() sample_clusters(bicluster(x, seed = 1)),
    Seurat = function() seurat_labels(counts), scran = function() scran_labels(counts)
  )
  rows <- lapply(Filter(has_peer, names(runs)), function(method) {
    found <- replicate(times, timed(runs[[method]]()), simplify = FALSE)
    data.frame(
      method, k = max(found[[1]]$value), ari = agreement(found[[1]]$value, labels),
      seconds = stats::median(vapply(found, `[[`, 0, "seconds"))
    )
  })
  table <- do.call(rbind, rows)
  show_table(title, cbind(table, times_as_long = table$seconds / table$seconds[1]))
}

blood <- read_real("pbmc3k")
if (!is.null(blood)) race("Blood cells", blood$x, blood$labels, 5)
types <- rep_len(1:8, 20000)
race("20,000 cells of eight types, 5,000 genes", draw_cell_counts(types, 5000), types, 1)

# Five columns each of measurements, counts, two levels and four levels.
draw_table <- function(groups) {
  withr::local_seed(1)
  logs <- function() stats::rnorm(max(groups), 0, 1.5)[groups] + stats::rnorm(length(groups))
  columns <- list(
    logs, \() stats::rpois(length(groups), exp(1 + logs() / 2)), \() logs() > 0,
    \() factor(letters[1 + findInterval(logs(), -1:1)])
  )
  list2DF(stats::setNames(lapply(rep(columns, 5), do.call, list()), paste0("v", 1:20)))
}
rows <- lapply(c(2000, 20000), function(n) {
  groups <- rep_len(1:4, n)
  x <- draw_table(groups)
  fit <- function() bicluster(x, seed = 1)
  data.frame(n, ari = ari(sample_clusters(quietly(fit())), groups), seconds = median_seconds(fit))
})
show_table("A mixed table of 20 columns, with four groups", do.call(rbind, rows))
