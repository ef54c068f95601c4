# The step that pulls in single wild values, such as one that has lost its decimal point.

# A wild value lies so many standard deviations beyond all the `rest` of its feature. Where features
# share a scale, a silent gene that one sample expresses does too, so there it also lies twice the
# range of a `variable` feature beyond them.
wild_distances <- list(rest = 10, variable = 2)

# With fewer samples, the rest say too little about a feature's spread.
least_tamed_samples <- 10

# The `ends` of the `cells` without their wild ones, and the `fences` beyond which those lie. As
# many as `least_detections` could be a group, and are not wild.
wild_fences <- function(cells, least_gap) {
  cells <- sort(cells)
  n_wild <- least_detections - 1
  rest <- cells[seq(n_wild + 1, length(cells) - n_wild)]
  gap <- max(wild_distances$rest * stats::sd(rest), least_gap)
  fences <- range(rest) + c(-gap, gap)
  is_tame <- cells >= fences[1] & cells <= fences[2]
  if (gap > 0 && !all(is_tame)) {
    list(ends = range(cells[is_tame]), fences = fences, wild = cells[!is_tame])
  }
}

learn_tame <- function(part, kept) {
  if (part$family != "gaussian") {
    return(NULL)
  }
  features <- summary_of(part)
  spreads <- sqrt(features$variance)
  ranges <- features$max - features$min
  is_shared <- nrow(features) >= least_shared_scale && spread_ratio(features) < most_spread_ratio
  least_gap <- is_shared * wild_distances$variable * stats::quantile(ranges, 0.9, names = FALSE)
  # Wild values inflate the spread, but still lie at least this far out in it.
  reach <- pmax(features$max - features$mean, features$mean - features$min) / spreads
  suspects <- which(
    features$n >= least_tamed_samples & reach > pmin(sqrt(features$n) / 2, 5) & ranges > least_gap
  )
  cells <- as_columns(select_cells(part$values, columns = suspects))
  found <- lapply(cells, wild_fences, least_gap)
  at <- suspects[lengths(found) > 0]
  if (length(at) == 0) {
    return(NULL)
  }
  by_feature <- function(name) matrix(pluck(found, name), 2)
  list(at = at, ends = by_feature("ends"), fences = by_feature("fences"), words = paste0(
    "Pulling in ", count_of(length(pluck(found, "wild")), "value"), " far from all others, in ",
    if (length(at) == 1) "feature " else "features ", list_some(part$labels[at], 3)
  ))
}

apply_tame <- function(step, part, at) {
  values <- part$values
  for (own in which(step$at %in% at)) {
    j <- match(step$at[own], at)
    cells <- values[, j]
    wild <- which(cells != clamp(cells, step$fences[, own]))
    if (length(wild) > 0) values[wild, j] <- clamp(cells[wild], step$ends[, own])
  }
  with_values(part, values)
}
