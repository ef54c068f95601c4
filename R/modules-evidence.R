# Tells a set of features that vary together from one that a search picked out of noise.
#
# Without a module, each feature is drawn independently from its own values. With one, a sample of
# activity a draws the value z with its frequency times exp(-(a - sqrt(r) z)^2 / (2 (1 - r))),
# rescaled to sum to 1. For normal features that is one factor that gives them the correlation r.
# The ratio of the two likelihoods averages 1 on noise of any shape, however skewed or sparse. So
# the chance that any of N sets has a ratio above N / alpha is at most alpha.

# Standardised values are rounded to these levels.
value_levels <- seq(-8, 8, by = 1 / 16)

# The prior: each of these correlations is equally likely, and so are the two kinds of activity.
tilt_correlations <- stats::plogis(-5:3)
tilt_activities <- seq(-6, 6, by = 0.4)
activity_priors <- proportions(cbind(
  gradient = stats::dnorm(tilt_activities),
  rare = (abs(tilt_activities) < 1e-9) + stats::dnorm(tilt_activities, sd = 3) / 25
), 2)

# levels x (activities within correlations). The floor can only lower a ratio.
tilt_table <- function() {
  do.call(cbind, lapply(tilt_correlations, function(r) {
    pmax(exp(-outer(sqrt(r) * value_levels, tilt_activities, "-")^2 / (2 * (1 - r))), 1e-200)
  }))
}

# See cpp_modules_sums(). Without `tilts` there are no cumulants.
sum_sets <- function(table, sets, weights, tilts = matrix(0, 0, 0)) {
  cpp_modules_sums(table, sets, weights, value_levels, tilts)
}

# The log of that ratio for one result of sum_sets(). A sample's term is convex in its sum,
# so taking close sums at their mean can only lower it.
log_module_ratio <- function(sums) {
  bins <- round(8 * sums$sums / (stats::sd(sums$sums) + 1e-9))
  bins <- rowsum(cbind(1, sums$sums), bins, reorder = FALSE)
  a <- tilt_activities
  cumulants <- matrix(sums$cumulants, length(a))
  ratios <- vapply(seq_along(tilt_correlations), function(at) {
    r <- tilt_correlations[at]
    terms <- cbind(bins[, 2] / bins[, 1], 1) %*% rbind(
      a * sqrt(r) / (1 - r), -length(sums$squares) * a^2 / (2 * (1 - r)) - cumulants[, at]
    )
    tops <- row_maxima(terms)
    c(bins[, 1] %*% (tops + log(exp(terms - tops) %*% activity_priors))) -
      r * sum(sums$squares) / (2 * (1 - r))
  }, numeric(ncol(activity_priors)))
  max(ratios) + log(mean(exp(ratios - max(ratios))))
}

# The `weights` that quieten the samples in which all features vary more, and the `share` of their
# number that the samples are then worth.
even_samples <- function(loudness) {
  weights <- 1 / sqrt(pmax(loudness / max(stats::median(loudness), 1e-9), 1))
  list(weights = weights, share = effective_share(loudness * weights^2))
}

# The share of its samples that a sum is worth, if they have these variances.
effective_share <- function(variances) mean(variances)^2 / mean(variances^2)

# The largest share of each set's variance that is `in_one_sample`, and its `evidence`: the log
# ratio, less the log of the number of sets that could have been picked. The sets of m features have
# the share 1 / (m (m - 1)) of alpha.
module_evidence <- function(table, sets, samples) {
  sums <- sum_sets(table, sets, samples$weights, tilt_table())
  # Standardising takes up one more degree of freedom.
  share <- max(table$freedom - 1, 0) / table$n_samples * samples$share
  if (anyNA(table$values)) share <- share * vapply(sets, observed_share, 0, table$values)
  sizes <- lengths(sets)
  chosen_from <- lchoose(ncol(table$values), sizes) + log(sizes * (sizes - 1))
  list(
    evidence = share * vapply(sums, log_module_ratio, 0) - chosen_from,
    in_one_sample = vapply(sums, function(one) max(proportions((one$sums / samples$weights)^2)), 0)
  )
}

# Features that are missing in the same samples have fewer in which to agree.
observed_share <- function(set, values) {
  observed <- !is.na(as.matrix(select_cells(values, columns = set)))
  effective_share(observed %*% (1 / colMeans(observed)))
}

# For each set, the `features` that go with its others beyond chance, their `correlation` with those
# others' mean, and their `probability` against being independent of it.
trim_sets <- function(table, sets, samples, min_size) {
  sums <- sum_sets(table, sets, samples$weights)
  correlations <- lapply(sums, function(one) {
    others <- sum(one$sums^2) - 2 * one$links + one$squares
    (one$links - one$squares) / sqrt(pmax(one$squares * others, 1e-9))
  })
  sizes <- lengths(sets)
  freedom <- table$freedom * samples$share
  log_odds <- shared_factor_evidence(2, unlist(correlations), freedom) +
    rep(log(sizes / ncol(table$values)), sizes)
  Map(function(features, correlation, log_odds) {
    closest <- mean(sort(correlation, decreasing = TRUE)[seq_len(min_size)])
    kept <- log_odds > 0 & correlation >= least_member_share * closest
    list(
      features = features[kept], correlation = correlation[kept],
      probability = stats::plogis(log_odds[kept])
    )
  }, sets, correlations, split(log_odds, rep(seq_along(sets), sizes)))
}

# The `sets` that pass, as from trim_sets() and with their `evidence`.
supported_sets <- function(table, sets, samples, min_size) {
  modules <- if (length(sets) > 0) trim_sets(table, sets, samples, min_size)
  modules <- Filter(function(one) length(one$features) >= min_size, modules)
  found <- module_evidence(table, lapply(modules, `[[`, "features"), samples)
  is_supported <- module_supports(found$evidence) >= least_module_support
  kept <- which(is_supported & found$in_one_sample <= most_in_one_sample)
  Map(c, modules[kept], evidence = found$evidence[kept])
}

module_supports <- function(evidence) pmax(-expm1(-evidence), 0)
