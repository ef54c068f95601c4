# Data for the block model, where all features are of one family and on one scale.
#
# The preparation, which stays the same for new samples:
#   family, n_stats  the family, and the number of a block's statistics (see src/lbm/cells.h)
#   levels           for levels, one vector for each feature; a block's cells share their positions
#   centre, scale    what a cell is less, and over, in the core
#   middle, spread   for measurements, a mean and standard deviation that no outlier decides
#   mean             the mean cell, after that and over its weight
#   feature_means    for counts with sample effects, what gives a sample's depth
#   feature_weights  each feature's effect, or ones
# The data are `values`, the positions `found` of their features in the fit, and `sample_weights`.

block_families <- c("bernoulli", "categorical", "gaussian", "poisson")

# Returns the `preparation` and the `data`.
prepare_blocks <- function(dataset, family, effects) {
  stated <- check_family(family, block_families, dataset)
  if (length(unique(stated)) > 1) {
    reject_argument("family", "the same for all features here", unique(stated))
  }
  if (effects != "none" && is.null(stated)) stated <- rep("poisson", dataset$n_features)
  if (effects != "none" && stated[1] != "poisson") {
    reject_argument("effects", "\"none\" unless the family is \"poisson\"", effects)
  }
  preparation <- list(centre = 0, scale = 1, feature_weights = rep(1, dataset$n_features))
  own <- if (any(c("gaussian", "poisson") %in% (stated %||% infer_families(dataset)))) {
    number_preparation(dataset, stated, effects)
  } else {
    level_preparation(dataset, stated)
  }
  preparation[names(own)] <- own
  list(preparation = preparation, data = block_data(preparation, dataset))
}

level_preparation <- function(dataset, stated) {
  levels <- shared_levels(find_levels(dataset, stated), dataset)
  report_odd_levels(levels)
  n_stats <- max(lengths(levels), 2)
  check_level_counts(n_stats, identical(stated[1], "bernoulli"), dataset)
  family <- stated[1] %||% if (n_stats == 2) "bernoulli" else "categorical"
  list(family = family, n_stats = n_stats, levels = levels)
}

# Features with two levels each match by position, unless that would put a label in both places.
# Otherwise levels match by their labels.
shared_levels <- function(levels, dataset) {
  # A feature that lacks some of another's levels takes them all, in the other's order.
  sets <- unique(levels)
  widest <- sets[order(-lengths(sets))]
  cover <- lapply(sets, function(set) {
    covers <- function(wider) is.numeric(wider) == is.numeric(set) && all(set %in% wider)
    Find(covers, widest)
  })
  levels <- cover[match(levels, sets)]
  sets <- unique(cover)
  if (length(sets) == 1) {
    return(levels)
  }
  labels <- unlist(sets)
  positions <- sequence(lengths(sets))
  if (max(positions) <= 2 && !any(labels[positions == 1] %in% labels[positions == 2])) {
    tell("levels", c(i = "Features have different levels, and are matched by their order. These
                          count as 1: {list_some(unique(labels[positions == 2]))}."))
    return(levels)
  }
  if (is.numeric(labels)) {
    return(rep(list(sort(unique(labels))), length(levels)))
  }
  levels[vapply(dataset$values, is.logical, NA)] <- list(c("FALSE", "TRUE"))
  labels <- unique(unlist(levels))
  tell("levels", c(i = "Features have different levels, and are matched by their labels:
                        {list_some(labels)}."))
  rep(list(labels), length(levels))
}

number_preparation <- function(dataset, stated, effects) {
  features <- describe_features(dataset)
  n_cells <- max(sum(features$n), 1)
  mean <- sum(features$n * features$mean) / n_cells
  if (numeric_family(stated, features, dataset) == "poisson") {
    # A feature with no count gets half of one.
    means <- pmax(features$mean, 0.5 / pmax(features$n, 1))
    by_feature <- effects %in% c("features", "both")
    return(list(
      family = "poisson", n_stats = 2, mean = if (by_feature) 1 else max(mean, 0.5 / n_cells),
      feature_means = if (effects %in% c("samples", "both")) means,
      feature_weights = if (by_feature) means else rep(1, length(means))
    ))
  }
  squares <- pmax(features$n - 1, 0) * features$variance + features$n * (features$mean - mean)^2
  scale <- sqrt(sum(squares) / n_cells)
  if (scale == 0) scale <- 1
  # Data that are mostly zeros stay sparse, and their mean is then too small to cost precision.
  centre <- if (sum(features$nonzero) > n_cells / 2) mean else 0
  list(
    family = "gaussian", n_stats = 3, centre = centre, scale = scale,
    middle = if (any(features$n > 0)) stats::median(features$mean[features$n > 0]) else 0,
    spread = typical_spread(features, scale), mean = (mean - centre) / scale
  )
}

# The standard deviation of a median feature, or with too few that vary, the `scale` of all cells.
typical_spread <- function(features, scale) {
  variances <- features$variance[features$variance > 0]
  if (length(variances) < 3) scale else max(sqrt(stats::median(variances)), 1e-6 * scale)
}

block_data <- function(preparation, dataset, found = seq_len(dataset$n_features)) {
  data <- list(found = found, sample_weights = rep(1, dataset$n_samples))
  if (!is.null(preparation$levels)) {
    return(c(data, list(values = encode(dataset, preparation$levels[found]))))
  }
  features <- describe_features(dataset)
  if (preparation$family == "poisson") check_counts(features, dataset)
  data$values <- as_numbers(dataset)
  if (!is.null(preparation$feature_means)) {
    data$sample_weights <- sample_depths(data$values, preparation$feature_means[found])
  }
  data
}

# As the core reads them.
block_cells <- function(preparation, data) {
  c(
    preparation[c("family", "n_stats", "centre", "scale")],
    list(
      values = data$values,
      weights = list(data$sample_weights, preparation$feature_weights[data$found])
    )
  )
}

# The part of the log-likelihood that no parameter or label changes.
block_constant <- function(preparation, data) {
  values <- data$values
  stored <- if (isS4(values)) values@x else values
  switch(preparation$family,
    gaussian = -(prod(dim(values)) - sum(is.na(stored))) * log(preparation$scale),
    poisson = sum(Matrix::rowSums(values, na.rm = TRUE) * log(data$sample_weights)) +
      sum(Matrix::colSums(values, na.rm = TRUE) * log(preparation$feature_weights[data$found])) -
      sum(lfactorial(stored), na.rm = TRUE),
    0
  )
}
