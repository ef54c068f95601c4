#' @rdname predict.modules_fit
#' @export
autoplot.modules_fit <- function(object, type = "heatmap", ..., max_samples = 1000,
                                 max_features = 300) {
  check_no_extras(...)
  check_fit(object)
  max_samples <- check_whole(max_samples)
  max_features <- check_whole(max_features)
  switch(check_choice(type, c("heatmap", "datasets", "supports", "evidence", "trace")),
    heatmap = plot_module_pairs(object, max_features),
    datasets = plot_module_datasets(object, max_samples, max_features),
    supports = plot_supports(object, max_samples, max_features),
    evidence = plot_module_candidates(object),
    trace = plot_trace(object)
  )
}

# The query genes by module, those in none last, and within one from the most correlated.
shown_genes <- function(fit, most) {
  labels <- feature_clusters(fit)
  closeness <- rowMeans(replace(fit$data$by_pair, outer(labels, labels, "!="), NA), na.rm = TRUE)
  thin_by_group(order(labels == 0, labels, -closeness), labels, most)
}

# A matrix of correlations with `genes` in its columns, and `boxes` as from outlines().
correlation_map <- function(fit, values, genes, boxes) {
  cells <- data.frame(row = c(row(values)), column = c(col(values)), value = c(values))
  limit <- max(abs(values), 0.01, na.rm = TRUE)
  ggplot2::ggplot(cells) +
    ggplot2::geom_raster(ggplot2::aes(.data$column, .data$row, fill = .data$value)) +
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$left, xmax = .data$right, ymin = .data$top, ymax = .data$bottom),
      boxes,
      fill = NA, colour = "black", linewidth = 0.5
    ) +
    ggplot2::scale_fill_gradient2(
      low = "#2166AC", high = "#B2182B", na.value = missing_colour, limits = c(-limit, limit)
    ) +
    feature_axis(names(feature_clusters(fit))[genes]) +
    ggplot2::labs(x = "Query genes", fill = "Correlation", title = fit_title(fit)) +
    plot_theme() +
    ggplot2::theme(panel.grid.major = ggplot2::element_blank())
}

shown_of <- function(shown, all, noun) {
  if (shown < all) paste0("\nShown: ", with_commas(shown), " of ", count_of(all, noun), ".")
}

plot_module_pairs <- function(fit, max_features) {
  genes <- shown_genes(fit, max_features)
  runs <- runs_of(feature_clusters(fit)[genes])
  modules <- runs[runs$value > 0, ]
  boxes <- data.frame(
    left = modules$from, right = modules$to, top = modules$from, bottom = modules$to
  )
  supporters <- c(0, colSums(sample_membership(fit)))[runs$value + 1]
  labels <- paste0("Module ", runs$value, "\n", count_of(supporters, "data set"))
  correlation_map(fit, tanh(fit$data$by_pair[genes, genes, drop = FALSE]), genes, boxes) +
    ggplot2::scale_y_reverse(
      breaks = (runs$from + runs$to) / 2, labels = replace(labels, runs$value == 0, "No module"),
      expand = c(0, 0), guide = ggplot2::guide_axis(check.overlap = TRUE)
    ) +
    ggplot2::coord_fixed(clip = "off") +
    ggplot2::labs(y = NULL, caption = paste0(
      if (nrow(modules) > 0) "Means over the data sets that support either gene's module.",
      if (nrow(modules) == 0) "Means over all data sets. There is no module.",
      "\nBeige is the diagonal, or not measured.",
      shown_of(length(genes), fit_dim(fit)[2], "gene")
    ))
}

plot_module_datasets <- function(fit, max_samples, max_features) {
  genes <- shown_genes(fit, max_features)
  hard <- sample_membership(fit)
  order <- do.call(base::order, c(asplit(!hard, 2), list(seq_len(nrow(hard)))))
  datasets <- thin_by_group(order, sample_clusters(fit), max_samples)
  named <- if (length(datasets) <= 60) seq_along(datasets)
  values <- matrix(fit_values(fit, datasets, genes, labelled = TRUE), length(datasets))
  correlation_map(fit, values, genes, outlines(fit, datasets, genes)) +
    ggplot2::scale_y_reverse(
      breaks = named, labels = if (!is.null(named)) shorten(rownames(hard)[datasets], 28),
      expand = c(0, 0), guide = ggplot2::guide_axis(check.overlap = TRUE)
    ) +
    ggplot2::coord_cartesian(clip = "off") +
    ggplot2::labs(y = "Data sets", caption = paste0(
      "Each gene's mean with its module, or else with the query. Support is outlined.",
      "\nBeige is not measured.",
      shown_of(length(datasets), nrow(hard), "data set"),
      shown_of(length(genes), fit_dim(fit)[2], "gene")
    ))
}

plot_module_candidates <- function(fit) {
  models <- model_table(fit)
  squeeze <- function(gap) asinh(gap / 2)
  models$gap <- squeeze(models$log_joint - models$log_joint[models$selected])
  breaks <- c(-10^(9:1), -3, 0)
  ggplot2::ggplot(models, ggplot2::aes(.data$k, .data$gap)) +
    list(if (nrow(models) > 1) ggplot2::geom_line(colour = "grey70")) +
    ggplot2::geom_point(colour = ifelse(models$selected, accent_colour, main_colour), size = 2.5) +
    ggplot2::scale_x_continuous(breaks = models$k) +
    ggplot2::scale_y_continuous(breaks = squeeze(breaks), labels = with_commas(breaks)) +
    ggplot2::expand_limits(y = squeeze(-3)) +
    ggplot2::labs(
      x = "Number of modules, K", title = fit_title(fit),
      y = paste0("Best log joint probability, less that of K = ", models$k[models$selected])
    ) +
    plot_theme()
}
