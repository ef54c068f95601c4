# The steps of recipes. Each has
#
#   learn  function(part, kept): what it learns and its `words`, or NULL if it has nothing to do.
#          The part also has its features' `families`.
#          `kept` are the places of the features that earlier steps have left for the model.
#   apply  function(step, part, at), if it changes values. `at` places the part's features among
#          those that the step learned from.
#   undo   function(step, cells), if the fitted samples' values can be had back.
#   of_samples  function(step, part), if `undo` needs a number for each sample: those of `learn`.

recipe_steps <- function() {
  logarithm <- function(learn) {
    of_samples <- function(step, part) part[names(part) == "exposure" & !is.null(step$exposure)]
    list(learn = learn, apply = apply_log, undo = undo_log, of_samples = of_samples)
  }
  list(
    units = list(
      apply = function(step, part, at) scale_part(part, step$factors[at]),
      undo = function(step, cells) cells / at_features(cells, step$factors)
    ),
    log_skewed = logarithm(learn_log_skewed), log_intensities = logarithm(learn_log_intensities),
    log_abundances = logarithm(learn_log_abundances), log_counts = logarithm(learn_log_counts),
    log_negbin = logarithm(learn_log_negbin),
    size_factors = list(
      learn = learn_size_factors, apply = apply_size_factors, undo = function(step, cells) cells
    ),
    totals = list(
      learn = learn_totals, undo = function(step, cells) cells,
      apply = function(step, part, at) {
        replace(part, "exposure", list(sample_depths(part$values, step$means[at])))
      }
    ),
    centre = list(
      learn = learn_centre, undo = function(step, cells) cells + step$shifts,
      of_samples = function(step, part) {
        list(shifts = sample_shifts(step, part, seq_along(part$features)))
      },
      apply = function(step, part, at) {
        replace(part, "values", list(as.matrix(part$values) - sample_shifts(step, part, at)))
      }
    ),
    tf_idf = list(learn = learn_tf_idf, apply = apply_tf_idf),
    unit_length = list(
      learn = function(part, kept) list(words = "Scaling each document to the same length"),
      apply = apply_tf_idf
    ),
    covariates = list(apply = apply_covariates, undo = undo_covariates),
    binarize = list(learn = learn_binarize, apply = apply_binarize),
    most_variable = list(learn = learn_most_variable),
    above_trend = list(learn = learn_above_trend),
    prevalent = list(learn = learn_prevalent), common_alleles = list(learn = learn_common_alleles),
    prune = list(learn = learn_pruning), scale = list(learn = learn_unit_variance),
    scale_genes = list(learn = learn_gene_weights),
    scale_levels = list(learn = learn_level_weights),
    scale_alleles = list(learn = learn_allele_weights), balance = list()
  )
}

scale_part <- function(part, factors) {
  part$values <- map_stored(part$values, function(x) x * at_features(part$values, factors))
  part
}

as_measurements <- function(part, values) {
  list(family = "gaussian", features = part$features, values = values)
}

# The squares of smaller numbers are lost to underflow.
smallest_unit <- 1e-100

# All features share one factor where that will do, so that they stay on one scale.
learn_units <- function(part) {
  if (part$family != "gaussian") {
    return(NULL)
  }
  features <- describe_columns(part$values)
  sizes <- pmax(features$max, -features$min, 0)
  is_tiny <- function(sizes) sizes > 0 & sizes < smallest_unit
  if (!any(is_tiny(sizes))) {
    return(NULL)
  }
  factor_for <- function(sizes) ifelse(is_tiny(sizes), 10^pmin(-floor(log10(sizes)), 308), 1)
  shared <- factor_for(max(sizes))
  list(
    factors = pmin(shared * factor_for(shared * sizes), 1e308),
    words = paste("Multiplying", count_of(sum(is_tiny(sizes)), "tiny feature"), "by a power of ten")
  )
}

# A feature with an offset becomes log2(1 + x / offset), which keeps zeros, and one with a floor
# log2(x). A value below the floor, or below 0, counts as that. With neither, it stays as it is.
apply_log <- function(step, part, at) {
  offsets <- (step$offsets %||% rep(NA, length(step$features)))[at]
  floors <- (step$floors %||% rep(NA, length(step$features)))[at]
  if (!anyNA(offsets)) {
    sizes <- part$exposure %||% rep(1, nrow(part$values))
    logs <- cpp_log_cells(part$values, sizes, offsets, pass_threads())
    return(as_measurements(part, map_stored(part$values, function(x) logs)))
  }
  values <- as.matrix(part$values) / (part$exposure %||% 1)
  for (j in which(!is.na(offsets))) values[, j] <- log2(1 + pmax(values[, j], 0) / offsets[j])
  for (j in which(!is.na(floors))) values[, j] <- log2(pmax(values[, j], floors[j]))
  as_measurements(part, values)
}

undo_log <- function(step, cells) {
  started <- which(!is.na(step$offsets))
  floored <- which(!is.na(step$floors))
  cells[, started] <- pmax(2^cells[, started] - 1, 0) *
    rep(step$offsets[started], each = nrow(cells))
  cells[, floored] <- 2^cells[, floored]
  cells * (step$exposure %||% 1)
}

learn_log_counts <- function(part, kept) {
  list(
    offsets = rep(1, length(part$features)), exposure = part$exposure,
    words = "Dividing by each sample's depth, then taking log2(1 + x)"
  )
}

# The median feature's variance beyond a Poisson's, over its squared mean. It counts only if it
# doubles that variance.
overdispersion <- function(part) {
  features <- describe_columns(part$values / part$exposure)
  features <- features[features$mean > 0, ]
  poisson <- features$mean * mean(1 / part$exposure)
  is_over <- isTRUE(stats::median(features$variance / poisson) > 2)
  if (is_over) stats::median((features$variance - poisson) / features$mean^2) else 0
}

