# Whether the chains mixed, or the solver settled.

chain_colours <- function() {
  ggplot2::scale_colour_manual(values = line_colours(distinct_colours(limits$chains)))
}

plot_trace <- function(fit, options) {
  fit <- with_draws(fit)
  traces <- chain_traces(fit)
  sweeps <- unique(round(seq(1, nrow(traces), length.out = 3000)))
  quantities <- c(list(`Log probability` = traces), sampling_of(fit)$numbers)
  lines <- do.call(rbind, Map(function(values, name) {
    values <- values[sweeps, , drop = FALSE]
    data.frame(
      sweep = sweeps, chain = factor(col(values)), value = c(values),
      quantity = factor(name, names(quantities))
    )
  }, quantities, names(quantities)))
  ggplot2::ggplot(lines, ggplot2::aes(.data$sweep, .data$value, colour = .data$chain)) +
    ggplot2::geom_line(linewidth = 0.3, alpha = 0.8) +
    ggplot2::facet_grid(quantity ~ ., scales = "free_y", switch = "y") +
    ggplot2::scale_x_continuous(labels = with_commas) +
    ggplot2::scale_y_continuous(labels = exact_labels) +
    ggplot2::geom_vline(xintercept = attr(traces, "burn_in"), linetype = "dashed") +
    chain_colours() +
    plot_labels(
      fit_title(fit),
      x = "Sweep", y = NULL, colour = "Chain", caption = "The dashed line ends the burn-in."
    ) +
    plot_theme(strip.placement = "outside")
}

plot_split_chains <- function(fit, options) {
  chains <- chain_table(fit)
  chains$gap <- chains$log_evidence - stats::ave(chains$log_evidence, chains$split, FUN = max)
  chains$chain <- factor(chains$chain)
  chains$at <- chains$split + 0.4 * ((as.integer(chains$chain) - 0.5) / nlevels(chains$chain) - 0.5)
  ggplot2::ggplot(chains, ggplot2::aes(.data$at, squeeze(.data$gap), colour = .data$chain)) +
    error_bars(ifelse(chains$agrees, 19, 1)) +
    ggplot2::scale_x_continuous(breaks = whole_breaks, limits = c(0.5, max(chains$split) + 0.5)) +
    squeezed_axis() +
    chain_colours() +
    plot_labels(
      fit_title(fit),
      x = "Split", y = "Log evidence, less the best chain's", colour = "Chain",
      caption = c(
        "Bars span two standard errors each way.",
        if (all(chains$agrees)) "The chains agree at every split.",
        if (!all(chains$agrees)) "Open points are chains that disagree with the best."
      )
    ) +
    plot_theme()
}

# For a solver whose parameters hold the `trace` of its objective.
offer_objective <- function(fit, objective) {
  offer_convergence(
    function(fit, options) plot_objective(fit, objective),
    if (length(fit$parameters$trace) == 0) "trace"
  )
}

plot_objective <- function(fit, objective) {
  steps <- data.frame(iteration = seq_along(fit$parameters$trace), value = fit$parameters$trace)
  models <- model_table(fit)
  ggplot2::ggplot(steps, ggplot2::aes(.data$iteration, .data$value)) +
    list(if (nrow(steps) > 1) ggplot2::geom_line(colour = "grey70")) +
    ggplot2::geom_point(colour = main_colour, size = if (nrow(steps) > 50) 0.6 else 1.5) +
    ggplot2::scale_x_continuous(breaks = whole_breaks) +
    ggplot2::scale_y_continuous(labels = exact_labels) +
    plot_labels(
      fit_title(fit),
      x = "Iteration", y = objective,
      caption = paste0(
        "The chosen model ", if (models$converged[models$selected]) "converged" else
          "did not converge", ", after ", count_of(nrow(steps), "iteration"), "."
      )
    ) +
    plot_theme()
}

# Near convergence, the breaks differ only in their later digits.
exact_labels <- function(breaks) with_commas(breaks, scientific = NA, digits = 13)

# `runs` have their `iterations`, and whether they `converged`.
plot_iterations <- function(fit, runs, labels, is_reported, title) {
  runs <- data.frame(
    run = seq_along(labels), iterations = runs$iterations, converged = runs$converged == 1
  )
  ggplot2::ggplot(runs, ggplot2::aes(.data$run, .data$iterations)) +
    ggplot2::geom_segment(ggplot2::aes(xend = .data$run, yend = 0), colour = "grey70") +
    ggplot2::geom_point(
      colour = chosen_colours(is_reported),
      shape = ifelse(runs$converged, 19, 1), size = 2.5
    ) +
    ggplot2::scale_x_continuous(
      breaks = runs$run, labels = labels, expand = ggplot2::expansion(add = 0.6),
      guide = tidy_axis(if (nrow(runs) > 6) 90 else 0)
    ) +
    ggplot2::scale_y_continuous(breaks = whole_breaks) +
    plot_labels(
      fit_title(fit),
      x = title, y = "Iterations",
      caption = c(
        "The reported fit is in orange.",
        if (all(runs$converged)) "All converged" else "Open points did not converge",
        paste0("within the limit of ", count_of(fit$settings$max_iter, "iteration"), ".")
      )
    ) +
    plot_theme()
}
