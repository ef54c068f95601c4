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

# The reported groups, and below them the next few splits, as far as the first sign of finer groups.
plot_group_tree <- function(fit, options) {
  tree <- fit$tree
  k <- min(max(n_biclusters(fit) + 5, utils::head(finer_splits(fit), 1) + 1), nrow(tree$paths))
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
    paste0(split_words(fit, splits), if (has_layers) "\n", layers),
    paste0("Group (", plot_words(fit)$sample, "s)"),
    c(
      "The groups are the branches that the dashed line cuts. A split says whether a gap parts its",
      "sides. A \"finer\" split passes the test for clusters but is not reported, and a",
      "\"gradient\" fails that test.",
      if (has_layers) "Below that is the layer with the largest share of the difference."
    )
  ) + cut
}

# The verdicts belong to the groups, so a reported split says only whether it has a gap.
split_words <- function(fit, splits) {
  valleys <- fit[["resamples"]]$valleys
  words <- paste(splits$kind)
  for (s in which(splits$in_cut & words != "gradient" & !is.null(valleys))) {
    sides <- lapply(1:2, function(side) fit$tree$groups[fit$tree$paths[, s] == side])
    words[s] <- if (max(valleys[sides[[1]], sides[[2]]]) > most_valley) "no gap" else "gap"
  }
  words
}
