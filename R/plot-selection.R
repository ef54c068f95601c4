# The choice of K.

# Gaps of thousands of nats would otherwise hide those of one or two, which decide.
squeeze <- function(gap) asinh(gap / 2)

squeezed_axis <- function() {
  breaks <- c(-10^(9:1), -3, 0, 3, 10^(1:9))
  list(
    ggplot2::scale_y_continuous(breaks = squeeze(breaks), labels = with_commas(breaks)),
    ggplot2::expand_limits(y = squeeze(-3))
  )
}

# Points with two standard errors, `se`, each way from their `gap`. `...` are their fixed looks.
error_bars <- function(shape, ...) {
  ggplot2::geom_pointrange(
    ggplot2::aes(
      ymin = squeeze(.data$gap - 2 * .data$se), ymax = squeeze(.data$gap + 2 * .data$se)
    ),
    shape = shape, ...
  )
}

# Each candidate's `score` less the chosen one's, with no points yet.
gap_plot <- function(models, score) {
  models$gap <- score - score[models$selected]
  ggplot2::ggplot(models, ggplot2::aes(.data$k, squeeze(.data$gap))) +
    list(if (nrow(models) > 1) ggplot2::geom_line(colour = "grey70")) +
    ggplot2::scale_x_continuous(breaks = models$k, guide = tidy_axis()) +
    squeezed_axis() +
    plot_theme()
}

chosen_colours <- function(is_chosen) ifelse(is_chosen, accent_colour, main_colour)

plot_evidence <- function(fit, options) {
  models <- model_table(fit)
  gap_plot(models, models$log_evidence) +
    error_bars(ifelse(models$reliable, 19, 1), colour = chosen_colours(models$selected)) +
    plot_labels(
      fit_title(fit),
      x = "Number of clusters, K",
      y = paste0("Log evidence, less that of K = ", models$k[models$selected]),
      subtitle = describe_choice(fit)[1],
      caption = c(
        "Bars span two standard errors each way.",
        if (!all(models$reliable)) "Open points are unreliable."
      )
    )
}

# The block model's candidates, as tiles.
plot_model_grid <- function(fit, options) {
  models <- model_table(fit)
  criterion <- fit$settings$criterion
  if (was_sampled(fit)) {
    models$shade <- models$posterior
    models$label <- ifelse(models$posterior < 0.005, "", sprintf("%.2f", models$posterior))
  } else {
    gap <- abs(models[[criterion]] - models[[criterion]][models$selected])
    models$shade <- 1 / (1 + log1p(gap))
    models$label <- with_commas(round(gap))
  }
  is_roomy <- diff(range(models$g)) < 15 && diff(range(models$k)) < 25
  ggplot2::ggplot(models, ggplot2::aes(.data$g, .data$k, fill = .data$shade)) +
    tile_layers(
      models, models$shade / max(models$shade), models$selected, if (is_roomy) models$label
    ) +
    sequential_fill(c(0, NA), guide = if (was_sampled(fit)) "colourbar" else "none") +
    ggplot2::scale_x_continuous(breaks = unique(models$g), guide = tidy_axis()) +
    ggplot2::scale_y_continuous(breaks = unique(models$k), guide = tidy_axis()) +
    plot_labels(
      fit_title(fit),
      x = "Feature clusters, G", y = "Sample clusters, K", fill = "Posterior",
      subtitle = describe_choice(fit)[1],
      caption = c(
        "The reported model is outlined.",
        if (!was_sampled(fit)) {
          paste0("Numbers are the distance from its ", criteria[[criterion]], ".")
        }
      )
    ) +
    cell_theme()
}
