# The coarse-to-fine search over K (Yan, Wu, Li and Liu, section 2.3).

largest_searched_k <- function(n_samples, guess = NULL) {
  min(n_samples, max(min(max(10, n_samples %/% 20), 50), 2 * guess), limits$clusters)
}

first_candidates <- function(k_max, guess = NULL) {
  unique(pmin(if (is.null(guess)) c(1, 2, 4, 8) else pmax(c(1, guess + -1:1), 1), k_max))
}

# Halves the gaps on either side of the best K so far. Above the largest it doubles, or takes one
# step if that K already has clusters to spare. Empty when the best K's neighbours are known.
next_candidates <- function(summaries, k_max) {
  ks <- summaries$k
  at <- which(summaries$selected)
  best <- ks[at]
  lower <- if (at > 1) ceiling((ks[at - 1] + best) / 2)
  upper <- if (at < length(ks)) {
    floor((best + ks[at + 1]) / 2)
  } else {
    min(k_max, if (summaries$occupied[at] < best) best + 1 else 2 * best)
  }
  setdiff(c(lower, upper), ks)
}

# A list with the edge of the `tried` numbers that the chosen `value` of the argument `arg` is at,
# if other numbers from 1 to `most` lie beyond.
at_edge <- function(arg, value, tried, most) {
  is_top <- value == max(tried) && value < most
  if (length(tried) > 1 && (is_top || (value == min(tried) && value > 1))) {
    list(list(arg = arg, value = value, is_top = is_top))
  }
}
