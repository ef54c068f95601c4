#' The settings of a fit
#'
#' @param fit A fit.
#' @return A data frame of text with a row for each `setting` and its `value`: the method, the
#'   preparation that [bicluster()] chose, the assay, and the fitter's arguments with their defaults
#'   filled in. A long value is cut to its first few.
#' @examples
#' settings_table(bicluster(house_votes[-1], k = 2, seed = 1))
#' @export
settings_table <- function(fit) {
  settings <- c(
    list(method = check_fit(fit)$method, preparation = preparation_of(fit)),
    fit$input[intersect(c("assay", "samples_in"), names(fit$input))], fit$settings
  )
  settings <- Filter(length, settings)
  data.frame(setting = names(settings), value = vapply(unname(settings), format_setting, ""))
}

# A fit from a release that did not record it has its recipe.
preparation_of <- function(fit) {
  fit$preparation %||% if (is.null(fit$parameters$recipe)) "none" else "Binarizing"
}

format_setting <- function(value) {
  if (is.list(value)) {
    parts <- vapply(value, format_setting, "")
    return(paste0(names(value), if (!is.null(names(value))) " = ", parts, collapse = "; "))
  }
  value <- unique(c(value))
  if (is.numeric(value)) value <- vapply(value, format, "", digits = 4, scientific = 6)
  paste0(toString(utils::head(value, 16)), if (length(value) > 16) ", ...")
}
