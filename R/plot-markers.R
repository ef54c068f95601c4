# The plots that name each bicluster's leading markers.

# The names that fit down a page of five inches.
most_marker_rows <- 42

# Where biclusters share their samples, as blocks do, the fit with each cluster of samples as one
# bicluster. The model has not judged the features as markers of those.
by_cluster <- function(fit) {
  if (is.null(fit$samples$columns)) {
    return(fit)
  }
  prob <- matrix(NA_real_, fit_dim(fit)[2], ncol(fit$samples$hard))
  fit$features <- new_side(array(FALSE, dim(prob)), prob, rownames(fit$features$hard))
  fit$samples$columns <- fit$bicluster_names <- fit$sampling <- NULL
  fit
}

# What the plots of by_cluster() call one.
cluster_noun <- function(fit) if (is.null(fit$samples$columns)) finding_noun(fit) else "cluster"

# The user's features, or else `n` leading markers of each of the `biclusters`. Where markers are
# not `repeated`, one that leads in several biclusters is shown for the first.
shown_markers <- function(fit, options, n = markers_each(options, biclusters),
                          biclusters = shown_biclusters(fit, options), repeated = FALSE,
                          parts = marker_parts(fit, options$data)) {
  if (!is.null(options$features)) {
    return(read_markers(fit, parts, feature_rows(fit, parts, options$features)))
  }
  table <- leading_markers(fit, parts, 3 * n)
  table <- table[table$bicluster %in% biclusters & (table$rank == 1 | !table$prob %in% 0), ]
  if (!repeated) {
    table <- table[order(table$rank), ]
    table <- table[!duplicated(table[c("part", "column")]), ]
    table <- table[order(table$bicluster), ]
  }
  read_markers(fit, parts, table[sequence(rle(table$bicluster)$lengths) <= n, ])
}

# The rows of a table of markers for the `features`, which belong to no bicluster.
feature_rows <- function(fit, parts, features) {
  table <- do.call(rbind, Map(function(part, at) {
    columns <- marker_columns(part)
    own <- data.frame(
      bicluster = 0L, feature = columns$owners, level = columns$levels, part = at,
      column = seq_along(columns$owners)
    )
    own[own$feature %in% features & !isTRUE(part$is_presence), ]
  }, parts, seq_along(parts)))
  aside <- feature_labels(fit$schema)[setdiff(features, table$feature)]
  if (length(aside) > 0) {
    (if (nrow(table) == 0) fail else caution)("features", c(
      "The fit set these features aside, so they cannot be drawn: {list_some(aside)}.",
      i = "Give their values as {.arg annotation}."
    ))
  }
  table[order(match(table$feature, features)), ]
}

