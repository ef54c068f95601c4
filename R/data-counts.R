# The counts behind values that were divided by a depth, and perhaps logged.

# A `base` of 1 means no logarithm.
unlog_to <- function(values, base) if (base > 1) expm1(values * log(base)) else values

# A sample's least value stands for one count.
count_units <- function(base, least) replace(unlog_to(least, base), is.infinite(least), 1)

hidden_counts <- function(values, base) {
  map_stored(values, function(x) unlog_to(x, base)) / count_units(base, sample_sums(values)$least)
}

# The base from which the `values` come back as whole counts, 1 if they are not logged, or NULL.
hidden_base <- function(values) {
  some <- select_cells(values, spaced(nrow(values), 30))
  # Values that were only rounded are whole multiples too, but of one unit in all samples.
  has_own_units <- length(unique(sample_sums(some)$least)) > nrow(some) / 2
  Find(function(base) {
    counts <- stored_values(hidden_counts(some, base))
    # Rounded files keep about four digits, so only small counts can be told.
    counts <- counts[which(counts > 1.001 & counts < 20)]
    length(counts) > 100 && mean(abs(counts - round(counts)) < 0.05) > 0.9
  }, c(exp(1), 2, 10, if (has_own_units) 1))
}

has_counts_behind <- function(dataset, features) {
  some <- dataset_samples(dataset, spaced(dataset$n_samples, 30))
  min(features$min) >= 0 && !is.null(hidden_base(as_numbers(some)))
}
