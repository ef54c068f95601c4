# The plots that only mixtures of factor analyzers have.

plot_bic <- function(fit, options) {
  models <- model_table(fit)
  models <- models[order(-models$bic, na.last = NA), ]
  models <- models[!duplicated(models[c("model", "k", "q")]), ]
  models$k <- factor(models$k)
  models$model <- factor(models$model, fit$settings$models)
  is_line <- stats::ave(models$q, models$model, models$k, FUN = length) > 1
  ggplot2::ggplot(models, ggplot2::aes(.data$q, .data$bic, colour = .data$k)) +
    ggplot2::geom_line(data = models[is_line, ], linewidth = 0.4) +
    ggplot2::geom_point(size = 0.9) +
    ggplot2::geom_point(
      data = models[models$selected, ],
      colour = accent_colour, shape = 1, size = 4, stroke = 1
    ) +
    ggplot2::facet_wrap("model") +
    ggplot2::scale_x_continuous(breaks = unique(models$q), guide = tidy_axis()) +
    ggplot2::scale_y_continuous(labels = with_commas, expand = ggplot2::expansion(0.1)) +
    ggplot2::scale_colour_viridis_d(end = 0.85) +
    plot_labels(
      fit_title(fit),
      x = "Most groups in a component, q", y = "BIC (higher is better)", colour = "K",
      subtitle = describe_choice(fit), caption = "The chosen model is circled."
    ) +
    plot_theme()
}

# The correlations of the features `at`, among the used ones: the data's below the diagonal, with
# the samples weighted by their probabilities, and the model's above.
component_correlations <- function(fit, k, at, data) {
  one <- fit$parameters$components[[k]]
  roots <- (group_members(one) * sign(one$places) * sqrt(shared_shares(one)))[at, , drop = FALSE]
  correlations <- tcrossprod(roots)
  features <- fit$parameters$preparation$used[at]
  n <- fit_dim(fit)[1]
  values <- data_cells(fit_data(fit, data), features)
  residuals <- (values - rep(component_means(fit$parameters)[features, k], each = n)) *
    sqrt(cluster_probabilities(fit)[, k])
  known <- without_missing(residuals)
  lengths <- sqrt(crossprod(known^2, !is.na(residuals)))
  below <- lower.tri(correlations)
  correlations[below] <- (crossprod(known) / (lengths * t(lengths)))[below]
  `diag<-`(correlations, 1)
}

plot_correlation <- function(fit, options) {
  components <- fit$parameters$components
  sizes <- tabulate(cluster_numbers(fit, "samples"), length(components))
  titles <- paste0(seq_along(components), " (", with_commas(sizes), ")")
  shown <- lapply(components, function(one) {
    groups <- abs(one$places)
    thin_by_group(order(groups, -one$places, one$noise), groups, options$max_features)
  })
  size <- length(shown[[1]])
  # Each panel has its own order of the features, and so its own stretch of the axes.
  panels <- lapply(seq_along(components), function(k) {
    panel <- factor(titles[k], titles)
    places <- (k - 1) * size + seq_len(size)
    runs <- runs_of(abs(components[[k]]$places)[shown[[k]]])
    list(
      cells = data.frame(
        panel, row = places, column = rep(places, each = size),
        value = c(component_correlations(fit, k, shown[[k]], options$data))
      ),
      groups = data.frame(panel, runs[c("from", "to")] + (k - 1) * size)
    )
  })
  part <- function(name) do.call(rbind, lapply(panels, `[[`, name))
  features <- fit$parameters$preparation$used[unlist(shown)]
  labels <- item_labels(fit, "features", features, 14)
  across <- if (length(components) <= 3) length(components) else ceiling(sqrt(length(components)))
  named <- if (size * across <= 45 && length(components) <= 4) seq_along(labels)
  ggplot2::ggplot(part("cells")) +
    ggplot2::geom_raster(ggplot2::aes(.data$column, .data$row, fill = .data$value)) +
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$from, xmax = .data$to, ymin = .data$from, ymax = .data$to),
      part("groups"),
      fill = NA, colour = "black", linewidth = 0.5
    ) +
    ggplot2::facet_wrap("panel", scales = "free", ncol = across) +
    diverging_fill(1, guide = ggplot2::guide_colourbar(barwidth = 0.6)) +
    cell_axis(ggplot2::scale_x_continuous, named, labels, 90) +
    cell_axis(ggplot2::scale_y_reverse, named, labels) +
    plot_labels(
      fit_title(fit),
      x = NULL, y = NULL, fill = "r", subtitle = "Correlations by component (samples)",
      caption = c(
        "Below the diagonal, the data; above it, the model. Groups are outlined.",
        if (size < length(components[[1]]$places)) {
          paste0("Shown: ", size, " of ", with_commas(length(components[[1]]$places)), ".")
        }
      )
    ) +
    cell_theme(
      aspect.ratio = 1, axis.text = label_text(size * across, 150),
      plot.caption = ggplot2::element_text(hjust = 0.5)
    )
}

# Where a bicluster's features rise and fall together, how high they are in each sample.
analyzer_scores <- function(fit, b, features, data) {
  signs <- sign(do.call(cbind, analyzer_coefficients(fit)$loadings)[features, b])
  c(without_missing(matrix(z_scores(data_cells(data, features)), data$n_samples)) %*% signs)
}
