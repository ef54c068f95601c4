# The plots that name each bicluster's leading markers.

# The names that fit down a page of five inches.
most_marker_rows <- 42

# The markers' `table`, their `names`, their `values` in the measured samples, and their `z` scores.
# Where markers are not `repeated`, one that leads in several biclusters is shown for the first.
shown_markers <- function(fit, options, n, biclusters = seq_len(n_biclusters(fit)),
                          repeated = FALSE) {
  parts <- marker_parts(fit, options$data)
  table <- leading_markers(fit, parts, 3 * n)
  table <- table[table$bicluster %in% biclusters & (table$rank == 1 | !table$prob %in% 0), ]
  if (!repeated) {
    table <- table[order(table$rank), ]
    table <- table[!duplicated(table[c("part", "column")]), ]
    table <- table[order(table$bicluster), ]
  }
  table <- table[sequence(rle(table$bicluster)$lengths) <= n, ]
  values <- matrix(0, nrow(parts[[1]]$values), nrow(table))
  for (at in unique(table$part)) {
    own <- table$part == at
    cells <- marker_values(parts[[at]], table$column[own])
    if (parts[[at]]$measure == "log2 fold change") {
      cells <- log1p(
        pmax(cells, 0) / if (parts[[at]]$family == "poisson") 1 else 100 * parts[[at]]$floor
      )
    }
    values[, own] <- cells
  }
  list(
    table = table, names = marker_names(fit, table), values = values,
    z = matrix(z_scores(values), nrow(values))
  )
}

markers_each <- function(fit, options) {
  options$n_markers %||% clamp(most_marker_rows %/% n_biclusters(fit), c(1, 10))
}

# The samples `rows` in `n` bins.
even_bins <- function(rows, n) {
  unname(split(rows, ceiling(seq_along(rows) * min(n, length(rows)) / length(rows))))
}

marker_fill <- function() {
  diverging_fill(2.5, name = "z-score", guide = colour_bar(1), breaks = -2:2)
}

plot_markers <- function(fit, options) {
  markers <- shown_markers(fit, options, markers_each(fit, options))
  if (nrow(markers$table) == 0) {
    return(plot_note(fit_title(fit), "No feature differs between the biclusters."))
  }
  clusters <- cluster_numbers(fit, "samples")
  measured <- measured_rows(fit) %||% seq_along(clusters)
  ordered <- intersect(order_samples(fit), measured)
  groups <- split(ordered, factor(clusters[ordered], c(seq_len(n_biclusters(fit)), 0)), drop = TRUE)
  # A bin of a few samples shows more than a sliver for each, and a rare group needs room.
  most <- min(options$max_samples, 300)
  widths <- pmin(lengths(groups), ceiling(most * pmax(proportions(lengths(groups)), 0.03)))
  rows <- do.call(c, unname(Map(even_bins, groups, widths)))
  columns <- seq_along(markers$names)
  cells <- list(values = c(bin_means(markers$z, lapply(rows, findInterval, measured))))
  notes <- annotation_tracks(options$annotation, rows, 0.3, length(columns) / 2, cells$values)
  x <- rbind(notes$labels, axis_labels(columns, markers$names))
  ends <- cumsum(widths) + 0.5
  names <- c("none", cluster_labels(fit))[as.integer(names(groups)) + 1]
  ggplot2::ggplot(cell_frame(cells, rows, columns)) +
    ggplot2::geom_raster(ggplot2::aes(.data$feature, .data$sample, fill = .data$value)) +
    marker_fill() +
    ggplot2::geom_hline(yintercept = utils::head(ends, -1), linewidth = 0.3) +
    ggplot2::geom_vline(xintercept = runs_of(markers$table$bicluster)$from[-1], linewidth = 0.3) +
    notes$layers +
    ggplot2::scale_x_reverse(breaks = x$at, labels = x$label, expand = c(0, 0)) +
    ggplot2::scale_y_continuous(
      breaks = ends - widths / 2, labels = names, expand = c(0, 0),
      guide = ggplot2::guide_axis(angle = if (max(nchar(names)) > 2) 45 else 0)
    ) +
    ggplot2::coord_flip() +
    plot_labels(
      "The leading markers of each group",
      x = NULL, y = "Samples, by group",
      caption = c(describe_missing(cells), paste0("Shown: ", describe_bins(rows, "sample"), "."))
    ) +
    heatmap_theme(axis_labels(), x) +
    ggplot2::theme(axis.text.y = label_text(nrow(x), 270))
}

