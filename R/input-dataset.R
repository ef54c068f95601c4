# Any input as one checked object, with samples in rows:
#   values         a base matrix, a dgCMatrix, a list of columns, or a DelayedMatrix: see below
#   sample_names, feature_names  as they came, or NULL
#   name_column    the data frame's column that gave the sample names, or NULL
#   columns        a data frame's columns that are the features
#   labels, is_date  for each of those: value_labels(), and whether it came as dates
#   assay          the assay that was taken from a container or a file, or NULL
#   sample_table   a container's or a file's table of its samples, or NULL
#   reductions     as from own_reductions()
#   detected       as from own_detection()
#   arg            the argument's name, for messages
#
# `name_column` is TRUE to look for such a column, or the one that a fit's data had.
# Values on disk stay there if they have more samples than `most_read`: see input-blocks.R.
as_dataset <- function(x, assay = NULL, arg = "x", name_column = TRUE, most_read = Inf) {
  if (inherits(x, "bicluster_dataset")) {
    return(x)
  }
  if (is_path(x)) {
    return(read_dataset(new_request(x, assay = assay), arg, name_column, most_read))
  }
  x <- open_input(x)
  if (is_layered(x)) {
    fail("input", c(
      "{.arg {arg}} must be one matrix, data frame or SummarizedExperiment here.",
      x = "It is {describe(x)}.",
      i = "Convert it, with samples in rows. For several layers of data, use {.fn fit_gbc}."
    ))
  }
  table <- reductions <- detected <- NULL
  if (is_container(x)) {
    taken <- take_assay(x, assay, most_read)
    table <- samples_of_assay(own_sample_table(x), taken$values)
    reductions <- own_reductions(x, taken$values)
    if (arg == "x") detected <- own_detection(x, taken$values)
    x <- taken$values
    assay <- taken$assay
  } else if (!is.null(assay)) {
    fail("argument", c(
      "{.arg assay} was given, but {.arg {arg}} is {describe(x)}, which has no assays.",
      i = "Leave {.arg assay} out."
    ))
  }
  if (inherits(x, "dgCMatrix")) check_not_hollow(x, FALSE, arg)
  if (inherits(x, "DataFrame")) x <- as.data.frame(x, optional = TRUE)
  dataset <- if (is.data.frame(x)) {
    read_data_frame(x, arg, name_column)
  } else {
    read_array(x, arg, most_read)
  }
  if (dataset$n_samples == 0 || dataset$n_features == 0) {
    fail("input", c(
      "{.arg {arg}} must have at least one sample and one feature.",
      x = "It has {count_of(dataset$n_samples, 'sample')} and
           {count_of(dataset$n_features, 'feature')}.",
      i = "Check the filter that made it: no rows or no columns are left."
    ))
  }
  dataset$sample_table <- table
  dataset$reductions <- reductions
  dataset$detected <- detected
  structure(c(dataset, list(assay = assay, arg = arg)), class = "bicluster_dataset")
}

# The dataset of a file. `usual_assay` is as in read_and_tell().
read_dataset <- function(request, arg = "x", name_column = TRUE, most_read = Inf,
                         usual_assay = NULL) {
  file <- read_and_tell(replace(request, "most_read", most_read), usual_assay)
  if (inherits(file$x, "dgCMatrix")) check_not_hollow(file$x, TRUE, arg)
  dataset <- as_dataset(file$x, NULL, arg, name_column, most_read)
  if (length(file$samples) > 0) dataset$sample_table <- list2DF(file$samples, nrow(file$x))
  replace(dataset, c("samples_in", "assay"), request[c("samples_in", "assay")])
}

# The data that a simulation or a file holds.
open_input <- function(x) {
  check_given(x)
  if (inherits(x, "bicluster_simulation")) x$x else if (is_path(x)) read_matrix(x) else x
}