# With this offset, negative binomial counts have about the same variance at every mean
# (Ahlmann-Eltze and Huber 2023).
learn_log_negbin <- function(part, kept) {
  offset <- signif(1 / (4 * clamp(overdispersion(part), c(0.01, 1))), 2)
  list(
    offsets = rep(offset, length(part$features)), exposure = part$exposure,
    words = sprintf("Taking log2(%g + x), the negative binomial's link, after depth", offset)
  )
}

# Counts that no recipe has logged would be compared by their depth.
as_comparable_data <- function(data) {
  for (at in which(pluck(data$parts, "family") == "poisson")) {
    part <- data$parts[[at]]
    data$parts[[at]] <- apply_log(learn_log_counts(part), part, seq_along(part$features))
  }
  data
}

positive_quantile <- function(part, share) {
  cells <- probe_cells(part$values)
  signif(stats::quantile(c(cells[which(cells > 0)]), share, names = FALSE), 2)
}

# In a whole transcriptome, a sample's total is its depth. In a few chosen genes it is biology.
learn_totals <- function(part, kept) {
  means <- describe_columns(part$values)$mean
  if (length(means) >= usual_features && stats::sd(sample_depths(part$values, means)) > 0.01) {
    list(means = means, words = "Giving all samples the same total")
  }
}

# TPM and RPKM have their usual offset of 1. Shares of a whole need one in their own units.
learn_log_abundances <- function(part, kept) {
  is_shares <- max(Matrix::rowSums(part$values, na.rm = TRUE)) <= 101
  offset <- if (is_shares) positive_quantile(part, 0.1) else 1
  list(
    offsets = rep(offset, length(part$features)), exposure = part$exposure,
    words = sprintf("Taking log2(%.2g + x)", offset)
  )
}

# About half of a tissue's genes are silent. Their intensities are background, whose logs would be
# the most variable of all.
learn_log_intensities <- function(part, kept) {
  offset <- positive_quantile(part, 0.5)
  has_negatives <- any(stored_values(part$values) < 0, na.rm = TRUE)
  list(
    offsets = rep(offset, length(part$features)),
    words = paste0(
      sprintf("Taking log2(%.6g + x)", offset), if (has_negatives) ", with 0 for x below 0"
    )
  )
}

# A skewness of 1 is the usual mark of a strong skew.
most_skewness <- 1

skewness <- function(values) {
  values <- values[!is.na(values)] - mean(values, na.rm = TRUE)
  mean(values^3) / mean(values^2)^1.5
}

learn_log_skewed <- function(part, kept) {
  offsets <- floors <- rep(NA_real_, length(part$features))
  for (j in seq_along(offsets)) {
    column <- part$values[, j]
    column <- column[!is.na(column)]
    if (
      length(unique(column)) < 3 || min(column) < 0 || !isTRUE(skewness(column) > most_skewness)
    ) next
    offset <- if (min(column) == 0) stats::median(column[column > 0]) / 2 else 0
    if (abs(skewness(log(column + offset))) >= skewness(column)) next
    if (offset > 0) offsets[j] <- offset else floors[j] <- min(column) / 2
  }
  n_logged <- sum(!is.na(offsets) | !is.na(floors))
  if (n_logged > 0) {
    words <- paste("Taking logs of", count_of(n_logged, "skewed feature"))
    list(offsets = offsets, floors = floors, words = words)
  }
}

# A median of fewer features is too noisy to be a sample's level.
least_reference_features <- 50

# The median of a sample's ratios to the features' geometric means (Anders and Huber 2010), which a
# few very abundant features do not sway as they do its total.
learn_size_factors <- function(part, kept) {
  features <- describe_columns(part$values)
  usable <- which(features$min > 0 & features$n > 0)
  if (length(usable) < least_reference_features || !is.null(part$size_unit)) {
    return(NULL)
  }
  usable <- usable[spaced(length(usable), usual_features)]
  logs <- log(as.matrix(part$values[, usable, drop = FALSE]))
  reference <- replace(rep(NA_real_, nrow(features)), usable, colMeans(logs, na.rm = TRUE))
  list(reference = reference, words = "Estimating depths by the median of ratios")
}

apply_size_factors <- function(step, part, at) {
  if (sum(!is.na(step$reference[at])) >= least_reference_features) {
    part$exposure <- exp(sample_shifts(step, part, at, function(x) log(replace(x, x == 0, NA))))
  }
  part
}

learn_centre <- function(part, kept) {
  usable <- spaced(length(part$features), usual_features)
  reference <- rep(NA_real_, length(part$features))
  reference[usable] <- colMeans(as.matrix(part$values[, usable, drop = FALSE]), na.rm = TRUE)
  step <- list(reference = reference, words = "Centring each sample on the median feature")
  c(step, list(shifts = sample_shifts(step, part, seq_along(reference))))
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

learn_tf_idf <- function(part, kept) {
  features <- describe_columns(part$values)
  list(
    idf = log((1 + features$n) / (1 + features$nonzero)),
    words = "Weighting log counts by the rarity of their terms (tf-idf), at the same length for all"
  )
}

apply_tf_idf <- function(step, part, at) {
  if (!is.null(step$idf)) {
    part <- scale_part(replace(part, "values", list(log1p(part$values))), step$idf[at])
  }
  lengths <- sqrt(Matrix::rowSums(part$values^2, na.rm = TRUE))
  as_measurements(part, part$values / replace(lengths, lengths == 0, 1))
}
