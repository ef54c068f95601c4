# The parameters of a block model.
#
#   preparation     see lbm-families.R
#   prior           the blocks' prior, as the core reads it
#   stats           a row of statistics for each block, with the sample clusters running fastest
#   groups          each used feature's cluster, and `group_probabilities`, features x G
#   shares          the posterior means of the sample clusters' shares
#   columns         each bicluster's sample cluster
#   sample_weights, log_likelihood, df  of the fitted samples

# The rows of `stats` for the partition `labels`, whose clusters are all occupied.
block_stats <- function(cells, labels) {
  numbers <- vapply(labels, max, 0)
  sums <- rowsum(cpp_lbm_profiles(cells, 1, one_hot(labels[[2]], numbers[2]) * 1), labels[[1]])
  matrix(aperm(array(sums, c(numbers[1], cells$n_stats, numbers[2])), c(1, 3, 2)), prod(numbers))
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
