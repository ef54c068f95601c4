# What is known of the samples, in any form, as a named list of columns in the order of the samples.
# `samples` is anything with their `n_samples` and `sample_names`.

match_columns <- function(samples, x, arg = "covariates") {
  table <- sample_table(x, arg)
  wanted <- samples$sample_names
  # A column of the samples' names serves where the row names do not.
  if (!is.null(wanted) && !any(wanted %in% table$names)) {
    holds_samples <- function(column) {
      holds_text(column) && !anyDuplicated(column) && any(wanted %in% column)
    }
    at <- Position(holds_samples, table$columns)
    if (!is.na(at)) table <- list(columns = table$columns[-at], names = paste(table$columns[[at]]))
  }
  rows <- rows_by_name(samples, table, arg)
  lapply(table$columns, function(column) {
    # Without its package, the rows of a saved Surv would lose their censoring.
    if (inherits(column, "Surv")) need_package("survival", "for times of survival")
    if (is.null(dim(column)) || inherits(column, "Surv")) column[rows] else column
  })
}

# An object's own table of its samples, or NULL.
own_sample_table <- function(x) {
  if (is_container(x)) {
    kind_of_container(x)$samples(x)
  } else if (inherits(x, "MultiAssayExperiment")) {
    SummarizedExperiment::colData(x)
  } else if (inherits(x, "AnnotatedDataFrame")) {
    Biobase::pData(x)
  } else if (inherits(x, "sample_data")) {
    as_plain_table(x)
  } else if (is_layered(x)) {
    Find(function(table) NCOL(table) > 0, Filter(Negate(is.null), lapply(x, own_sample_table)))
  }
}

# The `columns`, their number of rows `n`, and the rows' `names` or NULL.
sample_table <- function(x, arg) {
  x <- own_sample_table(x) %||% x
  if (is_container(x)) {
    reject_argument(arg, "a data frame with a row for each sample, or an object that has one", x)
  }
  if (is.atomic(x) && length(x) > 0 && length(dim(x)) < 2) {
    return(list(columns = list(covariate = unname(c(x))), n = length(x), names = names(x)))
  }
  if (length(dim(x)) != 2 || !(is.data.frame(x) || is.matrix(x) || inherits(x, "DataFrame"))) {
    reject_argument(arg, "a data frame with a row for each sample, or a vector", x)
  }
  has_names <- !is.data.frame(x) || .row_names_info(x) > 0
  columns <- as.list(if (is.matrix(x)) as.data.frame(x) else x)
  list(columns = columns, n = nrow(x), names = if (has_names) rownames(x))
}

# Each sample's row, or NA.
rows_by_name <- function(samples, table, arg) {
  wanted <- samples$sample_names
  given <- table$names
  if (is.null(wanted) || is.null(given) || identical(wanted, given)) {
    return(match_samples(samples, table[["n"]] %||% length(given), NULL, arg))
  }
  rows <- match(wanted, given)
  repeated <- intersect(c(wanted[duplicated(wanted)], given[duplicated(given)]), wanted)
  if (all(is.na(rows)) || length(repeated) > 0) {
    fail("input", c(
      "The samples of {.arg {arg}} cannot be matched to the data's by name.",
      x = if (length(repeated) > 0) {
        "These repeat: {list_some(repeated)}."
      } else {
        "The data have {list_some(wanted, 3)}; it has {list_some(given, 3)}."
      },
      i = "Correct its names, or remove them to match by position."
    ))
  }
  if (anyNA(rows)) {
    tell("samples", c(i = "{.arg {arg}} lacks {count_of(sum(is.na(rows)), 'sample')}, counted as
                           missing: {list_some(wanted[is.na(rows)])}."))
  }
  rows
}

# The position in `arg`, which holds the same samples again, of each of the `samples`.
match_samples <- function(samples, n, names, arg) {
  if (n != samples$n_samples) {
    fail("input", c(
      "{.arg {arg}} must have a row for each of the {count_of(samples$n_samples, 'sample')}.",
      x = "It has {n}.",
      i = if (n == samples$n_features) "That is the number of features. Transpose it with {.fn t}."
    ))
  }
  wanted <- samples$sample_names
  if (is.null(wanted) || is.null(names) || identical(wanted, names)) {
    return(seq_len(n))
  }
  if (anyDuplicated(wanted) || !setequal(wanted, names)) {
    fail("input", c(
      "The sample names of {.arg {arg}} do not match the fit's one to one.",
      i = "Correct them, or remove them to match by position."
    ))
  }
  match(wanted, names)
}

# The plain columns of a dataset's table of samples, or NULL.
plain_columns <- function(dataset) {
  table <- dataset$sample_table
  is_plain <- function(column) is.atomic(column) && is.null(dim(column))
  columns <- if (NROW(table) == dataset$n_samples) Filter(is_plain, as.list(table))
  if (length(columns) > 0) list2DF(lapply(columns, unname))
}
