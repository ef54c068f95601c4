# The samples by their cluster: as points, and as curves of survival.

# Each sample's cluster as a factor, and the `colours` of its levels.
cluster_key <- function(fit) {
  labels <- make.unique(cluster_labels(fit))
  clusters <- factor(cluster_numbers(fit, "samples"), c(seq_along(labels), 0), c(labels, "none"))
  colours <- stats::setNames(c(distinct_colours(length(labels)), "grey75"), levels(clusters))
  list(clusters = droplevels(clusters), colours = colours[levels(droplevels(clusters))])
}

# samples x 2, named for what they are.
sample_coordinates <- function(fit, options) {
  given <- options$embedding %||% fit[["embedding"]]
  if (!is.null(given)) {
    if (length(dim(given)) != 2 || ncol(given) < 2 || !is.numeric(as.matrix(given[, 1:2]))) {
      reject_argument("embedding", "a matrix of numbers with two columns", given)
    }
    given <- as.matrix(given[, 1:2])
    colnames(given) <- colnames(given) %||% paste("Dimension", 1:2)
    return(
      given[match_samples(fit$schema, nrow(given), rownames(given), "embedding"), , drop = FALSE]
    )
  }
  values <- if (has_factors(fit)) {
    # Many confounders would hide overlapping biclusters.
    has_all <- !spec_of(fit)$overlaps || n_biclusters(fit) < 2
    scores <- sample_scores(fit, has_all)
    sizes <- sqrt(pmax(variance_explained(fit, has_all), 0))
    matrix(z_scores(scores), nrow(scores)) * rep(sizes, each = nrow(scores))
  } else {
    features <- order_features(fit)
    cells <- data_cells(
      as_comparable_data(fit_data(fit, options$data)), features[spaced(length(features), 300)]
    )
    matrix(z_scores(cells), nrow(cells))
  }
  values <- cbind(without_missing(values), 0, 0)
  axes <- eigen(crossprod(values), TRUE)$vectors[, 1:2]
  `colnames<-`(values %*% axes, paste("Component", 1:2))
}

plot_embedding <- function(fit, options) {
  coordinates <- sample_coordinates(fit, options)
  key <- cluster_key(fit)
  points <- data.frame(x = coordinates[, 1], y = coordinates[, 2], cluster = key$clusters)
  points <- points[is.finite(points$x + points$y), ]
  # Large groups go underneath.
  points <- points[order(-tabulate(points$cluster)[points$cluster]), ]
  points <- points[spaced(nrow(points), 50 * options$max_samples), ]
  middles <- stats::aggregate(points[c("x", "y")], points["cluster"], stats::median)
  ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$cluster),
      size = clamp(30 / sqrt(nrow(points)), c(0.2, 2.5))
    ) +
    ggplot2::geom_label(
      ggplot2::aes(label = .data$cluster), middles[middles$cluster != "none", ],
      size = 3, alpha = 0.6, label.padding = ggplot2::unit(1.5, "pt")
    ) +
    ggplot2::scale_colour_manual(
      values = key$colours,
      guide = if (length(key$colours) <= 36) {
        ggplot2::guide_legend(override.aes = list(size = 3))
      } else {
        "none"
      }
    ) +
    plot_labels(
      paste0("The samples, by their ", if (spec_of(fit)$overlaps) "largest ", finding_noun(fit)),
      x = plain_labels(colnames(coordinates)[1]), y = plain_labels(colnames(coordinates)[2]),
      colour = NULL,
      caption = "Colours that mix in these two dimensions may be apart in others."
    ) +
    plot_theme()
}

offer_survival <- function() {
  offer_plot(plot_survival, "The Kaplan-Meier curves of the clusters.", package = "survival")
}

plot_survival <- function(fit, options) {
  if (!is_survival(options$outcome)) {
    reject_argument(
      "outcome", "right-censored times, as from survival::Surv(time, event)", options$outcome
    )
  }
  outcome <- match_columns(fit$schema, as_outcome_table(options$outcome), "outcome")[[1]]
  key <- cluster_key(fit)
  known <- !is.na(outcome)
  if (!any(known)) reject_argument("outcome", "known for some samples", options$outcome)
  rows <- split(which(known), key$clusters[known], drop = TRUE)
  steps <- do.call(rbind, Map(function(own, name) {
    curve <- survival::survfit(outcome[own] ~ 1)
    data.frame(
      cluster = factor(name, names(rows)), time = c(min(0, curve$time), curve$time),
      share = c(1, curve$surv), is_censored = c(FALSE, curve$n.censor > 0)
    )
  }, rows, names(rows)))
  p_value <- log_rank(outcome[known], key$clusters[known])$p_value
  ggplot2::ggplot(steps, ggplot2::aes(.data$time, .data$share, colour = .data$cluster)) +
    ggplot2::geom_step(linewidth = 0.8) +
    ggplot2::geom_point(data = steps[steps$is_censored, ], shape = 3, show.legend = FALSE) +
    ggplot2::scale_colour_manual(
      values = key$colours[names(rows)], labels = paste0(names(rows), " (", lengths(rows), ")")
    ) +
    ggplot2::ylim(0, 1) +
    plot_labels(
      "Survival, by cluster",
      x = "Time", y = "Share without the event", colour = "Cluster (samples)",
      subtitle = if (!is.na(p_value)) sprintf("Log-rank test: p = %.2g", p_value),
      caption = "A cross marks a censored sample."
    ) +
    plot_theme()
}
