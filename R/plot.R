#' @importFrom ggplot2 autoplot
#' @export
ggplot2::autoplot

#' Plot a fit
#'
#' `autoplot()` returns one ggplot, which `+` can add to, and `plot()` draws it. `plot_types()`
#' lists the plots that a fit has.
#'
#' @section Markers:
#' With over 50 features, a mix of levels and numbers, or over two overlapping biclusters, the
#' default plot is `"markers"`. Otherwise it is `"heatmap"`, as it always is for the block model,
#' MFA, the modules of a query and a fit with nothing to compare. The three plots below show the
#' leading markers from [marker_table()], or your own `features`, and their captions name any
#' uncertain groups. For the block model and MFA they compare the clusters of samples.
#'
#' * `"markers"`: a heatmap, with the markers by name. Each is standardised, after a log if it is
#'   expression. A small group takes more than its share of the width. Overlapping biclusters get a
#'   panel each, without `annotation`: the first six, or those that `bicluster` names.
#' * `"dots"`: the same markers as dots. Colour is the mean in a bicluster, and size is the share of
#'   its samples in which the marker is detected, or for dense data above its mean.
#' * `"profiles"`: each group's mean, or its share of each answer, with a 95% interval. It shows all
#'   features of a narrow table. For latent classes, BBC1 and BBC2 the intervals include the doubt
#'   about who is in which class. Otherwise they take the groups as known.
#'
#' @section Samples:
#' * `"embedding"`: the samples as points, coloured by their group. A line joins two groups that
#'   touch. With `annotation`, `features` or `bicluster` there is a panel for each, coloured by the
#'   annotation, by the feature's values, or by the activity of that bicluster, module or gradient.
#'   Overlapping biclusters and modules are always shown so, by default the first six.
#'   The places are those of `embedding`, or the UMAP or t-SNE of the fitted object. Failing those,
#'   200 samples or more get a UMAP (McInnes, Healy and Melville 2018) if the package uwot is
#'   installed. Fewer samples get two principal components, as do data that two components show
#'   well, and tables in which many samples are equal. Those samples are spread into discs. Where
#'   the lines would make a web, each group is joined only to its nearest.
#' * `"consensus"` (groups): the [consensus_matrix()], and the stability of the groups of each cut
#'   of the tree. For that it searches the resamples again, told the number of groups, which takes
#'   a few times as long as the fit did. Latent classes, the fine level, groups that you labelled,
#'   merged or divided, and a fit without its data show the stability of the reported groups.
#' * `"composition"`: the groups' shares of the samples at each level of `annotation`. A column of
#'   donors is drawn within a column of conditions. With `unit`, each group has a panel with a
#'   point for each donor, and the false discovery rate from [associate()].
#' * `"survival"`: the Kaplan-Meier curves of `outcome`, with 95% bands, the numbers at risk and a
#'   log-rank test. Overlapping biclusters, and over six groups, are each compared with all other
#'   samples: the first nine, or those that `bicluster` names.
#'
#' `plot_types()` does not list the last two, which need an argument. An argument that a plot does
#' not use gets a warning.
#'
#' @section Plots of most methods:
#' * `"heatmap"`: the data, reordered so that the biclusters break into few pieces, with each piece
#'   outlined. It shows the features that are in a bicluster, or all if none is. Where biclusters
#'   overlap, a track in each margin marks each one's members. Numbers are standardised by feature,
#'   counts on a log scale after dividing by depth. The block model standardises all cells together.
#' * `"bicluster"`: one bicluster's leading features, in its samples and in the others.
#' * `"membership"`: the probabilities of the members, and of the likeliest other samples and
#'   features. Where biclusters share their clusters, as blocks do, they are the clusters'.
#' * `"supports"`: which samples and features are in which biclusters, and with which sign.
#' * `"evidence"`: the choice of K.
#'   * Groups (also `"path"`, `"bic"`): the variance that each cut of the tree explains, with the
#'     verdict on its last split.
#'   * BBC1, BBC2, HBBC: each K's log evidence less the chosen one's, with two standard errors. The
#'     axis is linear near 0 and logarithmic further off.
#'   * Block model (also `"posterior"`): the probability of each (K, G), or for `engine = "vem"` its
#'     criterion.
#'   * SSLB: the variance that each factor explains, and which factors are biclusters.
#'   * GBC (also `"path"`, `"bic"`): the BIC of the penalties that were tried, with their K.
#'   * MFA (also `"bic"`): the BIC of each model, K and q.
#'   * Modules of a query: the best log joint probability of each K, less the chosen one's.
#' * `"convergence"` or `"trace"`:
#'   * Samplers: the chains, by the log probability of the data and the labels. For BBC2 that is
#'     given the drawn background. The block model adds K and G.
#'   * HBBC: how far the chains' evidence differs at each split.
#'   * GBC, MFA: the objective after each iteration.
#'   * SSLB, and the block model's `engine = "vem"`: the iterations of each rung or candidate.
#'
#' @section Plots of one method:
#' * `"tree"` (groups and HBBC): the splits. For groups each says whether a gap parts its sides, and
#'   for HBBC it has its log Bayes factor and its number of features.
#' * `"path"` (SSLB): the numbers of factors and of non-zero loadings along the ladder of spikes.
#' * `"graph"` (GBC, with igraph installed): a bicluster's features, and the edges among them.
#' * `"correlation"` (MFA): each component's correlations, with the features ordered by its groups.
#' * `"activity"` (modules without a query): the strongest modules' activities in each sample.
#' * `"datasets"` (modules of a query): see [their plots][predict.modules_fit].
#'
#' @section Large data:
#' Beyond `max_samples` or `max_features`, neighbours are binned, and the caption says so. A bin
#' holds items with the same memberships wherever there are bins enough, so a small group takes
#' more than its share of the picture. Samples are averaged before the values are standardised, and
#' features after. Text with more than two levels shows each bin's most common level. Very wide
#' data get fewer bins of samples. `"supports"` and `"correlation"` show an even subset instead.
#'
#' @param x,object,fit A fit.
#' @param type A string: one of the plots below. `NULL` is the default plot, or the one that
#'   `outcome`, `unit`, `embedding` or `features` is for.
#' @param ... For `plot()`, the arguments of `autoplot()`. Otherwise it must be empty.
#' @param max_samples,max_features Whole numbers: the most items, or bins, that a plot shows.
#' @param data The fitted data, needed to draw them only after `keep_data = FALSE`.
#' @param bicluster `NULL`, or whole numbers or names: the biclusters to show. `"bicluster"` and
#'   `"graph"` take one, and otherwise show the first. `"embedding"` also takes the name of any
#'   column of [sample_scores()].
#' @param n_markers A whole number, or `NULL` for as many as fit: the markers of each bicluster.
#' @param features `NULL`, or the features to show, by name, by label or by position.
#' @param embedding `NULL`; `"umap"` or `"pca"`; or a matrix of numbers with a row for each sample
#'   and two columns.
#' @param outcome `NULL`, or a `survival::Surv` object with an element for each sample.
#' @param annotation `NULL`, or what is known of the samples: a vector, a factor, or a data frame of
#'   up to six columns. The heatmaps show it beside the samples. It is matched by name if both sides
#'   have names, and otherwise by position. Where a legend has no room for all levels, the rarest
#'   share one colour.
#' @param unit `NULL`, or the replicates for `"composition"`, such as donors: the name of a column
#'   of `annotation`, or a vector with a label for each sample.
#' @return A ggplot; from `plot()`, invisibly. `plot_types()`: a character vector of the types that
#'   can be drawn for this fit, each under one name.
#' @seealso [plot_comparison()] for two fits, and [heatmap_layout()] for ComplexHeatmap.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 3, seed = 1)
#' plot_types(fit)
#' plot(fit, annotation = house_votes["party"])
#' plot(fit, "bicluster", bicluster = 2)
#' plot(fit, "profiles")
#' plot(fit, "composition", annotation = house_votes["party"])
#' autoplot(fit, "convergence") + ggplot2::ggtitle("House votes")
#' @export
plot.bicluster_fit <- function(x, type = NULL, ...) {
  picture <- autoplot(x, type = type, ...)
  print(picture)
  invisible(picture)
}

