# Typed data that are too large to be worked on whole. Their parts have no values. Their `stream`
# has the `dataset` from which select_samples() reads some, the user's `size_factors`, the number of
# samples in a `block`, the rows of the `sketch` from which the types were learned, the
# `packages` that read values on disk, and once all samples have been read their `checksums`.

is_streamed <- function(data) !is.null(data$stream)

# With fewer features, all samples together are small.
least_streamed_features <- 100

# The most samples that are fitted whole: a sketch of over half of them would save little.
most_fitted_whole <- function(sketch) {
  if (is.null(sketch) || identical(sketch, Inf)) Inf else 2 * check_whole(sketch, min = 100)
}

# A sketch is this many runs of neighbouring samples, which a file gives without being read whole.
sketch_runs <- 200

# A batch or a group has at least this many samples in a sketch, which give a mean to within a
# tenth of a standard deviation.
least_sketched <- 100

# The `rows` of a sketch and its typed `dataset`, or NULL if the data are to be fitted whole. Levels
# are, since a sketch could miss one.
draw_sketch <- function(dataset, size, family, covariates) {
  n <- dataset$n_samples
  if (n <= most_fitted_whole(size) || dataset$n_features < least_streamed_features ||
    !(isS4(dataset$values) || is.numeric(dataset$values)) || !is.null(dataset$layers)) {
    return(NULL)
  }
  run <- ceiling(size / sketch_runs)
  rows <- as.integer(outer(seq_len(run), (scattered(n %/% run, size %/% run) - 1) * run, "+"))
  for (column in Filter(is.factor, covariates)) rows <- topped_up(rows, column, least_sketched)
  some <- dataset_samples(dataset, rows)
  if (is.null(family)) some <- with_types(some)
  if (!any(c(family, some$types$families) %in% level_families)) list(rows = rows, dataset = some)
}

# The values in a block. Its vectors take 20 MB each, a size that the system hands out again without
# clearing it.
block_values <- 2.5e6

# The typed `data` of the `sketch`, made to stand for all samples of the `dataset`.
as_stream <- function(data, sketch, dataset, size_factors, covariates) {
  stored <- length(stored_values(sketch$dataset$values)) / data$n_samples
  block <- ceiling(min(block_values / stored, data$n_samples))
  chunk <- samples_in_chunk(dataset$values)
  if (chunk <= 2 * data$n_samples) block <- chunk * ceiling(block / chunk)
  data <- for_all_samples(data, dataset, covariates)
  packages <- NULL
  if (is_on_disk(dataset$values)) {
    dimnames(dataset$values) <- NULL
    classes <- c(list(class(dataset$values)), DelayedArray::seedApply(dataset$values, class))
    packages <- unique(unlist(lapply(classes, attr, "package")))
  }
  dataset[c("sample_names", "sample_table", "reductions", "detected", "summary")] <- NULL
  data$stream <- list(
    dataset = dataset, size_factors = size_factors, block = block, sketch = sketch$rows,
    packages = packages
  )
  data
}

# The schema of `data`, with the samples of `all`. Their exposures are not known yet.
for_all_samples <- function(data, all, covariates = all$covariates) {
  data <- schema_of(data)
  data[c("n_samples", "sample_names")] <- all[c("n_samples", "sample_names")]
  data[c("covariates", "protected", "near_empty")] <- list(covariates, NULL, NULL)
  data$parts <- lapply(data$parts, function(part) replace(part, "exposure", NULL))
  data
}

# Values that a fit has just checked, and whose exposures it has found, are taken as they are.
read_stream <- function(data, rows) {
  stream <- data$stream
  # In a new session or a worker, R would attach them, and they would mask base functions.
  for (package in stream$packages) need_package(package, "to read the data on disk", "Bioconductor")
  some <- select_samples(schema_of(data), rows)
  dataset <- dataset_samples(stream$dataset, rows)
  if (isTRUE(stream$is_checked)) {
    some$parts <- lapply(some$parts, function(part) {
      c(part, list(values = as_numbers(select_features(dataset, part$features))))
    })
    return(some)
  }
  read <- fill_data(some, dataset, size_factors = stream$size_factors[rows])
  # A fit of format 2 knows only the exposures.
  is_same <- function(now, then) is.null(then) || isTRUE(all.equal(now, then))
  if (!is_same(pluck(read$parts, "exposure"), pluck(some$parts, "exposure")) ||
    any(sample_totals(read)$checksum != stream$checksums[rows])) {
    fail("data", c(
      "The data on disk have changed since the fit.",
      i = "Give the fitted data as {.arg data}, or fit again."
    ))
  }
  replace(some, "parts", list(lapply(read$parts, replace, "is_estimated", list(NULL))))
}

# What a checkpoint must be made from, beside the sketch. Data on disk are known by their files.
stream_identity <- function(data) {
  values <- data$stream$dataset$values
  if (is_on_disk(values)) {
    values <- DelayedArray::seedApply(values, function(seed) {
      path <- tryCatch(DelayedArray::path(seed), error = function(in_memory) NULL)
      if (is.null(path)) seed else unname(as.list(file.info(path)[c("size", "mtime")]))
    })
  }
  list(samples = list(values, data$n_samples, data$sample_names, as.list(data$covariates)))
}

# Typed data of the same features, one after the other.
bind_samples <- function(blocks) {
  data <- blocks[[1]]
  data$parts <- lapply(seq_along(data$parts), function(at) {
    parts <- lapply(blocks, function(block) block$parts[[at]])
    part <- with_values(parts[[1]], bind_rows(lapply(parts, `[[`, "values")))
    part$exposure <- pluck(parts, "exposure")
    part
  })
  data[c("n_samples", "sample_names")] <- list(sum(pluck(blocks, "n_samples")), NULL)
  replace(data, "covariates", NULL)
}

# Data whose measurements have the `standard` units that all their blocks share.
with_standards <- function(data) {
  data$parts <- lapply(data$parts, function(part) {
    if (part$family == "gaussian" && is.null(part$standard)) {
      part$standard <- standard_units(part$values, summary_of(part))
    }
    part
  })
  data
}
