# The forward choice of a panel of features for a linear discriminant.

panel_rules <- list(
  # So many samples, and at least so many of each group, give an error to within about 0.01.
  samples = 4000, in_group = 100, folds = 5,
  # The choice is among the features that best part the pairs of groups, about so many in all.
  candidates = 400,
  # Among so many, chance correlations would decide. They are shrunk with this weight in samples.
  independence = 50
)

# Up to `n` `features`, from the samples `rows`, with the `groups` that they mark and their
# `directions`. The discriminant has their `columns` and the `ranks` of those, their `centre` and
# `whitening`, and the groups' `centres` after it. Its first columns serve for a shorter panel.
choose_panel <- function(columns, labels, rows, n) {
  k <- max(labels)
  moments <- group_moments(columns$values, replace(labels * 0L + k + 1L, rows, labels[rows]), k + 1)
  at <- panel_candidates(lapply(moments, without_last_column), columns$owners)
  cells <- as.matrix(select_cells(columns$values, rows, at))
  centre <- colMeans(cells)
  cells <- less_centre(cells, centre)
  labels <- labels[rows]
  means <- rowsum(cells, labels) / tabulate(labels)
  # A large group's covariance would hide that a marker is noisy in its own small one.
  within <- crossprod((cells - means[labels, , drop = FALSE]) / sqrt(k * tabulate(labels)[labels]))
  shrinkage <- panel_rules$independence / (panel_rules$independence + length(rows))
  within <- (1 - shrinkage) * within +
    diag(shrinkage * diag(within) + 1e-3 * colMeans(cells^2), length(at))
  chosen <- forward_columns(means, within, columns$owners[at], n)
  owners <- columns$owners[at[chosen]]
  leading <- means[, chosen[!duplicated(owners)], drop = FALSE]
  excess <- t(less_centre(leading, apply(leading, 2, stats::median))) * if (k > 2) 1 else 0
  groups <- max.col(abs(excess) + 1e-9 * t(leading), "first")
  whitening <- inverse_root(within[chosen, chosen, drop = FALSE])
  list(
    features = unique(owners), groups = groups,
    directions = ifelse(excess[cbind(seq_along(groups), groups)] < 0, "down", "up"),
    columns = at[chosen], ranks = match(owners, unique(owners)), centre = centre[chosen],
    whitening = whitening, centres = means[, chosen, drop = FALSE] %*% whitening
  )
}

# The columns of the features that best part each group from each other.
panel_candidates <- function(moments, owners) {
  means <- moments$sum / moments$size
  variances <- pmax(moments$squares / moments$size - means^2, 0)
  variances <- variances + rowMeans(variances) + 1e-12 * rowMeans(means^2)
  k <- ncol(means)
  each <- max(panel_rules$candidates %/% choose(k, 2), 1)
  best <- lapply(utils::combn(k, 2, simplify = FALSE), function(pair) {
    gaps <- (means[, pair[1]] - means[, pair[2]])^2 / rowSums(variances[, pair, drop = FALSE])
    utils::head(which(gaps > 1e-8)[order(-gaps[which(gaps > 1e-8)])], each)
  })
  varies <- do.call(pmax, as_columns(means)) > do.call(pmin, as_columns(means))
  which(owners %in% owners[unlist(best)] & varies)
}

# The columns in the order in which they most lower the sum of the pairs' errors. A feature's other
# levels come with it. Each step takes what the chosen column explains out of all others.
forward_columns <- function(means, within, owners, n) {
  pairs <- utils::combn(nrow(means), 2)
  gaps <- means[pairs[1, ], , drop = FALSE] - means[pairs[2, ], , drop = FALSE]
  squares <- numeric(ncol(pairs))
  chosen <- integer()
  while (length(unique(owners[chosen])) < n && length(chosen) < length(owners)) {
    open <- setdiff(seq_along(owners), chosen)
    added <- t(t(gaps[, open, drop = FALSE]^2) / diag(within)[open])
    errors <- log_row_sums(t(stats::pnorm(-sqrt(squares + added) / 2, log.p = TRUE)))
    best <- open[which.min(errors)]
    for (column in union(best, which(owners == owners[best]))) {
      slopes <- within[column, ] / within[column, column]
      squares <- squares + gaps[, column]^2 / within[column, column]
      gaps <- gaps - outer(gaps[, column], slopes)
      within <- within - outer(within[, column], slopes)
      chosen <- c(chosen, column)
    }
  }
  chosen
}
