# The space in which groups are looked for: the leading principal components of the prepared data.
#
#   map       what places a new sample: the columns' `owners`, `keys`, `centre`, `weights`,
#             `variances` and `loadings`, whether a score `is_drawn_in`, and with covariates the
#             `interactions` of groups-covariates.R
#   scores    samples x components, and `points`, the form of them in which distances are taken
#   lengths   each sample's squared distance from the mean
#   blur      the covariance that the steps between a narrow table's levels hide. Without it, groups
#             would settle on the two values of one feature, within which nothing varies.
#   observed, marks  see place_samples()
#   n_strong  the number of components that stand above the noise
#   rounding, features, is_level, least_size  as in src/groups/node.h

# With more columns than this, a sample's noise would make components of its own, and no single
# feature's shape matters.
most_table_columns <- 50

# In fewer dimensions, a direction from the mean says too little about a sample.
least_columns_drawn_in <- 10

# The columns as the core reads them, with counts on a log scale.
design_of <- function(data, features) {
  columns <- data_columns(as_comparable_data(data), features)
  described <- describe_columns(columns$values)
  c(columns, list(
    keys = column_keys(columns$owners), centre = described$mean, variances = described$variance,
    n_samples = data$n_samples,
    weights = (data$weights %||% rep(1, data$n_features))[columns$owners],
    sparse = sum(described$nonzero) < prod(dim(columns$values)) / 4
  ))
}

keep_columns <- function(design, at) {
  for (field in c("owners", "keys", "is_level", "centre", "variances", "weights")) {
    design[[field]] <- design[[field]][at]
  }
  replace(design, "values", list(select_cells(design$values, columns = at)))
}

# Dense, centred and weighted, with 0 for a missing cell.
design_cells <- function(design, rows = seq_len(design$n_samples)) {
  cells <- as.matrix(select_cells(design$values, rows))
  without_missing((cells - at_features(cells, design$centre)) * at_features(cells, design$weights))
}

principal_components <- function(design, most, run) {
  is_wide <- length(design$owners) > most_table_columns
  # A component that rests on under three samples describes no group.
  if (is_wide) most <- min(most, max(design$n_samples %/% 3, 2))
  found <- cpp_groups_embed(design, if (is_wide) most else most_table_columns, is_wide, run)
  c(found, list(strengths = colSums(found$scores^2) / found$edge))
}

embed_samples <- function(data, most, run, features = data$tested) {
  design <- design_of(data, features)
  check_memory(
    (if (design$sparse) 24 else 8) * length(stored_values(design$values)) +
      8 * data$n_samples * (10 * most + 200),
    "This fit", "Use fewer {.arg components}, samples or features."
  )
  found <- principal_components(design, most, run)
  linked <- linked_columns(design, found, run)
  if (!is.null(linked)) {
    design <- keep_columns(design, linked)
    found <- principal_components(design, most, run)
  }
  p <- length(design$owners)
  map <- c(design[c("owners", "keys", "centre", "weights", "variances")], list(
    # Below the edge of the noise, a new sample's score would be far noisier than a fitted one's.
    loadings = found$loadings * at_features(found$loadings, pmin(found$strengths, 1)),
    is_drawn_in = p >= least_columns_drawn_in
  ))
  shares <- observed_shares(map, design$values)
  scores <- found$scores / shares$scores
  directions <- found$loadings / at_features(found$loadings, sqrt(colSums(found$loadings^2)))
  # A step between levels hides a standard deviation of half a step: that just fills the gap.
  rounding <- crossprod(directions * design$weights * design$is_level / 2)
  points <- as_points(map, scores)
  is_narrow <- p <= most_table_columns
  list(
    map = map, scores = scores, points = points, lengths = found$lengths,
    marks = sample_marks(map, design$values), n_strong = n_strong_components(found, p),
    # Spread evenly over a step, a value has a third of that variance.
    rounding = rounding, blur = is_narrow * rounding / 3 * sum(points^2) / (sum(scores^2) + 1e-300),
    features = if (is_narrow) design_cells(design) else matrix(0, 0, 0),
    is_level = design$is_level, least_size = least_group_size(data$n_samples),
    observed = shares$lengths
  )
}

# Three samples are a group of a small study. In a large one they are a few outliers.
least_group_size <- function(n) as.integer(clamp(floor(sqrt(n) / 2), c(3, 5)))

