#' @importFrom ggplot2 autoplot
#' @export
ggplot2::autoplot

#' Plot a fit
#'
#' `autoplot()` returns a ggplot, and `plot()` draws it.
#'
#' * `"heatmap"`: the data, with samples ordered by cluster and each bicluster outlined. It shows
#'   the features that are in a bicluster, or all if none is. Larger data are thinned evenly, as
#'   the caption then says. Numbers are standardised by feature, counts on a log scale after
#'   dividing by depth.
#' * `"supports"`: which samples and features are in which biclusters, and for SSLB with which sign.
#' * `"path"` (SSLB): the numbers of factors and of non-zero loadings along the ladder of spikes.
#' * `"evidence"` (BBC1, BBC2): each K's log evidence less the chosen one's, with two standard
#'   errors. The axis is linear near 0 and logarithmic further off.
#' * `"trace"` (BBC1, BBC2): the chosen K's chains, by the log probability of the data and the drawn
#'   labels. For BBC2 that is given the drawn background.
#'
#' @param x,object A fit.
#' @param type A string: one of the plots above.
#' @param ... For `plot()`, the arguments of `autoplot()`. Otherwise it must be empty.
#' @param max_samples,max_features Whole numbers: the most that a heatmap or the supports show.
#' @param data The fitted data, needed for a heatmap only after `keep_data = FALSE`.
#' @return A ggplot; from `plot()`, invisibly.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 3, seed = 1)
#' plot(fit)
#' autoplot(fit, "trace") + ggplot2::ggtitle("House votes")
#' @export
plot.bicluster_fit <- function(x, type = "heatmap", ...) {
  picture <- autoplot(x, type = type, ...)
  print(picture)
  invisible(picture)
}

#' @rdname plot.bicluster_fit
#' @export
autoplot.bicluster_fit <- function(object, type = "heatmap", ..., max_samples = 1000,
                                   max_features = 300, data = NULL) {
  check_no_extras(...)
  types <- c(
    "heatmap", "supports", if (was_sampled(object)) c("evidence", "trace"),
    if (has_factors(object)) "path"
  )
  switch(check_choice(type, types),
    heatmap = plot_heatmap(object, check_whole(max_samples), check_whole(max_features), data),
    supports = plot_supports(object, check_whole(max_samples), check_whole(max_features)),
    path = plot_path(object),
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
