# The markers that stand for a bicluster in a figure, a sentence or a gene set.

# Each bicluster's `n` leading markers. They are those that are up, unless an overlapping
# bicluster's features are mostly down.
leading_markers <- function(fit, parts, n) {
  ways <- own_directions(fit)
  table <- rank_markers(fit, parts, c(n, n), c("up", "down"))
  table <- table[ways[table$bicluster] == table$direction, ]
  table[order(table$bicluster), ]
}

own_directions <- function(fit) {
  signs <- marker_signs(fit)
  if (is.null(signs)) {
    return(rep("up", n_biclusters(fit)))
  }
  ups <- colSums(signs > 0)
  is_down <- colSums(signs < 0) > 3 * ups & (has_signs(fit) | ups == 0)
  c("up", "down")[1 + is_down]
}

# The positions of each bicluster's own markers, among the features that the model selected. Where
# all clusters share their features, a cluster's own are those that are near their highest in it.
own_markers <- function(fit, directions = own_directions(fit)) {
  signs <- marker_signs(fit)
  if (is.null(signs)) {
    return(lapply(biclusters(fit), function(one) unname(one$features)))
  }
  hard <- fit$features$hard
  is_shared <- ncol(hard) > 2 && !has_factors(fit) && all(hard == hard[, 1])
  excess <- if (is_shared) feature_excess(fit)
  lapply(seq_len(ncol(signs)), function(b) {
    way <- if (directions[b] == "up") 1 else -1
    is_own <- hard[, b] & signs[, b] != -way
    if (is_shared) {
      is_own <- is_own & way * excess[, b] >= do.call(pmax, as_columns(way * excess)) / 2
    }
    unname(which(is_own))
  })
}

# The markers that describe each bicluster in a sentence: the best in each direction, unless they
# are under half as good as the best of all.
headline_markers <- function(fit, parts, n_up, n_down) {
  table <- rank_markers(fit, parts, c(n_up, n_down), c("up", "down"))
  strength <- abs(table$auc - 0.5)
  table[strength > 0 & strength >= stats::ave(strength, table$bicluster, FUN = max) / 2, ]
}

# A marker as it is named in a figure or a sentence.
marker_names <- function(fit, table, width = 24) {
  own <- own_names(fit$schema)
  names <- replace_missing(fit[["labels"]][table$feature], names_or_positions(own, table$feature))
  layers <- fit$input$layers[table$feature]
  # A layer's name before a feature's takes none of its room.
  starts <- rep_len(paste0(layers, ":"), length(names))
  has_layer <- !is.null(layers) & startsWith(paste(names), starts)
  names[has_layer] <- substring(names[has_layer], nchar(starts[has_layer]) + 1)
  names <- paste0(ifelse(has_layer, starts, ""), plain_labels(names, width))
  is_plain <- is.na(table$level) |
    table$level %in% c("1", "TRUE") & level_counts(fit$schema)[table$feature] <= 2
  paste0(
    names, ifelse(is_plain, "", paste0(": ", plain_labels(table$level, width))),
    if (!is.null(layers)) ifelse(has_layer, "", paste0(" [", plain_labels(layers, 10), "]")),
    recycle0 = nrow(table) == 0
  )
}

# Each feature's number of levels, or 0.
level_counts <- function(schema) {
  counts <- integer(schema$n_features)
  for (part in schema$parts) counts[part$features] <- lengths(part$levels %||% list(NULL))
  counts
}

# For each bicluster, its leading markers as one text.
list_markers <- function(fit, table, most = 3, width = 16) {
  table <- table[order(table$bicluster), ]
  table <- table[sequence(rle(table$bicluster)$lengths) <= most, ]
  names <- paste0(marker_names(fit, table, width), ifelse(table$direction == "down", " (down)", ""))
  unname(vapply(split(names, factor(table$bicluster, seq_len(n_biclusters(fit)))), toString, ""))
}
