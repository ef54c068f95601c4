# The steps of recipes. Each has
#
#   learn  function(part, kept): what it learns and its `words`, or NULL if it has nothing to do.
#          The part also has its features' `families` and `labels`.
#          `kept` are the places of the features that earlier steps have left for the model.
#   apply  function(step, part, at), if it changes values. `at` places the part's features among
#          those that the step learned from.
#   undo   function(step, cells), if the fitted samples' values can be had back.
#   of_samples  function(step, part), if `undo` needs numbers for each sample: a list of those.
#
# and those of these traits that are true of it:
#
#   for_distances  It is taken only for a model that works in the space. Another takes the step that
#                  it has `otherwise`, if any.
#   hides_effects  The effects of markers are measured without it.
#   sets_depth     It changes only the exposures.
#   ends_counts    Counts are no longer counts after it.

recipe_steps <- function() {
  same <- function(step, cells) cells
  logarithm <- function(learn, ...) {
    of_samples <- function(step, part) part[names(part) == "exposure"]
    list(learn = learn, apply = apply_log, undo = undo_log, of_samples = of_samples, ...)
  }
  depth <- function(learn, apply) list(learn = learn, apply = apply, undo = same, sets_depth = TRUE)
  searched <- function(...) list(..., for_distances = TRUE, hides_effects = TRUE)
  centre <- list(
    learn = learn_centre, undo = function(step, cells) cells + step$shifts,
    of_samples = function(step, part) {
      list(shifts = sample_shifts(step, part, seq_along(part$features)))
    },
    apply = function(step, part, at) {
      with_values(part, as.matrix(part$values) - sample_shifts(step, part, at))
    }
  )
  list(
    units = list(
      apply = function(step, part, at) scale_part(part, step$factors[at]),
      undo = function(step, cells) cells / at_features(cells, step$factors)
    ),
    log_skewed = logarithm(learn_log_skewed), log_intensities = logarithm(learn_log_intensities),
    log_abundances = logarithm(learn_log_abundances), log_raw = logarithm(learn_log_raw),
    log_counts = logarithm(learn_log_counts, ends_counts = TRUE),
    log_negbin = logarithm(learn_log_negbin, ends_counts = TRUE),
    asinh = list(
      learn = learn_asinh,
      apply = function(step, part, at) {
        scaled <- scale_part(part, 1 / step$cofactors[at])
        with_values(part, map_stored(scaled$values, asinh))
      },
      undo = function(step, cells) sinh(cells) * at_features(cells, step$cofactors)
    ),
    exclude = depth(NULL, apply_totals), totals = depth(learn_totals, apply_totals),
    size_factors = depth(learn_size_factors, apply_size_factors),
    loadings = depth(learn_loadings, apply_size_factors),
    geometric_depths = depth(learn_geometric_depths, apply_geometric_depths),
    as_counts = list(learn = learn_as_counts, apply = apply_as_counts, undo = same),
    recount = searched(
      learn = learn_recount, apply = apply_recount, undo = undo_recount,
      of_samples = function(step, part) list(units = count_units(step$base, sums_of(part)$least))
    ),
    even = searched(
      learn = learn_even, apply = apply_even, undo = undo_even, otherwise = "log_counts",
      of_samples = function(step, part) part["exposure"], ends_counts = TRUE
    ),
    detection = searched(
      learn = learn_detection, apply = apply_detection, undo = undo_detection,
      otherwise = "log_counts", ends_counts = TRUE,
      of_samples = function(step, part) {
        list(depths = peak_depths(step, part, seq_along(part$features)))
      }
    ),
    presence = searched(
      learn = learn_presence, apply = apply_presence, undo = centre$undo,
      of_samples = centre$of_samples
    ),
    tame = list(learn = learn_tame, apply = apply_tame, undo = same, for_distances = TRUE),
    centre = centre, level = rlang::exec(searched, !!!replace(centre, "learn", list(learn_level))),
    tf_idf = list(learn = learn_tf_idf, apply = apply_tf_idf, ends_counts = TRUE),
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
  with_values(part, map_stored(part$values, function(x) x * at_features(part$values, factors)))
}

as_measurements <- function(part, values) {
  list(family = "gaussian", features = part$features, values = values)
}

# The fourth powers of numbers outside this range are lost to underflow or overflow.
usual_sizes <- c(1e-50, 1e50)

# All features share one factor where that will do, so that they stay on one scale.
learn_units <- function(part) {
  if (part$family != "gaussian") {
    return(NULL)
  }
  features <- summary_of(part)
  sizes <- pmax(features$max, -features$min, 0)
  is_odd <- function(sizes) sizes > 0 & sizes != clamp(sizes, usual_sizes)
  if (!any(is_odd(sizes))) {
    return(NULL)
  }
  factor_for <- function(sizes) ifelse(is_odd(sizes), 10^pmin(-floor(log10(sizes)), 308), 1)
  shared <- factor_for(stats::quantile(sizes[sizes > 0], 0.5, names = FALSE, type = 1))
  what <- c("huge", "tiny")[1 + (sizes[is_odd(sizes)] < 1)]
  what <- paste(paste(sort(unique(what)), collapse = " or "), "feature")
  list(
    factors = pmin(shared * factor_for(shared * sizes), 1e308),
    words = paste("Multiplying", count_of(sum(is_odd(sizes)), what), "by a power of ten")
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
  if (part$family == "poisson") {
    list(
      offsets = rep(1, length(part$features)),
      words = "Dividing by each sample's depth, then taking log2(1 + x)"
    )
  }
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
    offsets = rep(offset, length(part$features)),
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

# Abundances come in any units, so the offset is one of their own: their lowest quarter is mostly
# the noise of single reads.
learn_log_abundances <- function(part, kept) {
  offset <- positive_quantile(part, 0.25)
  list(
    offsets = rep(offset, length(part$features)), words = sprintf("Taking log2(%.2g + x)", offset)
  )
}

# Intensities without a background, which may have been logged already.
learn_log_raw <- function(part, kept) {
  if (are_raw(profile_of(part)) > 0) {
    floor <- min(sums_of(part)$least)
    list(floors = rep(floor, length(part$features)), words = "Taking log2(x)")
  }
}

# Mass cytometry has this cofactor by convention, and its noise reaches down to -1.
usual_cofactor <- 5

# Dim cells scatter around zero, and the negative ones show how widely. With a cofactor of this
# many of their standard deviations, they stay one mode.
cofactor_spreads <- 2

learn_asinh <- function(part, kept) {
  cells <- probe_cells(part$values)
  is_small <- stats::quantile(cells, 0.99, TRUE) < 2 * usual_cofactor
  if (is_small || tail_of_features(cells) < long_tail) {
    return(NULL)
  }
  spreads <- apply(cells, 2, function(one) stats::mad(one[which(one < 0)], 0))
  cofactors <- if (min(summary_of(part)$min) < -1 && !all(is.na(spreads))) {
    cofactor_spreads * ifelse(is.na(spreads), stats::median(spreads, na.rm = TRUE), spreads)
  } else {
    usual_cofactor
  }
  cofactors <- signif(rep_len(cofactors, length(part$features)), 2)
  shown <- paste(unique(range(cofactors)), collapse = " to ")
  list(cofactors = cofactors, words = paste0("Taking asinh(x / c), with c = ", shown))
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

learn_tf_idf <- function(part, kept) {
  features <- summary_of(part)
  list(
    idf = log((1 + features$n) / (1 + features$nonzero)),
    words = "Weighting log counts by the rarity of their terms (tf-idf), at the same length for all"
  )
}

apply_tf_idf <- function(step, part, at) {
  if (!is.null(step$idf)) {
    part <- scale_part(with_values(part, log1p(part$values)), step$idf[at])
  }
  lengths <- sqrt(Matrix::rowSums(part$values^2, na.rm = TRUE))
  as_measurements(part, part$values / replace(lengths, lengths == 0, 1))
}
