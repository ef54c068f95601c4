# The space in which groups are looked for: the leading principal components of the prepared data.
#
#   map       what places a new sample: the columns' `owners`, `keys`, `centre`, `weights`,
#             `variances` and `loadings`, whether a score `is_drawn_in`, and with covariates the
#             `interactions` of space-covariates.R
#   scores    samples x components, and `points`, the form of them in which distances are taken
#   lengths   each sample's squared distance from the mean
#   blur      the covariance that the steps between a narrow table's levels hide. Without it, groups
#             would settle on the two values of one feature, within which nothing varies.
#   observed, marks  see place_samples()
#   n_strong  the number of components that stand above the noise
#   rounding, steps, features, is_level, least_size  as in src/space/node.h and gap.h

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
    n_samples = data$n_samples, n_observed = described$n,
    weights = (data$weights %||% rep(1, data$n_features))[columns$owners],
    sparse = sum(described$nonzero) < prod(dim(columns$values)) / 4
  ))
}

keep_columns <- function(design, at) {
  for (field in c("owners", "keys", "is_level", "centre", "variances", "weights", "n_observed")) {
    design[[field]] <- design[[field]][at]
  }
  replace(design, "values", list(select_cells(design$values, columns = at)))
}

# Dense, centred and weighted, with 0 for a missing cell.
design_cells <- function(design, rows = seq_len(design$n_samples)) {
  cells <- as.matrix(select_cells(design$values, rows))
  without_missing((cells - at_features(cells, design$centre)) * at_features(cells, design$weights))
}

# From this many samples on, and twice as many as columns, the components are found from the
# features' side: see src/space/embedding.h. The columns of one feature's levels go together by
# their nature, so they are not taken that way.
least_tall_samples <- 10000

is_tall <- function(design) {
  p <- length(design$owners)
  design$n_samples >= max(least_tall_samples, 2 * p) && !anyDuplicated(design$owners)
}

# As space::Embedding, with each component's `strengths` over the noise, and the share of its
# `loadings` that is `trusted` to place a new sample.
principal_components <- function(design, most, run, from_features = is_tall(design)) {
  is_wide <- length(design$owners) > most_table_columns
  # A component that rests on under three samples describes no group.
  if (is_wide) most <- min(most, max(design$n_samples %/% 3, 2))
  if (!is_wide || !from_features) {
    found <- cpp_space_embed(design, if (is_wide) most else most_table_columns, is_wide, run)
    strengths <- found$values / found$edge
    # Below the edge of the noise, a new sample's score would be far noisier than a fitted one's.
    return(c(found, list(strengths = strengths, trusted = pmin(strengths, 1))))
  }
  filled <- with_means(design$values, design$centre)
  design$squares <- design$variances * design$weights^2 * (design$n_observed - 1)
  if (!isS4(filled)) filled <- as_general_sparse(filled)
  found <- cpp_space_embed_tall(replace(design, "values", list(filled)), most, run)
  placed <- project(c(design, found["loadings"]), design$values)
  c(replace(found, names(placed), placed), list(
    strengths = found$values / found$edge, trusted = rep(1, length(found$values))
  ))
}

embed_samples <- function(data, most, run, from_features = is_tall(design)) {
  design <- design_of(data, data$tested)
  check_memory(
    (if (design$sparse) 24 else 8) * length(stored_values(design$values)) +
      8 * data$n_samples * (10 * most + 200),
    "This fit", "Use fewer {.arg components}, samples or features."
  )
  found <- principal_components(design, most, run, from_features)
  linked <- linked_columns(design, found, run, from_features)
  if (!is.null(linked)) {
    design <- keep_columns(design, linked)
    found <- principal_components(design, most, run, from_features)
  }
  if (!found$converged) {
    caution("convergence", c(
      "The principal components did not converge, so the weakest groups may be inexact.",
      i = "Use fewer {.arg components}."
    ))
  }
  p <- length(design$owners)
  map <- c(design[c("owners", "keys", "centre", "weights", "variances")], list(
    loadings = found$loadings * at_features(found$loadings, found$trusted),
    is_drawn_in = p >= least_columns_drawn_in
  ))
  shares <- observed_shares(map, design$values)
  scores <- found$scores / shares$scores
  directions <- found$loadings / at_features(found$loadings, sqrt(colSums(found$loadings^2)))
  # A step between levels hides a standard deviation of half a step: that just fills the gap.
  rounding <- crossprod(directions * design$weights * design$is_level / 2)
  points <- as_points(map, scores)
  is_narrow <- p <= most_table_columns
  steps <- if (is_narrow) column_steps(design) else numeric(p)
  list(
    map = map, scores = scores, points = points, lengths = found$lengths,
    marks = found$marks %||% sample_marks(map, design$values),
    n_strong = n_strong_components(found, p), converged = found$converged,
    # Spread evenly over a step, a value has a third of that variance.
    rounding = rounding, blur = is_narrow * rounding / 3 * sum(points^2) / (sum(scores^2) + 1e-300),
    steps = (directions * design$weights * steps)[steps > 0, , drop = FALSE],
    features = if (is_narrow) design_cells(design) else matrix(0, 0, 0),
    is_level = design$is_level, least_size = least_group_size(data$n_samples),
    observed = shares$lengths
  )
}

# A value that at least so many samples have, and this share of them, is one of a rounded scale.
least_ties <- list(samples = 5, share = 0.01)

