# Labels carried by predict() from a set's largest batch to its second largest.
#   Rscript inst/bench/transfer.R <folder of data>
# It takes the sets that have a `batch`, as for panel.R, and up to 3,000 samples of each batch.
source("inst/bench/helper-bench.R")
source("inst/bench/helper-peers.R")

sure <- 0.9

carry <- function(set) {
  set.seed(1)
  labels <- as.character(set$labels)
  batches <- split(seq_along(labels), set$batch)
  rows <- lapply(batches[order(-lengths(batches))[1:2]], function(own) head(sample(own), 3000))
  counts <- table(labels[rows[[1]]])
  rows <- lapply(rows, function(own) own[labels[own] %in% names(counts)[counts >= 5]])
  truth <- labels[rows[[2]]]
  if (length(unique(labels[rows[[1]]])) < 2 || length(truth) < 10) {
    return(NULL)
  }
  call_without <- function(type) {
    from <- rows[[1]][labels[rows[[1]]] != type]
    fit <- quietly(bicluster(set$x[from, ], labels = labels[from], seed = 1))
    prob <- quietly(predict(fit, set$x[rows[[2]], ], type = "prob"))
    data.frame(right = colnames(prob)[max.col(prob, "first")] == truth, top = apply(prob, 1, max))
  }
  all <- call_without("")
  common <- sort(table(truth), decreasing = TRUE)
  hidden <- head(names(common)[common >= 10], if (length(unique(labels[rows[[1]]])) > 2) 3 else 0)
  data.frame(
    right = mean(all$right), sure = mean(all$top > sure),
    sure_right = mean(all$right[all$top > sure]),
    unseen_sure = mean(vapply(hidden, function(type) {
      mean(call_without(type)$top[truth == type] > sure)
    }, 0))
  )
}

table <- do.call(rbind, lapply(Filter(function(set) !is.null(set$batch), read_sets()), carry))
if (!is.null(table)) {
  table <- rbind(table, mean = colMeans(table, na.rm = TRUE))
  show_table("Shares of the new samples", cbind(set = rownames(table), table))
}
