# Missing cells, filled so that their pattern makes no groups.
#
# Samples that lack the same features all get the same mean there, and so lie together, apart from
# the rest of their group. Even the best estimate would leave them tighter than the others. So each
# takes its missing cells from a donor that is like it in the observed ones, with noise like that of
# observed cells. Filled samples are then distributed as complete ones are.

# A sample has so many `donors` among a `pool` of at most so many samples. They are chosen once:
# samples that were filled before would only confirm each other's donors.
donor_rules <- list(donors = 5, pool = 1000)

# In wide data, cells that are missing independently only add noise. Their pattern matters if its
# first component has this many times the strength that such cells would give.
least_pattern_strength <- 2

has_missing_pattern <- function(design, gaps, run) {
  rows <- spaced(design$n_samples, donor_rules$pool)
  values <- select_cells(gaps, rows, which(design$n_observed < design$n_samples))
  if (ncol(values) <= most_table_columns) {
    return(max(Matrix::colMeans(values)) > 0.1)
  }
  pattern <- list(
    values = values, centre = Matrix::colMeans(values), weights = rep(1, ncol(values)),
    n_samples = length(rows), sparse = TRUE
  )
  found <- cpp_space_embed(pattern, 2, TRUE, FALSE, run)
  isTRUE(found$values[1] > least_pattern_strength * found$edge)
}

# The `design`, filled if its missing cells could make groups. It then comes with the `rows` that
# were filled, and `redraw(donor)`, which gives their change with another of their donors.
fill_missing <- function(design, most, run) {
  if (all(design$n_observed == design$n_samples)) {
    return(list(design = design))
  }
  is_wide <- length(design$owners) > most_table_columns
  gaps <- if (isS4(design$values)) map_stored(design$values, is.na) else is.na(design$values)
  gaps <- Matrix::drop0(as_general_sparse(gaps))
  n_missing <- Matrix::rowSums(gaps)
  rows <- which(n_missing > 0 & n_missing < ncol(gaps))
  if (length(rows) == 0 || design$n_samples <= 2 * donor_rules$donors ||
    (is_wide && !has_missing_pattern(design, gaps, run))) {
    return(list(design = design))
  }
  check_memory(40 * prod(dim(gaps)), "Filling the missing cells", "Use fewer samples or features.")
  cells <- design_cells(design)
  gaps <- gaps[rows, , drop = FALSE]
  at <- cbind(gaps@i + 1L, at_features(gaps, seq_len(ncol(gaps))))
  complete <- which(n_missing < ncol(gaps))
  pool <- complete[scattered(length(complete), donor_rules$pool)]
  values <- as.matrix(design$values)
  with_fixed_seed({
    smooth <- if (is_wide) low_rank_part(cells, most, run) else list(scores = cells)
    fill <- donor_filler(smooth, cells, gaps, at, rows, pool, !is.na(values[pool, , drop = FALSE]))
    filled <- fill(sample.int(donor_rules$donors, length(rows), TRUE))
  })
  weights <- replace(design$weights, design$weights == 0, 1)
  values[cbind(rows[at[, 1]], at[, 2])] <- filled / weights[at[, 2]] + design$centre[at[, 2]]
  n_observed <- rep(length(complete), ncol(values))
  design[c("values", "sparse", "n_observed")] <- list(values, FALSE, n_observed)
  design$centre <- without_missing(colMeans(values, na.rm = TRUE))
  list(design = design, rows = rows, redraw = function(donor) {
    gaps@x <- with_fixed_seed(fill(rep(donor, length(rows))), donor) - filled
    gaps
  })
}

# What stands above the noise in the centred `cells`, as `scores` on orthonormal `axes`. The scores
# are without what each sample's own noise adds to the axes.
low_rank_part <- function(cells, most, run) {
  p <- ncol(cells)
  found <- principal_components(list(
    values = cells, owners = seq_len(p), centre = colMeans(cells), weights = rep(1, p),
    n_samples = nrow(cells), sparse = FALSE
  ), most, run, FALSE)
  strong <- seq_len(min(max(n_strong_components(found, p), 1), ncol(found$scores)))
  loadings <- found$loadings[, strong, drop = FALSE]
  axes <- qr.Q(qr(loadings))
  scores <- found$scores[, strong, drop = FALSE] %*% qr.solve(loadings, axes)
  list(scores = scores, axes = axes)
}

