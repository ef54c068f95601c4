# Which plots each method has.

# `draw` takes the fit and autoplot()'s options. `lacks` names what the plot needs and this fit does
# not have, `package` is one that it needs, and `aliases` are its other names.
offer_plot <- function(draw, lacks = NULL, reads_data = FALSE, package = NULL, aliases = NULL) {
  list(draw = draw, lacks = lacks, reads_data = reads_data, package = package, aliases = aliases)
}

lacks_bicluster <- function(fit) if (n_biclusters(fit) == 0) "bicluster"

offer_convergence <- function(draw, lacks = NULL) offer_plot(draw, lacks, aliases = "trace")

offer_chains <- function(fit) {
  offer_convergence(plot_trace, if (NROW(sampling_of(fit)$trace) < 2) "trace of two sweeps or more")
}

all_plots <- function(fit) {
  plots <- list(
    heatmap = offer_plot(plot_heatmap, reads_data = TRUE),
    bicluster = offer_plot(plot_bicluster, lacks_bicluster(fit), reads_data = TRUE),
    membership = offer_plot(plot_membership), supports = offer_plot(plot_supports)
  )
  own <- own_plots(fit)
  replace(plots, names(own), own)
}

# A method's `evidence`, `convergence` and further plots, and any that replace the shared ones.
own_plots <- function(fit) UseMethod("own_plots")

# nolint start: object_name_linter.

#' @export
own_plots.bicluster_fit <- function(fit) {
  list(evidence = offer_plot(plot_evidence), convergence = offer_chains(fit))
}

#' @export
own_plots.hbbc_fit <- function(fit) {
  list(
    evidence = offer_plot(plot_evidence),
    convergence = offer_convergence(plot_split_chains, if (!was_sampled(fit)) "split with chains"),
    tree = offer_plot(plot_tree)
  )
}

#' @export
own_plots.modules_fit <- function(fit) {
  list(
    heatmap = offer_plot(plot_module_heatmap), evidence = offer_plot(plot_module_candidates),
    convergence = offer_chains(fit), datasets = offer_plot(plot_heatmap)
  )
}

#' @export
own_plots.lbm_fit <- function(fit) {
  list(
    evidence = offer_plot(plot_model_grid, aliases = if (was_sampled(fit)) "posterior"),
    convergence = if (was_sampled(fit)) offer_chains(fit) else offer_convergence(plot_candidates)
  )
}

#' @export
own_plots.sslb_fit <- function(fit) {
  list(
    evidence = offer_plot(plot_factors), convergence = offer_convergence(plot_rungs),
    path = offer_plot(plot_path)
  )
}

#' @export
own_plots.gbc_fit <- function(fit) {
  lacks <- lacks_bicluster(fit) %||% if (nrow(fit$parameters$edges) == 0) "graph"
  list(
    evidence = offer_plot(plot_tuning, aliases = c("path", "bic")),
    convergence = offer_objective(fit, "Log posterior, up to a constant"),
    graph = offer_plot(plot_graph, lacks, package = "igraph")
  )
}

#' @export
own_plots.mfa_fit <- function(fit) {
  list(
    evidence = offer_plot(plot_bic, aliases = "bic"),
    convergence = offer_objective(fit, "Log-likelihood"),
    correlation = offer_plot(plot_correlation, reads_data = TRUE)
  )
}

# nolint end
