# What is known of a part when its kind is guessed. A sign of a kind is a margin: the log of how far
# a measure is on the right side of its bound. So a guess can say when it is in doubt.

over <- function(value, bound) if (isTRUE(value > 0)) log(value / bound) else -Inf
under <- function(value, bound) if (is.na(value)) -Inf else -over(value, bound)
surely <- function(condition) if (isTRUE(condition)) Inf else -Inf
any_of <- max

# The least margin. Those after one that surely fails are not worked out.
all_of <- function(...) {
  margin <- Inf
  for (at in seq_len(...length())) if (margin > -Inf) margin <- min(margin, ...elt(at))
  margin
}

name_patterns <- c(
  terms = "^[a-z]{2,}$", genes = "^ENS[A-Z]*[0-9]{6}|^[A-Z][A-Za-z]+[0-9]+[A-Za-z]?[0-9]*$",
  taxa = "^([Oo][Tt][Uu]|ASV|[Zz]otu)[_. -]?[0-9]|[kdpcofgs]__|^[ACGT]{50}",
  peaks = "^(chr)?[0-9XY]{1,2}[-:_.][0-9]{3,}[-:_.][0-9]{3,}$|^[Pp]eak[-_. ]?[0-9]",
  antigens = "(^|[^A-Za-z])(CD[0-9]|HLA.?DR|Ig[GMD]|CCR[0-9]|CXCR[0-9]|ADT)|TotalSeq",
  components = "^(PC|pc|PCA|pca|X_pca|[Hh]armony|LSI|lsi|sc[Vv][Ii]|Dim|Comp)[-_. ]?[0-9]+$",
  probes = "^cg[0-9]{8}", proteins = "^[OPQ][0-9][A-Z0-9]{3}[0-9]([-;]|$)|^A0A[A-Z0-9]{7}"
)

# The measures of a part, each worked out when it is first read. `names` are its features'.
profile_of <- function(part, names = NULL, are_levels = FALSE) {
  features <- summary_of(part)
  p <- nrow(features)
  n <- nrow(part$values)
  profile <- rlang::env(
    p = p, n = n, features = features, zeros = zero_share(features),
    missing = 1 - sum(features$n) / (as.double(n) * p), is_positive = min(features$min) >= 0,
    are_levels = surely(are_levels), are_numbers = surely(!are_levels && part$family != "poisson"),
    are_counts = surely(!are_levels && part$family == "poisson"),
    has_depth = surely(isTRUE(part$has_depth) || !is.null(part$size_unit)),
    has_text = any(vapply(part$levels, is.character, NA)),
    named = function(what, share = 0.5) {
      some <- names[spaced(length(names), 500)]
      surely(mean(grepl(name_patterns[[what]], some, useBytes = TRUE)) > share)
    }
  )
  rlang::env_bind_lazy(
    profile,
    sums = sums_of(part), cells = probe_cells(part$values),
    nonzero = profile$cells[which(profile$cells != 0)],
    ends = stats::quantile(profile$nonzero, c(0.01, 0.5, 0.9, 0.99)),
    typical_count = stats::median(profile$sums$total / profile$sums$positive, na.rm = TRUE),
    has_counts_behind = profile$is_positive && !is.null(hidden_base(part$values)),
    is_composition = profile$is_positive &&
      isTRUE(stats::mad(profile$sums$total) < 1e-3 * stats::median(profile$sums$total))
  )
  profile
}

zero_share <- function(features) 1 - sum(features$nonzero) / max(sum(features$n), 1)

# With fewer features, each is taken to be a quantity of its own.
least_shared_scale <- 50

# Features on one scale differ less than this in their spreads, from the lower quartile to the top
# tenth.
most_spread_ratio <- 10

spread_ratio <- function(features) {
  spreads <- stats::quantile(sqrt(features$variance[features$variance > 0]), c(0.25, 0.9))
  replace(unname(spreads[2] / spreads[1]), anyNA(spreads), Inf)
}

# Values that are not logged reach this many times as far above their median as below it.
long_tail <- 3

