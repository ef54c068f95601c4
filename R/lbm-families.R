# The families in the block model, where all features are of one family and on one scale.
#
# The preparation, which stays the same for new samples:
#   used             the positions of the features that are clustered
#   family, n_stats  the family, and the number of a block's statistics (see src/lbm/cells.h)
#   levels           for levels, one vector for each feature; a block's cells share their positions
#   centre, scale    what a cell is less, and over, in the core
#   middle, spread   for measurements, a mean and standard deviation that no outlier decides
#   mean             the mean cell, after that and over its weight
#   feature_weights  each feature's effect, or ones

check_effects <- function(effects) check_choice(effects, c("none", "samples", "features", "both"))

lbm_rules <- function(family = NULL, effects = "none") {
  effects <- check_effects(effects)
  if (effects != "none" && !all(family %in% "poisson")) {
    reject_argument("effects", "\"none\" unless the family is \"poisson\"", effects)
  }
  data_rules(
    c("bernoulli", "categorical", "gaussian", "poisson"),
    family %||% if (effects != "none") "poisson",
    is_uniform = TRUE, least_for_depth = if (effects %in% c("samples", "both")) 1 else Inf,
    share_levels = function(levels, dataset, families) {
      levels <- shared_levels(levels, dataset)
      check_level_counts(lengths(levels), identical(family[1], "bernoulli"), dataset)
      levels
    }
  )
}

# Each has the defaults of its `prior`; that prior as the core reads it; the `constant`, which is
# the part of the log-likelihood that no parameter or label changes; and the blocks' `posterior`.
block_family <- function(preparation) {
  levels <- list(
    prior = function(preparation) list(gamma = 1), constant = function(cells) 0,
    core_prior = function(prior, preparation) rep(prior$gamma, preparation$n_stats),
    posterior = function(stats, prior) level_posterior(sweep(stats, 2, prior, "+"), preparation)
  )
  switch(preparation$family,
    categorical = levels,
    bernoulli = utils::modifyList(levels, list(
      prior = function(preparation) list(gamma = 1, delta = 1),
      core_prior = function(prior, preparation) c(prior$delta, prior$gamma)
    )),
    poisson = list(
      prior = function(preparation) list(shape = 1, rate = 1 / preparation$mean),
      core_prior = function(prior, preparation) c(prior$shape, prior$rate),
      constant = function(cells) {
        log_count_factors(cells$values, cells$weights[[1]]) +
          sum(Matrix::colSums(cells$values, na.rm = TRUE) * log(cells$weights[[2]]))
      },
      posterior = function(stats, prior) {
        poisson_posterior(stats[, 2] + prior[1], pmax(stats[, 1], 0) + prior[2])
      }
    ),
    gaussian = list(
      prior = function(preparation) {
        list(xi = preparation$middle, tau2 = 100, gamma = 0.02 * preparation$spread^2, delta = 0.02)
      },
      core_prior = function(prior, preparation) {
        scale <- preparation$scale
        c((prior$xi - preparation$centre) / scale, prior$tau2, prior$gamma / scale^2, prior$delta)
      },
      constant = function(cells) {
        -(prod(dim(cells$values)) - sum(is.na(stored_values(cells$values)))) * log(cells$scale)
      },
      posterior = function(stats, prior) {
        gaussian_posterior(stats, prior, preparation$centre, preparation$scale)
      }
    )
  )
}

block_preparation <- function(part, families, effects) {
  own <- if (is.null(part$levels)) {
    number_preparation(part, effects)
  } else {
    n_stats <- max(lengths(part$levels), 2)
    family <- if (n_stats == 2 && all(families == "bernoulli")) "bernoulli" else "categorical"
    list(family = family, n_stats = n_stats, levels = part$levels)
  }
  usual <- list(
    used = part$features, centre = 0, scale = 1, feature_weights = rep(1, length(part$features))
  )
  replace(usual, names(own), own)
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

number_preparation <- function(part, effects) {
  features <- summary_of(part)
  n_cells <- max(sum(features$n), 1)
  mean <- sum(features$n * features$mean) / n_cells
  if (part$family == "poisson") {
    # A feature with no count gets half of one.
    means <- pmax(features$mean, 0.5 / pmax(features$n, 1))
    by_feature <- effects %in% c("features", "both")
    return(list(
      family = "poisson", n_stats = 2, mean = if (by_feature) 1 else max(mean, 0.5 / n_cells),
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

# The cells of a part, whose features must be among the used ones, as the core reads them.
block_cells <- function(preparation, part) {
  weights <- list(
    part$exposure %||% rep(1, nrow(part$values)),
    preparation$feature_weights[match(part$features, preparation$used)]
  )
  c(
    preparation[c("family", "n_stats", "centre", "scale")],
    list(values = part$values, weights = weights)
  )
}

# The part of new samples that a block model reads.
used_part <- function(preparation, data) {
  part <- data$parts[[1]]
  narrow_part(part, which(part$features %in% preparation$used))
}
