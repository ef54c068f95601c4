# The plots that only GBC has.

plot_tuning <- function(fit, options) {
  models <- model_table(fit)
  models$gap <- with_commas(round(models$bic - models$bic[models$selected]))
  panels <- paste0("k = ", models$k, if (max(models$start) > 1) paste(", start", models$start))
  models$panel <- factor(panels, unique(panels))
  ggplot2::ggplot(models, ggplot2::aes(.data$nu1, .data$nu4)) +
    ggplot2::geom_point(
      colour = chosen_colours(models$selected),
      shape = ifelse(models$lost > 0, 1, 19), size = 3
    ) +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$gap), models[order(!models$selected, models$bic), ],
      vjust = -1.2, size = if (nlevels(models$panel) > 2) 2.4 else 3, check_overlap = TRUE
    ) +
    ggplot2::facet_wrap("panel") +
    ggplot2::scale_x_continuous(expand = ggplot2::expansion(0.15), guide = tidy_axis()) +
    ggplot2::scale_y_log10(expand = ggplot2::expansion(c(0.15, 0.25)), guide = tidy_axis()) +
    plot_labels(
      fit_title(fit),
      x = "Penalty on the loadings, nu1", y = "Penalty on the scores, nu4",
      subtitle = paste0("K = ", n_biclusters(fit), ": ", describe_factors(fit)),
      caption = c(
        "Numbers are the BIC less the chosen one's; lower is better.",
        if (any(models$lost > 0)) "Open points have lost a factor."
      )
    ) +
    plot_theme()
}

# The surest `max_features` members of a bicluster, and the edges among them.
plot_graph <- function(fit, options) {
  bicluster <- options$bicluster
  members <- leading_features(fit, bicluster)
  shown <- utils::head(members, options$max_features)
  ends <- matrix(match(fit$parameters$edges, shown), ncol = 2)
  ends <- ends[!is.na(rowSums(ends)), , drop = FALSE]
  graph <- igraph::make_graph(t(ends), n = length(shown), directed = FALSE)
  at <- withr::with_seed(1, igraph::layout_with_fr(graph))
  features <- feature_table(fit)[shown, ]
  loadings <- feature_loadings(fit)[shown, bicluster]
  nodes <- data.frame(
    x = at[, 1], y = at[, 2], label = plain_labels(features$feature, 16),
    loading = factor(sign(loadings), c(1, -1, 0), c("positive", "negative", "zero at the mode"))
  )
  nodes$Layer <- features$layer
  points <- if (nlevels(nodes$Layer) %in% 2:6) ggplot2::aes(shape = .data$Layer)
  ggplot2::ggplot(nodes, ggplot2::aes(.data$x, .data$y, colour = .data$loading)) +
    ggplot2::geom_segment(
      ggplot2::aes(xend = .data$to_x, yend = .data$to_y),
      data.frame(nodes[ends[, 1], c("x", "y")], to_x = at[ends[, 2], 1], to_y = at[ends[, 2], 2]),
      colour = "grey75", linewidth = 0.3
    ) +
    ggplot2::geom_point(points, size = 3) +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$label),
      colour = "black", size = 2.6, vjust = -1.1, check_overlap = TRUE
    ) +
    ggplot2::scale_colour_manual(
      values = stats::setNames(c(accent_colour, main_colour, "grey50"), levels(nodes$loading))
    ) +
    ggplot2::scale_x_continuous(NULL, NULL, expand = ggplot2::expansion(0.1)) +
    ggplot2::scale_y_continuous(NULL, NULL, expand = ggplot2::expansion(0.07)) +
    ggplot2::labs(
      colour = "Loading", title = paste("Bicluster", bicluster),
      caption = paste0(
        if (length(shown) < length(members)) paste(length(shown), "of "),
        count_of(length(members), "feature"), ", with ", count_of(nrow(ends), "edge"), "."
      )
    ) +
    plot_theme()
}
