# Binary, ordered and unordered levels. A part of them has the `levels`, one vector for each
# feature, and its values are codes. In a mixture, `probabilities` is a table by level, and `pooled`
# is the same for all samples together.

level_family <- function(covers) {
  list(
    part = "categorical", covers = covers,
    learn = function(dataset, families, rules) {
      levels <- rules$share_levels(find_levels(dataset, families), dataset, families)
      report_odd_levels(levels)
      list(levels = levels)
    },
    read = function(part, dataset, size_factors) {
      c(part, list(values = encode(dataset, part$levels)))
    },
    numbers = function(part, cells) {
      level_values(part$levels)[c(cells) + rep(first_level_rows(part$levels), each = nrow(cells))]
    },
    core = level_core, estimate = estimate_levels,
    tables = "probabilities",
    log_densities = function(set, part, at) {
      rows <- feature_of_rows(set$levels) %in% at
      sum_over_cells(part$values, part$levels, log(set$probabilities[rows, , drop = FALSE]))
    },
    means = function(set) sum_by_feature(set$probabilities * level_values(set$levels), set$levels),
    divergences = function(set) {
      sum_by_feature(set$probabilities * log(set$probabilities / set$pooled), set$levels)
    },
    coefficients = level_coefficients
  )
}

level_core <- function(part, concentration) {
  n_levels <- lengths(part$levels)
  counts <- cpp_count_levels(part$values, n_levels, rep(1L, nrow(part$values)), 1L)
  weight <- concentration %||% 1
  totals <- sum_by_feature(counts, part$levels)
  list(
    values = part$values, n_levels = n_levels,
    informative = !is.null(concentration) | drop(sum_by_feature(sign(counts), part$levels)) > 1,
    log_reference = sum(lgamma(counts + weight) - lgamma(weight)) -
      sum(lgamma(totals + weight * n_levels) - lgamma(weight * n_levels))
  )
}

estimate_levels <- function(part, groups, mixing) {
  levels <- part$levels
  feature <- feature_of_rows(levels)
  counts <- cpp_count_levels(part$values, lengths(levels), groups, ncol(mixing$own))
  shares <- function(weights) weights / sum_by_feature(weights, levels)[feature, , drop = FALSE]
  totals <- as.matrix(rowSums(counts))
  prior <- mixing$weight
  # The core gives no level less weight than this.
  if (mixing$is_centred) prior <- pmax(prior * drop(shares(totals)), 1 / 32, na.rm = TRUE)
  posterior_mean <- function(statistics) shares(statistics[[1]] + prior)
  doubt <- mixing$doubt
  changes <- 0
  if (!is.null(doubt)) {
    changes <- sum_by_level(select_cells(part$values, doubt$rows), levels, doubt$changes)
  }
  probabilities <- mix_with_background(list(counts + changes), posterior_mean, mixing, feature)
  list(
    levels = levels, probabilities = probabilities, pooled = drop(posterior_mean(list(totals))),
    log_likelihood = sum(counts * log(probabilities)),
    df = sum((lengths(levels) - 1) * n_distributions(mixing))
  )
}

# If all features are binary, each has the row of its second level alone.
level_coefficients <- function(set, labels) {
  if (all(lengths(set$levels) == 2)) {
    second <- set$probabilities[first_level_rows(set$levels) + 1, , drop = FALSE]
    return(mean_coefficients(second, labels))
  }
  features <- feature_of_rows(set$levels)
  names <- paste0(labels[features], "=", level_labels(set$levels))
  list(table = `rownames<-`(set$probabilities, names), features = features)
}
