# Which plots a fit has.

# `draw` takes the fit and autoplot()'s options. A report shows the plot with its `caption` in a
# `section`: "markers", "biclusters", "sureness", "each", "choice" or "diagnostics". `lacks` names
# what the plot needs and this fit does not have, `package` is one that it needs, and `aliases` are
# its other names. An option that `draw` does not read gets a warning.
offer_plot <- function(draw, caption, section = "biclusters", lacks = NULL, reads_data = FALSE,
                       package = NULL, aliases = NULL) {
  as.list(environment())
}

lacks_bicluster <- function(fit) if (n_biclusters(fit) == 0) "bicluster"

offer_evidence <- function(draw, aliases = NULL) {
  offer_plot(draw, "The candidates that were compared.", "choice", aliases = aliases)
}

offer_convergence <- function(draw, lacks = NULL) {
  offer_plot(draw, "How the algorithm converged.", "diagnostics", lacks, aliases = "trace")
}

offer_chains <- function(fit) {
  n_sweeps <- nrow(fit$sampling$trace) %||% fit$settings$sweeps
  offer_convergence(plot_trace, if (n_sweeps < 2) "trace of two sweeps or more")
}

offer_heatmap <- function(draw, ...) {
  offer_plot(draw, "The data, reordered, with the biclusters outlined.", ...)
}

all_plots <- function(fit) {
  lacks_markers <- if (!has_markers(by_cluster(fit), TRUE)) "set of markers"
  samples <- paste0(plot_words(fit)$sample, "s")
  plots <- list(
    heatmap = offer_heatmap(plot_heatmap, reads_data = TRUE),
    markers = offer_plot(
      if (spec_of(fit)$overlaps) plot_marker_panels else plot_markers,
      paste0(
        "Each row is a marker. Red is above its mean over all ", samples, ", and blue is below.",
        if (!is.null(fit$input$layers)) " So red need not be a gain, nor blue a loss."
      ),
      "markers", lacks_markers, TRUE
    ),
    dots = offer_plot(
      plot_dots,
      paste0("Colour is a marker's mean, in standard deviations from that of all ", samples, "."),
      "markers", lacks_markers, TRUE
    ),
    profiles = offer_plot(
      plot_profiles, paste0("The answers or means of each ", cluster_noun(fit), "."), "markers",
      lacks_markers, TRUE
    ),
    embedding = offer_plot(
      plot_embedding, paste0("The ", samples, ", placed so that similar ones are near each other."),
      "markers", if (!is.null(spec_of(fit)$read)) "embedding",
      is.null(fit[["embedding"]]) && !has_factors(fit)
    ),
    bicluster = offer_plot(
      plot_bicluster, "The leading features, in the bicluster's samples and in the others.", "each",
      lacks_bicluster(fit),
      reads_data = TRUE
    ),
    membership = offer_plot(plot_membership, "The probabilities of membership."),
    supports = offer_plot(plot_supports, "Which samples and features are in which biclusters.")
  )
  own <- spec_of(fit)$plots(fit)
  replace(plots, names(own), own)
}

# The plots that cannot be drawn without an argument.
asked_plots <- function() {
  list(
    composition = offer_plot(plot_composition, NULL),
    survival = offer_plot(plot_survival, "The Kaplan-Meier curves.", package = "survival")
  )
}
