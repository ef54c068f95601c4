# The choice of K, and the chains behind it.

plot_evidence <- function(fit) {
  models <- model_table(fit)
  chosen <- models[models$selected, ]
  # Gaps of thousands of nats would otherwise hide those of one or two, which decide.
  squeeze <- function(gap) asinh(gap / 2)
  gap <- models$log_evidence - chosen$log_evidence
  points <- data.frame(
    k = models$k, gap = squeeze(gap), low = squeeze(gap - 2 * models$se),
    high = squeeze(gap + 2 * models$se),
    colour = ifelse(models$selected, accent_colour, main_colour),
    shape = ifelse(models$reliable, 19, 1)
  )
  breaks <- c(-10^(9:1), -3, 0, 3, 10^(1:9))
  ggplot2::ggplot(points, ggplot2::aes(.data$k, .data$gap)) +
    list(if (nrow(points) > 1) ggplot2::geom_line(colour = "grey70")) +
    ggplot2::geom_pointrange(
      ggplot2::aes(ymin = .data$low, ymax = .data$high),
      colour = points$colour, shape = points$shape
    ) +
    ggplot2::scale_x_continuous(
      breaks = models$k, guide = ggplot2::guide_axis(check.overlap = TRUE)
    ) +
    ggplot2::scale_y_continuous(breaks = squeeze(breaks), labels = with_commas(breaks)) +
    ggplot2::labs(
      x = "Number of clusters, K", y = paste0("Log evidence, less that of K = ", chosen$k),
      title = fit_title(fit), subtitle = sub("; ", ";\n", describe_choice(fit)[1], fixed = TRUE),
      caption = paste0(
        "Bars span two standard errors each way.",
        if (!all(models$reliable)) " Open points are unreliable."
      )
    ) +
    plot_theme()
}

plot_trace <- function(fit) {
  traces <- chain_traces(fit)
  if (NROW(traces) < 2) {
    fail("argument", c(
      "This fit has no trace: with one cluster, or one sweep, there is none to draw.",
      i = "Use {.code type = \"heatmap\"} or {.code type = \"evidence\"}."
    ))
  }
  sweeps <- unique(round(seq(1, nrow(traces), length.out = 3000)))
  quantities <- c(list(`Log probability` = traces), sampling_of(fit)$numbers)
  lines <- do.call(rbind, Map(function(values, name) {
    values <- values[sweeps, , drop = FALSE]
    data.frame(
      sweep = sweeps, chain = factor(col(values)), value = c(values),
      quantity = factor(name, names(quantities))
    )
  }, quantities, names(quantities)))
  ggplot2::ggplot(lines, ggplot2::aes(.data$sweep, .data$value, colour = .data$chain)) +
    ggplot2::geom_line(linewidth = 0.3, alpha = 0.8) +
    ggplot2::facet_grid(quantity ~ ., scales = "free_y", switch = "y") +
    ggplot2::scale_x_continuous(labels = with_commas) +
    ggplot2::geom_vline(xintercept = attr(traces, "burn_in"), linetype = "dashed") +
    ggplot2::scale_colour_viridis_d(end = 0.7) +
    ggplot2::labs(
      x = "Sweep", y = NULL, colour = "Chain", title = fit_title(fit),
      caption = "The dashed line ends the burn-in."
    ) +
    plot_theme() +
    ggplot2::theme(strip.placement = "outside")
}

# The block model's candidates, as tiles.
plot_model_grid <- function(fit) {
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
  light <- models$shade > 0.6 * max(models$shade)
  is_roomy <- diff(range(models$g)) < 15 && diff(range(models$k)) < 25
  axis <- function(scale, values) {
    scale(breaks = unique(values), guide = ggplot2::guide_axis(check.overlap = TRUE))
  }
  ggplot2::ggplot(models, ggplot2::aes(.data$g, .data$k)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$shade), width = 1, height = 1, colour = "white") +
    ggplot2::geom_tile(
      data = models[models$selected, ],
      width = 1, height = 1, fill = NA, colour = accent_colour, linewidth = 1
    ) +
    list(if (is_roomy) {
      ggplot2::geom_text(
        ggplot2::aes(label = .data$label),
        size = 3, colour = ifelse(light, "white", "black")
      )
    }) +
    ggplot2::scale_fill_gradient(
      low = "#EAF1F7", high = "#08306B", limits = c(0, NA),
      guide = if (was_sampled(fit)) "colourbar" else "none"
    ) +
    axis(ggplot2::scale_x_continuous, models$g) +
    axis(ggplot2::scale_y_continuous, models$k) +
    ggplot2::labs(
      x = "Feature clusters, G", y = "Sample clusters, K", fill = "Posterior",
      title = fit_title(fit), subtitle = describe_choice(fit)[1],
      caption = paste0(
        "The reported model is outlined.",
        if (!was_sampled(fit)) paste(" Numbers are the distance from its", criteria[[criterion]])
      )
    ) +
    plot_theme() +
    ggplot2::theme(panel.grid.major = ggplot2::element_blank())
}
