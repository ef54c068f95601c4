# The samples that cannot help to find groups: copies of others, and those with almost no counts.

# A list with an entry for each sample, over all parts: the `depth` of its counts, or NA; the number
# of features that are `detected` and `missing`; and a `checksum` that only equal samples share.
sample_totals <- function(data) {
  sums <- lapply(data$parts, sums_of)
  add <- function(name, at = seq_along(sums), weights = 1) {
    Reduce(`+`, Map(`*`, lapply(sums[at], `[[`, name), weights))
  }
  counts <- which(pluck(data$parts, "family") == "poisson")
  list(
    depth = if (length(counts) > 0) add("total", counts) else rep(NA_real_, data$n_samples),
    detected = add("positive"), missing = add("missing"),
    checksum = add("checksum", weights = 1 / seq_along(sums))
  )
}

n_typed <- function(data) length(pluck(data$parts, "features"))

# The samples with no observed cell.
unobserved_in <- function(data, totals = sample_totals(data)) which(totals$missing == n_typed(data))

report_unobserved <- function(data, unobserved = unobserved_in(data)) {
  if (length(unobserved) > 0) {
    tell("unobserved", c(i = "With no observed cell, only the prior places
      {count_of(length(unobserved), 'sample')}:
      {list_some(names_or_positions(data$sample_names, unobserved))}."))
  }
}

# The features that are detected in the sample that holds the median count. Empty droplets do not
# sway that, however many they are.
usual_detected <- function(totals) {
  order <- order(totals$detected)
  totals$detected[order][which.max(cumsum(totals$depth[order]) >= sum(totals$depth) / 2)]
}

# A near-empty sample has under this `share` of those features, and under `detected` of them, which
# is the lowest cut-off in common use for cells. Under `others` samples cannot set the standard,
# unless they are the majority.
near_empty_rule <- list(share = 0.1, detected = 100, others = 20)

are_near_empty <- function(data, totals) {
  is_assay <- n_typed(data) >= least_assay_features &&
    all(vapply(data$parts, function(part) isTRUE(part$has_depth), NA))
  if (!is_assay) {
    return(data$near_empty %||% logical(data$n_samples))
  }
  rule <- near_empty_rule
  is_empty <- totals$detected < min(rule$share * usual_detected(totals), rule$detected) &
    totals$missing < n_typed(data) / 2
  is_empty & sum(!is_empty) >= min(rule$others, data$n_samples / 2)
}

# With more features than this, no two samples are equal by chance.
most_features_for_ties <- 50

# Fewer distinct samples than this are the patterns of data without noise, not a study given twice.
least_distinct_samples <- 10

# Where samples are equal by chance, at least this share of those also have one that differs from
# them in a single cell.
least_near_ties <- 0.1

# Whether equal samples are to be expected, as among the answers to a few questions.
are_ties_natural <- function(data, first) {
  distinct <- which(first == seq_along(first))
  if (length(distinct) < least_distinct_samples) {
    return(TRUE)
  }
  if (n_typed(data) > most_features_for_ties) {
    return(FALSE)
  }
  columns <- as_columns(data_numbers(select_samples(data, distinct))$values)
  tied <- which(tabulate(first)[distinct] > 1)
  # A sample that differs in one cell agrees in a whole half, which rules most out at once.
  agree_in <- function(at, rows) {
    data.table::frankv(c(list(0 * rows), lapply(columns[at], `[`, rows)), ties.method = "dense")
  }
  halves <- split(seq_along(columns), seq_along(columns) %% 2)
  has_near <- logical(length(tied))
  for (half in halves) {
    kinds <- agree_in(-half, seq_along(distinct))
    rows <- which(kinds %in% kinds[tied])
    for (j in half) {
      others <- agree_in(-j, rows)
      has_near <- has_near | tabulate(others)[others[match(tied, rows)]] > 1
    }
  }
  mean(has_near) >= least_near_ties
}

# For each sample, the one of which it is a copy, or itself. Of natural ties, only those are copies
# that come from giving the whole table several times.
originals_of <- function(data, totals) {
  first <- match(totals$checksum, totals$checksum)
  if (!anyDuplicated(first) || !are_ties_natural(data, first)) {
    return(first)
  }
  sizes <- tabulate(first)[first]
  divides <- function(times) all(unique(sizes) %% times == 0)
  times <- if (min(sizes) > 1 && sum(first == seq_along(first)) >= least_distinct_samples) {
    max(Filter(divides, seq_len(min(sizes))))
  }
  ranks <- data.table::rowidv(list(first))
  ifelse(ranks <= sizes / (times %||% 1), seq_along(first), first)
}

# Each sample's `original`, which is NA for a near-empty one, and the `rows` that are their own. A
# sample with one of the `labels` keeps it: it is not left out, and is no copy of one with another.
independent_samples <- function(data, totals = sample_totals(data), labels = data$labels) {
  originals <- originals_of(data, totals)
  is_empty <- are_near_empty(data, totals)
  if (!is.null(labels)) {
    copies <- combinations_of(list(originals, labels), length(labels))
    originals <- match(copies, copies)
    is_empty <- is_empty & is.na(labels)
  }
  originals[is_empty] <- NA
  list(originals = originals, rows = which(originals == seq_along(originals)))
}

all_independent <- function(data) {
  list(originals = seq_len(data$n_samples), rows = seq_len(data$n_samples))
}

report_dependent <- function(data, independent) {
  originals <- independent$originals
  names <- data$sample_names %||% seq_along(originals) # nolint: object_usage_linter.
  copies <- which(originals != seq_along(originals))
  if (length(copies) > 0) {
    tell("twins", c(i = "{count_of(length(copies), 'sample')} {cli::qty(length(copies))}{?is/are}
      identical to an earlier one: {list_some(names[copies], 4)}. Each counts once in the search,
      and gets the group of its twin."))
  }
  empty <- which(is.na(originals))
  if (length(empty) > 0) {
    tell("empty", c(i = "The search leaves out {count_of(length(empty), 'near-empty sample')}:
      {list_some(names[empty], 4)}. Such a sample gets a group only if its few counts point to
      one."))
  }
}