# The markers' `table`, their `names`, their `values` in the measured samples, and their `z` scores.
read_markers <- function(fit, parts, table) {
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

markers_each <- function(options, biclusters) {
  options$n_markers %||% clamp(most_marker_rows %/% length(biclusters), c(1, 10))
}

# There may be hundreds of overlapping biclusters, of which the first are the strongest.
most_side_by_side <- function(fit) if (spec_of(fit)$overlaps) 30 else Inf

marker_title <- function(options, noun) {
  what <- if (is.null(options$features)) "leading markers of" else "features in"
  paste("The", what, "each", noun)
}

plot_no_markers <- function(fit) {
  plot_note(fit_title(fit), "No feature differs between the biclusters.")
}

# The samples `rows` in `n` bins.
even_bins <- function(rows, n) {
  unname(split(rows, ceiling(seq_along(rows) * min(n, length(rows)) / length(rows))))
}

marker_fill <- function() {
  diverging_fill(2.5, name = "z-score", guide = colour_bar(1), breaks = -2:2)
}

plot_markers <- function(fit, options) {
  noun <- cluster_noun(fit)
  fit <- by_cluster(fit)
  markers <- shown_markers(fit, options)
  if (nrow(markers$table) == 0) {
    return(plot_no_markers(fit))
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
      guide = if (max(nchar(names)) > 2) {
        ggplot2::guide_axis(angle = 45)
      } else {
        ggplot2::guide_axis(n.dodge = 1 + (length(names) > 10))
      }
    ) +
    ggplot2::coord_flip() +
    plot_labels(
      marker_title(options, noun),
      x = NULL, y = paste0(plot_words(fit)$samples, ", by ", noun),
      caption = c(
        describe_uncertain(fit), describe_missing(cells),
        paste0("Shown: ", describe_bins(rows, plot_words(fit)$sample), "."),
        if (any(proportions(widths) > 1.5 * proportions(lengths(groups)))) {
          paste0("A small ", noun, " is drawn wider than its share.")
        }
      )
    ) +
    heatmap_theme(axis_labels(), x) +
    ggplot2::theme(axis.text.y = label_text(nrow(x), 270))
}

most_marker_panels <- 6

# In each panel the members have a third of the width, however few they are.
plot_marker_panels <- function(fit, options) {
  shown <- shown_biclusters(fit, options, most_marker_panels)
  markers <- shown_markers(
    fit, options, options$n_markers %||% if (length(shown) > 4) 8 else 10, shown, repeated = TRUE
  )
  has_own <- !is.null(options$features)
  noun <- plot_words(fit)$sample
  if (nrow(markers$table) == 0) {
    return(plot_no_markers(fit))
  }
  n <- max(table(markers$table$bicluster))
  members <- sample_membership(fit)
  titles <- make.unique(paste0(
    titles_of(cluster_labels(fit), finding_noun(fit)), ": ", count_of(colSums(members), noun)
  ))
  panels <- lapply(if (has_own) shown else unique(markers$table$bicluster), function(b) {
    ordered <- order(-sample_scores(fit)[, b])
    sides <- Map(
      even_bins, split(ordered, factor(!members[ordered, b], c(FALSE, TRUE))), c(50, 100)
    )
    steps <- rep(c(1, 2) / lengths(sides), lengths(sides))
    own <- which(has_own | markers$table$bicluster == b)
    data.frame(
      panel = factor(titles[b], titles[shown]), left = cumsum(steps) - steps, right = cumsum(steps),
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
    cell_axis(ggplot2::scale_x_continuous, c(0.5, 2), c("members", paste0("other ", noun, "s"))) +
    ggplot2::scale_y_reverse(
      breaks = seq_along(markers$names), labels = markers$names, expand = c(0, 0)
    ) +
    plot_labels(
      marker_title(options, finding_noun(fit)),
      x = NULL, y = NULL,
      caption = c(
        paste0("Each panel orders the ", noun, "s by its own scores."),
        "The members get a third of its width, however many they are.", describe_shown(fit, shown)
      )
    ) +
    heatmap_theme(axis_labels(), axis_labels()) +
    ggplot2::theme(axis.text.y = label_text(n * ceiling(length(shown) / 2), 190))
}

plot_dots <- function(fit, options) {
  noun <- cluster_noun(fit)
  fit <- by_cluster(fit)
  # Groups are always drawn together, since a marker of one is read against the others.
  overlaps <- spec_of(fit)$overlaps
  shown <- shown_biclusters(fit, if (overlaps) options, most_side_by_side(fit))
  markers <- shown_markers(
    fit, options, biclusters = if (overlaps) shown else shown_biclusters(fit, options)
  )
  if (nrow(markers$table) == 0) {
    return(plot_no_markers(fit))
  }
  members <- marker_members(fit)[, shown, drop = FALSE] * 1
  mean_in <- function(values) {
    c(crossprod(without_missing(values), members) / crossprod(!is.na(values), members))
  }
  is_sparse <- mean(markers$values == 0, na.rm = TRUE) > 0.2
  meaning <- if (is_sparse) "Detected" else "Above the mean"
  if (!anyNA(markers$table$level)) meaning <- "Share"
  labels <- cluster_labels(fit)[shown]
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
    ggplot2::scale_x_continuous(
      breaks = seq_along(shown), labels = labels, expand = c(0, 0.5),
      guide = tidy_axis(45 * any(nchar(labels) > 3))
    ) +
    ggplot2::scale_y_reverse(
      breaks = seq_along(markers$names), labels = markers$names, expand = c(0, 0.8)
    ) +
    plot_labels(
      marker_title(options, noun),
      x = headings_of(noun), y = NULL,
      size = paste(meaning, "(%)"),
      caption = c(describe_uncertain(fit), describe_shown(fit, shown, noun))
    ) +
    plot_theme(
      axis.text.x = label_text(length(shown), 220), axis.text.y = label_text(ncol(markers$z), 270)
    )
}
