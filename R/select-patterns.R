# Which coherent blocks are biclusters, and of which kind. src/patterns/lines.h has their model.
# Last: when counts are a sum of blocks.

coherence_rules <- list(
  # Noise under a twentieth of a feature's spread counts as that, so that exact blocks are finite.
  least_variance = 0.05^2,
  # The search starts at this share of a feature's variance, and gives up if it gets no lower.
  most_variance = 0.4,
  # Members' own variances may differ by a factor of about two, as they do at a trend's ends.
  noise_df = 12,
  # No cell counts for more than one that lies this far out, as one in twelve does by chance. Large
  # values would otherwise hold two blocks together that share no line.
  most_deviation = 1.75,
  # A line through fewer says too little about its noise.
  least_members = 6
)

# A block's variance is under this share of that around it. Real noise differs by less between the
# parts of a data set, however surely.
most_variance_share <- 1 / 3

# The variance around a block is that of this quantile of the other samples or features. A block
# that is only the quiet end of a range then stands out little.
quiet_share <- 0.25

# A feature with fewer distinct values agrees in many samples by chance.
least_distinct_values <- 10

# The variance of the noise in the quieter rows of `cells`, once their columns' means and all
# components that stand above the noise (Gavish and Donoho 2014) are taken out.
quiet_variance <- function(cells) {
  cells <- cells[rowMeans(is.na(cells)) < 0.5, , drop = FALSE]
  if (min(dim(cells)) < coherence_rules$least_members / 2) {
    return(0)
  }
  is_seen <- !is.na(cells)
  cells <- without_missing(scale(cells, scale = FALSE))
  parts <- svd(cells, nu = 0)
  shape <- min(dim(cells)) / max(dim(cells))
  edge <- (0.56 * shape^3 - 0.95 * shape^2 + 1.82 * shape + 1.43) * stats::median(parts$d)
  strong <- parts$v[, parts$d > edge, drop = FALSE]
  df <- pmax(rowSums(is_seen) - ncol(strong), 1)
  squares <- rowSums((cells - tcrossprod(cells %*% strong, strong))^2 * is_seen)
  stats::quantile(squares / stats::qchisq(quiet_share, df), quiet_share, names = FALSE)
}

# The chance that any block of this size among the standardised `cells` would be as coherent by
# accident. Its noise is compared with that of its features in the other samples, and with that of
# its samples in the other features. So features that always vary together make no block, and nor
# do samples that are alike throughout. Rounding to the features' `steps` hides some noise.
coherence_risk <- function(block, cells, steps) {
  rows <- block$samples
  columns <- block$features
  residuals <- cells[rows, columns] - coherent_values(block)
  df <- sum(!is.na(residuals)) - 2 * length(block$offsets) - length(block$profile) + 2
  inside <- max(sum(residuals^2, na.rm = TRUE) / max(df, 1), mean(steps[columns]^2) / 12)
  some <- function(items, most) items[spaced(length(items), most)]
  around <- min(
    quiet_variance(cells[some(seq_len(nrow(cells))[-rows], 500), some(columns, 100)]),
    quiet_variance(t(cells[some(rows, 100), some(seq_len(ncol(cells))[-columns], 500)]))
  )
  if (df < 1 || inside >= most_variance_share * around) {
    return(1)
  }
  choices <- sum(lchoose(dim(cells), c(length(rows), length(columns))))
  share <- inside / around
  exp(min(choices + stats::pchisq(df * share, df, log.p = TRUE) - remoteness(block, share), 0))
}

# Noise gathers less often around a line that misses its mean. This is the log of how much less, by
# the leading term of the noncentral chi-squared distribution, after paying for the line's offsets.
remoteness <- function(block, share) {
  n <- length(block$profile)
  misses <- qr.resid(qr(block$slopes), block$offsets)
  squares <- pmin(misses^2, coherence_rules$most_deviation^2)
  max(sum(n * squares * (1 - share) - log(n / share)) / 2, 0)
}

# A block's fitted cells, as its samples x its features.
coherent_values <- function(block) {
  values <- block$offsets + outer(block$slopes, block$profile)
  if (block$tracks_samples) values else t(values)
}

# The simplest description of a block's `cells`, in the data's units, by BIC. Its `fitted` values
# stand in for missing cells, and noise under `least` counts as that.
pattern_kind <- function(block, cells, fitted, least) {
  cells[is.na(cells)] <- fitted[is.na(cells)]
  n <- nrow(cells)
  p <- ncol(cells)
  by_feature <- scale(cells, scale = FALSE)
  by_sample <- cells - rowMeans(cells)
  off_line <- function(values) sum(svd(values, 0, 0)$d[-1]^2)
  if (follows_one_order(block, cells, fitted)) {
    return("trend")
  }
  kinds <- rbind(
    constant = c(sum((cells - mean(cells))^2), 1),
    "constant features" = c(sum(by_feature^2), p), "constant samples" = c(sum(by_sample^2), n),
    shift = c(sum((by_feature - rowMeans(by_feature))^2), n + p - 1),
    scale = c(off_line(cells), n + p - 1),
    "shift and scale" = c(
      off_line(if (block$tracks_samples) by_sample else by_feature),
      2 * length(block$offsets) + length(block$profile) - 2
    )
  )
  names(which.min(n * p * log(kinds[, 1] / (n * p) + least) + kinds[, 2] * log(n * p)))
}

# Whether neighbours on the profile are out of order under half as often as the block's noise would
# make them. The cells then share an order more exactly than they share a line.
follows_one_order <- function(block, cells, fitted) {
  steps <- function(values) {
    diff((if (block$tracks_samples) t(values) else values)[order(block$profile), ])
  }
  noise <- sqrt(2 * mean((cells - fitted)^2))
  expected <- sum(stats::pnorm(-abs(steps(fitted)) / noise))
  reversed <- sum(steps(cells) * steps(fitted) <= 0)
  isTRUE(stats::ppois(reversed, expected / 2) < 1 - least_support)
}

# Of what one level for each feature and one depth for each sample leave unexplained, beyond noise,
# blocks that add up may leave this share. A feature's nearest twin may leave more, since among many
# blocks it still differs in a few.
most_plaid_misfit <- c(blocks = 0.1, twins = 0.25)

# Whether the `misfit` is so small. All are mean squares of the counts' roots. Counts that the
# `depths` model fits to within four times their `noise` lose little by it.
explains_counts <- function(misfit, depths, noise, of) {
  depths > 4 * noise && misfit - noise < most_plaid_misfit[[of]] * (depths - noise)
}

# Each true block adds about one component to the counts. Blocks can also spell out the features'
# levels and the samples' depths digit by digit, which takes many more than this for each.
most_blocks_by_component <- 4

# Whether the blocks only do that. Such blocks may also mostly hold the same `samples` as others, or
# as the background in the first column.
spells_levels <- function(samples, roots, noise) {
  rank <- sum(svd(roots, 0, 0)$d > 1.2 * sqrt(noise) * sum(sqrt(dim(roots))))
  ncol(samples) - 1 > most_blocks_by_component * rank ||
    mean(rowSums(set_overlaps(samples, samples) == 1)[-1] > 1) > 0.5
}

# A block with this share of the features has no markers: it is its samples' overall level.
least_level_share <- 0.95
