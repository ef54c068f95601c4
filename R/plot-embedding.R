# The samples as points, coloured by their groups or by what the user asks for.

plot_embedding <- function(fit, options) {
  placed <- sample_places(fit, options)
  key <- cluster_key(fit)
  points <- data.frame(
    x = placed$places[, 1], y = placed$places[, 2], row = placed$rows,
    cluster = key$clusters[placed$rows], row.names = NULL
  )
  points <- points[is.finite(points$x + points$y), ]
  if (nrow(points) == 0) {
    reject_argument("embedding", "known for some samples", options$embedding %||% placed$places)
  }
  colourings <- c(
    annotation_colourings(options$annotation), feature_colourings(fit, options),
    activity_colourings(fit, options$biclusters)
  )
  # One colour for each sample would hide the smaller of overlapping biclusters.
  if (length(colourings) == 0 && spec_of(fit)$overlaps && n_biclusters(fit) > 0) {
    shown <- shown_biclusters(fit, options, most_marker_panels)
    colourings <- activity_colourings(fit, shown, describe_shown(fit, shown))
  }
  picture <- if (length(colourings) == 0) {
    points_by_group(fit, points, key$colours)
  } else {
    points_by_colouring(fit, points, colourings)
  }
  axes <- plain_labels(colnames(placed$places))
  noun <- plot_words(fit)$sample
  picture + plot_labels(
    picture$labels$title,
    x = axes[1], y = axes[2],
    caption = c(
      picture$labels$caption,
      if (grepl("umap|sne", axes[1], ignore.case = TRUE)) {
        "Distances and areas on such a map are not to scale."
      } else {
        "Points that mix in these two dimensions may be apart in others."
      },
      if (isTRUE(placed$is_spread)) {
        paste0("Equal ", noun, "s are spread into a disc, and discs lie apart even in one group.")
      },
      if (nrow(points) < fit_dim(fit)[1]) {
        paste0("Shown: ", with_commas(nrow(points)), " of ", count_of(fit_dim(fit)[1], noun), ".")
      }
    )
  )
}

point_size <- function(n, across = 1) clamp(30 / sqrt(n * across), c(0.25, 2.5))

points_theme <- function() {
  cell_theme(
    panel.border = ggplot2::element_rect(fill = NA, colour = "grey80"),
    axis.text = ggplot2::element_blank()
  )
}

points_by_group <- function(fit, points, colours) {
  # Large groups go underneath.
  points <- points[order(-tabulate(points$cluster)[points$cluster]), ]
  labels <- place_labels(points[points$cluster != "none", ], lapply(points[c("x", "y")], range))
  touching <- touching_pairs(fit)
  pairs <- drawn_pairs(touching, fit[["resamples"]]$valleys)
  ends <- matrix(match(make.unique(cluster_labels(fit))[pairs], labels$cluster), ncol = 2)
  ends <- ends[!is.na(rowSums(ends)), , drop = FALSE]
  links <- data.frame(
    labels[ends[, 1], c("x", "y")], to_x = labels$x[ends[, 2]], to_y = labels$y[ends[, 2]]
  )
  towards <- ggplot2::aes(xend = .data$to_x, yend = .data$to_y)
  verdicts <- spec_of(fit)$columns(fit)[["verdict"]]
  keys <- paste0(names(colours), ifelse(
    names(colours) %in% cluster_labels(fit)[verdicts %in% "uncertain"], " (uncertain)", ""
  ))
  ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$cluster), size = point_size(nrow(points))) +
    ggplot2::geom_segment(towards, links, colour = "grey15", linewidth = 0.7, lineend = "round") +
    ggplot2::geom_segment(towards, labels, colour = "grey30", linewidth = 0.25, linetype = "11") +
    ggplot2::geom_label(
      ggplot2::aes(.data$to_x, .data$to_y, label = .data$cluster), labels,
      size = 3, alpha = 0.8, label.padding = ggplot2::unit(1.5, "pt")
    ) +
    ggplot2::scale_colour_manual(
      values = colours, limits = names(colours), labels = keys, name = NULL,
      guide = if (length(colours) <= 36) {
        ggplot2::guide_legend(override.aes = list(size = 3))
      } else {
        "none"
      }
    ) +
    ggplot2::labs(
      title = paste0("The ", plot_words(fit)$sample, "s, by their ", cluster_noun(fit)),
      caption = if (nrow(links) > 0) {
        paste0(
          "A solid line joins two groups that no gap parts.",
          if (nrow(pairs) < nrow(touching)) {
            paste(" Of", nrow(touching), "such pairs, only each group's closest is drawn.")
          }
        )
      }
    ) +
    points_theme()
}

