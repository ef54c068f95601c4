#' The features of a fit
#'
#' @param fit A fit.
#' @return A data frame with a row for each `feature`: its `label` and its `layer`, if they apply;
#'   its `family`, or `NA` if it was set aside; and its strongest `bicluster`, or 0. For
#'   [fit_gbc()], `size` is as given or estimated, and `degree` is the feature's number of edges in
#'   the graph. `scale` is that of the feature's rows in [coef()][coef.bicluster_fit], such as
#'   `"as given"`, `"log2(x)"` or `"probability"`.
#' @examples
#' sim <- simulate_biclusters("gbc", family = "mixed", n_features = 200, k = 2, seed = 1)
#' layers <- list(first = sim$x[, 1:75], second = sim$x[, -(1:75)])
#' features <- feature_table(fit_gbc(layers, seed = 1))
#' table(features$layer, features$bicluster)
#' @export
feature_table <- function(fit) {
  fit <- check_fit(fit)
  table <- data.frame(feature = feature_labels(fit$schema))
  table$label <- fit[["labels"]]
  table$layer <- fit$input$layers
  table <- data.frame(
    table,
    family = fit$schema$families, size = NA_real_, degree = 0L,
    bicluster = unname(feature_clusters(fit)), scale = feature_scales(fit)
  )
  own <- spec_of(fit)$feature_columns(fit)
  replace(table, names(own), own)
}