#' @rdname plot.bicluster_fit
#' @export
autoplot.bicluster_fit <- function(object, type = NULL, ..., max_samples = 1000,
                                   max_features = 300, data = NULL, bicluster = NULL,
                                   annotation = NULL, n_markers = NULL, embedding = NULL,
                                   outcome = NULL, features = NULL, unit = NULL) {
  check_no_extras(...)
  object <- check_fit(object)
  options <- list(
    max_samples = check_whole(max_samples), max_features = check_whole(max_features), data = data,
    embedding = embedding, outcome = outcome, unit = unit,
    n_markers = if (!is.null(n_markers)) check_whole(n_markers),
    annotation = check_annotation(annotation, object), features = check_features(features, object),
    biclusters = check_shown_biclusters(bicluster, object)
  )
  given <- setdiff(names(Filter(length, options)), c(
    "data", if (missing(max_samples)) "max_samples", if (missing(max_features)) "max_features"
  ))
  type <- type %||% implied_plot(object, given)
  plots <- c(all_plots(object), asked_plots())
  types <- Map(c, names(plots), lapply(plots, `[[`, "aliases"))
  chosen <- rep(plots, lengths(types))[[match(check_choice(type, unlist(types)), unlist(types))]]
  if (!is.null(chosen$lacks)) {
    fail("argument", c(
      "This fit has no {chosen$lacks} to draw.",
      i = "Its plots are {list_some(plot_types(object, data), 20)}."
    ))
  }
  check_data_argument(object, data)
  if (!is.null(chosen$package)) need_package(chosen$package, "for this plot")
  options <- watched_options(options, object)
  picture <- chosen$draw(object, options)
  report_unused(setdiff(given, options$read), type)
  picture
}

# The plot that the `given` options are for.
implied_plot <- function(fit, given) {
  implied <- c(
    outcome = "survival", unit = "composition", embedding = "embedding", features = "markers"
  )
  unname(c(implied[names(implied) %in% given], default_plot(fit))[1])
}

# The features that a heatmap of all of them can name.
most_named_features <- 50

default_plot <- function(fit) {
  is_crowded <- fit_dim(fit)[2] > most_named_features || spec_of(fit)$overlaps &&
    n_biclusters(fit) > 2
  is_mixed <- length(unique(pluck(fit$schema$parts, "family") == "categorical")) > 1
  if ((is_crowded || is_mixed) && has_markers(fit, TRUE)) "markers" else "heatmap"
}

#' @rdname plot.bicluster_fit
#' @export
plot_types <- function(fit, data = NULL) {
  works <- function(plot) {
    is.null(plot$lacks) && (!plot$reads_data || !is.null(data %||% fit$data)) &&
      all(vapply(plot$package, requireNamespace, NA, quietly = TRUE))
  }
  names(Filter(works, all_plots(check_fit(fit))))
}
