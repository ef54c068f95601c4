# What the plots of samples by features share: their words, cells, theme and axes.

plot_words <- function(fit) {
  words <- spec_of(fit)$words
  if (sample_noun(fit) == "cell") words[c("sample", "samples")] <- list("cell", "Cells")
  words
}

side_title <- function(fit, side) {
  groups <- if (is.null(side_of(fit, side)$columns)) finding_noun(fit) else "cluster"
  paste0(plot_words(fit)[[side]], ", by ", groups)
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
    level_scale("fill", cells$title, values, cell_colours(values, cells$ramp), key_rows, 1)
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
    scale +
    unordered_layers(frame, cells$unordered)
}

# The levels in `ramp` go from light to dark, in its order. Each of the others has its own hue,
# which is none of those that the annotations take first.
cell_colours <- function(values, ramp) {
  is_ordered <- levels(values) %in% ramp
  hues <- c(
    "#EE6677", "#228833", "#CCBB44", "#AA3377", "#44AA99", "#EE7733", "#555555", "#BBCC33",
    "#FFAABB", "#8C510A", "#AA88EE", "#BBBBBB"
  )
  colours <- character(nlevels(values))
  colours[!is_ordered] <- c(hues, distinct_colours(nlevels(values)))[seq_len(sum(!is_ordered))]
  colours[is_ordered] <- grDevices::colorRampPalette(blues)(length(ramp))[
    match(levels(values)[is_ordered], ramp)
  ]
  colours
}

# Among numbers, the cells of `unordered` levels are drawn over, with a legend of their own.
unordered_layers <- function(frame, unordered) {
  if (is.null(unordered)) {
    return(NULL)
  }
  boxes <- frame[frame$feature %in% unordered$columns, ]
  boxes[c("left", "right", "top", "bottom")] <- list(
    boxes$feature - 0.5, boxes$feature + 0.5, boxes$sample - 0.5, boxes$sample + 0.5
  )
  boxes$value <- lump_levels(unordered$values, length(level_colours()))
  list(
    annotation_layer(boxes, "level"),
    level_scale("level", "Level", boxes$value, cell_colours(boxes$value, NULL), 8, 1)
  )
}

# The largest number of one digit that is at most `x`.
round_in <- function(x) {
  unit <- 10^floor(log10(x))
  floor(x / unit) * unit
}

heatmap_theme <- function(x, y) {
  cell_theme(
    axis.text.x = label_text(nrow(x), 230), axis.text.y = label_text(nrow(y), 180),
    axis.text.y.right = ggplot2::element_text(size = 6), strip.placement = "outside"
  ) + legend_theme()
}

# A legend of levels names the colour itself.
describe_missing <- function(cells) {
  if (is.numeric(cells$values) && anyNA(cells$values)) "Beige is missing."
}

axis_labels <- function(at = numeric(), label = character()) data.frame(at, label)

# The items' names, if they are few and not binned.
named_items <- function(fit, side, bins, most = 50, width = 24) {
  if (length(bins) > most || any(lengths(bins) > 1)) {
    return(axis_labels())
  }
  axis_labels(seq_along(bins), item_labels(fit, side, unlist(bins), width))
}

# The names of features and data sets if there is room, or else those of the larger groups.
side_labels <- function(fit, side, bins) {
  labels <- named_items(fit, side, bins)
  if (nrow(labels) > 0 && (side == "features" || plot_words(fit)$shows_all)) {
    return(labels)
  }
  hard <- side_of(fit, side)$hard
  runs <- runs_of(pattern_names(bin_means(hard * 1, bins) > 0.5, cluster_labels(fit, side)))
  is_large <- runs$to - runs$from >= length(bins) / 40 & nchar(runs$value) <= 8
  runs <- runs[is_large | all(rowSums(hard) <= 1), ]
  axis_labels((runs$from + runs$to) / 2, runs$value)
}
