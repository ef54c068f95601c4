# What users know of their samples, as tracks beside a heatmap, each with its own legend.

most_annotations <- 6

# A list of factors and numbers in the order of the fit's samples, named by their titles.
check_annotation <- function(annotation, fit) {
  if (is.null(annotation)) {
    return(list())
  }
  if (inherits(annotation, "DataFrame") || is.matrix(annotation)) {
    annotation <- as.data.frame(annotation, optional = isS4(annotation))
  }
  is_table <- is.data.frame(annotation)
  if (!is_table && !is.atomic(annotation)) {
    reject_argument("annotation", "a vector, a factor or a data frame", annotation)
  }
  columns <- if (is_table) as.list(annotation) else list(Annotation = annotation)
  if (length(columns) > most_annotations) {
    fail("argument", c(
      "{.arg annotation} can have {most_annotations} columns at most, and has {length(columns)}.",
      i = "Choose some of {list_some(names(columns))}."
    ))
  }
  names <- if (!is_table) {
    names(annotation)
  } else if (.row_names_info(annotation) > 0) {
    rownames(annotation)
  }
  rows <- match_samples(fit$schema, NROW(annotation), names, "annotation")
  Map(function(column, name) annotation_values(column, name)[rows], columns, names(columns))
}

annotation_values <- function(column, name) {
  if (length(dim(column)) < 2 || ncol(column) == 1) {
    if (is.numeric(column) && !any(is.infinite(column))) {
      return(if (all(is.na(column))) factor(rep(NA, length(column))) else as.double(column))
    }
    if (holds_text(column) || is.logical(column)) {
      return(factor(column))
    }
  }
  fail("argument", c(
    "{.arg annotation} must hold finite numbers, text, factors or logicals.",
    x = "{.val {name}} is {describe(column)}.",
    i = "Convert it with {.fn factor} or {.fn as.numeric}, and use NA for what is unknown."
  ))
}

# The `layers` and scales of tracks that end at `right`, their `labels`, and the `key_rows` that are
# left for the legend of the `cells`. `part` is each row's facet, if there are facets.
annotation_tracks <- function(annotation, rows, right, n_columns, cells, part = NULL) {
  keys <- vapply(c(list(cells), annotation), count_keys, 0)
  key_rows <- share_key_rows(pmin(keys, length(level_colours())))
  step <- 0.06 * n_columns
  lefts <- right - step * rev(seq_along(annotation)) - 0.1 * step
  layers <- lapply(seq_along(annotation), function(a) {
    aesthetic <- paste0("annotation", a)
    title <- plain_labels(names(annotation)[a], 20)
    values <- annotation[[a]]
    if (is.factor(values)) {
      values <- lump_levels(values, min(length(level_colours()), 3 * key_rows[a + 1]))
      slices <- level_slices(values, rows)
      colours <- annotation_colours(keys[-1], a, nlevels(values))
      scale <- level_scale(aesthetic, title, values, colours, key_rows[a + 1], a + 1, "grey85")
    } else {
      means <- c(bin_means(as.matrix(values), rows))
      slices <- data.frame(row = seq_along(rows), from = 0, to = 1, value = means)
      scale <- number_scale(aesthetic, title, values, sum(keys[1 + seq_len(a)] == 0), a + 1)
    }
    boxes <- data.frame(
      left = lefts[a] + 0.85 * step * slices$from, right = lefts[a] + 0.85 * step * slices$to,
      top = slices$row - 0.5, bottom = slices$row + 0.5, value = slices$value
    )
    boxes$part <- part[slices$row]
    list(annotation_layer(boxes, aesthetic), scale)
  })
  labels <- axis_labels(lefts + 0.425 * step, plain_labels(names(annotation), 20))
  list(layers = layers, labels = labels, key_rows = key_rows[1])
}

# `n` colours for annotation `a`, which takes them up where the last left off. The annotations have
# these numbers of `keys`.
annotation_colours <- function(keys, a, n) {
  skipped <- sum(pmin(keys, length(level_colours()))[seq_len(a - 1)])
  distinct_colours(skipped + n, annotation_palette)[skipped + seq_len(n)]
}

# A bin's row is divided among its samples' levels, `from` 0 `to` 1.
level_slices <- function(values, rows) {
  codes <- replace(as.integer(values), is.na(values), nlevels(values) + 1L)
  shares <- t(bin_means(one_hot(codes, nlevels(values) + 1) * 1, rows))
  ends <- matrix(apply(shares, 2, cumsum), nrow(shares))
  at <- which(shares > 0)
  data.frame(
    row = col(shares)[at], from = ends[at] - shares[at], to = ends[at],
    value = factor(levels(values), levels(values))[row(shares)[at]]
  )
}

# With at most `most` keys, the rarest levels becoming one.
lump_levels <- function(values, most) {
  if (count_keys(values) <= most) {
    return(values)
  }
  kept <- sort(utils::head(order(-tabulate(values)), most - 1 - anyNA(values)))
  others <- paste0("(", with_commas(nlevels(values) - length(kept)), " more)")
  levels(values) <- replace(rep(others, nlevels(values)), kept, levels(values)[kept])
  factor(values, union(setdiff(levels(values), others), others))
}

# ggplot2 has one scale of each kind to a plot, so this `geom` takes the `looks` from `aesthetic`.
recoloured_geom <- function(geom, aesthetic, looks) {
  recolour <- function(data) replace(data, looks, data[aesthetic])
  ggplot2::ggproto(
    NULL, geom,
    required_aes = c(geom$required_aes, aesthetic),
    draw_panel = function(data, panel_params, coord) {
      geom$draw_panel(recolour(data), panel_params, coord)
    },
    draw_key = function(data, params, size) geom$draw_key(recolour(data), params, size)
  )
}

annotation_layer <- function(boxes, aesthetic) {
  # Edges in the same colour close the seams between thin rows.
  geom <- recoloured_geom(ggplot2::GeomRect, aesthetic, c("fill", "colour"))
  mapping <- box_mapping()
  mapping[[aesthetic]] <- rlang::quo(.data$value)
  params <- list(na.rm = FALSE, linewidth = 0.15)
  ggplot2::layer(geom, "identity", boxes, mapping, "identity", params)
}
