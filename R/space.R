# The space in which groups are looked for: the leading principal components of the prepared data.
#
#   rows      from build_space(), the samples that it holds. The near-empty `others` have their
#             `rows`, `scores` and `marks`, and the columns that they have `detected`.
#   map       what places a new sample: the columns' `owners`, `keys`, `centre`, `weights`,
#             `variances` and `loadings`, whether a score `is_drawn_in`, and with covariates the
#             `interactions` of space-covariates.R
#   scores    samples x components, and `points`, the form of them in which distances are taken
#   lengths   each sample's squared distance from the mean
#   blur      the covariance that the steps between a narrow table's levels hide. Without it, groups
#             would settle on the two values of one feature, within which nothing varies.
#   observed, marks  see place_samples()
#   redraws   see redrawn_scores()
#   n_strong  the number of components that stand above the noise
#   rounding, steps, features, is_level, least_size  as in src/space/node.h and gap.h

# In fewer dimensions, a direction from the mean says too little about a sample.
least_columns_drawn_in <- 10

# The columns as the core reads them, with counts on a log scale.
design_of <- function(data, features) {
  columns <- data_columns(as_comparable_data(data), features)
  described <- summary_of(columns)
  c(columns[c("values", "owners", "is_level")], list(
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
  found <- if (from_features && !is_wide) {
    table_components(design)
  } else {
    cpp_space_embed(design, if (is_wide) most else most_table_columns, is_wide, from_features, run)
  }
  found$strengths <- found$values / found$edge
  if (!is_wide || !from_features) {
    # Below the edge of the noise, a new sample's score would be far noisier than a fitted one's.
    return(c(found, list(trusted = pmin(found$strengths, 1))))
  }
  placed <- project(c(design, found["loadings"]), design$values)
  c(replace(found, names(placed), placed), list(trusted = rep(1, length(found$values))))
}

# All components of a narrow table, from the features' side.
table_components <- function(design) {
  cells <- design_cells(design)
  spectrum <- eigen(cpp_scatter(cells), TRUE)
  # The others are rounding.
  kept <- spectrum$values > 1e-10 * sum(spectrum$values)
  loadings <- spectrum$vectors[, kept, drop = FALSE]
  list(
    scores = unname(cells %*% loadings), loadings = loadings, lengths = unname(rowSums(cells^2)),
    values = spectrum$values[kept], edge = 0, converged = TRUE
  )
}

# The space of all the samples of `data`, which are in memory.
embed_samples <- function(data, most, run, from_features = is_tall(design)) {
  design <- seen <- design_of(data, data$tested)
  check_memory(
    8 * length(stored_values(design$values)) +
      8 * data$n_samples * (10 * most + 200),
    "This fit", "Use fewer {.arg components}, samples or features."
  )
  filled <- fill_missing(design, most, run)
  design <- filled$design
  found <- principal_components(design, most, run, from_features)
  linked <- linked_columns(design, found, run, from_features)
  if (!is.null(linked)) {
    design <- keep_columns(design, linked)
    seen <- keep_columns(seen, linked)
    found <- principal_components(design, most, run, from_features)
  }
  if (all(data$kinds %in% document_kinds) && length(data$kinds) > 0) {
    found <- without_mean_direction(found, design)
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
  steps <- if (is_narrow) column_steps(seen) else numeric(p)
  list(
    map = map, scores = scores, points = points, lengths = found$lengths,
    marks = (if (is.null(filled$redraw)) found$marks) %||% sample_marks(map, seen$values),
    redraws = redrawn_scores(filled, map, linked, scores),
    n_strong = n_strong_components(found, p), converged = found$converged,
    # Spread evenly over a step, a value has a third of that variance.
    rounding = rounding, blur = is_narrow * rounding / 3 * sum(points^2) / (sum(scores^2) + 1e-300),
    steps = (directions * design$weights * steps)[steps > 0, , drop = FALSE],
    features = if (is_narrow) design_cells(design) else matrix(0, 0, 0),
    is_level = design$is_level, least_size = least_group_size(data$n_samples),
    observed = rep_len(shares$lengths, nrow(scores))
  )
}

document_kinds <- c("documents", "weighted_documents")

# Among documents scaled to one length, a short one is mostly noise and so has less of the mean
# document. That direction says only how long a document is, and is taken out of the components.
without_mean_direction <- function(found, design) {
  direction <- design$centre * design$weights
  direction <- cbind(direction / sqrt(sum(direction^2) + 1e-300))
  shares <- crossprod(direction, found$loadings)
  found$scores <- found$scores - centred_product(design, design$values, direction) %*% shares
  found$loadings <- found$loadings - direction %*% shares
  found
}

# The space of the data's independent samples. Its components are those of their search, in which
# all the other samples are then placed.
build_space <- function(data, most, run) {
  search <- take_search(data)
  rows <- data$independent$rows
  is_sketch <- length(search$rows) < length(rows)
  space <- if (is_sketch) {
    embed_samples(search$data, most, run, from_features = TRUE)
  } else {
    embed_samples(search$data, most, run)
  }
  if (!is.null(data$covariates) && ncol(space$scores) > 0) {
    space$map$interactions <- learn_interactions(space, search$data)
    space <- shift_space(
      space, interaction_effects(space$map$interactions, space$scores, search$data)
    )
  }
  searched <- search$rows
  rm(search)
  space$rows <- rows
  empty <- which(is.na(data$independent$originals))
  if (!is_sketch && length(empty) == 0) {
    return(space)
  }
  gc()
  found <- over_blocks(
    data, place_block, collect_blocks, run, "Placing samples",
    map = space$map, is_empty = is.na(data$independent$originals)
  )
  placed <- join_blocks(lapply(found, `[[`, "placed"))
  found <- lapply(found, `[`, "detected")
  space$others <- c(lapply(placed[c("scores", "marks")], at_rows, empty), list(
    rows = empty, detected = bind_rows(lapply(found, `[[`, "detected"))
  ))
  if (is_sketch) with_placed(space, lapply(placed, at_rows, rows), match(searched, rows)) else space
}

place_block <- function(block, rows, map, is_empty) {
  placed <- place_samples(map, block)
  placed$observed <- rep_len(placed$observed, length(rows))
  values <- data_columns(select_samples(block, which(is_empty[rows])), map$owners)$values
  list(
    placed = placed[c("scores", "lengths", "marks", "observed")],
    detected = as_general_sparse(sign(without_missing(values)))
  )
}

# The space with the `placed` samples, among which its own are `at` these places.
with_placed <- function(space, placed, at) {
  space <- with_donor_scores(space, placed, at)
  space[c("points", "features", "least_size")] <- list(
    as_points(space$map, space$scores), matrix(0, 0, 0), least_group_size(nrow(space$scores))
  )
  space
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
    steps <- pmin(gaps, 2 * neighbours)[is_tied[-1] & utils::head(is_tied, -1)]
    max(steps, if (isTRUE(is_tied[1])) floor_step(values, runs$values[1]), 0)
  }, 0)
  ifelse(design$is_level, 1, steps)
}

# Values that are cut off at a `floor` pile up there, and beside that pile any density is a valley.
# If they reach down to it, it stands for values as far below as their lower quartile is above.
floor_step <- function(values, floor) {
  ends <- stats::quantile(values[which(values > floor)] - floor, c(0.01, 0.25), names = FALSE)
  if (isTRUE(ends[1] < ends[2] / 2)) 2 * ends[2]
}

# Three samples are a group of a small study. In a large one they are a few outliers.
least_group_size <- function(n) as.integer(clamp(floor(sqrt(n) / 2), c(3, 5)))

# A narrow table has no noise of its own, so its components are set against their mean. Where some
# samples are noisier than others, as shallow ones are, the noise reaches further.
n_strong_components <- function(found, p) {
  variances <- found$values
  n <- nrow(found$scores)
  edge <- if (found$edge > 0) {
    noise <- pmax(
      found$lengths - rowSums(found$scores[, variances > 2 * found$edge, drop = FALSE]^2), 1e-300
    )
    found$edge * sqrt(mean((noise / mean(noise))^2))
  } else {
    sum(variances) / p * (1 + sqrt(p / n))^2
  }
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
  shuffled <- with_fixed_seed(apply(cells, 2, sample))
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

# The space of only the samples `rows`, with the same components.
subspace <- function(space, rows) {
  fields <- c("scores", "points", if (length(space$features) > 0) "features")
  replace(space, fields, lapply(space[fields], at_rows, rows))
}
