# The picture of a table from stability().

# `least` is the stability that coming back takes.
as_stability_table <- function(table, least) {
  structure(table, least = least, class = c("bicluster_stability", class(table)))
}

#' @rdname stability
#' @param x,object A table from `stability()`.
#' @export
plot.bicluster_stability <- function(x, ...) {
  if (!all(stability_columns %in% names(x))) {
    return(NextMethod())
  }
  picture <- autoplot(x, ...)
  print(picture)
  invisible(picture)
}

stability_columns <- c("bicluster", "stability", "se", "comes_back")

#' @rdname stability
#' @export
autoplot.bicluster_stability <- function(object, ...) {
  check_no_extras(...)
  if (!all(stability_columns %in% names(object))) {
    reject_argument("object", "a table from `stability()`, with all its columns", object)
  }
  least <- attr(object, "least")
  is_resampled <- identical(least, least_jaccard)
  noun <- if (is_resampled) "group" else "bicluster"
  title <- paste("How well each", noun, "comes back")
  table <- as.data.frame(object)[!is.na(object$stability), ]
  if (nrow(table) == 0) {
    return(plot_note(title, "There is no bicluster with a stability."))
  }
  labels <- make.unique(plain_labels(table$bicluster))
  table$bicluster <- factor(labels, rev(labels))
  table$verdict <- factor(table$comes_back, c(TRUE, FALSE), c("comes back", "does not come back"))
  reach <- 2 * without_missing(table$se)
  table[c("lower", "upper")] <- lapply(c(-1, 1), function(way) {
    clamp(table$stability + way * reach, c(0, 1))
  })
  ggplot2::ggplot(table, ggplot2::aes(.data$stability, .data$bicluster, colour = .data$verdict)) +
    list(if (!is.null(least)) ggplot2::geom_vline(xintercept = least, linetype = "dashed")) +
    ggplot2::geom_pointrange(
      ggplot2::aes(xmin = .data$lower, xmax = .data$upper),
      size = clamp(10 / nrow(table), c(0.1, 0.5))
    ) +
    ggplot2::scale_colour_manual(values = c(main_colour, accent_colour), drop = FALSE) +
    ggplot2::scale_y_discrete(guide = tidy_axis()) +
    ggplot2::xlim(0, 1) +
    plot_labels(
      title,
      x = "Stability", y = headings_of(noun), colour = NULL,
      caption = c(
        "Bars span two standard errors each way.",
        if (!is.null(least)) {
          paste("To come back, the", if (is_resampled) "bar" else "point", "must clear the line.")
        }
      )
    ) +
    plot_theme(axis.text.y = label_text(nrow(table), 270))
}
