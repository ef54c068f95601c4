# The groups' shares of the samples, by what is known of those.

most_bars <- 100

plot_composition <- function(fit, options) {
  columns <- options$annotation
  units <- check_unit(options$unit, columns, fit)
  if (length(columns) == 0 && is.null(units)) {
    reject_argument("annotation", "the donors or conditions of the samples, for this plot", NULL)
  }
  noun <- cluster_noun(fit)
  fit <- by_cluster(fit)
  if (n_biclusters(fit) == 0) {
    return(plot_note(fit_title(fit), "There is no bicluster."))
  }
  others <- columns[!names(columns) %in% if (rlang::is_string(options$unit)) options$unit]
  if (!is.null(units) && length(others) > 0) {
    return(plot_unit_shares(fit, others, units, noun, options))
  }
  if (length(columns) == 0) columns <- list(Unit = units)
  shares <- composition_table(fit, Map(as_bars, columns, names(columns)))
  sample <- plot_words(fit)$sample
  shown <- seq_len(n_biclusters(fit))
  if (spec_of(fit)$overlaps) {
    shown <- shown_biclusters(fit, options, most_side_by_side(fit))
    shares <- droplevels(shares[as.integer(shares$cluster) %in% shown, ])
  }
  bars <- shares[!duplicated(shares$bar), ]
  marks <- if (spec_of(fit)$overlaps) share_tiles(shares) else share_bars(shares, fit, noun)
  marks +
    list(if (nlevels(shares$panel) > 1) {
      ggplot2::facet_grid(panel ~ ., scales = "free_y", space = "free_y")
    }) +
    ggplot2::scale_y_reverse(
      breaks = bars$bar, labels = paste0(plain_labels(bars$level), " (", with_commas(bars$n), ")"),
      expand = c(0, 0.1), guide = tidy_axis()
    ) +
    plot_labels(
      paste0("The share of each ", noun, ", by ", shorten(and_list(names(columns)), 40)),
      x = if (spec_of(fit)$overlaps) headings_of(noun) else share_title(fit),
      y = NULL,
      caption = c(
        paste0("The numbers of ", sample, "s are in brackets."), describe_shown(fit, shown, noun)
      )
    ) +
    cell_theme(
      axis.text.x = label_text(nlevels(shares$cluster), 190),
      axis.text.y = label_text(nrow(bars), 250), strip.text.y = ggplot2::element_text(angle = 0)
    )
}

share_title <- function(fit) paste0("Share of the ", plot_words(fit)$sample, "s (%)")

# A factor in which missing is a level. Numbers with many values are cut at their quartiles.
as_bars <- function(values, name) {
  if (is.numeric(values) && length(unique(values)) > 12) {
    edges <- unique(stats::quantile(values, na.rm = TRUE))
    values <- cut(values, edges, include.lowest = TRUE)
  }
  values <- addNA(factor(values), ifany = TRUE)
  if (nlevels(values) > most_bars) {
    fail("argument", c(
      "{.val {name}} has {with_commas(nlevels(values))} levels, and the plot has room for
       {most_bars}.",
      i = "Give donors as {.arg unit}, and their conditions as {.arg annotation}."
    ))
  }
  `levels<-`(values, replace(levels(values), is.na(levels(values)), "missing"))
}

# A row for each `bar` and `cluster`, with the bar's `panel`, `level` and `n` samples, and the
# `share` of those in the cluster. Each column has a panel, unless one holds the donors of another.
composition_table <- function(fit, columns) {
  members <- sample_membership(fit)
  labels <- make.unique(c(cluster_labels(fit), "none"))
  if (!spec_of(fit)$overlaps && any(rowSums(members) == 0)) {
    members <- cbind(members, rowSums(members) == 0)
  }
  by_size <- order(-vapply(columns, nlevels, 0L))
  is_nested <- length(columns) == 2 && (
    grepl(unit_pattern, names(columns)[by_size[1]], TRUE, useBytes = TRUE) ||
      is_constant_within(columns[[by_size[2]]], columns[[by_size[1]]])
  )
  panels <- if (is_nested) {
    conditions <- columns[[by_size[2]]]
    lapply(rlang::set_names(levels(conditions)), function(one) {
      droplevels(replace(columns[[by_size[1]]], conditions != one, NA))
    })
  } else {
    columns
  }
  counts <- do.call(rbind, lapply(panels, function(bars) {
    rowsum(cbind(1, members)[!is.na(bars), , drop = FALSE], bars[!is.na(bars)])
  }))
  titles <- make.unique(plain_labels(names(panels), 16))
  data.frame(
    bar = seq_len(nrow(counts)), panel = rep(factor(titles, titles), vapply(panels, nlevels, 0L)),
    level = rownames(counts), n = unname(counts[, 1]),
    cluster = rep(factor(labels, labels)[seq_len(ncol(members))], each = nrow(counts)),
    share = c(counts[, -1] / counts[, 1])
  )
}

