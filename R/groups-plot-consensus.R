# The consensus of a fit's resamples, beside the stability of each cut of its tree.

offer_consensus <- function(fit) {
  offer_plot(
    plot_consensus,
    paste0(
      "Whether the groups come back when the search is repeated on ", 100 * resampled_share,
      "% of the ", plot_words(fit)$sample, "s. A group that always does is a dark square with ",
      "nothing dark beside it. Shade between two groups shows that they were sometimes joined."
    ),
    "sureness", if (is.null(fit[["resamples"]]$again)) "resamples"
  )
}

# More rows than this are thinner than a pixel.
most_consensus_rows <- 400

plot_consensus <- function(fit, options) {
  sample <- plot_words(fit)$sample
  cuts <- cut_stabilities(fit, options$data)
  titles <- c(
    paste0("Pairs of ", sample, "s, by group"),
    paste("Stability, by", if (is.null(cuts)) "group" else "the number of groups")
  )
  titles <- factor(titles, titles)
  pairs <- consensus_panel(fit, options$max_samples, titles[1])
  scores <- if (is.null(cuts)) groups_panel(fit, titles[2]) else cuts_panel(fit, cuts, titles[2])
  x <- rbind(pairs$x, scores$x)
  y <- rbind(pairs$y, axis_labels(0:4 / 4, paste(0:4 / 4)))
  points <- scores$points
  points$verdict <- factor(points$comes_back, c(TRUE, FALSE), c("comes back", "does not"))
  ggplot2::ggplot(pairs$cells) +
    ggplot2::geom_raster(ggplot2::aes(.data$x, .data$y, fill = .data$value)) +
    outline_layer(pairs$boxes, accent_colour, 0.3) +
    scores$layers +
    ggplot2::geom_hline(
      ggplot2::aes(yintercept = least_jaccard), points[1, ], linetype = "dashed", linewidth = 0.3
    ) +
    ggplot2::geom_blank(
      ggplot2::aes(.data$x, .data$y),
      data.frame(panel = titles[2], x = range(scores$x$at) + c(-0.5, 0.5), y = c(0, 1.03))
    ) +
    ggplot2::geom_point(ggplot2::aes(.data$at, .data$stability, colour = .data$verdict), points) +
    ggplot2::facet_wrap("panel", scales = "free") +
    sequential_fill(c(0, 1), name = "Together", guide = colour_bar(1), breaks = 0:2 / 2) +
    ggplot2::scale_colour_manual(
      values = c(main_colour, accent_colour), name = "A group that", drop = FALSE
    ) +
    cell_axis(ggplot2::scale_x_continuous, x$at, x$label, 45 * any(nchar(x$label) > 2)) +
    cell_axis(ggplot2::scale_y_continuous, y$at, y$label) +
    plot_labels(
      "How well the groups come back",
      x = NULL, y = NULL,
      caption = c(
        paste0(
          "Left: the share of ", count_of(ncol(fit$resamples$again), "resample"), " in which two ",
          sample, "s are in one group, for ", count_of(pairs$n, sample), "."
        ),
        scores$caption
      )
    ) +
    plot_theme(
      aspect.ratio = 1, legend.position = "bottom", panel.grid.major.x = ggplot2::element_blank()
    )
}

# The matrix lies below 0 on both axes, so that each panel has its own stretch of them.
consensus_panel <- function(fit, most, panel) {
  clusters <- cluster_numbers(fit, "samples")
  ordered <- intersect(
    order_samples(fit), which(clusters > 0 & !is.na(rowSums(fit$resamples$again)))
  )
  most <- min(most, most_consensus_rows)
  rows <- ordered[topped_up(spaced(length(ordered), most), clusters[ordered], most %/% 30 + 1)]
  together <- unname(consensus_matrix(fit, rows))
  n <- length(rows)
  # Within a group, the samples that go together are neighbours.
  linked <- if (n > 2) stats::hclust(stats::as.dist(1 - together), "average")$order else seq_len(n)
  within <- order(match(clusters[rows], unique(clusters[rows])), order(linked))
  runs <- runs_of(clusters[rows])
  middles <- (runs$from + runs$to) / 2
  labels <- cluster_labels(fit, width = 12)[runs$value]
  list(
    cells = data.frame(
      panel, x = seq_len(n) - n - 1, y = -rep(seq_len(n), each = n),
      value = c(together[within, within])
    ),
    boxes = data.frame(
      panel, left = runs$from - n - 1, right = runs$to - n - 1, top = -runs$from, bottom = -runs$to
    ),
    x = axis_labels(middles - n - 1, labels), y = axis_labels(-middles, labels), n = n
  )
}