# The widest step of each column that has levels or is rounded, as small counts are; otherwise 0.
# Even after logs a step is at most about twice the next, so what is beyond that is a real gap.
column_steps <- function(design) {
  least <- max(least_ties$samples, least_ties$share * design$n_samples)
  steps <- vapply(as_columns(as.matrix(design$values)), function(values) {
    runs <- rle(sort(values))
    gaps <- diff(runs$values)
    is_tied <- runs$lengths >= least
    neighbours <- pmax(c(gaps[-1], 0), c(0, gaps)[seq_along(gaps)])
    max(pmin(gaps, 2 * neighbours)[is_tied[-1] & utils::head(is_tied, -1)], 0)
  }, 0)
  ifelse(design$is_level, 1, steps)
}

# Three samples are a group of a small study. In a large one they are a few outliers.
least_group_size <- function(n) as.integer(clamp(floor(sqrt(n) / 2), c(3, 5)))

# A narrow table has no noise of its own, so its components are set against their mean.
n_strong_components <- function(found, p) {
  variances <- found$values
  n <- nrow(found$scores)
  edge <- if (found$edge > 0) found$edge else sum(variances) / p * (1 + sqrt(p / n))^2
  sum(variances > noise_margin * edge)
}

# The edge of the noise is itself an estimate.
noise_margin <- 1.15

# A few markers among many noisy features hardly show in the components, but they do vary with each
# other. These are such columns, if the first component is faint and the others are only noise.
linked_columns <- function(design, found, run, from_features) {
  if (found$edge == 0 || !isTRUE(found$strengths[1] < 2)) {
    return(NULL)
  }
  at <- sort(utils::head(order(-design$variances * design$weights^2), usual_features))
  cells <- design_cells(keep_columns(design, at), spaced(design$n_samples, 300))
  shuffled <- withr::with_seed(
    1, apply(cells, 2, sample), "Mersenne-Twister", "Inversion", "Rejection"
  )
  chance <- max(cpp_space_partners(shuffled, run$threads))
  linked <- at[cpp_space_partners(cells, run$threads) > chance]
  # By chance a pair or two beat the best of the shuffled ones.
  if (length(linked) < 5 || length(design$owners) - length(linked) <= most_table_columns) {
    return(NULL)
  }
  others <- seq_along(design$owners)[-linked]
  rest <- principal_components(keep_columns(design, others), 2, run, from_features)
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
  cell_product(without_missing(values), by) - sum_over_observed(values, by * map$centre[at])
}

# A number by which a fitted sample is known again.
sample_marks <- function(map, values) drop(centred_product(map, values, cbind(mark_weights(map))))

mark_weights <- function(map) sin(seq_along(map$owners))

# The samples' `scores`, `lengths` and `marks`, from their observed cells in the columns `at`.
project <- function(map, values, at = seq_along(map$owners)) {
  q <- ncol(map$loadings)
  by <- cbind(map$loadings, mark_weights(map), map$weights * map$centre)
  products <- centred_product(map, values, by, at)
  squares <- cbind(map$weights[at]^2)
  lengths <- cell_product(map_stored(without_missing(values), function(x) x * x), squares) -
    2 * products[, q + 2] - sum_over_observed(values, squares * map$centre[at]^2)
  list(
    scores = products[, seq_len(q), drop = FALSE], lengths = pmax(drop(lengths), 0),
    marks = products[, q + 1]
  )
}

# The `scores`, `points` and `lengths` of new samples, the share of the variance that they have
# `observed`, and their `marks` if they have all features.
place_samples <- function(map, data) {
  values <- matrix(0, data$n_samples, 0)
  at <- integer()
  if (length(parts_with(data, map$owners)) > 0) {
    columns <- data_columns(as_comparable_data(data), map$owners)
    at <- match(column_keys(columns$owners), map$keys)
    values <- columns$values
    if (anyNA(at)) values <- select_cells(values, columns = which(!is.na(at)))
    at <- at[!is.na(at)]
  }
  shares <- observed_shares(map, values, at)
  found <- project(map, values, at)
  scores <- found$scores / shares$scores
  lengths <- found$lengths
  if (!is.null(map$interactions)) {
    removed <- interaction_effects(map$interactions, scores, replace(data, "protected", NULL))
    lengths <- lengths + rowSums((scores - removed)^2) - rowSums(scores^2)
    scores <- scores - removed
  }
  list(
    scores = scores, points = as_points(map, scores), lengths = pmax(lengths, 0),
    observed = shares$lengths,
    marks = if (length(at) == length(map$owners)) found$marks
  )
}

# The space of streamed data: the components of their `search`, in which all samples are placed.
embed_stream <- function(data, most, run) {
  space <- embed_samples(take_search(data), most, run, from_features = TRUE)
  gc()
  map <- space$map
  if (!is.null(data$pilot) && ncol(space$scores) > 0) {
    map$interactions <- learn_interactions(place_samples(map, data$pilot), data$pilot)
  }
  placed <- join_blocks(
    over_blocks(data, place_block, collect_blocks, run, "Placing samples", map = map)
  )
  replace(space, c(names(placed), "map", "points", "features", "least_size"), c(placed, list(
    map, as_points(map, placed$scores), matrix(0, 0, 0), least_group_size(data$n_samples)
  )))
}

place_block <- function(block, rows, map) {
  placed <- place_samples(map, block)
  placed$observed <- rep_len(placed$observed, length(rows))
  placed[c("scores", "lengths", "marks", "observed")]
}