# A function of the donors' ranks that gives the missing cells `at` of the samples `rows`.
donor_filler <- function(smooth, cells, gaps, at, rows, pool, is_seen) {
  axes <- smooth$axes
  scores <- smooth$scores[pool, , drop = FALSE]
  fitted <- if (is.null(axes)) scores else tcrossprod(scores, axes)
  noise <- (cells[pool, , drop = FALSE] - fitted)[is_seen]
  n_seen <- colSums(is_seen)
  # The axes have noise of their own, which must not pass for likeness.
  variance <- if (!is.null(axes)) {
    sum(noise^2) / (length(noise) + 1) * sqrt(1 + 4 * ncol(cells) / nrow(cells))
  }
  donors <- nearest_donors(
    smooth$scores[rows, , drop = FALSE], scores, fitted, gaps, is_seen, match(rows, pool), variance
  )
  function(ranks) {
    from <- function(ranks) fitted[cbind(donors[cbind(at[, 1], ranks)], at[, 2])]
    # Samples that share a donor must not form a clump. So in a narrow table each cell has its own,
    # and in a wide one each sample takes a step toward a second.
    if (is.null(axes)) {
      return(from(sample.int(donor_rules$donors, nrow(at), TRUE)))
    }
    first <- from(ranks[at[, 1]])
    second <- from(sample.int(donor_rules$donors, length(rows), TRUE)[at[, 1]])
    values <- first + stats::runif(length(rows))[at[, 1]] * (second - first)
    sizes <- n_seen[at[, 2]]
    places <- cumsum(n_seen)[at[, 2]] - sizes + floor(stats::runif(nrow(at)) * sizes) + 1
    values + ifelse(sizes > 0, noise[places], 0)
  }
}

# samples x ranks: donors drawn by the likelihood of a sample's observed cells, at this `variance`
# around theirs, or with NULL at the usual squared distance to the nearest. They have seen at least
# half as many of its missing cells as any has. `selves` are the samples' own places in the pool.
nearest_donors <- function(projected, scores, fitted, gaps, is_seen, selves, variance) {
  squares <- t(fitted^2)
  seen_by <- t(is_seen) * 1
  blocks <- lapply(as_blocks(nrow(gaps), 2000), function(block) {
    own <- select_cells(gaps, block)
    nearness <- 2 * tcrossprod(projected[block, , drop = FALSE], scores) +
      cell_product(own, squares) - rep(colSums(squares), each = length(block))
    overlap <- cell_product(own, seen_by)
    most <- row_maxima(overlap)
    span <- diff(range(nearness)) + 1e-9
    nearness <- nearness - 100 * span * (overlap < most / 2)
    nearness[cbind(seq_along(block), selves[block])] <- -Inf
    best <- row_maxima(nearness)
    own_variance <- variance %||% stats::median(rowSums(projected[block, , drop = FALSE]^2) - best)
    weights <- exp((nearness - best) / (2 * max(own_variance, 1e-9 * span)))
    t(apply(weights, 1, sample.int, n = ncol(weights), size = donor_rules$donors, replace = TRUE))
  })
  do.call(rbind, blocks)
}

# The filled `rows`, and their `scores` with each of their donors in turn. A sample's probabilities
# are averaged over those, so that they hold the doubt about what it lacks.
redrawn_scores <- function(filled, map, columns, scores) {
  if (!is.null(filled$redraw)) {
    list(rows = filled$rows, scores = lapply(seq_len(donor_rules$donors), function(donor) {
      change <- filled$redraw(donor)
      if (!is.null(columns)) change <- change[, columns, drop = FALSE]
      scores[filled$rows, , drop = FALSE] + cell_product(change, map$loadings)
    }))
  }
}

# The space of a sketch with all the `placed` samples, among which its own are `at` these places.
# Where the sketch was filled, each other incomplete sample is moved as the nearest of it was.
with_donor_scores <- function(space, placed, at) {
  filled <- at[space$redraws$rows]
  if (length(filled) > 0) {
    moves <- at_rows(space$scores, space$redraws$rows) - at_rows(placed$scores, filled)
    pool <- scattered(length(filled), 5 * donor_rules$pool)
    rest <- setdiff(which(placed$observed < 1), at)
    points <- placed$scores[c(filled[pool], rest), , drop = FALSE]
    nearest <- pool[cpp_space_neighbours(points, length(pool), 1, pass_threads())[-seq_along(pool)]]
    moved <- c(filled, rest)
    placed$scores[moved, ] <- placed$scores[moved, ] + moves[c(seq_along(filled), nearest), ]
    space$redraws$rows <- filled
  }
  replace(space, names(placed), placed)
}
