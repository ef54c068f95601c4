# What only a fit of GBC has.

#' The features of a generalized biclustering
#'
#' @param fit A fit from [fit_gbc()].
#' @return A data frame with a row for each `feature`: its `layer`, if the data had layers; its
#'   `family`; its `size`, as given or estimated; its `degree` in the graph; and its strongest
#'   `bicluster`, or 0.
#' @examples
#' sim <- simulate_biclusters("gbc", family = "mixed", n_features = 200, k = 2, seed = 1)
#' layers <- list(first = sim$x[, 1:75], second = sim$x[, -(1:75)])
#' features <- feature_table(fit_gbc(layers, seed = 1))
#' table(features$layer, features$bicluster)
#' @export
feature_table <- function(fit) {
  fit <- check_method(fit, "gbc")
  clusters <- feature_clusters(fit)
  table <- data.frame(feature = names_or_positions(names(clusters), seq_along(clusters)))
  table$layer <- fit$input$layers
  data.frame(
    table, fit$parameters$preparation$links[c("family", "size")],
    degree = tabulate(fit$parameters$edges, length(clusters)), bicluster = unname(clusters)
  )
}

describe_gbc <- function(fit) {
  layers <- table(fit$input$layers)
  n_edges <- nrow(fit$parameters$edges)
  c(
    paste0(
      "Features: ", count_families(fit$parameters$preparation$links$family),
      if (n_edges > 0) paste0("; ", count_of(n_edges, "edge"))
    ),
    if (length(layers) > 0) {
      paste("Layers:", toString(paste0(names(layers), " (", with_commas(c(layers)), ")")))
    },
    describe_factors(fit)
  )
}
