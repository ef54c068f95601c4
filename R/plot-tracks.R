# Tracks in a heatmap's margins that mark each bicluster's members. Outlines alone cannot tell
# overlapping biclusters apart, nor show a bin that is partly in one.

# The `layers`, with the samples' tracks from `left` to the cells and the features' above them,
# their `x_labels` and `y_axis`, and whether any bin `is_mixed`.
member_tracks <- function(fit, rows, columns) {
  shares <- list(member_shares(fit, "samples", rows), member_shares(fit, "features", columns))
  is_mixed <- vapply(shares, function(side) any(side > 0 & side < 1), NA)
  is_drawn <- is_mixed | (is.null(fit$features$columns) && any(rowSums(sample_membership(fit)) > 1))
  tracks <- list(left = 0.5, y_axis = ggplot2::waiver(), is_mixed = any(is_mixed))
  if (is_drawn[1]) {
    side <- side_tracks(shares[[1]], length(columns))
    tracks$layers <- list(track_layer(side$marks, c("left", "right", "top", "bottom")))
    tracks$left <- min(side$marks$start)
    tracks$x_labels <- side$labels
  }
  if (is_drawn[2]) {
    side <- side_tracks(shares[[2]], length(rows))
    tracks$layers <- c(tracks$layers, track_layer(side$marks, c("top", "bottom", "left", "right")))
    tracks$y_axis <- ggplot2::dup_axis(
      name = NULL, breaks = side$labels$at, labels = side$labels$label, guide = tidy_axis()
    )
  }
  tracks
}

# Each track is `width` of the `across` cells thick, or less if all would exceed 0.3 of them. Its
# `marks` are runs of bins with one share of members.
side_tracks <- function(shares, across, width = 0.035) {
  n <- ncol(shares)
  step <- min(width, 0.3 / n)
  starts <- 0.5 - across * (0.01 + step * rev(seq_len(n)))
  marks <- do.call(rbind, lapply(seq_len(n), function(b) {
    runs <- runs_of(shares[, b])
    data.frame(
      start = starts[b], end = starts[b] + 0.9 * across * step, runs[c("from", "to")],
      share = runs$value, bicluster = b
    )
  }))
  every <- c(1, 2, 5, 10, 20, 50)
  named <- which(seq_len(n) %% c(every[every * step >= width], n)[1] == 0)
  list(marks = marks, labels = axis_labels(starts[named] + 0.45 * across * step, paste(named)))
}

# Neighbouring tracks differ in colour. `edges` name the marks' `start`, `end`, `from` and `to`.
track_layer <- function(marks, edges) {
  names(marks)[1:4] <- edges
  ink <- grDevices::col2rgb(c(main_colour, "black"))[, marks$bicluster %% 2 + 1, drop = FALSE]
  fill <- grDevices::rgb(240 + marks$share * (t(ink) - 240), maxColorValue = 255)
  ggplot2::geom_rect(box_mapping(), marks, fill = fill)
}
