# The plots that only a fit of groups has.

split_colours <- function() {
  c(
    distinct = main_colour, touching = "#56B4E9", uncertain = "#E69F00", finer = "#CC79A7",
    gradient = "grey60"
  )
}

plot_cuts <- function(fit, options) {
  cuts <- model_table(fit)
  cuts$kind <- factor(c(NA, tree_splits(fit)$kind), names(split_colours()))
  ggplot2::ggplot(cuts, ggplot2::aes(.data$k, 100 * .data$explained)) +
    list(if (nrow(cuts) > 1) ggplot2::geom_line(colour = "grey80")) +
    ggplot2::geom_point(
      data = cuts[cuts$selected, ], colour = accent_colour, shape = 1, size = 6, stroke = 1
    ) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$kind), size = 2.5) +
    ggplot2::scale_colour_manual(
      values = split_colours(), limits = names(split_colours()), na.value = "black"
    ) +
    ggplot2::scale_x_continuous(breaks = whole_breaks) +
    plot_labels(
      fit_title(fit),
      x = "Number of groups", y = "Variance explained (%)", colour = "Last split",
      subtitle = describe_choice(fit)[1], caption = "The reported cut is circled."
    ) +
    plot_theme()
}

# The reported groups, and below them the next few splits.
plot_group_tree <- function(fit, options) {
  tree <- fit$tree
  k <- min(n_biclusters(fit) + 5, nrow(tree$paths))
  clusters <- leaf_clusters(tree$paths, k)
  splits <- tree$splits[seq_len(k - 1), ]
  groups <- tree$groups[!duplicated(clusters)]
  parts <- stats::ave(groups, groups, FUN = seq_along)
  names <- paste0(
    cluster_labels(fit)[groups], ifelse(tabulate(groups)[groups] > 1, paste0(".", parts), "")
  )
  verdicts <- group_verdicts(fit)$verdict[groups]
  is_part <- tabulate(groups)[groups] > 1
  said <- ifelse(
    is_part, paste(", part of", verdicts, "group", cluster_labels(fit)[groups]),
    paste(",", verdicts)
  )
  layers <- split_layer_labels(splits)
  has_layers <- length(layers) > 0
  cut <- ggplot2::geom_vline(
    xintercept = n_biclusters(fit) - 0.5, linetype = "dashed", colour = accent_colour
  )
  draw_tree(
    fit, tree$paths[!duplicated(clusters), seq_len(k - 1), drop = FALSE],
    paste0(
      names, " (", with_commas(tabulate(clusters[tree$leaves])), ")",
      ifelse(is.na(verdicts), "", said)
    ),
    paste0(sprintf("%.2f\n%s", splits$support, splits$kind), if (has_layers) "\n", layers),
    paste0("Group (", plot_words(fit)$sample, "s)"),
    c(
      "A split shows its support for more than one mode, from 0 to 1, and the verdict on it.",
      if (has_layers) "Below those is the layer with the largest share of the difference.",
      "The groups are the branches that the dashed line cuts."
    )
  ) + cut
}