most_marker_panels <- 6

# In each panel the members have a third of the width, however few they are.
plot_marker_panels <- function(fit, options) {
  shown <- seq_len(min(n_biclusters(fit), most_marker_panels))
  n <- options$n_markers %||% if (length(shown) > 4) 8 else 10
  markers <- shown_markers(fit, options, n, shown, repeated = TRUE)
  if (nrow(markers$table) == 0) {
    return(plot_note(fit_title(fit), "No feature differs between the biclusters."))
  }
  members <- sample_membership(fit)
  titles <- sprintf(
    "%s: %s", cluster_labels(fit)[shown], count_of(colSums(members)[shown], "sample")
  )
  panels <- lapply(unique(markers$table$bicluster), function(b) {
    ordered <- order(-sample_scores(fit)[, b])
    sides <- Map(
      even_bins, split(ordered, factor(!members[ordered, b], c(FALSE, TRUE))), c(50, 100)
    )
    steps <- rep(c(1, 2) / lengths(sides), lengths(sides))
    own <- which(markers$table$bicluster == b)
    data.frame(
      panel = factor(titles[b], titles), left = cumsum(steps) - steps, right = cumsum(steps),
      top = rep(own - 0.5, each = length(steps)), bottom = rep(own + 0.5, each = length(steps)),
      value = c(bin_means(markers$z[, own, drop = FALSE], unname(do.call(c, sides))))
    )
  })
  ggplot2::ggplot(do.call(rbind, panels)) +
    ggplot2::geom_rect(
      box_mapping(fill = .data$value, colour = ggplot2::after_scale(.data$fill)),
      linewidth = 0.1
    ) +
    ggplot2::geom_vline(xintercept = 1, linewidth = 0.4) +
    ggplot2::facet_wrap("panel", ncol = min(length(shown), 2), scales = "free_y") +
    marker_fill() +
    cell_axis(ggplot2::scale_x_continuous, c(0.5, 2), c("members", "other samples")) +
    ggplot2::scale_y_reverse(
      breaks = seq_along(markers$names), labels = markers$names, expand = c(0, 0)
    ) +
    plot_labels(
      "The leading markers of each bicluster",
      x = NULL, y = NULL,
      caption = c(
        "Each panel orders the samples by its own bicluster's scores.",
        if (length(options$annotation) > 0) "The plot \"bicluster\" shows the annotation.",
        if (n_biclusters(fit) > length(shown)) {
          paste0("Shown: the first ", length(shown), " of ", n_biclusters(fit), " biclusters.")
        }
      )
    ) +
    heatmap_theme(axis_labels(), axis_labels()) +
    ggplot2::theme(axis.text.y = label_text(n * ceiling(length(shown) / 2), 190))
}

plot_dots <- function(fit, options) {
  markers <- shown_markers(fit, options, markers_each(fit, options))
  if (nrow(markers$table) == 0) {
    return(plot_note(fit_title(fit), "No feature differs between the biclusters."))
  }
  members <- marker_members(fit) * 1
  mean_in <- function(values) {
    c(crossprod(without_missing(values), members) / crossprod(!is.na(values), members))
  }
  is_sparse <- mean(markers$values == 0, na.rm = TRUE) > 0.2
  dots <- data.frame(
    marker = seq_along(markers$names),
    bicluster = rep(seq_len(ncol(members)), each = ncol(markers$z)),
    value = mean_in(markers$z),
    share = mean_in(1 * if (is_sparse) markers$values != 0 else markers$z > 0)
  )
  ggplot2::ggplot(dots[!is.na(dots$value), ], ggplot2::aes(.data$bicluster, .data$marker)) +
    ggplot2::geom_point(
      ggplot2::aes(fill = .data$value, size = 100 * .data$share),
      shape = 21, colour = "grey40", stroke = 0.2
    ) +
    marker_fill() +
    ggplot2::scale_size_area(limits = c(0, 100), max_size = clamp(130 / ncol(markers$z), c(2, 7))) +
    bicluster_axis(fit) +
    ggplot2::scale_y_reverse(
      breaks = seq_along(markers$names), labels = markers$names, expand = c(0, 0.8)
    ) +
    plot_labels(
      paste("The leading markers in each", finding_noun(fit)),
      x = headings_of(finding_noun(fit)), y = NULL,
      size = if (is_sparse) "Detected (%)" else "Above the mean (%)"
    ) +
    plot_theme(axis.text.y = label_text(ncol(markers$z), 270))
}
