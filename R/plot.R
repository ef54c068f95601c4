#' @importFrom ggplot2 autoplot
#' @export
ggplot2::autoplot

#' Plot a fit
#'
#' `autoplot()` returns a ggplot, and `plot()` draws it.
#'
#' * `"heatmap"`: the data, with samples ordered by cluster and each bicluster outlined. It shows
#'   the features that are in a bicluster, or all if none is. Larger data are thinned evenly, as
#'   the caption then says.
#' * `"evidence"`: each K's log evidence relative to the chosen one's, with two standard errors. The
#'   axis is linear near 0 and logarithmic further off.
#' * `"trace"`: the chosen K's chains, by the log probability of the data and the drawn labels. For
#'   BBC2 that is given the drawn background.
#'
#' @param x,object A fit.
#' @param type `"heatmap"`, `"evidence"` or `"trace"`.
#' @param ... For `plot()`, the arguments of `autoplot()`. Otherwise it must be empty.
#' @param max_samples,max_features Whole numbers: the most that a heatmap shows.
#' @param data The fitted data, needed for a heatmap only after `keep_data = FALSE`.
#' @return A ggplot; from `plot()`, invisibly.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 3, seed = 1)
#' plot(fit)
#' autoplot(fit, "trace") + ggplot2::ggtitle("House votes")
#' @export
plot.bicluster_fit <- function(x, type = c("heatmap", "evidence", "trace"), ...) {
  picture <- autoplot(x, type = type, ...)
  print(picture)
  invisible(picture)
}

#' @rdname plot.bicluster_fit
#' @export
autoplot.bicluster_fit <- function(object, type = c("heatmap", "evidence", "trace"), ...,
                                   max_samples = 1000, max_features = 300, data = NULL) {
  check_no_extras(...)
  switch(check_choice(type, c("heatmap", "evidence", "trace")),
    heatmap = plot_heatmap(object, check_whole(max_samples), check_whole(max_features), data),
    evidence = plot_evidence(object),
    trace = plot_trace(object)
  )
}

# Colours that readers with any common colour blindness can tell apart.
accent_colour <- "#D55E00"
main_colour <- "#0072B2"
missing_colour <- "#E6D9A8"

plot_theme <- function() {
  ggplot2::theme_minimal() + ggplot2::theme(
    panel.grid.minor = ggplot2::element_blank(),
    plot.background = ggplot2::element_rect(fill = "white", colour = NA)
  )
}
