# One bicluster close up: its features, in its samples and in the others.

plot_bicluster <- function(fit, options) {
  b <- options$bicluster
  words <- plot_words(fit)
  members <- leading_features(fit, b)
  if (length(members) == 0) {
    return(plot_note(fit_title(fit), paste0("Bicluster ", b, " has no ", words$feature, ".")))
  }
  columns <- utils::head(members, options$max_features)
  columns <- columns[order(feature_trends(fit, b)[columns])]
  parts <- bicluster_rows(fit, b, columns, options)
  rows <- unname(do.call(c, parts))
  part <- rep(factor(names(parts), names(parts)), lengths(parts))
  cells <- heatmap_cells(fit, rows, columns, options$data)
  notes <- annotation_tracks(options$annotation, rows, 0.5, length(columns), cells$values, part)
  x <- rbind(notes$labels, named_items(fit, "features", columns))
  y <- named_items(fit, "samples", rows, 30)
  cell_plot(data.frame(cell_frame(cells, rows, columns), part), cells, notes$key_rows) +
    notes$layers +
    ggplot2::facet_grid(part ~ ., scales = "free_y", switch = "y") +
    cell_axis(ggplot2::scale_x_continuous, x$at, x$label, 90) +
    cell_axis(ggplot2::scale_y_reverse, y$at, y$label) +
    plot_labels(
      paste0(fit_title(fit), ": bicluster ", plain_labels(bicluster_labels(fit)[b])),
      x = words$features, y = NULL,
      caption = c(words$meaning, describe_missing(cells), paste0(
        "Shown: ", describe_bins(rows, words$sample), ", and ",
        if (length(columns) < length(members)) paste("the leading", length(columns), "of "),
        "the bicluster's ", count_of(length(members), words$feature), "."
      ))
    ) +
    heatmap_theme(x, y)
}

# Features that go the same way in bicluster `b` have the same trend.
feature_trends <- function(fit, b) {
  if (has_factors(fit)) {
    return(feature_loadings(fit)[, b] < 0)
  }
  if (is.null(spec_of(fit)$means)) {
    return(numeric(fit_dim(fit)[2]))
  }
  means <- spec_of(fit)$means(fit)
  means[, b] < c(means %*% proportions(colSums(sample_membership(fit))))
}

# The bins of the members and of the others, named by their titles. Each part has half of the
# picture, so that a small bicluster can be seen.
bicluster_rows <- function(fit, b, features, options) {
  samples <- arrange_side(fit, "samples")
  is_member <- unname(sample_membership(fit)[, b])
  scores <- bicluster_scores(fit, b, features, options$data)
  if (!is.null(scores)) {
    samples <- list(order = order(-scores), rank = scores < 0, trend = scores < 0)
  }
  most <- options$max_samples
  if (length(is_member) > most) most <- max(most %/% 2, 1)
  parts <- split(samples$order, factor(is_member[samples$order], c(TRUE, FALSE)))
  names(parts) <- paste0(c("Members (", "Others ("), with_commas(lengths(parts)), ")")
  lapply(parts, bin_items, samples, most)
}

# Where a bicluster's features rise and fall together, how high they are in each sample.
bicluster_scores <- function(fit, b, features, data) {
  if (has_signs(fit)) {
    return(sample_scores(fit)[, b])
  }
  scores <- spec_of(fit)$scores
  if (!is.null(scores)) scores(fit, b, features, fit_data(fit, data))
}