# A panel of stabilities has its `points`, the `layers` under them, its `x` labels and a `caption`.
groups_panel <- function(fit, panel) {
  jaccards <- fit$resamples$jaccards
  points <- data.frame(panel, at = seq_len(nrow(jaccards)), stability_of(jaccards))
  bars <- ggplot2::aes(
    .data$at,
    ymin = pmax(.data$stability - 2 * .data$se, 0), ymax = pmin(.data$stability + 2 * .data$se, 1)
  )
  is_judged <- rowSums(!is.na(jaccards)) > 0
  list(
    points = points[is_judged, ], x = axis_labels(points$at, cluster_labels(fit, width = 12)),
    layers = ggplot2::geom_linerange(bars, points[is_judged, ], colour = "grey50"),
    caption = "Right: each group's mean Jaccard index, with two standard errors each way. A group
               comes back if its whole bar is above the dashed line."
  )
}

cuts_panel <- function(fit, cuts, panel) {
  points <- data.frame(panel, cuts)
  points$at <- cuts$k + 0.4 * ((sequence(rle(cuts$k)$lengths) - 0.5) / cuts$k - 0.5)
  means <- stats::aggregate(points["stability"], points[c("panel", "k")], mean)
  k <- n_biclusters(fit)
  reported <- data.frame(panel, left = k - 0.4, right = k + 0.4, top = 1.03, bottom = 0)
  list(
    points = points, x = axis_labels(means$k, paste(means$k)),
    layers = list(
      if (k > 1) ggplot2::geom_rect(box_mapping(), reported, fill = "grey92"),
      if (nrow(means) > 1) {
        ggplot2::geom_line(ggplot2::aes(.data$k, .data$stability), means, colour = "grey50")
      }
    ),
    caption = c(
      "Right: the groups' Jaccard indices, and their mean. A group comes back if it is two standard
       errors above the dashed line.",
      if (k > 1) "The reported cut is shaded, and has the figures of its verdicts.",
      "For the other cuts the resamples were told the number of groups, so cuts of a gradient can be
       stable too."
    )
  )
}

# The cuts that are shown: up to so many `beyond` the reported one, and the `most` in all.
shown_cut_range <- list(beyond = 3, most = 12)

# A row for each group of each cut into `k`: its `stability`, and whether it `comes_back`. NULL
# without the data, or for groups that are not a cut of one search of the space.
cut_stabilities <- function(fit, data) {
  k <- n_biclusters(fit)
  is_plain <- is.null(c(fit$parameters$nest, fit$parameters$fine, fit$parameters$classes)) &&
    !has_own_labels(fit)
  last <- min(k + shown_cut_range$beyond, nrow(fit$tree$paths))
  if (!is_plain || is.null(data %||% fit[["data"]]) || last < 2) {
    return(NULL)
  }
  finest <- unname(cut_tree(fit, last))
  rows <- which(finest > 0 & !fit$schema$near_empty %||% FALSE)
  rows <- rows[resampled_rows(finest[rows])]
  prepared <- apply_recipe(fit$recipe, raw_rows(fit, data, rows))
  prepared$independent <- independent_samples(prepared, labels = finest[rows])
  run <- run_settings(fit$settings$seed, default_threads(), FALSE, NULL)
  space <- search_space(prepared, fit$settings$components, run)
  rows <- rows[space$rows]
  drawn <- draw_resamples(finest[rows], usual_resamples(length(rows)), run$seed)
  resampler <- space_resampler(space, drawn, NULL, run)
  do.call(rbind, lapply(utils::tail(2:last, shown_cut_range$most), function(k) {
    if (k == n_biclusters(fit)) {
      return(data.frame(k, stability_of(fit$resamples$jaccards)))
    }
    labels <- unname(cut_tree(fit, k))[rows]
    partition <- list(labels = labels, prob = one_hot(labels, k), valleys = diag(0, k))
    judged <- judge_partition(partition, drawn, function(at) resampler(at, k))
    data.frame(k, stability_of(judged$jaccards))
  }))
}
