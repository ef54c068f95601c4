# Each group's answers or means, with their intervals.

plot_profiles <- function(fit, options) {
  noun <- cluster_noun(fit)
  fit <- by_cluster(fit)
  shown <- shown_biclusters(fit, options, if (spec_of(fit)$overlaps) most_marker_panels else Inf)
  markers <- profile_markers(fit, options, shown)
  if (nrow(markers$table) == 0) {
    return(plot_no_markers(fit))
  }
  scales <- markers$scales
  values <- markers$values
  values[, scales == "z"] <- markers$z[, scales == "z"]
  draws <- profile_draws(fit)
  means <- profile_means(values, draws, scales == "share")
  titles <- c(
    share = paste0("Share of the ", plot_words(fit)$sample, "s"), level = "Mean answer",
    z = "Mean z-score"
  )
  if (length(draws) > 1) titles[] <- paste("Estimated", tolower(titles))
  # The rows of one scale go together, and a line runs through one feature's levels.
  places <- order(order(match(scales, names(titles))))
  features <- markers$table$feature
  is_divided <- scales == "share" & features %in% features[duplicated(features)]
  lines <- paste(scales, if (any(is_divided)) features * (scales == "share"))
  labels <- make.unique(cluster_labels(fit))
  means <- data.frame(
    means,
    place = places[means$marker], scale = factor(titles[scales], titles)[means$marker],
    line = paste(lines[means$marker], means$bicluster),
    cluster = factor(means$bicluster, seq_along(labels), labels)
  )[means$bicluster %in% shown & !is.na(means$mean), ]
  means$at <- means$place + 0.5 * ((match(means$bicluster, shown) - 0.5) / length(shown) - 0.5)
  sizes <- colSums(sample_membership(fit))
  # A share is read against none and all.
  ends <- means[rep(utils::head(which(means$scale == titles[["share"]]), 1), 2), ]
  ends$mean <- seq_len(nrow(ends)) - 1
  ggplot2::ggplot(means, ggplot2::aes(.data$mean, .data$at, colour = .data$cluster)) +
    ggplot2::geom_line(
      ggplot2::aes(group = .data$line), means[means$line %in% means$line[duplicated(means$line)], ],
      orientation = "y", alpha = 0.45, linewidth = 0.4
    ) +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$lower, xmax = .data$upper), means[!is.na(means$lower), ],
      linewidth = 0.6
    ) +
    ggplot2::geom_point(size = clamp(40 / length(places), c(1, 2))) +
    ggplot2::geom_blank(data = ends) +
    ggplot2::facet_wrap("scale", scales = "free", strip.position = "bottom") +
    ggplot2::scale_colour_manual(
      values = stats::setNames(line_colours(distinct_colours(length(labels))), labels)[shown],
      limits = labels[shown], labels = paste0(labels, " (", with_commas(sizes), ")")[shown]
    ) +
    ggplot2::scale_x_continuous(guide = tidy_axis()) +
    ggplot2::scale_y_reverse(breaks = places, labels = markers$names, expand = c(0, 0.4)) +
    plot_labels(
      paste("The profile of each", noun),
      x = NULL, y = NULL, colour = paste0(headings_of(noun), " (", plot_words(fit)$sample, "s)"),
      caption = c(
        "Bars are 95% intervals.",
        if (length(draws) > 1) {
          paste0(
            "The estimates allow for the doubt about who is in which ", noun,
            ", so they can differ from the figures of its members in the text and the tables."
          )
        } else {
          paste0("They take the ", noun, "s as known, which flatters those that the data chose.")
        },
        describe_uncertain(fit), markers$note, describe_shown(fit, shown, noun)
      )
    ) +
    plot_theme(
      axis.text.y = label_text(max(table(scales)), 250), strip.placement = "outside",
      legend.position = if (length(unique(scales)) > 1) "bottom" else "right"
    )
}

