# The steps for data in which a feature is either seen or not. The chance that it is seen is
# link(the sample's depth + the feature's rate), so what depth explains can be taken out.

# A peak is seen if it has a read. A protein is seen if it passes a threshold.
presence_links <- list(reads = function(x) -expm1(-exp(x)), threshold = stats::plogis)

# The effects that give each item its number of `seen` cells, among `others` with those effects.
solve_effects <- function(seen, others, link) {
  rounded <- round(others, 2)
  bins <- sort(unique(rounded))
  grid <- seq(-25, 25, by = 0.05)
  expected <- c(link(outer(grid, bins, "+")) %*% tabulate(match(rounded, bins), length(bins)))
  wanted <- clamp(seen, c(0.25, length(others) - 0.25))
  stats::approx(expected, grid, wanted, rule = 2, ties = min)$y
}

# The features' `rates`, and the samples' `depths` around 0, from how often each is seen.
learn_rates <- function(by_feature, by_sample, link) {
  depths <- numeric(length(by_sample))
  for (round in 1:4) {
    depths <- solve_effects(by_sample, solve_effects(by_feature, depths, link), link)
    depths <- depths - stats::median(depths)
  }
  list(rates = solve_effects(by_feature, depths, link), depths = depths)
}

learn_detection <- function(part, kept) {
  found <- learn_rates(summary_of(part)$nonzero, sums_of(part)$positive, presence_links$reads)
  list(
    rates = found$rates,
    words = "Taking each peak as open or closed, weighted by its chance at the sample's depth"
  )
}

peak_depths <- function(step, part, at) {
  sums <- sums_of(part)
  seen <- sums$positive / pmax(1 - sums$missing / length(at), 1e-9)
  solve_effects(seen, step$rates[at], presence_links$reads)
}

# An open peak counts as its chance at the median depth over its chance at the sample's. Its mean is
# then the same at every depth (Horvitz and Thompson 1952), and closed peaks stay zero.
apply_detection <- function(step, part, at) {
  values <- if (isS4(part$values)) part$values else as_general_sparse(part$values)
  depths <- peak_depths(step, part, at)[values@i + 1L]
  rates <- step$rates[at]
  as_measurements(part, map_stored(values, function(x) {
    (x > 0) * at_features(values, presence_links$reads(rates)) /
      presence_links$reads(depths + at_features(values, rates))
  }))
}

undo_detection <- function(step, cells) {
  chances <- presence_links$reads(outer(step$depths, step$rates, "+"))
  clamp(cells * chances / at_features(cells, presence_links$reads(step$rates)), c(0, 1))
}

# Being present counts as this many of a typical feature's standard deviations. That is about as far
# as a value at the limit of detection lies below the mean of those that are seen.
presence_spreads <- 2

# Where less was loaded, a protein near the limit is missed more often, and is seen only when it is
# high. So each feature with missing cells also loses its `slopes` on the samples' levels.
learn_presence <- function(part, kept) {
  features <- summary_of(part)
  seen <- nrow(features) - sums_of(part)$missing
  step <- learn_centre(part, kept)
  shifts <- sample_shifts(step, part, seq_len(nrow(features)))
  centred <- describe_columns(as.matrix(part$values) - shifts)
  step <- c(step["reference"], list(
    rates = learn_rates(features$n, seen[seen > 0], presence_links$threshold)$rates,
    means = centred$mean, slopes = numeric(nrow(features)), middle = mean(shifts),
    size = presence_spreads * without_missing(
      stats::median(sqrt(centred$variance[features$n > 1]))
    ),
    words = "Centring each sample, and reading a missing cell as absent"
  ))
  values <- with_means(apply_presence(step, part, seq_len(nrow(features)))$values)
  shifts <- shifts - step$middle
  # Levels that differ by under a tenth of a deviation move nothing, and could only fit the groups.
  ridge <- length(shifts) * (0.1 * step$size / presence_spreads)^2 + 1e-300
  step$slopes <- (features$n < length(shifts)) * c(crossprod(values, shifts)) /
    (sum(shifts^2) + ridge)
  step
}

# A sample with no observed cell was not measured, and stays missing.
apply_presence <- function(step, part, at) {
  shifts <- sample_shifts(step, part, at)
  values <- as.matrix(part$values) - shifts
  is_seen <- !is.na(values)
  link <- presence_links$threshold
  depths <- solve_effects(rowSums(is_seen), step$rates[at], link)
  values <- with_means(values, step$means[at]) +
    step$size * (is_seen - link(outer(depths, step$rates[at], "+"))) -
    outer(shifts - step$middle, step$slopes[at])
  values[rowSums(is_seen) == 0, ] <- NA
  with_values(part, values)
}
