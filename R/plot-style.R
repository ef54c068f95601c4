# What the plots share: colours, theme, text and axes. Sizes suit a device of 7 x 5 inches or more.

# Colours that readers with any common colour blindness can tell apart.
accent_colour <- "#D55E00"
main_colour <- "#0072B2"
missing_colour <- "#E6D9A8"
blues <- c("#EAF1F7", "#6BAED6", "#08306B")

# Okabe and Ito's colours, then five of Tol's.
group_palette <- c(
  "#E69F00", "#56B4E9", "#009E73", "#F0E442", "#0072B2", "#D55E00", "#CC79A7", "#332288",
  "#999933", "#882255", "#000000", "#117733"
)

# An annotation's levels must not pass for groups. Dark and light alternate, for the colour-blind.
annotation_palette <- c(
  "#6A3D9A", "#A6D96A", "#7F3B08", "#FB9A99", "#01464F", "#B9A5E2", "#C51B7D", "#5FD9CD",
  "#4D4D4D", "#D8B98A", "#A50F15", "#7C8FA6"
)

# The `full` colours, then a tint of each.
level_colours <- function(full = group_palette) {
  c(full, grDevices::rgb(t(grDevices::col2rgb(full) * 0.4 + 153), maxColorValue = 255))
}

# `...` are further elements of the theme.
plot_theme <- function(...) {
  ggplot2::theme_minimal() + ggplot2::theme(
    panel.grid.minor = ggplot2::element_blank(),
    plot.background = ggplot2::element_rect(fill = "white", colour = NA),
    plot.title.position = "plot", plot.caption.position = "plot",
    plot.caption = ggplot2::element_text(hjust = 0, colour = "grey30")
  ) + ggplot2::theme(...)
}

# For plots that fill their panels with cells.
cell_theme <- function(...) plot_theme(panel.grid.major = ggplot2::element_blank(), ...)

# `subtitle` and `caption` are sentences, which are joined and wrapped.
plot_labels <- function(title, ..., subtitle = NULL, caption = NULL) {
  wrap <- function(text, width) {
    if (length(text) > 0) paste(strwrap(paste(text, collapse = " "), width), collapse = "\n")
  }
  ggplot2::labs(title = title, subtitle = wrap(subtitle, 70), caption = wrap(caption, 90), ...)
}

# Stands in for a plot with nothing to show.
plot_note <- function(title, note) {
  ggplot2::ggplot(data.frame(note), ggplot2::aes(0, 0, label = .data$note)) +
    ggplot2::geom_text() +
    plot_labels(title) +
    cell_theme(axis.text = ggplot2::element_blank(), axis.title = ggplot2::element_blank())
}

item_labels <- function(fit, side, items, width) {
  if (side == "samples") {
    return(plain_labels(names_or_positions(names(fit$samples$clusters), items), width))
  }
  marker_names(fit, data.frame(feature = items, level = rep(NA, length(items))), width)
}

# The names of a side's clusters, which are numbers where biclusters share them.
cluster_labels <- function(fit, side = "samples", width = 18) {
  own <- side_of(fit, side)
  if (is.null(own$columns)) {
    plain_labels(bicluster_labels(fit), width)
  } else {
    paste(seq_len(ncol(own$hard)))
  }
}

# A label that is only a number gets its `noun`, as in "Module 2".
titles_of <- function(labels, noun) {
  ifelse(grepl("^[0-9]+$", labels), paste(headings_of(noun), labels), labels)
}

# An axis of biclusters, by their numbers or all their names.
bicluster_axis <- function(fit, ...) {
  if (is.null(fit[["bicluster_names"]])) {
    breaks <- if (!is.null(fit) && n_biclusters(fit) <= 30) seq_len(n_biclusters(fit))
    return(ggplot2::scale_x_continuous(breaks = breaks %||% whole_breaks, guide = tidy_axis(), ...))
  }
  labels <- plain_labels(bicluster_labels(fit), 18)
  ggplot2::scale_x_continuous(
    breaks = seq_along(labels), labels = labels, guide = tidy_axis(45), ...
  )
}

