#' The heatmap's orders and splits, for ComplexHeatmap
#'
#' The order is that of [plot(fit)][plot.bicluster_fit], with the features that are in no bicluster
#' last. A slice holds the items with one set of memberships, and is named like `"2"`, `"1+3"`,
#' `"all"` or `"none"`. Where biclusters share their clusters, as blocks do, the numbers are the
#' clusters'.
#'
#' @param fit A fit.
#' @param samples_in `"rows"` or `"columns"`: where the matrix to be drawn has its samples. It must
#'   hold the fitted samples and features, in the fit's order.
#' @param max_slices A whole number. If overlaps would cut a side into more slices than this, it has
#'   only the slices `"members"` and `"none"`, in the same order.
#' @return A list of arguments for `ComplexHeatmap::Heatmap()`: the positions `row_order` and
#'   `column_order`; the factors `row_split` and `column_split`, in the matrix's order; and
#'   `cluster_rows` and `cluster_columns`, which are `FALSE`.
#' @examples
#' sim <- simulate_biclusters("lbm", n_samples = 60, n_features = 40, k = 3, g = 2, seed = 1)
#' fit <- fit_lbm(sim$x, engine = "vem", seed = 1)
#' layout <- heatmap_layout(fit)
#' image(t(sim$x[layout$row_order, layout$column_order]))
#' @examplesIf requireNamespace("ComplexHeatmap", quietly = TRUE)
#' do.call(ComplexHeatmap::Heatmap, c(list(t(sim$x)), heatmap_layout(fit, "columns")))
#' @export
heatmap_layout <- function(fit, samples_in = c("rows", "columns"), max_slices = 20) {
  fit <- check_fit(fit)
  samples_in <- check_choice(samples_in, c("rows", "columns"))
  max_slices <- check_whole(max_slices)
  sides <- lapply(c("samples", "features"), function(side) {
    order <- arrange_side(fit, side)$order
    hard <- side_of(fit, side)$hard
    slices <- pattern_names(hard, cluster_labels(fit, side, 100))
    if (any(rowSums(hard) > 1) && length(unique(slices)) > max_slices) {
      slices[slices != "none"] <- "members"
    }
    list(order = order, split = factor(slices, unique(slices[order])))
  })
  if (samples_in == "columns") sides <- rev(sides)
  list(
    row_order = sides[[1]]$order, column_order = sides[[2]]$order,
    row_split = sides[[1]]$split, column_split = sides[[2]]$split,
    cluster_rows = FALSE, cluster_columns = FALSE
  )
}
