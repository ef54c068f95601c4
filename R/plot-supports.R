# The members of each bicluster.

plot_supports <- function(fit, options) {
  if (n_biclusters(fit) == 0) {
    return(plot_note(fit_title(fit), "There is no bicluster."))
  }
  side <- function(name, ordered, most, membership, factors) {
    clusters <- cluster_numbers(fit, name)
    shown <- thin_by_group(ordered[clusters[ordered] > 0], clusters, most)
    cells <- which(membership(fit)[shown, , drop = FALSE], arr.ind = TRUE)
    down <- if (has_signs(fit)) factors(fit)[shown, , drop = FALSE][cells] < 0 else FALSE
    title <- sprintf(
      "%s: %s in a bicluster%s", plot_words(fit)[[name]], with_commas(sum(clusters > 0)),
      if (length(shown) < sum(clusters > 0)) paste0(", ", length(shown), " shown") else ""
    )
    data.frame(
      side = factor(rep(title, nrow(cells)), title), item = cells[, 1], bicluster = cells[, 2],
      sign = rep_len(c("positive", "negative")[down + 1], nrow(cells)), row.names = NULL
    )
  }
  cells <- rbind(
    side("samples", order_samples(fit), options$max_samples, sample_membership, sample_scores),
    side(
      "features", order_features(fit), options$max_features, feature_membership, feature_loadings
    )
  )
  ggplot2::ggplot(cells, ggplot2::aes(.data$bicluster, .data$item, fill = .data$sign)) +
    # Edges in the same colour close the seams between thin tiles.
    ggplot2::geom_tile(
      ggplot2::aes(colour = ggplot2::after_scale(.data$fill)),
      width = 0.9, height = 1, linewidth = 0.15
    ) +
    list(if (nrow(cells) > 0) ggplot2::facet_wrap("side", scales = "free_y")) +
    ggplot2::scale_fill_manual(
      values = c(accent_colour, main_colour), limits = c("positive", "negative"),
      guide = if (has_signs(fit)) "legend" else "none"
    ) +
    bicluster_axis(fit, limits = c(0.5, n_biclusters(fit) + 0.5), expand = c(0, 0)) +
    ggplot2::scale_y_reverse(breaks = NULL, expand = c(0, 0)) +
    plot_labels(fit_title(fit), x = "Bicluster", y = NULL, fill = NULL) +
    plot_theme(panel.spacing = ggplot2::unit(12, "pt"))
}
