# The parameters of a block model.
#
#   preparation     see lbm-families.R
#   prior           the blocks' prior, as the core reads it
#   stats           a row of statistics for each block, with the sample clusters running fastest;
#                   a sampler's are averaged over its draws
#   groups          each used feature's cluster, and `group_probabilities`, features x G
#   shares          the posterior means of the sample clusters' shares
#   columns         each bicluster's sample cluster
#   sample_weights, log_likelihood, df  of the fitted samples

# The rows of `stats` for the partition `labels`, whose clusters are all occupied.
block_stats <- function(cells, labels) {
  weighted_stats(cells, lapply(labels, function(side) one_hot(side, max(side)) * 1))
}

# The same where each side has its items x clusters `shares`.
weighted_stats <- function(cells, shares) {
  numbers <- vapply(shares, ncol, 0)
  sums <- crossprod(shares[[1]], cpp_lbm_profiles(cells, 1, shares[[2]]))
  matrix(aperm(array(sums, c(numbers[1], cells$n_stats, numbers[2])), c(1, 3, 2)), prod(numbers))
}

# The cells whose sample and feature both move are read once for each of some evenly spaced draws:
# as many as keep to the `cells`, which take a fraction of a second. The `range` of their number
# leaves a simulation error of a third to a fourteenth of the spread between draws.
block_averaging <- list(cells = 1e7, range = c(10, 200))

# The mean `stats` and sample clusters' `sizes` in the `draws` of both sides, for their first
# `numbers` clusters. Where a cell's sample or feature stays put, the other's shares are enough.
averaged_blocks <- function(cells, draws, numbers) {
  shares <- Map(label_shares, draws, numbers)
  stats <- weighted_stats(cells, shares)
  moving <- lapply(draws, function(side) which(rowSums(side != side[, 1]) > 0))
  if (all(lengths(moving) > 0)) {
    cells$values <- select_cells(cells$values, moving[[1]], moving[[2]])
    cells$weights <- Map(`[`, cells$weights, moving)
    n_read <- clamp(block_averaging$cells %/% prod(lengths(moving)), block_averaging$range)
    read <- spaced(ncol(draws[[1]]), n_read)
    in_draw <- function(at) {
      weighted_stats(cells, Map(function(side, items, k) {
        label_shares(side[items, at, drop = FALSE], k)
      }, draws, moving, numbers))
    }
    stats <- stats - weighted_stats(cells, Map(at_rows, shares, moving)) +
      Reduce(function(total, at) total + in_draw(at), read, 0) / length(read)
  }
  list(stats = stats, sizes = colSums(shares[[1]]))
}

# Each block's posterior: its `mean` cell; the `coefficients` whose product with the statistics of
# cells is their log-likelihood at the estimates; and for each parameter, the `estimates` and a
# function for its `quantiles`. Means and parameters are in the data's units.
block_posterior <- function(stats, prior, preparation) {
  block_family(preparation)$posterior(stats, prior)
}

level_posterior <- function(weights, preparation) {
  total <- rowSums(weights)
  sets <- unique(preparation$levels)
  levels <- if (length(sets) == 1 && length(sets[[1]]) > 1) sets[[1]] else 0:1
  is_binary <- preparation$family == "bernoulli"
  shown <- `colnames<-`(weights, levels)
  if (is_binary) shown <- cbind(probability = weights[, 2])
  list(
    mean = drop(weights %*% level_values(list(levels))) / total,
    coefficients = log(weights / total), estimates = shown / total,
    quantiles = function(p) stats::qbeta(p, shown, total - shown)
  )
}

poisson_posterior <- function(shape, rate) {
  mean <- shape / rate
  list(
    mean = mean, coefficients = cbind(-mean, log(mean)), estimates = cbind(rate = mean),
    quantiles = function(p) stats::qgamma(p, shape, rate)
  )
}

gaussian_posterior <- function(stats, prior, centre, scale) {
  weight <- stats[, 1] + 1 / prior[2]
  mean <- (stats[, 2] + prior[1] / prior[2]) / weight
  residual <- pmax(stats[, 3] + prior[1]^2 / prior[2] - weight * mean^2, 0) + prior[3]
  df <- stats[, 1] + prior[4]
  variance <- residual / df
  list(
    mean = centre + scale * mean,
    coefficients = cbind(
      -(mean^2 / variance + log(2 * pi * variance)), 2 * mean / variance, -1 / variance
    ) / 2,
    estimates = cbind(mean = centre + scale * mean, sd = scale * sqrt(variance)),
    quantiles = function(p) {
      c(
        centre + scale * (mean + stats::qt(p, df) * sqrt(variance / weight)),
        scale * sqrt(residual / stats::qchisq(1 - p, df))
      )
    }
  )
}

posterior_of <- function(blocks) block_posterior(blocks$stats, blocks$prior, blocks$preparation)

# Items x clusters, at the estimates. `coefficients` is clusters x groups x statistics, and `groups`
# are the labels of the other side.
block_probabilities <- function(cells, axis, groups, coefficients, shares) {
  profiles <- cpp_lbm_profiles(cells, axis, one_hot(groups, dim(coefficients)[2]) * 1)
  fits <- profiles %*% matrix(aperm(coefficients, 3:1), ncol(profiles))
  softmax_rows(sweep(fits, 2, log(shares), "+"))
}

# clusters x groups x the columns of `values`, which has a row for each block.
by_block <- function(values, blocks) {
  array(values, c(length(blocks$shares), max(blocks$groups), NCOL(values)))
}

predict_blocks <- function(fit, data) {
  blocks <- fit$parameters
  part <- used_part(blocks$preparation, data)
  probabilities <- block_probabilities(
    block_cells(blocks$preparation, part), 1,
    blocks$groups[match(part$features, blocks$preparation$used)],
    by_block(posterior_of(blocks)$coefficients, blocks), blocks$shares
  )
  block_side(max.col(probabilities, "first"), probabilities, data$sample_names, blocks$columns)
}

# A feature that was screened out is in no block.
expected_in_blocks <- function(fit) {
  blocks <- fit$parameters
  means <- matrix(posterior_of(blocks)$mean, length(blocks$shares))
  values <- matrix(NA_real_, fit$schema$n_samples, fit$schema$n_features)
  values[, blocks$preparation$used] <- tcrossprod(
    blocks$sample_weights * (fit$samples$prob %*% means),
    blocks$preparation$feature_weights * blocks$group_probabilities
  )
  values
}

block_coefficients <- function(fit) {
  parameters <- fit$parameters
  posterior <- posterior_of(parameters)
  has_many <- parameters$preparation$family == "categorical"
  result <- by_block(if (has_many) posterior$estimates else posterior$estimates[, 1], parameters)
  names <- list(sample_cluster = seq_len(nrow(result)), feature_cluster = seq_len(ncol(result)))
  if (has_many) names$level <- colnames(posterior$estimates)
  array(result, unname(lengths(names)), names)
}
