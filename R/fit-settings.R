#' The settings of a fit
#'
#' @param fit A fit.
#' @return A data frame of text with a row for each `setting` and its `value`: the method, the
#'   [preparation] as a whole, what the data were read as and each step, the assay, and the fitter's
#'   arguments with their defaults filled in. A long value is cut to its first few.
#' @examples
#' settings_table(bicluster(house_votes[-1], k = 2, seed = 1))
#' @export
settings_table <- function(fit) {
  fit <- check_fit(fit)
  steps <- describe_steps(fit$recipe, fit$schema$layers)
  aside <- feature_labels(fit$schema)[is.na(fit$schema$families)]
  settings <- c(
    fit[c("method", "preparation")],
    list(data = if (length(fit$recipe$kinds) > 0) describe_kinds(fit$recipe, fit$schema)),
    list(set_aside = aside), stats::setNames(as.list(steps), sprintf("step_%d", seq_along(steps))),
    fit$input[intersect(c("assay", "samples_in"), names(fit$input))], fit$settings
  )
  settings <- Filter(length, settings)
  data.frame(setting = names(settings), value = vapply(unname(settings), format_setting, ""))
}

format_setting <- function(value) {
  if (is.list(value)) {
    parts <- vapply(value, format_setting, "")
    return(paste0(names(value), if (!is.null(names(value))) " = ", parts, collapse = "; "))
  }
  value <- unique(c(value))
  if (is.numeric(value)) {
    value <- vapply(value, format, "", digits = 4, scientific = 6, decimal.mark = ".")
  }
  paste0(toString(utils::head(value, 16)), if (length(value) > 16) ", ...")
}
