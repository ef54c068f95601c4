#' The values that a fit searched
#'
#' Gives the data after their [preparation], in the features that the search used. They are adjusted
#' for any [covariates]. For [fit_groups()] and [fit_modules()] they also have the weights that the
#' preparation gave the features. So distances between rows are those from which the groups'
#' components came. Missing cells stay missing.
#'
#' @inheritParams marker_table
#' @return A matrix with a row for each sample, which is sparse if the prepared values are. Binary
#'   and ordered levels are counted from 0. A feature with unordered levels has a column for each,
#'   named as in `"colour=red"`.
#' @examples
#' fit <- bicluster(iris[1:4], seed = 1)
#' head(prepared_data(fit))
#' @export
prepared_data <- function(fit, ..., data = NULL) {
  check_no_extras(...)
  fit <- check_fit(fit)
  if (!is.null(spec_of(fit)$read)) reject_argument("fit", "a fit of samples by features", fit)
  prepared <- fit_data(fit, data)
  columns <- if (spec_of(fit)$in_space) {
    design_of(prepared, prepared$tested)
  } else {
    data_columns(prepared, prepared$tested)
  }
  owners <- columns$owners
  values <- map_stored(columns$values, function(x) {
    x * at_features(columns$values, columns$weights %||% rep(1, length(owners)))
  })
  names <- as.character(names_or_positions(fit$schema$feature_names, owners))
  for (j in unique(owners[duplicated(owners)])) {
    levels <- parts_with(prepared, j)[[1]]$levels
    names[owners == j] <- paste0(names[owners == j], "=", level_labels(levels))
  }
  dimnames(values) <- list(fit$schema$sample_names, names)
  if (is.unsorted(owners)) values[, order(owners), drop = FALSE] else values
}