share_bars <- function(shares, fit, noun) {
  ggplot2::ggplot(shares, ggplot2::aes(100 * .data$share, .data$bar, fill = .data$cluster)) +
    ggplot2::geom_col(
      orientation = "y", width = 0.85, position = ggplot2::position_stack(reverse = TRUE)
    ) +
    ggplot2::scale_x_continuous(expand = c(0.01, 0)) +
    ggplot2::scale_fill_manual(
      values = c(distinct_colours(n_biclusters(fit)), "grey75"), name = headings_of(noun),
      guide = if (n_biclusters(fit) <= 36) "legend" else "none"
    )
}

# The shares of overlapping biclusters do not add up.
share_tiles <- function(shares) {
  is_roomy <- max(shares$bar) <= 25 && nlevels(shares$cluster) <= 20
  ggplot2::ggplot(shares, ggplot2::aes(.data$cluster, .data$bar, fill = 100 * .data$share)) +
    tile_layers(
      shares, shares$share, FALSE,
      if (is_roomy) ifelse(shares$share == 0, "", sprintf("%.0f", 100 * shares$share))
    ) +
    sequential_fill(c(0, 100), name = "Members (%)") +
    ggplot2::scale_x_discrete(guide = tidy_axis(45 * any(nchar(levels(shares$cluster)) > 4)))
}

# A panel for each cluster, with a point for each of the `units` in each condition.
plot_unit_shares <- function(fit, columns, units, noun, options) {
  if (length(columns) > 1) {
    fail("argument", c(
      "With {.arg unit}, {.arg annotation} must have one condition beside the units.",
      i = "Choose one of {list_some(names(columns))}."
    ))
  }
  conditions <- columns[[1]]
  known <- which(!is.na(conditions))
  if (length(unique(conditions[known])) < 2 ||
    is.numeric(conditions) && !is_constant_within(conditions[known], units[known])) {
    wanted <- "two conditions or more, or a number for each unit"
    reject_argument("annotation", wanted, conditions, "Make a number into a factor first.")
  }
  shown <- shown_biclusters(fit, options, most_coloured_panels)
  cells <- combinations_of(list(units[known], conditions[known]), length(known))
  first <- known[!duplicated(cells)]
  counts <- rowsum(cbind(1, sample_membership(fit))[known, , drop = FALSE], cells, reorder = FALSE)
  tests <- suppressMessages(
    associate(fit, data.frame(condition = conditions), unit = units), "bayesbiclust_message"
  )
  rates <- vapply(shown, function(b) sort(tests$fdr[bicluster_numbers(tests) == b])[1], 0)
  titles <- paste0(
    titles_of(make.unique(cluster_labels(fit)), noun)[shown],
    ifelse(is.na(rates), "", sprintf("\nFDR = %.2g", rates))
  )
  shares <- data.frame(
    unit = units[first], condition = conditions[first], n = unname(counts[, 1]),
    cluster = rep(factor(titles, titles), each = length(first)),
    share = c(counts[, shown + 1] / counts[, 1])
  )
  is_paired <- shares$unit %in% units[first][duplicated(units[first])]
  unit <- if (rlang::is_string(options$unit)) plain_labels(options$unit) else "unit"
  name <- plain_labels(names(columns))
  sample <- plot_words(fit)$sample
  ggplot2::ggplot(shares, ggplot2::aes(.data$condition, 100 * .data$share)) +
    ggplot2::geom_line(ggplot2::aes(group = .data$unit), shares[is_paired, ], colour = "grey70") +
    ggplot2::geom_point(
      ggplot2::aes(size = .data$n),
      colour = main_colour, alpha = 0.7,
      position = ggplot2::position_jitter(0.12 * (is.factor(conditions) && !any(is_paired)), 0, 1)
    ) +
    ggplot2::facet_wrap("cluster", scales = "free_y") +
    ggplot2::expand_limits(y = 0) +
    ggplot2::scale_y_continuous(expand = ggplot2::expansion(0.12)) +
    ggplot2::scale_size_area(max_size = 3, name = plot_words(fit)$samples, n.breaks = 3) +
    list(if (is.factor(conditions)) {
      is_long <- sum(nchar(plain_labels(levels(conditions)))) > 14
      ggplot2::scale_x_discrete(labels = plain_labels, guide = tidy_axis(45 * is_long))
    }) +
    plot_labels(
      paste0("The share of each ", noun, ", by ", unit, " and ", name),
      x = name, y = share_title(fit),
      caption = c(
        paste0("The tests count each ", unit, " once, of ", length(unique(shares$unit)), "."),
        if (nlevels(conditions) > 2) "The FDR is the lowest of one level against the others.",
        if (length(known) < length(conditions)) {
          paste0("Left out, with no ", name, ": ", count_of(sum(is.na(conditions)), sample), ".")
        },
        describe_shown(fit, shown, noun)
      )
    ) +
    plot_theme()
}