# A row for each two clusters that no gap parts.
touching_pairs <- function(fit) {
  valleys <- fit[["resamples"]]$valleys
  if (is.null(valleys)) {
    return(matrix(as.integer(unlist(fit[["touching"]])), ncol = 2, byrow = TRUE))
  }
  which(valleys > most_valley & upper.tri(valleys), arr.ind = TRUE)
}

# More lines than this for each group make a web that hides the points.
most_links_each <- 2

# The `pairs`, or if they are too many those in which one group is the other's nearest.
drawn_pairs <- function(pairs, valleys) {
  if (is.null(valleys) || nrow(pairs) <= most_links_each * nrow(valleys)) {
    return(pairs)
  }
  nearest <- max.col(valleys, "first")
  pairs[nearest[pairs[, 1]] == pairs[, 2] | nearest[pairs[, 2]] == pairs[, 1], , drop = FALSE]
}

# A label's half `height`, and its half width as a `margin` and for each `letter`, as shares of a
# panel of about 5.5 x 3.7 inches. It may cover this share of a group.
label_box <- list(height = 0.025, margin = 0.006, letter = 0.0065, most_hidden = 0.1)

# Each cluster's middle point, and the place `to_x`, `to_y` of its label: the nearest at which it
# hides neither a group nor another label. `limits` has the ranges of `x` and `y`.
place_labels <- function(points, limits) {
  spans <- pmax(vapply(limits, diff, 0), 1e-300)
  at <- cbind(points$x - limits$x[1], points$y - limits$y[1]) / rep(spans, each = nrow(points))
  members <- split(seq_len(nrow(points)), points$cluster, drop = TRUE)
  middles <- vapply(members, function(own) {
    places <- t(at[own, , drop = FALSE])
    own[which.min(colSums((places - apply(places, 1, stats::median))^2))]
  }, 0L)
  probes <- lapply(members, function(own) own[scattered(length(own), 200)])
  owners <- rep(seq_along(probes), lengths(probes))
  probes <- at[unlist(probes), , drop = FALSE]
  halves <- label_box$margin + label_box$letter * nchar(names(members))
  steps <- as.matrix(expand.grid(-6:6, -6:6)) * 0.03
  steps <- steps[order(rowSums(steps^2)), ]
  places <- matrix(Inf, length(members), 2)
  for (one in seq_along(members)) {
    half <- c(halves[one], label_box$height)
    tried <- steps + rep(at[middles[one], ], each = nrow(steps))
    tried[, 1] <- clamp(tried[, 1], c(half[1] - 0.04, 1.04 - half[1]))
    is_near <- function(others, across, up) {
      abs(outer(others[, 1], tried[, 1], "-")) < across &
        abs(outer(others[, 2], tried[, 2], "-")) < up
    }
    hidden <- rowsum(is_near(probes, half[1], half[2]) * 1, owners) / tabulate(owners)
    cost <- colSums(pmax(hidden - label_box$most_hidden, 0)) +
      colSums(is_near(places, half[1] + halves, 2 * half[2]))
    places[one, ] <- tried[which.min(cost), ]
  }
  data.frame(
    points[middles, c("cluster", "x", "y")],
    to_x = limits$x[1] + spans[1] * places[, 1], to_y = limits$y[1] + spans[2] * places[, 2]
  )
}

# A colouring has the `values` of all samples for each of its panels, by title; the `scale` of its
# aesthetic, as a function of that and of the legend's order; and for the caption a `note`.
annotation_colourings <- function(annotation) {
  keys <- vapply(annotation, count_keys, 0)
  key_rows <- share_key_rows(pmin(keys, length(level_colours())))
  lapply(seq_along(annotation), function(a) {
    values <- annotation[[a]]
    title <- plain_labels(names(annotation)[a], 20)
    if (is.factor(values)) {
      values <- lump_levels(values, min(length(level_colours()), 3 * key_rows[a]))
    }
    list(values = stats::setNames(list(values), title), scale = function(aesthetic, order) {
      if (!is.factor(values)) {
        return(number_scale(aesthetic, title, values, sum(keys[seq_len(a)] == 0), order))
      }
      colours <- annotation_colours(keys, a, nlevels(values))
      level_scale(
        aesthetic, title, values, colours, key_rows[a], order, "grey85",
        override.aes = list(size = 2.5)
      )
    })
  })
}

# More panels than this are too small to read.
most_coloured_panels <- 20