# As shown_markers(), with all features if they fit. Each has one of the `scales`: the "share" of a
# level, the mean "level" of ratings that all have the same levels, or "z".
profile_markers <- function(fit, options, shown) {
  parts <- marker_parts(fit, options$data)
  typed <- which(!is.na(fit$schema$families))
  is_narrow <- length(typed) <= most_marker_rows
  features <- options$features %||% if (is_narrow && is.null(options$n_markers)) typed
  # A mean would hide a class that gives both extreme answers, so each answer is shown if all fit.
  if (sum(pmax(level_counts(fit$schema)[features], 1)) %in% seq_len(most_marker_rows)) {
    parts <- lapply(parts, replace, "is_ordered", FALSE)
  }
  rows <- if (!is.null(features)) feature_rows(fit, parts, features)
  if (is.null(options$features) && NROW(rows) > most_named_features) rows <- NULL
  if (!is.null(rows)) {
    # Of two levels, the second says it all.
    is_first <- duplicated(rows$feature, fromLast = TRUE)
    rows <- rows[!(is_first & level_counts(fit$schema)[rows$feature] == 2), ]
  }
  markers <- if (is.null(rows)) {
    n <- options$n_markers %||% clamp(30 %/% length(shown), c(1, 10))
    c(shown_markers(fit, options, n, shown, parts = parts), note = "The rows are leading markers.")
  } else {
    read_markers(fit, parts, rows)
  }
  table <- markers$table
  levels <- Map(function(part, feature) {
    part$levels[[match(feature, part$features)]]
  }, parts[table$part], table$feature)
  is_rating <- is.na(table$level) & lengths(levels) > 0
  codes <- unique(lapply(levels[is_rating], function(own) {
    if (is_named(own)) toString(paste(level_values(list(own)), "=", level_labels(list(own))))
  }))
  is_one_scale <- all(is_rating | !is.na(table$level)) && length(codes) == 1
  markers$scales <- ifelse(is.na(table$level), if (is_one_scale) "level" else "z", "share")
  if (is_one_scale && !is.null(codes[[1]])) {
    markers$note <- c(markers$note, paste0("Answers count as ", plain_labels(codes[[1]], 150), "."))
  }
  markers
}

# The variance between so many draws is known to within a fifth.
most_profile_draws <- 50

# Matrices of the measured samples x biclusters that say who is inside: one for each of some draws
# of the labels, if the fit holds those, and otherwise that of the reported members.
profile_draws <- function(fit) {
  draws <- fit[["sampling"]][["draws"]]
  if (is.null(draws) || spec_of(fit)$overlaps || NROW(draws) != fit_dim(fit)[1]) {
    return(list(marker_members(fit)))
  }
  lapply(spaced(ncol(draws), most_profile_draws), function(at) {
    one_hot(at_rows(as.integer(draws[, at]), measured_rows(fit)), n_biclusters(fit))
  })
}

# A row for each `marker` and `bicluster`: the `mean`, and the `lower` and `upper` ends of its 95%
# interval. The variance is that within the `draws` plus that between them (Rubin 1987). A share has
# the interval of Wilson (1927), for the number of samples that would give that variance.
profile_means <- function(values, draws, is_share) {
  known <- !is.na(values)
  values <- without_missing(values)
  each <- lapply(draws, function(members) {
    n <- crossprod(known, members)
    mean <- crossprod(values, members) / n
    spread <- pmax(crossprod(values^2, members) / n - mean^2, 0)
    cbind(n = c(n), mean = c(mean), within = c(spread / (n - !is_share)))
  })
  over_draws <- function(name) do.call(cbind, lapply(each, function(one) one[, name]))
  average <- function(table) rowMeans(table, na.rm = TRUE)
  mean <- average(over_draws("mean"))
  n <- average(over_draws("n"))
  variance <- average(over_draws("within")) + average((over_draws("mean") - mean)^2)
  reach <- stats::qt(0.975, ifelse(n >= 2, n - 1, NA)) * sqrt(variance)
  centre <- mean
  at <- which(rep_len(is_share, length(mean)))
  spread <- mean[at] * (1 - mean[at])
  pull <- stats::qnorm(0.975)^2 / ifelse(variance[at] > 1e-12, spread / variance[at], n[at])
  centre[at] <- (mean[at] + pull / 2) / (1 + pull)
  reach[at] <- sqrt(pull * spread + pull^2 / 4) / (1 + pull)
  data.frame(
    expand.grid(marker = seq_len(ncol(values)), bicluster = seq_len(ncol(draws[[1]]))),
    mean, lower = centre - reach, upper = centre + reach
  )
}
