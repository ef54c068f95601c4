# The plots that only co-expression modules have.

# The query genes against each other. An annotation is of data sets, and so needs them as the rows.
plot_module_heatmap <- function(fit, options) {
  if (length(options$annotation) > 0) {
    return(plot_heatmap(fit, options))
  }
  labels <- cluster_numbers(fit, "features")
  by_pair <- fit$parameters$by_pair
  closeness <- rowMeans(replace(by_pair, outer(labels, labels, "!="), NA), na.rm = TRUE)
  arranged <- arrange_side(fit, "features")
  genes <- bin_items(order(arranged$rank, -closeness), arranged, options$max_features)
  cells <- list(values = c(tanh(bin_columns(bin_means(by_pair, genes), genes))))
  cells$title <- plot_words(fit)$value
  is_member <- member_shares(fit, "features", genes) > 0.5
  runs <- runs_of(c(is_member %*% seq_len(ncol(is_member))))
  modules <- runs[runs$value > 0, ]
  supporters <- c(0, colSums(sample_membership(fit)))[runs$value + 1]
  titles <- paste0("Module ", runs$value, "\n", count_of(supporters, "data set"))
  x <- named_items(fit, "features", genes, 40)
  y <- axis_labels((runs$from + runs$to) / 2, replace(titles, runs$value == 0, "No module"))
  cell_plot(cell_frame(cells, genes, genes), cells) +
    outline_layer(data.frame(
      left = modules$from, right = modules$to, top = modules$from, bottom = modules$to
    )) +
    cell_axis(ggplot2::scale_x_continuous, x$at, x$label, 90) +
    cell_axis(ggplot2::scale_y_reverse, y$at, y$label) +
    ggplot2::coord_fixed(clip = "off") +
    plot_labels(
      fit_title(fit),
      x = plot_words(fit)$features, y = NULL,
      caption = c(
        if (n_biclusters(fit) > 0) "Means over the data sets that support either gene's module.",
        if (n_biclusters(fit) == 0) "Means over all data sets. There is no module.",
        "Beige is the diagonal, or not measured.",
        paste0("Shown: ", describe_bins(genes, "gene"), ".")
      )
    ) +
    heatmap_theme(x, y) +
    # A square panel moves the left edge of the plot.
    ggplot2::theme(plot.caption = ggplot2::element_text(hjust = 0.5))
}

plot_module_candidates <- function(fit, options) {
  models <- model_table(fit)
  gap_plot(models, models$log_joint) +
    ggplot2::geom_point(colour = chosen_colours(models$selected), size = 2.5) +
    plot_labels(
      fit_title(fit),
      x = "Number of modules, K",
      y = paste0("Best log joint probability, less that of K = ", models$k[models$selected])
    )
}

# More modules than this cannot be named along an axis.
most_shown_modules <- 40

# Without a query: samples x the strongest modules.
plot_activities <- function(fit, options) {
  shown <- seq_len(min(n_biclusters(fit), most_shown_modules, options$max_features))
  scores <- fit$samples$factors[, shown, drop = FALSE]
  dataset <- fit$parameters$samples
  ordered <- order(dataset %||% integer(nrow(scores)), rank_activities(scores), -scores[, 1])
  rows <- unname(split(
    ordered, ceiling(seq_along(ordered) / ceiling(length(ordered) / options$max_samples))
  ))
  columns <- shown
  if (length(shown) > 2) {
    distances <- stats::as.dist(1 - without_missing(stats::cor(scores)))
    columns <- stats::hclust(distances, "average")$order
  }
  cells <- list(values = c(bin_means(scores[, columns, drop = FALSE], rows)), title = "z-score")
  annotation <- c(if (!is.null(dataset)) list(`Data set` = dataset), options$annotation)
  notes <- annotation_tracks(annotation, rows, 0.5, length(columns), cells$values)
  is_roomy <- length(columns) <= most_shown_modules / 2
  titles <- if (is_roomy) module_titles(fit, columns) else cluster_labels(fit)[columns]
  x <- rbind(notes$labels, axis_labels(seq_along(columns), titles))
  y <- named_items(fit, "samples", rows, 40)
  cell_plot(cell_frame(cells, rows, columns), cells, notes$key_rows) +
    notes$layers +
    cell_axis(ggplot2::scale_x_continuous, x$at, x$label, 90) +
    cell_axis(ggplot2::scale_y_reverse, y$at, y$label) +
    plot_labels(
      "The activity of each module",
      x = paste0("Modules", if (is_roomy) ", with their two closest features"),
      y = plot_words(fit)$samples,
      caption = paste0(
        "Shown: ", describe_bins(rows, plot_words(fit)$sample), ", and ",
        if (length(shown) < n_biclusters(fit)) paste("the strongest", length(shown), "of "),
        count_of(n_biclusters(fit), "module"), "."
      )
    ) +
    heatmap_theme(x, y) +
    ggplot2::theme(axis.text.x = label_text(nrow(x), 330))
}

# Each sample's place in a tree of a few hundred of them: that of the nearest.
rank_activities <- function(scores) {
  some <- scores[spaced(nrow(scores), 300), , drop = FALSE]
  some <- some[stats::hclust(stats::dist(some), "ward.D2")$order, , drop = FALSE]
  max.col(tcrossprod(cbind(scores, 1), cbind(some, -rowSums(some^2) / 2)), "first")
}

module_titles <- function(fit, modules) {
  features <- fit$parameters$features
  names <- vapply(modules, function(b) {
    correlations <- fit$features$factors[features, b] / fit$parameters$scale
    closest <- data.frame(feature = features[order(-correlations)[1:2]], level = NA)
    toString(marker_names(fit, closest, 14))
  }, "")
  paste0(cluster_labels(fit)[modules], ": ", names)
}
