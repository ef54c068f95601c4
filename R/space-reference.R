# A reference: some samples of a space, by which new ones are classified.
#
#   scores, labels  theirs. `basis`, if any, turns a new sample's scores into such ones.
#   sizes           the numbers of all samples in each group
#   blur            as in space.R
#   outside         the squared length that a `usual` sample has outside the space, and the `most`
#
# Its classifier is made when it is asked for. Each group is a t distribution with its own shape.
#
#   whitening    what makes the covariance within all groups the identity
#   centres      groups x components, after it
#   shapes       for each group, what whitens its own covariance in turn
#   temperature  what the log densities are divided by, so that held-out samples are not too sure

# Also keeps the samples' `leaves`, of which every one has some.
new_reference <- function(space, labels, leaves = labels) {
  rows <- reference_rows(leaves)
  outside <- pmax(space$lengths - rowSums(space$scores^2), 0)
  list(
    scores = unname(space$scores[rows, , drop = FALSE]), labels = labels[rows],
    leaves = leaves[rows], sizes = tabulate(labels),
    blur = if (length(space$features) > 0) space$rounding / 3 else 0,
    outside = if (length(space$map$owners) > most_table_columns) {
      stats::setNames(stats::quantile(outside, c(0.5, 0.99)), c("usual", "most"))
    }
  )
}

reference_rows <- function(leaves) {
  topped_up(scattered(length(leaves), transfer_rules$samples), leaves, transfer_rules$in_leaf)
}

as_classifier <- function(reference) {
  c(
    reference_groups(reference, seq_along(reference$labels)),
    list(sizes = reference$sizes, temperature = learn_temperature(reference))
  )
}

reference_groups <- function(reference, rows) {
  scores <- reference$scores[rows, , drop = FALSE]
  labels <- reference$labels[rows]
  blur <- reference$blur
  k <- length(reference$sizes)
  q <- ncol(scores)
  rows <- split(seq_along(labels), factor(labels, seq_len(k)))
  pooled <- estimate_groups(scores, one_hot(labels, k) * 1, transfer_rules$width, blur)
  whitened <- scores %*% pooled$whitening
  blur <- if (is.matrix(blur)) crossprod(pooled$whitening, blur %*% pooled$whitening) else 0
  weight <- transfer_rules$pooled_weight * q
  shapes <- lapply(seq_len(k), function(group) {
    own <- less_centre(whitened[rows[[group]], , drop = FALSE], pooled$centres[group, ])
    inverse_root(
      (crossprod(own) + nrow(own) * blur + diag(weight, q)) / (max(nrow(own) - 1, 0) + weight)
    )
  })
  c(pooled[c("whitening", "centres")], list(shapes = shapes))
}

# Points x groups: the squared distances from the `centres`, in each group's own shape.
shaped_distances <- function(points, centres, shapes) {
  distances <- vapply(seq_along(shapes), function(group) {
    rowSums((less_centre(points, centres[group, ]) %*% shapes[[group]])^2)
  }, numeric(nrow(points)))
  matrix(distances, nrow(points))
}

# The groups' log densities at those `distances`, up to a constant.
log_densities <- function(distances, shapes) {
  volumes <- vapply(shapes, function(shape) sum(log(diag(shape))), 0)
  freedom <- transfer_rules$freedom
  rep(volumes, each = nrow(distances)) -
    (freedom + ncol(shapes[[1]])) / 2 * log1p(distances / freedom)
}

with_log_shares <- function(log_weights, shares) {
  log_weights + rep(log(proportions(shares)), each = nrow(log_weights))
}

# By cross-validation. It never makes a classifier surer.
learn_temperature <- function(reference) {
  labels <- reference$labels
  rows <- which(tabulate(labels)[labels] > 1)
  if (length(reference$sizes) == 1 || length(rows) < least_aligned) {
    return(1)
  }
  rows <- rows[order(labels[rows])]
  folds <- split(rows, seq_along(rows) %% 3)
  held_out <- do.call(rbind, lapply(folds, function(fold) {
    groups <- reference_groups(reference, setdiff(rows, fold))
    points <- reference$scores[fold, , drop = FALSE] %*% groups$whitening
    log_densities(shaped_distances(points, groups$centres, groups$shapes), groups$shapes)
  }))
  truth <- cbind(seq_along(rows), labels[unlist(folds)])
  loss <- function(temperature) {
    log_weights <- with_log_shares(held_out / temperature, tabulate(labels, ncol(held_out)))
    sum(log_row_sums(log_weights) - log_weights[truth])
  }
  temperatures <- 1.25^(0:10)
  # A tenth of a nat is a tie.
  losses <- vapply(temperatures, loss, 0)
  temperatures[which(losses <= min(losses) + 0.1)[1]]
}

# The `scores` of new samples in a narrow table. A missing cell is what the reference's covariance
# makes of the observed ones. `columns` are as from mapped_columns().
completed_scores <- function(scores, columns, map, reference) {
  p <- length(map$owners)
  cells <- matrix(NA_real_, nrow(scores), p)
  cells[, columns$at] <- as.matrix(columns$values)
  rows <- which(is.na(rowSums(cells)))
  cells <- t((t(cells) - map$centre) * map$weights)
  across <- map$loadings %*% cpp_scatter(reference$scores)
  covariance <- tcrossprod(across, map$loadings)
  covariance <- covariance + diag(1e-6 * mean(diag(covariance)) + 1e-300, p)
  for (own in split(rows, row_patterns(is.na(cells[rows, , drop = FALSE])))) {
    seen <- which(!is.na(cells[own[1], ]))
    scores[own, ] <- if (length(seen) > 0) {
      cells[own, seen, drop = FALSE] %*%
        solve(covariance[seen, seen, drop = FALSE], across[seen, , drop = FALSE])
    } else {
      0
    }
  }
  scores
}
