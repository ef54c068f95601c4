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
      title = fit_title(fit), subtitle = sub("; ", ";\n", describe_evidence(models), fixed = TRUE),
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
  lines <- data.frame(sweep = c(row(traces)), chain = factor(col(traces)), value = c(traces))
  ggplot2::ggplot(lines, ggplot2::aes(.data$sweep, .data$value, colour = .data$chain)) +
    ggplot2::geom_line(linewidth = 0.3, alpha = 0.8) +
    ggplot2::geom_vline(xintercept = attr(traces, "burn_in"), linetype = "dashed") +
    ggplot2::scale_colour_viridis_d(end = 0.7) +
    ggplot2::labs(
      x = "Sweep", y = "Log probability", colour = "Chain", title = fit_title(fit),
      caption = "The dashed line ends the burn-in."
    ) +
    plot_theme()
}
