# The plots that only the block model has.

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

plot_candidates <- function(fit, options) {
  models <- model_table(fit)
  labels <- paste0(models$k, ", ", models$g)
  plot_iterations(fit, models, labels, models$selected, "Candidate: K, G")
}

# All cells are on one scale, and so are standardised together.
shade_blocks <- function(fit, cells, features, is_count) {
  preparation <- fit$parameters$preparation
  weights <- preparation$feature_weights[match(features, preparation$used)]
  z_scores(c(if (any(is_count)) log1p(cells / at_features(cells, weights)) else cells))
}
