# The plots that only SSLB has.

# SSLB chooses K by dropping factors, and by telling biclusters from confounders.
plot_factors <- function(fit, options) {
  explained <- variance_explained(fit)
  if (length(explained) == 0) {
    return(plot_note(fit_title(fit), "K = 0: the prior dropped every factor."))
  }
  kinds <- c(
    bicluster = "Bicluster", dense = "Dense confounder", diffuse = "Diffuse confounder",
    twin = "Repeat of a bicluster", surplus = "Beyond k"
  )
  factors <- data.frame(
    at = seq_along(explained), explained = unname(explained),
    kind = factor(c(rep("bicluster", n_biclusters(fit)), confounders(fit)$kind), names(kinds))
  )
  named <- seq(1, nrow(factors), by = ceiling(nrow(factors) / 16))
  models <- model_table(fit)
  ggplot2::ggplot(factors, ggplot2::aes(.data$at, 100 * .data$explained, fill = .data$kind)) +
    ggplot2::geom_col(width = 0.8) +
    ggplot2::scale_x_continuous(
      breaks = named, labels = sub("confounder", "c", names(explained))[named], guide = tidy_axis()
    ) +
    ggplot2::scale_fill_manual(
      values = c(
        bicluster = main_colour, dense = accent_colour, diffuse = "grey60", twin = "#56B4E9",
        surplus = "grey85"
      ),
      labels = function(kind) unname(kinds[kind])
    ) +
    plot_labels(
      fit_title(fit),
      x = "Factor", y = "Variance explained (%)", fill = NULL,
      subtitle = paste0("K = ", n_biclusters(fit), ": ", describe_factors(fit)),
      caption = c(
        "These are the factors that the prior kept.",
        if (nrow(models) > 1) {
          sprintf(
            "They are the best by BIC of %d starts, which found K = %s.", nrow(models),
            paste(unique(range(models$k)), collapse = " to ")
          )
        }
      )
    ) +
    plot_theme(panel.grid.major.x = ggplot2::element_blank())
}

plot_path <- function(fit, options) {
  path <- fit$parameters$path
  points <- data.frame(
    spike = path$spike, value = c(path$n_factors, path$n_loadings),
    quantity = rep(c("Factors", "Non-zero loadings"), each = nrow(path))
  )
  ggplot2::ggplot(points, ggplot2::aes(.data$spike, .data$value)) +
    list(if (nrow(path) > 1) ggplot2::geom_line(colour = "grey70")) +
    ggplot2::geom_point(colour = main_colour, shape = rep(ifelse(path$converged == 1, 19, 1), 2)) +
    ggplot2::facet_wrap("quantity", ncol = 1, scales = "free_y") +
    ggplot2::scale_x_log10(labels = with_commas) +
    ggplot2::scale_y_continuous(limits = c(0, NA), breaks = whole_breaks, labels = with_commas) +
    plot_labels(
      fit_title(fit),
      x = "Spike parameter of the loadings", y = NULL,
      caption = if (any(path$converged == 0)) "Open points did not converge."
    ) +
    plot_theme()
}

plot_rungs <- function(fit, options) {
  path <- fit$parameters$path
  spikes <- paste0(with_commas(signif(path$spike, 3)), " / ", signif(path$score_spike, 3))
  plot_iterations(
    fit, path, spikes, seq_len(nrow(path)) == nrow(path),
    "Rung of the ladder: the spikes of the loadings / of the scores"
  )
}
