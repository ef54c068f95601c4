# The probabilities that samples and features are members.

plot_membership <- function(fit, options) {
  if (n_biclusters(fit) == 0) {
    return(plot_note(fit_title(fit), "There is no bicluster."))
  }
  samples <- membership_panel(fit, "samples", options$max_samples, 0)
  features <- membership_panel(fit, "features", options$max_features, max(samples$cells$item))
  cells <- rbind(samples$cells, features$cells)
  labels <- rbind(samples$labels, features$labels)
  ggplot2::ggplot(cells, ggplot2::aes(.data$column, .data$item, fill = .data$probability)) +
    ggplot2::geom_raster() +
    ggplot2::facet_wrap("side", scales = "free") +
    sequential_fill(c(0, 1), oob = clamp) +
    bicluster_axis(if (is.null(fit$samples$columns)) fit, expand = c(0, 0)) +
    cell_axis(ggplot2::scale_y_reverse, labels$at, labels$label) +
    plot_labels(
      fit_title(fit),
      x = NULL, y = NULL, fill = "Probability",
      caption = paste0("Shown: ", samples$caption, "; ", features$caption, ".")
    ) +
    cell_theme(axis.text.y = label_text(max(nrow(samples$labels), nrow(features$labels)), 240))
}

# The members, then the likeliest few of the others. The rows are numbered after `offset`, so that
# each panel has its own stretch of the axis.
membership_panel <- function(fit, side, most, offset) {
  arranged <- arrange_side(fit, side)
  probabilities <- cluster_probabilities(fit, side)
  members <- arranged$order[is.finite(arranged$rank[arranged$order])]
  others <- which(!is.finite(arranged$rank) & !is.na(probabilities[, 1]))
  highest <- probabilities[cbind(others, max.col(probabilities[others, , drop = FALSE], "first"))]
  shown <- c(members, utils::head(others[order(-highest)], max(length(members) %/% 4, 20)))
  arranged$trend[] <- 0
  bins <- bin_items(shown, arranged, most)
  means <- bin_means(probabilities, bins)
  labels <- named_items(fit, side, bins, 40, 18)
  left_out <- nrow(probabilities) - length(shown)
  list(
    cells = data.frame(
      side = factor(side_title(fit, side)),
      item = offset + c(row(means)), column = c(col(means)), probability = c(means)
    ),
    labels = axis_labels(offset + labels$at, labels$label),
    caption = paste0(
      describe_bins(bins, plot_words(fit)[[sub("s$", "", side)]]),
      if (left_out > 0) paste(", leaving out the", with_commas(left_out), "least likely")
    )
  )
}
