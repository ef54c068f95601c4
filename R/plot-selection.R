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
