# The members of each bicluster, and SSLB's path to them.

plot_supports <- function(fit, max_samples, max_features) {
  side <- function(name, ordered, clusters, most, membership, factors) {
    shown <- thin_by_group(ordered[clusters[ordered] > 0], clusters, most)
    cells <- which(membership(fit)[shown, , drop = FALSE], arr.ind = TRUE)
    down <- if (has_factors(fit)) factors(fit)[shown, , drop = FALSE][cells] < 0 else FALSE
    title <- sprintf(
      "%s: %s in a bicluster%s", name, with_commas(sum(clusters > 0)),
      if (length(shown) < sum(clusters > 0)) paste0(", ", length(shown), " shown") else ""
    )
    data.frame(
      side = factor(rep(title, nrow(cells)), title), item = cells[, 1], bicluster = cells[, 2],
      sign = rep_len(c("positive", "negative")[down + 1], nrow(cells)), row.names = NULL
    )
  }
  cells <- rbind(
    side("Samples", order_samples(fit), sample_clusters(fit), max_samples, sample_membership,
         sample_scores),
    side("Features", order_features(fit), feature_clusters(fit), max_features, feature_membership,
         feature_loadings)
  )
  ggplot2::ggplot(cells, ggplot2::aes(.data$bicluster, .data$item, fill = .data$sign)) +
    ggplot2::geom_tile(width = 0.9, height = 1) +
    list(if (nrow(cells) > 0) ggplot2::facet_wrap("side", scales = "free_y")) +
    ggplot2::scale_fill_manual(
      values = c(accent_colour, main_colour), limits = c("positive", "negative"),
      guide = if (has_factors(fit)) "legend" else "none"
    ) +
    ggplot2::scale_x_continuous(
      breaks = if (n_biclusters(fit) <= 20) seq_len(n_biclusters(fit)) else ggplot2::waiver(),
      guide = ggplot2::guide_axis(check.overlap = TRUE)
    ) +
    ggplot2::scale_y_reverse(breaks = NULL, expand = c(0, 0)) +
    ggplot2::labs(
      x = "Bicluster", y = NULL, fill = NULL, title = fit_title(fit),
      caption = if (nrow(cells) == 0) "There is no bicluster."
    ) +
    plot_theme()
}

plot_path <- function(fit) {
  path <- fit_path(fit)
  points <- data.frame(
    spike = path$spike, value = c(path$n_factors, path$n_loadings),
    quantity = rep(c("Factors", "Non-zero loadings"), each = nrow(path))
  )
  ggplot2::ggplot(points, ggplot2::aes(.data$spike, .data$value)) +
    list(if (nrow(path) > 1) ggplot2::geom_line(colour = "grey70")) +
    ggplot2::geom_point(colour = main_colour, shape = rep(ifelse(path$converged == 1, 19, 1), 2)) +
    ggplot2::facet_wrap("quantity", ncol = 1, scales = "free_y") +
    ggplot2::scale_x_log10(labels = with_commas) +
    ggplot2::scale_y_continuous(limits = c(0, NA), labels = with_commas) +
    ggplot2::labs(
      x = "Spike parameter of the loadings", y = NULL, title = fit_title(fit),
      caption = if (any(path$converged == 0)) "Open points did not converge."
    ) +
    plot_theme()
}
