# The reordered data, with each bicluster outlined.

plot_heatmap <- function(fit, max_samples, max_features, data) {
  samples <- thin_by_group(order_samples(fit), sample_clusters(fit), max_samples)
  candidates <- order_features(fit)
  features <- thin_by_group(candidates, feature_clusters(fit), max_features)
  cells <- data.frame(
    sample = seq_along(samples), feature = rep(seq_along(features), each = length(samples)),
    value = fit_values(fit, samples, features, data, labelled = TRUE)
  )
  ggplot2::ggplot(cells) +
    ggplot2::geom_raster(ggplot2::aes(.data$feature, .data$sample, fill = .data$value)) +
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$left, xmax = .data$right, ymin = .data$top, ymax = .data$bottom),
      outlines(fit, samples, features),
      fill = NA, colour = if (is.numeric(cells$value)) "black" else accent_colour,
      linewidth = if (length(features) > 60) 0.4 else 0.8
    ) +
    fill_scale(cells$value) +
    feature_axis(names_or_positions(names(feature_clusters(fit)), features)) +
    sample_axis(sample_clusters(fit)[samples]) +
    ggplot2::coord_cartesian(clip = "off") +
    ggplot2::labs(
      x = "Features", title = fit_title(fit),
      y = if (is.null(fit$samples$columns)) "Samples, by bicluster" else "Samples, by cluster",
      fill = if (is.numeric(cells$value)) "z-score",
      caption = heatmap_caption(fit, length(samples), length(features), length(candidates))
    ) +
    plot_theme() +
    ggplot2::theme(panel.grid.major = ggplot2::element_blank())
}

# The sign of each item's score or loading in its own bicluster, where a fit has them.
own_sign <- function(fit, factors, clusters) {
  if (!has_factors(fit)) {
    return(clusters * 0)
  }
  sign(cbind(0, factors(fit))[cbind(seq_along(clusters), clusters + 1)])
}

# By cluster, those in none last, and within one by sign, the surest first.
order_samples <- function(fit) {
  clusters <- sample_clusters(fit)
  sureness <- cbind(0, cluster_probabilities(fit))[cbind(seq_along(clusters), clusters + 1)]
  sides <- own_sign(fit, sample_scores, clusters)
  order(clusters == 0, clusters, -sides, -sureness)
}

# The features in a bicluster, or all. In Gray code order of their memberships, neighbouring groups
# differ in one bicluster, so outlines break into few pieces.
order_features <- function(fit) {
  clusters <- feature_clusters(fit)
  if (all(clusters == 0)) {
    return(seq_along(clusters))
  }
  if (has_factors(fit) || has_blocks(fit)) {
    order <- order(clusters, -own_sign(fit, feature_loadings, clusters))
    return(order[clusters[order] > 0])
  }
  hard <- feature_membership(fit)
  even <- !hard
  for (b in seq_len(ncol(hard))[-1]) even[, b] <- xor(even[, b - 1], hard[, b])
  order <- do.call(base::order, unname(c(asplit(even, 2), list(clusters))))
  order[clusters[order] > 0]
}

# At most `most` of `ordered`, evenly spaced, and if there is room one at least of each group.
thin_by_group <- function(ordered, groups, most) {
  if (length(ordered) <= most) {
    return(ordered)
  }
  firsts <- utils::head(which(!duplicated(groups[ordered])), most)
  others <- seq_along(ordered)[-firsts]
  spaced <- others[round(seq(1, length(others), length.out = most - length(firsts)))]
  ordered[sort(c(firsts, spaced))]
}

# The edges of each run of equal values, in cell units.
runs_of <- function(values) {
  runs <- rle(unname(values))
  ends <- cumsum(runs$lengths)
  data.frame(value = runs$values, from = ends - runs$lengths + 0.5, to = ends + 0.5)
}

# A rectangle for each unbroken piece of each bicluster. Overlapping biclusters would break into so
# many that they hid the data, so there an item counts only for its strongest.
outlines <- function(fit, samples, features) {
  members <- function(side, shown, b) {
    if (has_factors(fit)) side$clusters[shown] == b else side$hard[shown, side_columns(side)[b]]
  }
  pieces <- lapply(seq_len(n_biclusters(fit)), function(b) {
    rows <- runs_of(members(side_of(fit, "samples"), samples, b))
    columns <- runs_of(members(side_of(fit, "features"), features, b))
    at <- expand.grid(row = which(rows$value), column = which(columns$value))
    cbind(columns$from[at$column], columns$to[at$column], rows$from[at$row], rows$to[at$row])
  })
  edges <- do.call(rbind, c(list(matrix(0, 0, 4)), pieces))
  stats::setNames(as.data.frame(edges), c("left", "right", "top", "bottom"))
}

fill_scale <- function(values, limit = 3) {
  if (is.numeric(values)) {
    return(ggplot2::scale_fill_gradient2(
      low = "#2166AC", high = "#B2182B", na.value = missing_colour, limits = c(-limit, limit),
      oob = function(values, range) pmin(pmax(values, range[1]), range[2])
    ))
  }
  n <- nlevels(values)
  colours <- if (n <= 5) {
    grDevices::colorRampPalette(c("#EAF1F7", "#6BAED6", "#08306B"))(n)
  } else {
    grDevices::hcl.colors(n)
  }
  ggplot2::scale_fill_manual(
    values = c(colours, missing_colour), na.value = missing_colour,
    limits = c(levels(values), if (anyNA(values)) NA),
    labels = function(levels) ifelse(is.na(levels), "missing", shorten(levels, 20)),
    guide = if (n <= 40) "legend" else "none"
  )
}

feature_axis <- function(labels) {
  shown <- if (length(labels) <= 60) seq_along(labels) else integer()
  ggplot2::scale_x_continuous(
    breaks = if (length(shown) > 0) shown,
    labels = if (length(shown) > 0) paste(shorten(as.character(labels), 28)),
    expand = c(0, 0), guide = ggplot2::guide_axis(angle = 90, check.overlap = TRUE)
  )
}

sample_axis <- function(clusters) {
  runs <- runs_of(clusters)
  ggplot2::scale_y_reverse(
    breaks = (runs$from + runs$to) / 2, labels = ifelse(runs$value == 0, "none", runs$value),
    expand = c(0, 0), guide = ggplot2::guide_axis(check.overlap = TRUE)
  )
}

heatmap_caption <- function(fit, n_samples, n_features, n_candidates) {
  part_of <- function(shown, all, noun) {
    paste(if (shown < all) paste(with_commas(shown), "of") else "all", count_of(all, noun))
  }
  any_selected <- any(feature_clusters(fit) > 0)
  noun <- if (any_selected && is.null(fit$samples$columns)) "selected feature" else "feature"
  paste0(
    if (any_selected) "Biclusters are outlined" else "No feature is in a bicluster",
    if (any_selected && has_factors(fit)) ", each sample and feature in its strongest only",
    ".\nShown: ", part_of(n_samples, fit_dim(fit)[1], "sample"), " and ",
    part_of(n_features, n_candidates, noun), "."
  )
}
