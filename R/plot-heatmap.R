# The reordered data, with each bicluster outlined.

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
      if (nrow(boxes) > 30) 0.25 else if (length(columns) > 60) 0.4 else 0.7
    ) +
    tracks$layers +
    notes$layers +
    cell_axis(ggplot2::scale_x_continuous, x$at, x$label, 90) +
    cell_axis(ggplot2::scale_y_reverse, y$at, y$label, sec.axis = tracks$y_axis) +
    ggplot2::coord_cartesian(clip = "off") +
    plot_labels(
      fit_title(fit),
      x = side_title(fit, "features"), y = side_title(fit, "samples"),
      caption = heatmap_caption(fit, cells, rows, columns, nrow(boxes), tracks)
    ) +
    heatmap_theme(x, y)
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

heatmap_caption <- function(fit, cells, rows, columns, n_pieces, tracks) {
  words <- plot_words(fit)
  is_selection <- sum(lengths(columns)) < fit_dim(fit)[2]
  c(
    words$meaning,
    if (all(cluster_numbers(fit, "features") == 0)) {
      paste("No", words$feature, "is in a bicluster.")
    } else if (n_pieces > most_outlines) {
      "The biclusters have too many pieces to outline."
    } else if (tracks$is_mixed) {
      "Outlines hold the bins that are mostly a bicluster's."
    } else if (finding_noun(fit) == "group") {
      "Markers are outlined."
    } else {
      "Biclusters are outlined."
    },
    if (length(tracks$layers) > 0) "Numbered tracks mark each bicluster's members.",
    describe_missing(cells),
    paste0(
      "Shown: ", describe_bins(rows, words$sample), ", and ",
      describe_bins(columns, paste0(if (is_selection) "selected ", words$feature)), "."
    )
  )
}
