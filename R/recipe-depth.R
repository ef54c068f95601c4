# The steps that take out each sample's depth or overall level.

# In a whole transcriptome, a sample's total is its depth. In a few chosen genes it is biology.
learn_totals <- function(part, kept) {
  means <- summary_of(part)$mean
  if (length(means) >= usual_features && stats::sd(sample_depths(part$values, means)) > 0.01) {
    list(means = means, words = "Giving all samples the same total")
  }
}

# A median of fewer features is too noisy to be a sample's level.
least_reference_features <- 50

# The median of a sample's ratios to the features' geometric means (Anders and Huber 2010), which a
# few very abundant features do not sway as they do its total.
learn_size_factors <- function(part, kept, least_mean = 0) {
  features <- summary_of(part)
  usable <- which(features$min > 0 & features$n > 0 & features$mean > least_mean)
  if (length(usable) < least_reference_features || !is.null(part$size_unit)) {
    return(NULL)
  }
  usable <- usable[spaced(length(usable), usual_features)]
  logs <- log(as.matrix(part$values[, usable, drop = FALSE]))
  reference <- replace(rep(NA_real_, nrow(features)), usable, colMeans(logs, na.rm = TRUE))
  list(reference = reference, words = "Estimating depths by the median of ratios")
}

# The offset of a logarithm would treat two loadings differently, so those go first. The dimmer half
# of the features are background, which does not follow the loading.
learn_loadings <- function(part, kept) {
  step <- learn_size_factors(part, kept, stats::median(summary_of(part)$mean))
  if (!is.null(step)) replace(step, "words", "Dividing by each sample's loading")
}

apply_size_factors <- function(step, part, at) {
  if (sum(!is.na(step$reference[at])) >= least_reference_features) {
    part$exposure <- exp(sample_shifts(step, part, at, function(x) log(replace(x, x <= 0, NA))))
  }
  part
}

learn_centre <- function(part, kept) {
  usable <- spaced(length(part$features), usual_features)
  reference <- rep(NA_real_, length(part$features))
  reference[usable] <- colMeans(as.matrix(part$values[, usable, drop = FALSE]), na.rm = TRUE)
  list(reference = reference, words = "Centring each sample on the median feature")
}

# In an assay whose features have baselines of their own, a shift of them all is the amount that was
# loaded. Where all lie around one value, it can be just what tells the groups apart. Samples whose
# means differ under half as much as their medians were normalised already.
learn_level <- function(part, kept) {
  features <- summary_of(part)
  has_baselines <- stats::mad(features$mean) > stats::median(sqrt(features$variance)) / 2
  if (nrow(features) < least_reference_features || !has_baselines) {
    return(NULL)
  }
  step <- learn_centre(part, kept)
  expected <- sum_over_observed(part$values, cbind(features$mean, 1))
  means <- (sums_of(part)$total - expected[, 1]) / pmax(expected[, 2], 1)
  medians <- sample_shifts(step, part, seq_along(step$reference))
  if (isTRUE(stats::sd(means) > stats::sd(medians) / 2)) step
}

# Each sample's median difference from the step's `reference`, after `transform`.
sample_shifts <- function(step, part, at, transform = identity) {
  usable <- which(!is.na(step$reference[at]))
  if (length(usable) == 0) {
    return(numeric(nrow(part$values)))
  }
  cells <- transform(as.matrix(part$values[, usable, drop = FALSE]))
  shifts <- row_medians(cells - at_features(cells, step$reference[at][usable]))
  replace(shifts, is.na(shifts), 0)
}

# The depths from the features that have a mean.
apply_totals <- function(step, part, at) {
  used <- which(!is.na(step$means[at]))
  if (length(used) > 0 && is.null(part$size_unit)) {
    part$exposure <- sample_depths(select_cells(part$values, columns = used), step$means[at][used])
  }
  part
}

# Excluded counts, such as mitochondrial ones, would still shape all the others through the depth.
learn_exclusion <- function(part, excluded) {
  is_out <- part$features %in% excluded
  if (any(is_out)) {
    has_depth <- isTRUE(part$has_depth) && sum(!is_out) >= least_features_for_depth
    list(
      excluded = part$features[is_out], means = if (has_depth) replace(part$means, is_out, NA),
      words = paste("Keeping", count_of(sum(is_out), "excluded feature"), "out of the search")
    )
  }
}

# A cell's total of antibodies is mostly its few bright markers. Their geometric mean follows the
# background, as in the centred log ratio (Stoeckius and others 2017).
learn_geometric_depths <- function(part, kept) {
  if (is.null(part$size_unit)) {
    list(
      reference = Matrix::colMeans(log1p(part$values), na.rm = TRUE),
      words = "Estimating depths by the geometric mean"
    )
  }
}

apply_geometric_depths <- function(step, part, at) {
  reference <- cbind(without_missing(step$reference[at]), 1)
  expected <- sum_over_observed(part$values, reference)
  shifts <- (sample_sums(log1p(part$values))$total - expected[, 1]) / pmax(expected[, 2], 1)
  replace(part, "exposure", list(exp(shifts)))
}

# Estimated counts, and counts for a model without that family, were typed as measurements.
learn_as_counts <- function(part, kept) list(means = summary_of(part)$mean)

apply_as_counts <- function(step, part, at) {
  counts <- replace(as_measurements(part, part$values), "family", "poisson")
  c(counts, list(exposure = sample_depths(part$values, step$means[at])))
}

# Dividing by the depth leaves a shallow cell with more zeros and larger steps. Only the counts can
# be evened out.
learn_recount <- function(part, kept) {
  base <- hidden_base(part$values)
  if (!is.null(base)) {
    means <- describe_columns(hidden_counts(part$values, base))$mean
    list(base = base, means = means, words = "Recovering the counts behind them")
  }
}

apply_recount <- function(step, part, at) {
  counts <- map_stored(hidden_counts(part$values, step$base), function(x) round(pmin(x, 1e15), 2))
  apply_as_counts(step, with_values(part, counts), at)
}

undo_recount <- function(step, cells) {
  if (step$base > 1) log1p(cells * step$units) / log(step$base) else cells * step$units
}

# All samples are brought to the depth that all but this `share` of them reach, unless that is under
# the `floor` times the median. A lower depth would blunt the scale for the sake of a few samples.
common_depth <- list(share = 0.02, floor = 1 / 25)

# See src/space/thinning.h.
learn_even <- function(part, kept) {
  if (part$family == "poisson") {
    depths <- stats::quantile(part$exposure, c(common_depth$share, 0.5), names = FALSE)
    list(
      depth = max(depths[1], common_depth$floor * depths[2]),
      words = "Taking log2 of the counts, as they would be at one common depth"
    )
  }
}

apply_even <- function(step, part, at) {
  logs <- cpp_even_cells(part$values, step$depth / part$exposure, pass_threads())
  as_measurements(part, map_stored(part$values, function(x) logs))
}

# The Poisson rates whose counts have these evened values on average.
undo_even <- function(step, cells) {
  rates <- c(0, exp(seq(log(1e-4), log(50), length.out = 2000)))
  means <- vapply(rates, function(rate) sum(stats::ppois(0:149, rate, FALSE) / 1:150), 0)
  cells <- pmax(cells, 0) * log(2)
  is_deep <- cells > max(means)
  cells[] <- ifelse(is_deep, exp(cells + digamma(1)), stats::approx(means, rates, cells)$y)
  cells * step$exposure / step$depth
}
