# Whether new samples are on the scale of the fitted ones. Some features of each part of
# measurements stand for all.

learn_scale <- function(part) {
  if (part$family != "gaussian") {
    return(NULL)
  }
  at <- spaced(length(part$features), 200)
  cells <- probe_cells(part$values, at)
  features <- describe_columns(cells)
  scale <- list(
    features = part$features[at], means = features$mean, spreads = sqrt(features$variance),
    largest = max(features$max), is_whole = all(features$whole == 1)
  )
  fitted <- sample_scales(scale, cells, seq_along(at))
  c(scale, list(
    furthest = max(fitted$distances, 0, na.rm = TRUE), smallest = min(fitted$sizes, 1, na.rm = TRUE)
  ))
}

# Each sample's mean distance from the features' means, in their standard deviations, and the root
# of its mean square, relative to the fitted features'.
sample_scales <- function(scale, cells, at) {
  spreads <- replace(scale$spreads, scale$spreads == 0, NA)[at]
  sizes <- sqrt(scale$means[at]^2 + spreads^2)
  list(
    distances = colMeans(abs(t(cells) - scale$means[at]) / spreads, na.rm = TRUE),
    sizes = sqrt(colMeans((t(cells) / sizes)^2, na.rm = TRUE))
  )
}

# Normal values lie 0.8 standard deviations from their mean, on average.
most_scale_distance <- 3

is_other_scale <- function(scale, part) {
  if (is.null(scale)) {
    return(!is.null(part$exposure) && !all(are_counts(summary_of(part))))
  }
  at <- which(scale$features %in% part$features)
  cells <- probe_cells(part$values, match(scale$features[at], part$features))
  new <- lapply(sample_scales(scale, cells, at), stats::median, na.rm = TRUE)
  is_small <- sum(!is.na(cells)) >= 20 && new$sizes < scale$smallest / 2 &&
    new$sizes < 1 / other_scale_ratio
  are_raw_counts <- !scale$is_whole && all(cells == round(cells), na.rm = TRUE) &&
    any(cells > 2 * scale$largest, na.rm = TRUE)
  isTRUE(new$distances > max(most_scale_distance, scale$furthest) || is_small || are_raw_counts)
}

warn_other_scale <- function(recipe, data) {
  if (data$is_prepared || length(recipe$scales) == 0) {
    return(invisible())
  }
  is_other <- unlist(Map(is_other_scale, recipe$scales, data$parts))
  if (any(is_other)) {
    features <- pluck(data$parts[is_other], "features") # nolint: object_usage_linter.
    caution("scale", c(
      "The values of {.arg {data$arg}} are on another scale than the fitted data, in the features
       {list_features(data, features)}.",
      i = "Give them in the form in which the fitted data came: the same units, and logged or
           normalised only if those were. The fit repeats its own preparation."
    ))
  }
}
