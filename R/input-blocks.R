# Some samples of a dataset, whose values may be on disk.

in_memory <- function(dataset) {
  if (is_on_disk(dataset$values)) dataset$values <- read_in_blocks(dataset$values)
  dataset
}

# The dataset of the samples `rows`, in memory.
dataset_samples <- function(dataset, rows) {
  values <- dataset$values
  dataset$values <- if (is.list(values)) {
    lapply(values, `[`, rows)
  } else if (is_on_disk(values)) {
    read_rows(values, rows)
  } else {
    select_cells(values, rows)
  }
  dataset[c("n_samples", "sample_names")] <- list(length(rows), dataset$sample_names[rows])
  replace(dataset, c("sample_table", "reductions", "detected", "summary"), NULL)
}

read_rows <- function(x, rows) {
  if (is.unsorted(rows)) {
    return(select_cells(read_rows(x, sort(rows)), order(order(rows))))
  }
  read_in_blocks(x[rows, , drop = FALSE], is_few = TRUE)
}

# The samples whose values lie together on disk, and are best read together.
samples_in_chunk <- function(values) {
  (if (is_on_disk(values)) DelayedArray::chunkdim(values)[1]) %||% 1
}
