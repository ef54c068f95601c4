# The reordered data: all biclusters outlined, or one close up.

# The most cells that are held between the binning of samples and that of features.
most_binned_cells <- 1e7

# Beyond this many pieces, outlines would hide the data.
most_outlines <- 2000

plot_heatmap <- function(fit, options) {
  words <- plot_words(fit)
  features <- arrange_side(fit, "features")
  shown <- if (words$shows_all) features$order else shown_features(fit, features$order)
  columns <- bin_items(shown, features, options$max_features)
  samples <- arrange_side(fit, "samples")
  most <- min(options$max_samples, max(100, most_binned_cells %/% length(shown)))
  rows <- bin_items(samples$order, samples, most)
  cells <- heatmap_cells(fit, rows, columns, options$data)
  boxes <- outlines(fit, rows, columns)
  tracks <- member_tracks(fit, rows, columns)
  notes <- annotation_tracks(options$annotation, rows, tracks$left, length(columns), cells$values)
  x <- rbind(notes$labels, tracks$x_labels, side_labels(fit, "features", columns))
  y <- side_labels(fit, "samples", rows)
  cell_plot(cell_frame(cells, rows, columns), cells, notes$key_rows) +
    outline_layer(
      if (nrow(boxes) <= most_outlines) boxes else boxes[0, ],
      if (is.numeric(cells$values) && is.null(cells$range)) "black" else accent_colour,
      if (nrow(boxes) > 100) 0.2 else if (length(columns) > 60) 0.4 else 0.7
    ) +
    tracks$layers +
    notes$layers +
    cell_axis(ggplot2::scale_x_continuous, x$at, x$label, 90) +
    cell_axis(ggplot2::scale_y_reverse, y$at, y$label, sec.axis = tracks$y_axis) +
    ggplot2::coord_cartesian(clip = "off") +
    plot_labels(
      fit_title(fit),
      x = words$features, y = paste0(words$samples, ", by ", cluster_word(fit, "samples")),
      caption = heatmap_caption(fit, rows, columns, nrow(boxes), tracks)
    ) +
    heatmap_theme(x, y)
}

plot_bicluster <- function(fit, options) {
  b <- options$bicluster
  members <- leading_features(fit, b)
  if (length(members) == 0) {
    return(plot_note(fit_title(fit), paste("Bicluster", b, "has no feature.")))
  }
  columns <- utils::head(members, options$max_features)
  samples <- arrange_side(fit, "samples")
  is_member <- sample_membership(fit)[, b]
  trends <- item_trends(fit, "features")
  if (has_factors(fit)) {
    trends <- feature_loadings(fit)[, b] < 0
    samples$rank[is_member] <- -1 - (sample_scores(fit)[is_member, b] >= 0)
    samples$trend[is_member] <- 0
    samples$order <- order(samples$rank, samples$trend, -abs(sample_scores(fit)[, b]))
  }
  columns <- columns[order(trends[columns])]
  most <- options$max_samples
  if (length(is_member) > most) most <- max(most %/% 2, 1)
  parts <- split(samples$order, factor(is_member[samples$order], c(TRUE, FALSE)))
  bins <- lapply(parts, bin_items, samples, most)
  titles <- paste0(c("Members (", "Others ("), with_commas(lengths(parts)), ")")
  part <- rep(factor(titles, titles), lengths(bins))
  rows <- unname(do.call(c, bins))
  cells <- heatmap_cells(fit, rows, columns, options$data)
  notes <- annotation_tracks(options$annotation, rows, 0.5, length(columns), cells$values, part)
  x <- rbind(notes$labels, named_items(fit, "features", columns))
  y <- named_items(fit, "samples", rows, 30)
  words <- plot_words(fit)
  cell_plot(data.frame(cell_frame(cells, rows, columns), part), cells, notes$key_rows) +
    notes$layers +
    ggplot2::facet_grid(part ~ ., scales = "free_y", switch = "y") +
    cell_axis(ggplot2::scale_x_continuous, x$at, x$label, 90) +
    cell_axis(ggplot2::scale_y_reverse, y$at, y$label) +
    plot_labels(
      paste0(fit_title(fit), ": bicluster ", b),
      x = words$features, y = NULL,
      caption = paste0(
        "Shown: ", describe_bins(rows, words$sample), ", and ",
        if (length(columns) < length(members)) paste("the leading", length(columns), "of "),
        "the bicluster's ", count_of(length(members), words$feature), "."
      )
    ) +
    heatmap_theme(x, y)
}

# What a fit's samples, features and numbers are called. The user picked a query's genes and data
# sets, so its heatmap `shows_all` by name.
plot_words <- function(fit) {
  if (inherits(fit, "modules_fit")) {
    return(list(
      sample = "data set", feature = "gene", samples = "Data sets", features = "Query genes",
      value = "Correlation", shows_all = TRUE,
      meaning = "A gene's mean correlation with its module, or else with the query."
    ))
  }
  list(
    sample = "sample", feature = "feature", samples = "Samples", features = "Features",
    value = "z-score", shows_all = FALSE
  )
}

