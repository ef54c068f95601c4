#' Join groups by hand
#'
#' Joins some groups into one, and works out the markers, the tree and the verdicts again, as for
#' your own `labels` in [fit_groups()]. The joined group takes the lowest of their numbers, and
#' later groups move up. If the groups have names, it gets them all, as in `"NK + CD8"`.
#'
#' @inheritParams marker_table
#' @param fit A fit from [fit_groups()], the default of [bicluster()].
#' @param biclusters Two or more whole numbers or strings: the groups to join, which must not be all
#'   of them.
#' @return A fit of groups.
#' @seealso [subcluster()] divides a group.
#' @examples
#' fit <- bicluster(iris[1:4], labels = iris$Species, seed = 1)
#' merge_biclusters(fit, c("versicolor", "virginica"))
#' @export
merge_biclusters <- function(fit, biclusters, ..., data = NULL) {
  check_no_extras(...)
  fit <- check_method(fit, "groups")
  k <- n_biclusters(fit)
  joined <- check_biclusters(biclusters, fit)
  if (length(joined) < 2 || length(joined) == k) {
    reject_argument("biclusters", "at least two of the groups, and not all of them", biclusters)
  }
  homes <- replace(seq_len(k), joined, joined[1])
  raw <- fit[["data"]] %||% fit_data(fit, data, prepared = FALSE)
  merged <- suppressMessages(classes = "bayesbiclust_message", fit_groups(
    fit_data(fit, data),
    labels = factor(c(NA, homes)[fit$samples$clusters + 1]), components = fit$settings$components,
    seed = fit$settings$seed
  ))
  kept <- c(
    "preparation", "schema", "recipe", "input", "embedding", "detected", "sample_table", "sketch",
    "labels"
  )
  for (field in kept) merged[[field]] <- fit[[field]]
  merged$bicluster_names <- if (!is.null(fit[["bicluster_names"]])) {
    unname(vapply(split(fit$bicluster_names, homes), paste, "", collapse = " + "))
  }
  replace(with_cautions(replace(merged, "data", list(raw))), "data", list(fit[["data"]]))
}
