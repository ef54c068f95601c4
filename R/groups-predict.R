# New samples: their place in the tree, or that they are like no group.

# Three ways of being strange, each on a log scale: far from the nearest centre, far from the space
# of the strong components, and with little of one's length in that space.
strangeness <- function(placed, mixture, n_strong) {
  distances <- squared_distances(placed$points %*% mixture$whitening, mixture$centres)
  nearest <- max.col(-distances, "first")
  lengths <- pmax(placed$lengths / pmax(placed$observed, 1e-9), 1e-300)
  outside <- pmax(
    lengths - rowSums(placed$scores[, seq_len(n_strong), drop = FALSE]^2), 0.01 * lengths
  )
  list(nearest = nearest, measures = cbind(
    log1p(pmax(distances[cbind(seq_along(nearest), nearest)], 0)), log(outside),
    log(outside / (1.01 * lengths - outside))
  ))
}

# The chance that a sample like the fitted ones is called strange in one way, were it normal.
strange_chance <- 1e-4

# For each group and way of being strange, the most that a sample of the group may have. It is never
# less than nearly all fitted samples have.
learn_ranges <- function(space, mixture) {
  found <- strangeness(space, mixture, space$n_strong)
  k <- length(mixture$sizes)
  groups <- factor(found$nearest, seq_len(k))
  reach <- stats::qt(strange_chance, max(length(groups) - k, 1), lower.tail = FALSE)
  ranges <- apply(found$measures, 2, function(measure) {
    middles <- tapply(measure, groups, stats::median, default = stats::median(measure))
    gaps <- measure - middles[found$nearest]
    middles + max(reach * stats::mad(gaps), stats::quantile(gaps, 0.99), 0.1)
  })
  ranges <- matrix(ranges, k)
  # In a narrow table, the components hold all that there is.
  if (length(space$features) > 0) ranges[, 2:3] <- Inf
  ranges
}

predict_groups <- function(fit, data) {
  parameters <- fit$parameters
  placed <- place_samples(parameters$map, data)
  found <- if (!is.null(parameters$nest)) {
    stats::setNames(predict_nested(parameters$nest, data), c("leaves", "probabilities"))
  } else if (!is.null(parameters$fine)) {
    descend_fine(parameters$fine, placed$points, data)
  } else if (!is.null(parameters$classes)) {
    descend_tree(
      parameters, placed$points, without_last_column(column_probabilities(parameters, data))
    )
  } else {
    descend_tree(parameters, placed$points)
  }
  leaves <- match(found$leaves, parameters$leaf_order, 0L)
  probabilities <- found$probabilities[, parameters$leaf_order, drop = FALSE] %*%
    one_hot(fit$tree$groups, ncol(fit$samples$hard))
  strange <- strangeness(placed, parameters$main, parameters$n_strong)
  is_beyond <- strange$measures > parameters$ranges[strange$nearest, , drop = FALSE]
  # From under half of the data, strangeness cannot be told.
  is_strange <- rowSums(is_beyond) > 0 & placed$observed > 0.5
  leaves[is_strange] <- 0L
  probabilities[is_strange, ] <- 0
  scores <- factor_scores(parameters$axes, placed$scores, data$sample_names)
  # A fitted sample helped to make the loadings, and would be drawn toward itself.
  fitted <- match_marks(placed$marks, parameters$marks)
  at <- which(!is.na(fitted))
  leaves[at] <- fit$tree$leaves[fitted[at]]
  probabilities[at, ] <- fit$samples$prob[fitted[at], ]
  scores[at, ] <- fit$samples$factors[fitted[at], ]
  hard <- one_hot(c(0L, fit$tree$groups)[leaves + 1], ncol(probabilities))
  c(
    new_side(hard, pmin(probabilities, 1), data$sample_names),
    list(factors = scores, leaves = leaves)
  )
}

# The position of each of `marks` among the `known`, up to rounding, or NA.
match_marks <- function(marks, known) {
  order <- order(known)
  tolerance <- 1e-12 * max(abs(known))
  below <- order[pmax(findInterval(marks + tolerance, known[order]), 1)]
  replace(below, abs(known[below] - marks) > tolerance, NA)
}