# `n` colours, all different.
distinct_colours <- function(n, palette = group_palette) {
  first <- level_colours(palette)
  more <- seq_len(max(n - length(first), 0))
  c(first, grDevices::hcl(137.5 * more, 60, 30 + 15 * more %% 4))[seq_len(n)]
}

tidy_axis <- function(angle = 0) ggplot2::guide_axis(angle = angle, check.overlap = TRUE)

# `scale` with `labels` named by `at`, and no room around the cells.
cell_axis <- function(scale, at, labels, angle = 0, ...) {
  scale(
    breaks = if (length(at) > 0) at, labels = if (length(at) > 0) labels, expand = c(0, 0),
    guide = tidy_axis(angle), ...
  )
}

# The size of text at which `n` labels fit side by side in `points`.
label_text <- function(n, points) ggplot2::element_text(size = min(max(points / n, 5), 8.8))

whole_breaks <- function(limits) {
  breaks <- pretty(limits, if (diff(limits) <= 12) ceiling(diff(limits)) else 5)
  breaks[abs(breaks - round(breaks)) < 1e-9]
}

# Blue through white to red. Values beyond the limit take its colour.
diverging_fill <- function(limit, ...) {
  ggplot2::scale_fill_gradient2(
    low = "#2166AC", high = "#B2182B", na.value = missing_colour, limits = c(-limit, limit),
    oob = clamp, ...
  )
}

sequential_fill <- function(limits, ...) {
  ggplot2::scale_fill_gradientn(colours = blues, limits = limits, na.value = missing_colour, ...)
}

# Outlines of the rectangles `left`, `right`, `top` and `bottom`.
outline_layer <- function(boxes, colour = "black", linewidth = 0.5) {
  ggplot2::geom_rect(box_mapping(), boxes, fill = NA, colour = colour, linewidth = linewidth)
}

box_mapping <- function(...) {
  ggplot2::aes(xmin = .data$left, xmax = .data$right, ymin = .data$top, ymax = .data$bottom, ...)
}

# The edges of each run of equal values, in cell units.
runs_of <- function(values) {
  runs <- rle(unname(values))
  ends <- cumsum(runs$lengths)
  data.frame(value = runs$values, from = ends - runs$lengths + 0.5, to = ends + 0.5)
}

# Tiles for the rows of `table`, with the `is_marked` outlined. `labels`, which may be NULL, are
# white where the `darkness`, from 0 to 1, needs it.
tile_layers <- function(table, darkness, is_marked, labels) {
  list(
    ggplot2::geom_tile(width = 1, height = 1, colour = "white"),
    ggplot2::geom_tile(
      data = table[is_marked, ],
      width = 1, height = 1, fill = NA, colour = accent_colour,
      linewidth = if (is.null(labels)) 0.5 else 1
    ),
    if (!is.null(labels)) {
      ggplot2::geom_text(
        label = labels, colour = ifelse(darkness > 0.6, "white", "black"),
        size = if (length(labels) > 100) 2.4 else 3
      )
    }
  )
}

# Each sample's cluster as a factor, and the `colours` of its levels.
cluster_key <- function(fit) {
  labels <- make.unique(cluster_labels(fit))
  clusters <- factor(cluster_numbers(fit, "samples"), c(seq_along(labels), 0), c(labels, "none"))
  colours <- stats::setNames(c(distinct_colours(length(labels)), "grey75"), levels(clusters))
  list(clusters = droplevels(clusters), colours = colours[levels(droplevels(clusters))])
}

# Lines and text need more contrast with white than Okabe and Ito's yellow has. A lighter shade
# than this would pass for their orange.
line_colours <- function(colours) replace(colours, colours == "#F0E442", "#6B5B00")
