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
#'   dividing by depth. The block model shows its borders, and standardises all cells together.
#' * `"supports"`: which samples and features are in which biclusters, and with which sign.
#' * `"path"` (SSLB): the numbers of factors and of non-zero loadings along the ladder of spikes.
#' * `"path"`, `"bic"` or `"evidence"` (GBC): the BIC of the penalties that were tried.
#' * `"graph"` (GBC, with igraph installed): a bicluster's features, and the edges among them.
#' * `"tree"` (HBBC): the splits, each with its log Bayes factor and its number of features.
#' * `"evidence"` (BBC1, BBC2, HBBC): each K's log evidence less the chosen one's, with two
#'   standard errors. The axis is linear near 0 and logarithmic further off.
#' * `"evidence"` or `"posterior"` (block model): the probability of each (K, G), or for
#'   `engine = "vem"` its criterion.
#' * `"bic"` or `"evidence"` (MFA): the BIC of each model, K and q.
#' * `"correlation"` (MFA): each component's correlations, with the features ordered by its groups.
#' * `"trace"` (samplers but HBBC): the chains, by the log probability of the data and the labels.
#'   For BBC2 that is given the drawn background. The block model adds K and G.
#'
#' @param x,object A fit.
#' @param type A string: one of the plots above.
#' @param ... For `plot()`, the arguments of `autoplot()`. Otherwise it must be empty.
#' @param max_samples,max_features Whole numbers: the most that a plot shows.
#' @param data The fitted data, needed for heatmaps only after `keep_data = FALSE`.
#' @param bicluster A whole number: the bicluster that `"graph"` shows.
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
                                   max_features = 300, data = NULL, bicluster = 1) {
  check_no_extras(...)
  own <- own_plots(check_fit(object))
  switch(check_choice(type, c("heatmap", "supports", names(own))),
    heatmap = plot_heatmap(object, check_whole(max_samples), check_whole(max_features), data),
    supports = plot_supports(object, check_whole(max_samples), check_whole(max_features)),
    correlation = plot_correlation(object, check_whole(max_features), data),
    graph = plot_graph(object, bicluster, check_whole(max_features)),
    own[[type]](object)
  )
}

# A method's further plots: functions of the fit, named by their types.
own_plots <- function(fit) UseMethod("own_plots")

# nolint start: object_name_linter.

#' @export
own_plots.bicluster_fit <- function(fit) list(evidence = plot_evidence, trace = plot_trace)

#' @export
own_plots.hbbc_fit <- function(fit) list(tree = plot_tree, evidence = plot_evidence)

#' @export
own_plots.sslb_fit <- function(fit) list(path = plot_path)

#' @export
own_plots.gbc_fit <- function(fit) {
  list(path = plot_tuning, bic = plot_tuning, evidence = plot_tuning, graph = plot_graph)
}

#' @export
own_plots.mfa_fit <- function(fit) {
  list(bic = plot_bic, evidence = plot_bic, correlation = plot_correlation)
}

#' @export
own_plots.lbm_fit <- function(fit) {
  sampled <- list(posterior = plot_model_grid, trace = plot_trace)
  c(list(evidence = plot_model_grid), if (was_sampled(fit)) sampled)
}

# nolint end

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
