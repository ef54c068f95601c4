# Biclusters that are coherent rather than large.
#
# They are found before a factor model is fitted, and their cells are then hidden from it. Each
# pattern also has the cells of the earlier ones hidden from it. The parameters' `patterns` have
#   features, centres, spreads  its features' positions, and how they were standardised
#   profile, offsets, slopes, variance  as in src/patterns/lines.h, on that scale
#   tracks_samples  whether its samples follow a profile of its features, not the other way round
#   samples, values  its samples' positions, and its fitted cells in the data's units
#   means, weights  a member's score is its fitted cells less the first, times the second
#   share  of the samples that it holds, as their prior
#   kind, support

# The search holds the cells in dense form three times over.
most_pattern_cells <- 1e7

# The cells that the starts in each direction may read. A start reads all once, and its climb about
# as much as 500 samples and 500 features.
pattern_work <- 1.5e8
least_pattern_seeds <- 24

# The most blocks that a search grows and tests in each direction. With as many found, it ends.
most_patterns <- 30

# Strong blocks draw the starts to themselves. So those that are found are hidden, and the search is
# made again until it finds no more.
find_patterns <- function(data, run) {
  standard <- standard_cells(data)
  if (is.null(standard)) {
    return(list())
  }
  left <- standard$cells
  kept <- list()
  repeat {
    n_before <- length(kept)
    for (block in coherent_blocks(left, replace(run, "seed", run$seed + n_before))) {
      if (repeats_blocks(block, kept)) next
      block$support <- 1 - coherence_risk(block, left, standard$steps)
      if (block$support < least_support) next
      block <- settle_block(block, left)
      if (min(lengths(block[c("samples", "features")])) < least_detections) next
      kept <- c(kept, list(block))
      left[block$samples, block$features] <- NA
    }
    if (length(kept) == n_before || length(kept) >= most_patterns) break
  }
  lapply(kept, as_pattern, standard, data)
}

# The candidates of both directions, from the best.
coherent_blocks <- function(cells, run) {
  n_seeds <- max(pattern_work %/% (length(cells) + 500 * sum(dim(cells))), least_pattern_seeds)
  options <- c(coherence_rules, n_seeds = n_seeds, n_kept = most_patterns)
  search <- function(tracks_samples) {
    found <- cpp_coherent_blocks(if (tracks_samples) t(cells) else cells, options, run)
    sides <- c("samples", "features")
    lapply(found, function(block) {
      names(block)[1:2] <- if (tracks_samples) rev(sides) else sides
      c(block, tracks_samples = tracks_samples)
    })
  }
  blocks <- c(search(FALSE), search(TRUE))
  blocks[order(-as.double(pluck(blocks, "score")))]
}

# The measurements that can be searched, or NULL: their `features`, and their `cells` less their
# `centres` and over their `spreads`. `steps` are the gaps between a feature's neighbouring values.
standard_cells <- function(data) {
  parts <- Filter(function(part) part$family == "gaussian" && !isS4(part$values), data$parts)
  features <- intersect(pluck(parts, "features"), data$tested)
  # Equal counts are common, and their logs over a depth no longer show that they are ties.
  features <- setdiff(features, which(data$inferred == "poisson"))
  n <- data$n_samples
  least <- 2 * coherence_rules$least_members
  if (min(n, length(features)) < least || as.double(n) * length(features) > most_pattern_cells) {
    return(NULL)
  }
  values <- cpp_searched_values(data_cells(data, features))
  found <- as.data.frame(values$features)
  is_kept <- found$distinct >= least_distinct_values & found$spread > 0 & found$n >= 0.75 * n
  if (sum(is_kept) < least) {
    return(NULL)
  }
  found <- found[is_kept, ]
  # Estimates that differ by little more than chance would only bend a block. These are the standard
  # errors of a median and of the log of a median absolute deviation.
  if (stats::mad(log(found$spread)) < 1.5 * 1.17 / sqrt(n)) {
    found$spread <- stats::median(found$spread)
  }
  if (stats::mad(found$centre) < 1.5 * 1.25 * min(found$spread) / sqrt(n)) {
    found$centre <- stats::median(found$centre)
  }
  list(
    cells = standardised(values$cells[, is_kept], found$centre, found$spread),
    features = features[is_kept],
    centres = found$centre, spreads = found$spread, steps = found$step / found$spread
  )
}

standardised <- function(cells, centres, spreads) {
  less_centre(cells, centres) / rep(spreads, each = nrow(cells))
}

# Whether half of a block's cells are in the `others`, or it holds most of one of them.
repeats_blocks <- function(block, others) {
  size <- function(one) length(one$samples) * length(one$features)
  shared <- vapply(others, function(other) {
    size(Map(intersect, block[c("samples", "features")], other[c("samples", "features")]))
  }, 0)
  sum(shared) >= size(block) / 2 || any(shared >= vapply(others, size, 0) / 2)
}

# For each row of `cells`, the `offsets` and `slopes` that fit it to the block, and the probability
# that it is a member. Their columns are the block's features, or with `of_features` its samples.
fit_to_block <- function(cells, block, share, of_features = FALSE) {
  fits <- cpp_fit_to_block(cells, block, block$tracks_samples != of_features, coherence_rules)
  c(fits, list(prob = stats::plogis(fits$log_ratios + stats::qlogis(share))))
}

# The block with the features that are likelier in it than not.
settle_block <- function(block, cells) {
  share <- length(block$features) / ncol(cells)
  fits <- fit_to_block(t(cells[block$samples, ]), block, share, TRUE)
  block$features <- which(fits$prob > 0.5)
  block$share <- length(block$samples) / nrow(cells)
  block$feature_prob <- fits$prob
  with_coefficients(block, fits, block$features, !block$tracks_samples)
}

with_coefficients <- function(block, fits, members, are_tracks) {
  if (!are_tracks) {
    return(replace(block, "profile", list(fits$slopes[members])))
  }
  replace(block, c("offsets", "slopes"), list(fits$offsets[members], fits$slopes[members]))
}

as_pattern <- function(block, standard, data) {
  fields <- c("features", "centres", "spreads")
  block[fields] <- lapply(standard[fields], `[`, block$features)
  block$feature_prob <- replace(numeric(data$n_features), standard$features, block$feature_prob)
  block$kind <- pattern_kind(
    block, data_cells(data, block$features)[block$samples, ],
    in_units(coherent_values(block), block), coherence_rules$least_variance * mean(block$spreads^2)
  )
  block
}

in_units <- function(values, block) t(block$centres + block$spreads * t(values))
