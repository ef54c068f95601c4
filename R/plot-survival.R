# Kaplan-Meier curves, with their bands and the numbers at risk.

# More bands than this in one panel hide each other.
most_curves <- 6
most_survival_panels <- 9

plot_survival <- function(fit, options) {
  if (!is_survival(options$outcome)) {
    reject_argument(
      "outcome", "right-censored times, as from survival::Surv(time, event)", options$outcome
    )
  }
  outcome <- match_columns(fit$schema, as_outcome_table(options$outcome), "outcome")[[1]]
  known <- !is.na(outcome)
  if (!any(known)) reject_argument("outcome", "known for some samples", options$outcome)
  noun <- cluster_noun(fit)
  fit <- by_cluster(fit)
  is_each <- n_biclusters(fit) > 0 &&
    (spec_of(fit)$overlaps || n_biclusters(fit) > most_curves || !is.null(options$biclusters))
  compared <- if (is_each) {
    each_against_rest(fit, shown_biclusters(fit, options, most_survival_panels), outcome, noun)
  } else {
    key <- cluster_key(fit)
    list(sides = list(all = key$clusters), colours = line_colours(key$colours))
  }
  overall <- if (!spec_of(fit)$overlaps) {
    log_rank(outcome[known], cluster_numbers(fit, "samples")[known])$p_value
  }
  sample <- plot_words(fit)$sample
  draw_curves(outcome, compared$sides, compared$colours) + plot_labels(
    paste("Survival, by", noun),
    x = "Time", y = "Share without the event", colour = NULL, fill = NULL,
    subtitle = if (isTRUE(overall >= 0)) {
      sprintf("Log-rank test of all %ss: p = %.2g", noun, overall)
    },
    caption = c(
      paste0(
        "Bands are 95% intervals, and a cross marks a censored ", sample,
        ". The numbers at risk are below the curves."
      ),
      compared$note, describe_uncertain(fit),
      if (!all(known)) paste0("The outcome is missing for ", count_of(sum(!known), sample), ".")
    )
  )
}

# The `sides` of each of the `shown` biclusters, named by the titles of their panels.
each_against_rest <- function(fit, shown, outcome, noun) {
  known <- !is.na(outcome)
  members <- as_columns(sample_membership(fit))
  p_values <- vapply(members, function(own) log_rank(outcome[known], own[known])$p_value, 0)
  rates <- stats::p.adjust(p_values, "BH")
  titles <- paste0(
    titles_of(make.unique(cluster_labels(fit)), noun),
    ifelse(is.na(rates), "", sprintf(": p = %.2g, FDR = %.2g", p_values, rates))
  )
  sides <- lapply(members, factor, c(TRUE, FALSE), c("members", "others"))
  list(
    sides = stats::setNames(sides, titles)[shown],
    colours = c(members = accent_colour, others = "grey35"),
    note = c(
      paste0("Each log-rank test compares a ", noun, "'s members, in orange, with all others."),
      describe_shown(fit, shown, noun)
    )
  )
}

# `sides` has a factor of the samples for each panel.
draw_curves <- function(outcome, sides, colours) {
  across <- ceiling(sqrt(length(sides)))
  down <- ceiling(length(sides) / across)
  ends <- range(0, outcome[, "time"], na.rm = TRUE)
  times <- pretty(ends, if (across > 1) 3 else 5)
  times <- times[times >= ends[1] & times <= ends[2]]
  heights <- -0.02 - (0.02 + 0.04 * down) * seq_along(colours)
  curves <- do.call(c, unname(Map(function(side, panel) {
    rows <- split(which(!is.na(outcome)), side[!is.na(outcome)], drop = TRUE)
    Map(function(own, name) {
      labels <- list(panel = factor(panel, names(sides)), cluster = factor(name, names(colours)))
      at_risk <- colSums(outer(outcome[own, "time"], times, ">="))
      list(
        steps = data.frame(labels, curve_steps(outcome[own], ends[1])),
        risks = data.frame(labels, time = times, share = heights[labels$cluster], at_risk)
      )
    }, rows, names(rows))
  }, sides, names(sides))))
  stack <- function(name) do.call(rbind, unname(lapply(curves, `[[`, name)))
  steps <- stack("steps")
  ggplot2::ggplot(steps, ggplot2::aes(.data$time, .data$share, colour = .data$cluster)) +
    ggplot2::geom_rect(
      ggplot2::aes(
        xmin = .data$time, xmax = .data$until, ymin = .data$lower, ymax = .data$upper,
        fill = .data$cluster
      ),
      steps[!is.na(steps$lower + steps$upper), ],
      colour = NA, alpha = 0.15
    ) +
    ggplot2::geom_step(linewidth = if (across > 1) 0.5 else 0.8) +
    ggplot2::geom_point(
      data = steps[steps$is_censored, ], shape = 3, size = 1.5 / across, show.legend = FALSE
    ) +
    ggplot2::annotate("rect", xmin = -Inf, xmax = Inf, ymin = -Inf, ymax = -0.02, fill = "grey96") +
    ggplot2::geom_text(
      ggplot2::aes(label = with_commas(.data$at_risk)), stack("risks"),
      size = if (across > 1) 2.4 else 3, show.legend = FALSE
    ) +
    list(if (!identical(names(sides), "all")) ggplot2::facet_wrap("panel", ncol = across)) +
    ggplot2::scale_colour_manual(values = colours, aesthetics = c("colour", "fill")) +
    ggplot2::scale_x_continuous(breaks = times, labels = with_commas) +
    ggplot2::scale_y_continuous(
      breaks = c(heights, 0:2 / 2), labels = c(names(colours), "0%", "50%", "100%"),
      limits = c(min(heights), 1)
    ) +
    plot_theme(
      axis.text.y = label_text(down, 20), strip.text = label_text(across, 23),
      legend.position = if (across > 1) "none" else "right"
    )
}

# One curve from its `start`. Each `share` and its interval hold from a `time` `until` the next.
curve_steps <- function(outcome, start) {
  curve <- survival::survfit(outcome ~ 1, conf.type = "log-log")
  data.frame(
    time = c(start, curve$time), until = c(curve$time, max(curve$time)), share = c(1, curve$surv),
    lower = c(NA, curve$lower), upper = c(NA, curve$upper),
    is_censored = c(FALSE, curve$n.censor > 0)
  )
}