check_panels <- function(n, arg) {
  if (n > most_coloured_panels) {
    fail("argument", c(
      "{.arg {arg}} would need {n} panels, and the embedding has room for {most_coloured_panels}.",
      i = "Give fewer, or use the plot {.val dots}."
    ))
  }
}

# A few extreme samples would leave all others pale, so each feature's scale ends at these
# quantiles. Those of a rarely detected one are taken where it is detected.
colour_quantiles <- c(0.01, 0.99)

feature_colourings <- function(fit, options) {
  if (is.null(options$features)) {
    return(NULL)
  }
  markers <- shown_markers(by_cluster(fit), options)
  check_panels(length(markers$names), "features")
  values <- lapply(as_columns(markers$values), function(own) {
    low <- stats::quantile(own, colour_quantiles[1], na.rm = TRUE)
    high <- stats::quantile(own[which(own > low)], colour_quantiles[2])
    shares <- clamp((own - low) / max(high - low, 1e-300, na.rm = TRUE), c(0, 1))
    replace(rep(NA_real_, fit_dim(fit)[1]), measured_rows(fit) %||% TRUE, shares)
  })
  list(list(
    values = stats::setNames(values, markers$names), note = "Each feature has its own range.",
    scale = function(aesthetic, order) {
      ggplot2::scale_colour_gradientn(
        name = "Feature", colours = c("grey86", blues[-1]), aesthetics = aesthetic,
        limits = c(0, 1), breaks = 0:1, labels = c("low", "high"), na.value = missing_colour,
        guide = colour_bar(order, aesthetic)
      )
    }
  ))
}

# A model without scores has the probabilities of membership.
activity_colourings <- function(fit, biclusters, note = NULL) {
  if (is.null(biclusters)) {
    return(NULL)
  }
  check_panels(length(biclusters), "bicluster")
  is_scored <- has_factors(fit)
  values <- if (is_scored) sample_scores(fit) else sample_membership(fit, "prob")
  if (max(biclusters) > ncol(values)) reject_argument("bicluster", "NULL for this fit", biclusters)
  values <- values[, biclusters, drop = FALSE]
  titles <- titles_of(plain_labels(colnames(values)), finding_noun(fit))
  values <- stats::setNames(lapply(as_columns(values), if (is_scored) z_scores else c), titles)
  list(list(values = values, note = note, scale = function(aesthetic, order) {
    ggplot2::scale_colour_gradientn(
      name = if (is_scored) "Activity (z-score)" else "Probability", aesthetics = aesthetic,
      colours = if (is_scored) c("#2166AC", "grey88", "#B2182B") else c("grey86", blues[-1]),
      limits = if (is_scored) c(-3, 3) else c(0, 1), oob = clamp, n.breaks = 3,
      na.value = missing_colour, guide = colour_bar(order, aesthetic)
    )
  }))
}

points_by_colouring <- function(fit, points, colourings) {
  by_colouring <- lapply(colourings, `[[`, "values")
  titles <- make.unique(unlist(lapply(by_colouring, names)), " ")
  panels <- split(factor(titles, titles), rep(seq_along(colourings), lengths(by_colouring)))
  across <- ceiling(sqrt(length(titles)))
  layers <- lapply(seq_along(colourings), function(at) {
    aesthetic <- paste0("annotation", at)
    frame <- do.call(rbind, unname(Map(function(values, panel) {
      own <- data.frame(points, panel, value = values[points$row])
      # Rare levels and extreme numbers go on top.
      on_top <- if (is.factor(values)) -tabulate(values)[own$value] else abs(own$value)
      own[order(on_top, na.last = FALSE), ]
    }, by_colouring[[at]], panels[[at]])))
    mapping <- ggplot2::aes(.data$x, .data$y)
    mapping[[aesthetic]] <- rlang::quo(.data$value)
    geom <- recoloured_geom(ggplot2::GeomPoint, aesthetic, "colour")
    params <- list(na.rm = FALSE, size = point_size(nrow(points), across), stroke = 0.5 / across)
    list(
      ggplot2::layer(geom, "identity", frame, mapping, "identity", params),
      colourings[[at]]$scale(aesthetic, at)
    )
  })
  ggplot2::ggplot(points) +
    layers +
    list(if (length(titles) > 1) ggplot2::facet_wrap("panel", ncol = across)) +
    ggplot2::labs(
      title = paste0(
        "The ", plot_words(fit)$sample, "s",
        if (nchar(and_list(titles)) <= 40) paste(", by", and_list(titles))
      ),
      caption = pluck(colourings, "note")
    ) +
    points_theme() +
    legend_theme()
}
