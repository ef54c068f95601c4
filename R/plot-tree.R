# The splits of a hierarchical fit from left to right, in the order in which they were made.

plot_tree <- function(fit, options) {
  splits <- tree_splits(fit)
  sizes <- tidy(fit)$n_samples
  draw_tree(
    fit, fit$tree$paths, paste0(cluster_labels(fit), " (", with_commas(sizes), ")"),
    sprintf("%s\n%s", with_commas(round(splits$log_bayes_factor)), with_commas(splits$n_features)),
    paste0("Bicluster (", plot_words(fit)$sample, "s)"),
    "Where there is room, a split shows its log Bayes factor above the number of its features."
  )
}

# `title` is that of the leaves' axis.
draw_tree <- function(fit, paths, leaf_labels, split_texts, title, caption) {
  layout <- tree_layout(paths, split_texts)
  nodes <- layout$nodes
  leaves <- nodes[nodes$is_leaf, ]
  splits <- nodes[!nodes$is_leaf, ]
  ggplot2::ggplot(mapping = ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_segment(
      ggplot2::aes(xend = .data$xend, yend = .data$yend), layout$branches,
      colour = "grey60"
    ) +
    ggplot2::geom_point(data = leaves, colour = main_colour, size = min(2, 50 / nrow(leaves))) +
    split_labels(splits) +
    ggplot2::scale_x_continuous(
      breaks = if (nrow(splits) > 15) whole_breaks else if (nrow(splits) > 0) splits$x,
      expand = ggplot2::expansion(c(0.07, 0), c(0.5, 0.2)), guide = tidy_axis()
    ) +
    ggplot2::scale_y_reverse(
      breaks = leaves$y, labels = leaf_labels,
      position = "right", guide = tidy_axis()
    ) +
    plot_labels(
      fit_title(fit),
      x = "Split", y = title,
      caption = if (nrow(splits) > 0) caption else describe_choice(fit)
    ) +
    plot_theme(
      panel.grid.major.y = ggplot2::element_blank(), axis.text.y = label_text(nrow(leaves), 240),
      axis.title.y.right = ggplot2::element_text(margin = ggplot2::margin(l = 10))
    )
}

# In boxes while each split has room for one. Beyond that, later splits give way to earlier ones.
split_labels <- function(splits) {
  mapping <- ggplot2::aes(label = .data$label)
  if (nrow(splits) <= 10) {
    size <- if (nrow(splits) > 6) 2.4 else 3.2
    return(ggplot2::geom_label(mapping, splits, size = size, lineheight = 0.9))
  }
  # The branch runs between a label's first two lines.
  splits$label <- sub("^([^\n]*)$", "\\1\n", splits$label)
  ggplot2::geom_text(mapping, splits, size = 2.2, hjust = 1.1, lineheight = 1, check_overlap = TRUE)
}

# The `nodes`, which are the leaves and then the splits, and the `branches` between them.
tree_layout <- function(paths, split_texts) {
  k <- nrow(paths)
  nodes <- data.frame(
    x = c(rep(k, k), seq_len(k - 1)), y = c(order(leaf_order(paths)), numeric(k - 1)),
    is_leaf = seq_len(2 * k - 1) <= k, label = c(character(k), split_texts)
  )
  tops <- seq_len(k)
  branches <- data.frame(x = numeric(), y = numeric(), xend = numeric(), yend = numeric())
  for (s in rev(seq_len(k - 1))) {
    sides <- nodes[tops[match(1:2, paths[, s])], ]
    nodes$y[k + s] <- mean(sides$y)
    tops[paths[, s] > 0] <- k + s
    branches <- rbind(branches, data.frame(
      x = s, y = sides$y[c(1, 1, 2)], xend = c(s, sides$x), yend = sides$y[c(2, 1, 2)]
    ))
  }
  list(nodes = nodes, branches = branches)
}