cluster_word <- function(fit, side) {
  if (is.null(side_of(fit, side)$columns)) "bicluster" else "cluster"
}

cell_frame <- function(cells, rows, columns) {
  data.frame(
    sample = seq_along(rows), feature = rep(seq_along(columns), each = length(rows)),
    value = cells$values
  )
}

# `cells` is as from heatmap_cells(), and a legend of levels has `key_rows` rows.
cell_plot <- function(frame, cells, key_rows) {
  values <- cells$values
  bar <- colour_bar(1)
  scale <- if (is.factor(values)) {
    n <- nlevels(values)
    colours <- if (n <= 5) grDevices::colorRampPalette(blues)(n) else grDevices::hcl.colors(n)
    level_scale("fill", cells$title, values, colours, key_rows, 1)
  } else if (!is.null(cells$range)) {
    sequential_fill(cells$range, name = cells$title, guide = bar, n.breaks = 3)
  } else {
    limit <- if (cells$title == "z-score") 3 else max(abs(values), 0.01, na.rm = TRUE)
    diverging_fill(limit, name = cells$title, guide = bar, breaks = c(-1, 0, 1) * round_in(limit))
  }
  # Few distinct values are quicker to colour, and no eye tells these apart.
  shade <- if (is.factor(values)) identity else function(value) round(value, 3)
  ggplot2::ggplot(frame) +
    ggplot2::geom_raster(ggplot2::aes(.data$feature, .data$sample, fill = shade(.data$value))) +
    scale
}

# The largest number of one digit that is at most `x`.
round_in <- function(x) {
  unit <- 10^floor(log10(x))
  floor(x / unit) * unit
}

heatmap_theme <- function(x, y) {
  cell_theme(
    axis.text.x = label_text(nrow(x), 230), axis.text.y = label_text(nrow(y), 180),
    axis.text.y.right = ggplot2::element_text(size = 6), strip.placement = "outside",
    legend.justification = "top", legend.key.size = ggplot2::unit(10, "pt"),
    legend.title = ggplot2::element_text(size = 9), legend.text = ggplot2::element_text(size = 7.5),
    legend.spacing.y = ggplot2::unit(2, "pt"), legend.margin = ggplot2::margin(0, 4, 3, 0)
  )
}

axis_labels <- function(at = numeric(), label = character()) data.frame(at, label)

# The items' names, if they are few and not binned.
named_items <- function(fit, side, bins, most = 50) {
  if (length(bins) > most || any(lengths(bins) > 1)) {
    return(axis_labels())
  }
  axis_labels(seq_along(bins), item_labels(fit, side, unlist(bins)))
}

# The names of features and data sets if there is room, or else those of the larger groups.
side_labels <- function(fit, side, bins) {
  labels <- named_items(fit, side, bins)
  if (nrow(labels) > 0 && (side == "features" || plot_words(fit)$shows_all)) {
    return(labels)
  }
  hard <- side_of(fit, side)$hard
  runs <- runs_of(pattern_names(bin_means(hard * 1, bins) > 0.5))
  is_large <- runs$to - runs$from >= length(bins) / 40 & nchar(runs$value) <= 8
  runs <- runs[is_large | all(rowSums(hard) <= 1), ]
  axis_labels((runs$from + runs$to) / 2, runs$value)
}

# A rectangle for each unbroken piece of each bicluster. A bin counts if most of it does.
outlines <- function(fit, samples, features) {
  in_rows <- member_shares(fit, "samples", samples) > 0.5
  in_columns <- member_shares(fit, "features", features) > 0.5
  pieces <- lapply(seq_len(n_biclusters(fit)), function(b) {
    rows <- runs_of(in_rows[, b])
    columns <- runs_of(in_columns[, b])
    at <- expand.grid(row = which(rows$value), column = which(columns$value))
    cbind(
      columns$from[at$column], columns$to[at$column], rows$from[at$row], rows$to[at$row],
      rep(b, nrow(at))
    )
  })
  edges <- do.call(rbind, c(list(matrix(0, 0, 5)), pieces))
  stats::setNames(as.data.frame(edges), c("left", "right", "top", "bottom", "bicluster"))
}

heatmap_caption <- function(fit, rows, columns, n_pieces, tracks) {
  words <- plot_words(fit)
  is_selection <- sum(lengths(columns)) < fit_dim(fit)[2]
  c(
    words$meaning,
    if (all(feature_clusters(fit) == 0)) {
      paste("No", words$feature, "is in a bicluster.")
    } else if (n_pieces > most_outlines) {
      "The biclusters have too many pieces to outline."
    } else if (tracks$is_mixed) {
      "Outlines hold the bins that are mostly a bicluster's."
    } else {
      "Biclusters are outlined."
    },
    if (length(tracks$layers) > 0) "Numbered tracks mark each bicluster's members.",
    paste0(
      "Shown: ", describe_bins(rows, words$sample), ", and ",
      describe_bins(columns, paste0(if (is_selection) "selected ", words$feature)), "."
    )
  )
}