# A narrow table has no noise of its own, so its components are set against their mean.
n_strong_components <- function(found, p) {
  variances <- colSums(found$scores^2)
  n <- nrow(found$scores)
  edge <- if (found$edge > 0) found$edge else sum(variances) / p * (1 + sqrt(p / n))^2
  sum(variances > noise_margin * edge)
}

# The edge of the noise is itself an estimate.
noise_margin <- 1.15

# A few markers among many noisy features hardly show in the components, but they do vary with each
# other. These are such columns, if the first component is faint and the others are only noise.
linked_columns <- function(design, found, run) {
  if (found$edge == 0 || !isTRUE(found$strengths[1] < 2)) {
    return(NULL)
  }
  at <- sort(utils::head(order(-design$variances * design$weights^2), usual_features))
  cells <- design_cells(keep_columns(design, at), spaced(design$n_samples, 300))
  shuffled <- withr::with_seed(
    1, apply(cells, 2, sample), "Mersenne-Twister", "Inversion", "Rejection"
  )
  chance <- max(cpp_groups_partners(shuffled, run$threads))
  linked <- at[cpp_groups_partners(cells, run$threads) > chance]
  # By chance a pair or two beat the best of the shuffled ones.
  if (length(linked) < 5 || length(design$owners) - length(linked) <= most_table_columns) {
    return(NULL)
  }
  rest <- principal_components(keep_columns(design, -linked), 2, run)
  if (!isTRUE(rest$strengths[1] > noise_margin)) linked
}

# Halfway between the scores, where a few far samples decide, and their directions.
as_points <- function(map, scores) {
  if (map$is_drawn_in) scores / pmax(rowSums(scores^2), 1e-300)^0.25 else scores
}

# The shares of each component and of the whole variance that each sample's observed cells hold.
# Without them, samples with many missing cells would gather at the mean as a group.
observed_shares <- function(map, values, at = seq_along(map$owners)) {
  if (!anyNA(values) && length(at) == length(map$owners)) {
    return(list(scores = 1, lengths = 1))
  }
  masses <- cbind(map$variances * map$weights^2, map$loadings^2)
  masses <- masses / at_features(masses, pmax(colSums(masses), 1e-300))
  shares <- sum_over_observed(values, masses[at, , drop = FALSE])
  # From under a quarter, a score would be mostly noise.
  list(scores = pmax(shares[, -1, drop = FALSE], 0.25), lengths = shares[, 1])
}

# The product of the centred and weighted `values`, which are the columns `at`, with `by`.
centred_product <- function(map, values, by, at = seq_along(map$owners)) {
  by <- by[at, , drop = FALSE] * map$weights[at]
  as.matrix(without_missing(values) %*% by) - sum_over_observed(values, by * map$centre[at])
}

# A number by which a fitted sample is known again.
sample_marks <- function(map, values) {
  drop(centred_product(map, values, cbind(sin(seq_along(map$owners)))))
}

# The `scores`, `points` and `lengths` of new samples, the share of the variance that they have
# `observed`, and their `marks` if they have all features.
place_samples <- function(map, data) {
  values <- matrix(0, data$n_samples, 0)
  at <- integer()
  if (length(parts_with(data, map$owners)) > 0) {
    columns <- data_columns(as_comparable_data(data), map$owners)
    at <- match(column_keys(columns$owners), map$keys)
    values <- columns$values[, !is.na(at), drop = FALSE]
    at <- at[!is.na(at)]
  }
  shares <- observed_shares(map, values, at)
  scores <- centred_product(map, values, map$loadings, at) / shares$scores
  squares <- map$weights[at]^2
  lengths <- as.matrix(without_missing(values)^2 %*% squares) -
    2 * centred_product(map, values, cbind(map$weights * map$centre), at) -
    sum_over_observed(values, cbind(squares * map$centre[at]^2))
  if (!is.null(map$interactions)) {
    removed <- interaction_effects(map$interactions, scores, replace(data, "protected", NULL))
    lengths <- lengths + rowSums((scores - removed)^2) - rowSums(scores^2)
    scores <- scores - removed
  }
  list(
    scores = scores, points = as_points(map, scores), lengths = pmax(drop(lengths), 0),
    observed = shares$lengths,
    marks = if (length(at) == length(map$owners)) sample_marks(map, values)
  )
}
