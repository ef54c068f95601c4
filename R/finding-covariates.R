# The samples' covariates, in any form, as a named list of columns in the order of a fit's samples.

match_covariates <- function(fit, covariates, arg = "covariates") {
  table <- covariate_table(covariates, arg)
  wanted <- names(sample_clusters(fit))
  # A column of the samples' names serves where the row names do not.
  if (!is.null(wanted) && !any(wanted %in% table$names)) {
    holds_samples <- function(column) {
      holds_text(column) && !anyDuplicated(column) && any(wanted %in% column)
    }
    at <- Position(holds_samples, table$columns)
    if (!is.na(at)) table <- list(columns = table$columns[-at], names = paste(table$columns[[at]]))
  }
  rows <- covariate_rows(fit, table, arg)
  lapply(table$columns, function(column) if (is.null(dim(column))) column[rows] else column)
}

# The `columns`, their number of rows `n`, and the rows' `names` or NULL.
covariate_table <- function(x, arg) {
  if (inherits(x, "SummarizedExperiment")) x <- SummarizedExperiment::colData(x)
  if (inherits(x, c("ExpressionSet", "AnnotatedDataFrame"))) x <- Biobase::pData(x)
  if (inherits(x, "Seurat")) x <- x[[]]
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
covariate_rows <- function(fit, table, arg) {
  wanted <- names(sample_clusters(fit))
  given <- table$names
  if (is.null(wanted) || is.null(given) || identical(wanted, given)) {
    return(match_samples(fit, table[["n"]] %||% length(given), NULL, arg))
  }
  rows <- match(wanted, given)
  repeated <- intersect(c(wanted[duplicated(wanted)], given[duplicated(given)]), wanted)
  if (all(is.na(rows)) || length(repeated) > 0) {
    fail("input", c(
      "The samples of {.arg {arg}} cannot be matched to the fit's by name.",
      x = if (length(repeated) > 0) {
        "These repeat: {list_some(repeated)}."
      } else {
        "The fit has {list_some(wanted, 3)}; it has {list_some(given, 3)}."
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

# Those that can be tested, each as a factor or as numbers.
usable_covariates <- function(columns) {
  columns <- lapply(columns, function(column) {
    if (!is.atomic(column) || !is.null(dim(column))) {
      return(NULL)
    }
    if (!holds_text(column) && !is.logical(column)) {
      return(as.double(column))
    }
    column <- if (is.character(column)) factor(column, text_levels(column)) else factor(column)
    if (anyDuplicated(column, incomparables = NA)) column
  })
  is_usable <- vapply(columns, function(column) length(unique(column[!is.na(column)])) > 1, NA)
  why <- "constant, or a different label for every sample, or not plain vectors" # nolint
  if (!any(is_usable)) {
    fail("input", c(
      "No covariate can be tested: they are {why}.", i = "Give groups or numbers that vary."
    ))
  }
  if (!all(is_usable)) {
    tell("covariates", c(i = "Leaving out the covariates that are {why}:
                              {list_some(names(columns)[!is_usable])}."))
  }
  columns[is_usable]
}
