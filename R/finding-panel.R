#' A few features that tell the groups apart
#'
#' Chooses features one at a time, each the one that most lowers the confusion between the groups,
#' given those before it. So unlike the top of [marker_table()], they do not repeat each other. The
#' panel ends at the fewest features whose error is within one standard error of the lowest.
#'
#' The error is that of a linear discriminant, in five-fold cross-validation. The whole choice is
#' repeated in each fold, so it is never judged on the samples that made it. Every group counts
#' alike in it, however small.
#'
#' The error says how well the panel gives back these groups, and not whether they are real. It
#' takes each sample's depth or overall level as known from all features, so an assay needs some
#' reference features beside the panel. `predict()` takes new samples that have only the panel.
#'
#' @inheritParams marker_table
#' @param fit A fit in which each sample is in at most one bicluster, with two or more of those.
#' @param n A whole number: the most features of the panel.
#' @return A data frame with a row for each feature, by `rank`:
#' * The `feature`, and if they apply its `label` and its `layer`.
#' * The `bicluster` that stands out most in it, and the `direction` in which it does.
#' * The `error` of the panel up to that feature, and its standard error `se`. The error is the mean
#'   over the groups of the share of their samples that are put in another. `worst` is the highest
#'   of those shares. The last row has those of the whole panel.
#' @examples
#' fit <- bicluster(iris[1:4], labels = iris$Species, seed = 1)
#' marker_panel(fit)
#' @export
marker_panel <- function(fit, n = 20, ..., data = NULL) {
  check_no_extras(...)
  fit <- check_fit(fit)
  n <- check_whole(n)
  clusters <- panel_clusters(fit)
  rows <- scattered(length(clusters), panel_rules$samples)
  rows <- topped_up(rows, clusters, panel_rules$in_group)
  rows <- rows[clusters[rows] > 0]
  prepared <- as_comparable_data(fit_data(fit, data, rows = rows))
  columns <- data_columns(prepared, setdiff(which(!is.na(prepared$families)), prepared$excluded))
  columns$values <- with_means(columns$values)
  groups <- sort(unique(clusters[rows]))
  labels <- match(clusters[rows], groups)
  panel <- choose_panel(columns, labels, seq_along(labels), n)
  if (length(panel$features) == 0) {
    fail("input", c("No feature differs between the groups.", i = "Check the fit's groups."))
  }
  errors <- panel_errors(columns, labels, length(panel$features))
  size <- which(errors$error <= min(errors$error) + errors$se[which.min(errors$error)])[1]
  table <- data.frame(
    rank = seq_along(panel$features), feature = panel$features, bicluster = groups[panel$groups],
    direction = panel$directions, errors
  )
  shown_table(describe_rows(table[seq_len(size), ], fit), fit)
}

panel_clusters <- function(fit) {
  clusters <- unname(fit$samples$clusters)
  sizes <- tabulate(clusters)
  if (spec_of(fit)$overlaps || !is.null(c(spec_of(fit)$read, fit$samples$columns)) ||
    sum(sizes > 0) < 2) {
    fail("argument", c(
      "A panel needs a fit that divides the samples into two groups or more.",
      i = "Fit them with {.fn bicluster}, which also takes your own groups as {.arg labels}."
    ))
  }
  if (any(sizes %in% 1:2)) {
    fail("input", c(
      "{groups_are(fit, which(sizes %in% 1:2))} too small to cross-validate, with under 3 samples.",
      i = "Merge such groups with others, or leave their samples out."
    ))
  }
  clusters
}

# For the first 1 to `n` features of a panel that is chosen without the samples that judge it.
panel_errors <- function(columns, labels, n) {
  folds <- order(order(labels)) %% panel_rules$folds
  is_wrong <- matrix(TRUE, length(labels), n)
  for (fold in unique(folds)) {
    rows <- which(folds == fold)
    panel <- choose_panel(columns, labels, which(folds != fold), n)
    cells <- as.matrix(select_cells(columns$values, rows, panel$columns))
    points <- less_centre(cells, panel$centre) %*% panel$whitening
    for (size in seq_len(n)) {
      used <- which(panel$ranks <= size)
      distances <- squared_distances(
        points[, used, drop = FALSE], panel$centres[, used, drop = FALSE]
      )
      is_wrong[rows, size] <- max.col(-distances, "first") != labels[rows]
    }
  }
  sizes <- tabulate(labels)
  shares <- rowsum(is_wrong * 1, labels) / sizes
  data.frame(
    error = colMeans(shares), se = sqrt(colSums(shares * (1 - shares) / sizes)) / length(sizes),
    worst = apply(shares, 2, max)
  )
}
