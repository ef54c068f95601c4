# Prepared data in the form that they came in. `dataset` was made from `x`.

keep_features <- function(x, dataset, positions) {
  if (is_container(x)) {
    return(kind_of_container(x)$keep(x, positions, dataset))
  }
  if (!is.data.frame(x)) {
    # slam, which has the method, may not be loaded.
    if (inherits(x, "simple_triplet_matrix")) x <- plain_matrix(x)
    return(x[, positions, drop = FALSE])
  }
  # Set to NULL, since `[` would rename repeated names, and selects rows of a data.table.
  dropped <- setdiff(dataset$columns, dataset$columns[positions])
  edit_columns(x, function(columns) replace(columns, dropped, NULL))
}

replace_values <- function(x, dataset, values) {
  if (is.data.frame(x)) {
    return(edit_columns(x, function(columns) replace(columns, dataset$columns, as_columns(values))))
  }
  names <- list(dataset$sample_names, dataset$feature_names)
  if (any(lengths(names) > 0)) dimnames(values) <- names
  if (!inherits(x, "SummarizedExperiment")) {
    return(values)
  }
  SummarizedExperiment::assay(x, dataset$assay) <- Matrix::t(values)
  x
}

edit_columns <- function(x, edit) {
  edited <- structure(edit(as.list(x)), class = class(x), row.names = .row_names_info(x, 0L))
  if (!inherits(x, "data.table")) {
    return(edited)
  }
  # The key and the indices describe the old values. A copy shares no column that `:=` could change.
  data.table::copy(structure(edited, index = NULL, sorted = NULL))
}
