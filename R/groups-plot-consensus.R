# The consensus of a fit's resamples, beside the stability of each cut of its tree.

offer_consensus <- function(fit) {
  offer_plot(
    plot_consensus,
    paste0(
      "Whether the groups come back when the search is repeated on ", 100 * resampled_share,
      "% of the ", plot_words(fit)$sample, "s. A group that always does is a dark square."
    ),
    "sureness", if (is.null(fit[["resamples"]]$again)) "resamples"
  )
}

# More rows than this are thinner than a pixel.
most_consensus_rows <- 400

plot_consensus <- function(fit, options) {
  clusters <- cluster_numbers(fit, "samples")
  again <- fit$resamples$again
  placed <- which(clusters > 0 & !is.na(rowSums(again)))
  ordered <- intersect(order_samples(fit), placed)
  rows <- thin_by_group(ordered, clusters, min(options$max_samples, most_consensus_rows))
  together <- unname(consensus_matrix(fit, rows))
  n <- length(rows)
  # Within a group, the samples that go together are neighbours.
  seriated <- if (n > 2) stats::hclust(stats::as.dist(1 - together), "average")$order else seq_len(n)
  within <- order(match(clusters[rows], unique(clusters[rows])), order(seriated))
  runs <- runs_of(clusters[rows])
  sample <- plot_words(fit)$sample
  panels <- c(paste0("Pairs of ", sample, "s, by group"), "Stability, by the number of groups")
  panel <- function(at) factor(panels[at], panels)
  # The matrix lies below 0 on both axes, so that each panel has its own stretch of them.
  cells <- data.frame(
    panel = panel(1), x = seq_len(n) - n - 1, y = -rep(seq_len(n), each = n),
    value = c(together[within, within])
  )
  boxes <- data.frame(
    panel = panel(1), left = runs$from - n - 1, right = runs$to - n - 1, top = -runs$from,
    bottom = -runs$to
  )
  cuts <- data.frame(panel = panel(2), cut_stabilities(fit, options$data))
  means <- stats::aggregate(cuts["stability"], cuts[c("panel", "k")], mean)
  cuts$at <- cuts$k + 0.4 * stats::ave(cuts$k + 0, cuts$k, FUN = function(k) {
    (seq_along(k) - 0.5) / length(k) - 0.5
  })
  cuts$verdict <- factor(cuts$comes_back, c(TRUE, FALSE), c("comes back", "does not"))
  frame <- data.frame(
    panel = panel(2), left = n_biclusters(fit) - 0.4, right = n_biclusters(fit) + 0.4, top = 1.03,
    bottom = 0
  )
  labels <- cluster_labels(fit, width = 12)[runs$value]
  ks <- unique(cuts$k)
  ggplot2::ggplot(cells) +
    ggplot2::geom_raster(ggplot2::aes(.data$x, .data$y, fill = .data$value)) +
    outline_layer(boxes, accent_colour, 0.3) +
    ggplot2::geom_rect(box_mapping(), frame, fill = "grey92") +
    list(if (nrow(means) > 1) {
      ggplot2::geom_line(ggplot2::aes(.data$k, .data$stability), means, colour = "grey50")
    }) +
    ggplot2::geom_point(ggplot2::aes(.data$at, .data$stability, colour = .data$verdict), cuts) +
    ggplot2::facet_wrap("panel", scales = "free") +
    sequential_fill(c(0, 1), name = "Together", guide = colour_bar(1), breaks = 0:2 / 2) +
    ggplot2::scale_colour_manual(
      values = c(main_colour, accent_colour), name = "A group that", drop = FALSE
    ) +
    ggplot2::scale_x_continuous(
      breaks = c((boxes$left + boxes$right) / 2, ks), labels = c(labels, ks),
      expand = c(0, 0.1), guide = tidy_axis(45 * any(nchar(labels) > 2))
    ) +
    ggplot2::scale_y_continuous(
      breaks = c((boxes$top + boxes$bottom) / 2, 0:4 / 4), labels = c(labels, 0:4 / 4),
      expand = c(0, 0), guide = tidy_axis()
    ) +
    plot_labels(
      "How well the groups come back",
      x = NULL, y = NULL,
      caption = c(
        paste0(
          "Left: the share of ", count_of(ncol(again), "resample"), " in which two ", sample,
          "s are in one group", if (n < length(clusters)) paste0(", for ", n, " ", sample, "s"), "."
        ),
        "Right: each group's Jaccard index. The reported cut is shaded.",
        if (length(ks) > 1) {
          "These resamples were told the number of groups, so a cut of a gradient can be stable too."
        }
      )
    ) +
    plot_theme(
      aspect.ratio = 1, legend.position = "bottom", panel.grid.major.x = ggplot2::element_blank()
    )
}

# The cuts that are shown: up to so many `beyond` the reported one, and the `most` in all.
shown_cut_range <- list(beyond = 3, most = 9)

# A row for each group of each cut into `k`: its `stability`, and whether it `comes_back`. Groups
# that one search of the space did not find have only their own.
cut_stabilities <- function(fit, data) {
  k <- n_biclusters(fit)
  is_plain <- is.null(c(fit$parameters$nest, fit$parameters$fine, fit$parameters$classes)) &&
    !has_own_labels(fit)
  last <- min(k + shown_cut_range$beyond, nrow(fit$tree$paths))
  if (!is_plain || is.null(data %||% fit[["data"]]) || last < 2) {
    return(data.frame(k, stability_of(fit$resamples$jaccards)))
  }
  finest <- unname(cut_tree(fit, last))
  rows <- which(finest > 0 & !fit$schema$near_empty %||% FALSE)
  pool <- topped_up(scattered(length(rows), resampled_pool$samples), finest[rows], least_placed)
  rows <- rows[pool]
  prepared <- fit_data(fit, data, rows = rows)
  prepared$independent <- independent_samples(prepared, labels = finest[rows])
  run <- run_settings(fit$settings$seed, default_threads(), FALSE, NULL)
  space <- build_space(prepared, fit$settings$components, run)
  rows <- rows[space$rows]
  drawn <- draw_resamples(finest[rows], usual_resamples(length(rows)), run$seed)
  resampler <- space_resampler(space, drawn, NULL, run)
  do.call(rbind, lapply(utils::tail(2:last, shown_cut_range$most), function(k) {
    labels <- unname(cut_tree(fit, k))[rows]
    partition <- list(labels = labels, prob = one_hot(labels, k), valleys = diag(0, k))
    judged <- judge_partition(partition, drawn, function(at) resampler(at, k))
    data.frame(k, stability_of(judged$jaccards))
  }))
}