read_array <- function(x, arg, most_read = Inf) {
  if (length(dim(x)) == 2) check_cell_limit(dim(x), arg)
  if (!is_left_unread(x, most_read)) x <- plain_matrix(x)
  if (inherits(x, "sparseMatrix")) {
    x <- as_general_sparse(x)
  } else if (inherits(x, "Matrix")) {
    x <- as.matrix(x)
  } else if (is.matrix(x) && is.factor(x)) {
    x <- array(as.character(x), dim(x), dimnames(x))
  } else if (!is_on_disk(x) && (!is.matrix(x) || !is_plain_values(unclass(x)))) {
    fail("input", c(
      "{.arg {arg}} must be a matrix of numbers, logicals or text, a sparse Matrix, a data frame,
       a SummarizedExperiment or the path of a file.",
      x = if (is.matrix(x)) "It is a matrix of type {typeof(x)}." else "It is {describe(x)}.",
      i = "Convert it, with samples in rows and features in columns."
    ))
  }
  list(
    values = x, n_samples = nrow(x), n_features = ncol(x),
    sample_names = rownames(x), feature_names = colnames(x)
  )
}

# A fit keeps some `bytes` for each sample and each feature, even an empty one. Beyond `length` of
# them, that cost is refused where fewer than the share `filled` can hold a value.
hollow_rules <- list(bytes = 100, length = 5e6, filled = 1e-3)

# The fitters judge the number of samples, but a file may have its features on either side.
check_not_hollow <- function(x, is_from_file, arg) {
  check_cell_limit(dim(x), arg)
  n <- if (is_from_file) max(dim(x)) else ncol(x)
  if (n >= hollow_rules$length && length(x@x) < hollow_rules$filled * n) {
    fail("size", c(
      "{.arg {arg}} is nearly empty: {describe_size(dim(x))}, with
       {count_of(length(x@x), 'value')} other than zero.",
      x = "Its empty rows and columns alone would need about
           {format_bytes(hollow_rules$bytes * n)} of memory.",
      i = "Check its size, or keep the others:
           {.code x[Matrix::rowSums(x != 0) > 0, Matrix::colSums(x != 0) > 0]}."
    ))
  }
}

read_data_frame <- function(x, arg, name_column) {
  columns <- as.list(x)
  sample_names <- if (.row_names_info(x) > 0) rownames(x)
  at <- if (isTRUE(name_column)) {
    which(length(columns) > 1 && holds_names(columns[[1]]))
  } else {
    utils::head(which(names(columns) %in% name_column), 1)
  }
  if (length(at) == 1) {
    if (isTRUE(name_column)) {
      tell("names", c(i = "The first column, {.val {names(columns)[1]}}, gives the sample names."))
    }
    sample_names <- as.character(columns[[at]])
    columns <- columns[-at]
  }
  values <- unname(lapply(columns, plain_column))
  usable <- vapply(values, function(one) is_plain_values(one) && length(one) == nrow(x), NA)
  if (!all(usable)) {
    fail("input", c(
      "The columns of {.arg {arg}} must be vectors of numbers, logicals, text or factors.",
      x = "These are not: {list_some(names(columns)[!usable])}.",
      i = "Convert them with {.fn factor}, or leave them out."
    ))
  }
  report_declared(columns)
  list(
    values = values, n_samples = nrow(x), n_features = length(columns),
    labels = unname(lapply(columns, value_labels)), is_date = unname(vapply(columns, is_date, NA)),
    sample_names = sample_names, feature_names = names(columns),
    name_column = if (length(at) == 1) names(x)[at], columns = setdiff(seq_along(x), at)
  )
}

# The features at `positions`, in the same form. Their `feature_positions` stand in for names.
select_features <- function(dataset, positions) {
  if (identical(positions, seq_len(dataset$n_features))) {
    return(dataset)
  }
  before <- dataset$feature_positions %||% seq_len(dataset$n_features)
  dataset$feature_positions <- before[positions]
  values <- dataset$values
  dataset$values <- if (is.list(values)) {
    values[positions]
  } else {
    select_cells(values, columns = positions)
  }
  for (field in c("feature_names", "labels", "is_date", "layers")) {
    dataset[field] <- list(dataset[[field]][positions])
  }
  dataset$summary <- dataset$summary[positions, ]
  dataset$detected <- dataset$detected[, positions, drop = FALSE]
  dataset$n_features <- length(positions)
  dataset
}

feature_labels <- function(dataset) {
  dataset$feature_names %||% dataset$feature_positions %||% seq_len(dataset$n_features)
}

# For a message. `chosen` is logical.
list_features <- function(dataset, chosen) {
  list_some(feature_labels(dataset)[chosen])
}