# That ratio, for the median column.
tail_of_features <- function(cells) {
  ends <- apply(cells, 2, stats::quantile, c(0.01, 0.5, 0.99), TRUE)
  without_missing(stats::median((ends[3, ] - ends[2, ]) / (ends[2, ] - ends[1, ]), na.rm = TRUE))
}

# Whether measurements still need a log, in any units. Logs can have a long tail too, but then their
# top tenth spans under a factor of 2.3, and the spread of a feature does not grow with its mean.
are_raw <- function(is) {
  ends <- is$ends
  upper <- is$features[is$features$mean > max(stats::median(is$features$mean), 0), ]
  upper <- upper[upper$variance > 0, ]
  ranks <- rank(upper$mean) > nrow(upper) / 2
  step <- function(values) diff(tapply(log(values), factor(ranks, c(FALSE, TRUE)), stats::median))
  all_of(
    over(mean(is$nonzero > 0), 2 / 3), over((ends[4] - ends[2]) / (ends[2] - ends[1]), long_tail),
    any_of(
      over(ends[4] / ends[3], 2.3), over(step(upper$variance) / 2 / step(upper$mean), 0.6),
      surely(is$is_composition)
    )
  )
}

# Whether most samples of every feature lie around one value, with about the same spread. Scaling
# such features would only shrink those in which a few samples stand out.
share_a_baseline <- function(is) {
  cells <- t(is$cells)
  middles <- row_medians(cells)
  spreads <- row_medians(abs(cells - middles))
  surely(nrow(cells) > 2 && diff(range(middles)) < 4 * stats::median(spreads) &&
    max(spreads) < most_spread_ratio * min(spreads) && any(cells < 0, na.rm = TRUE))
}

# The mean of the third most abundant feature. Cells and microbial samples have some features with
# many counts in nearly all of them. Peaks, and documents without their stop words, do not.
top_mean <- function(is) sort(is$features$mean, TRUE)[min(3, is$p)]

# A rare word that a document has, it tends to have again. This is the mean count of the rarer half
# of the features where they are seen, which is near 1 for reads.
burstiness <- function(is) {
  seen <- is$features[is$features$nonzero > 0, ]
  rare <- seen[seen$nonzero <= stats::median(seen$nonzero), ]
  sum(rare$n * rare$mean) / sum(rare$nonzero)
}

are_documents <- function(is) {
  any_of(all_of(is$named("terms"), over(is$zeros, 0.5)), all_of(
    -is$named("genes"), under(1 - is$zeros, 0.1), under(top_mean(is), 3),
    over(burstiness(is), 1.15),
    under(is$typical_count, 10), surely(max(is$features$nonzero / pmax(is$features$n, 1)) < 0.85)
  ))
}

# Bulk samples are deep, and do not lose a well-expressed gene by chance.
are_bulk <- function(is) {
  expressed <- is$features[is$features$mean >= stats::quantile(is$features$mean, 0.9), ]
  all_of(over(is$typical_count, 30), under(zero_share(expressed), 0.03))
}

# Scores from one decomposition are centred and uncorrelated, and their spreads fall.
are_components <- function(is) {
  spreads <- sqrt(is$features$variance)
  surely(is$p >= 3 && is$p < is$n && all(spreads > 0) && is$missing == 0 &&
    all(abs(is$features$mean) < 0.05 * spreads) && all(diff(spreads) < 0.01 * spreads[-1]) &&
    spreads[1] > 1.2 * spreads[is$p])
}

# The rank correlation by which features that are low are the ones that are missing.
missing_when_low <- function(is) {
  seen <- is$features[is$features$n > 0, ]
  if (length(unique(seen$n)) > 1) stats::cor(seen$mean, seen$n, method = "spearman") else 0
}

# The share of the features that are missing together in the same samples, as those of a panel that
# some samples were not given.
missing_together <- function(is) {
  gaps <- is.na(is$cells[spaced(nrow(is$cells), 200), , drop = FALSE])
  gaps <- scale(gaps[, apply(gaps, 2, stats::var) > 0, drop = FALSE])
  if (!isTRUE(ncol(gaps) > 0)) {
    return(0)
  }
  leading <- svd(gaps, 1, 0)$u
  sum(abs(crossprod(gaps, leading)) > 0.8 * sqrt(nrow(gaps) - 1)) / ncol(is$cells)
}
