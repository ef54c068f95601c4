# The coarse-to-fine search over K (Yan, Wu, Li and Liu, section 2.3).

# The sorted candidates, or NULL for a search.
check_candidates <- function(k, dataset, arg = "k", item = "sample") {
  if (is.null(k)) {
    return(NULL)
  }
  k <- sort(unique(check_whole(k, single = FALSE, arg = arg)))
  n <- dataset[[paste0("n_", item, "s")]]
  if (max(k) > n) {
    fail("argument", c(
      "{.arg {arg}} must not exceed the number of {item}s, {n}.",
      x = "It {if (length(k) > 1) 'reaches' else 'is'} {max(k)}.",
      i = "Use a smaller {.arg {arg}}. If the samples are columns, transpose with {.code t(x)}."
    ))
  }
  if (max(k) > limits$clusters) {
    fail("size", c(
      "{.arg {arg}} is limited to {limits$clusters}.",
      x = "It reaches {max(k)}.", i = "Use a smaller {.arg {arg}}."
    ))
  }
  k
}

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
  at <- which.max(summaries$posterior)
  best <- ks[at]
  lower <- if (at > 1) ceiling((ks[at - 1] + best) / 2)
  upper <- if (at < length(ks)) {
    floor((best + ks[at + 1]) / 2)
  } else {
    min(k_max, if (summaries$occupied[at] < best) best + 1 else 2 * best)
  }
  setdiff(c(lower, upper), ks)
}
