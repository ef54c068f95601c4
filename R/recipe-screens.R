# The steps that leave the values alone: they keep some features for the model, or weigh them.

# The most variable features that analysts usually keep: of single cells, where most genes are
# hardly detected, and of bulk samples.
usual_features <- 2000
usual_bulk_features <- 5000

screen_to <- function(kept, before, words) {
  if (length(kept) > 1 && length(kept) < length(before)) {
    list(kept = sort(kept), words = sprintf(words, with_commas(length(kept))))
  }
}

learn_most_variable <- function(part, kept) {
  variances <- summary_of(part)$variance[kept]
  best <- kept[utils::head(order(-variances), usual_bulk_features)]
  screen_to(best, kept, "Keeping the %s most variable features")
}

# In shallow data the variance follows the mean, so features are ranked by what is left over.
learn_above_trend <- function(part, kept) {
  features <- summary_of(part)[kept, ]
  trend <- stats::lowess(features$mean, features$variance, f = 0.3)$y
  excess <- features$variance - trend[rank(features$mean, ties.method = "first")]
  best <- kept[utils::head(order(-excess), usual_features)]
  screen_to(best, kept, "Keeping the %s features that vary most for their mean")
}

# Fewer samples than this are no group, so a feature that is detected in fewer marks none.
least_detections <- 3

learn_prevalent <- function(part, kept) {
  is_common <- summary_of(part)$nonzero[kept] >= least_detections
  words <- paste("Keeping the %s features that are found in at least", least_detections, "samples")
  screen_to(kept[is_common], kept, words)
}

learn_unit_variance <- function(part, kept) {
  variances <- summary_of(part)$variance
  list(weights = ifelse(variances > 0, 1 / sqrt(variances), 0), words = "Scaling to unit variance")
}

# Full scaling lets hardly detected genes drown a rare type's markers, and none lets the most
# expressed genes decide. So each variance is averaged with the typical one.
learn_gene_weights <- function(part, kept) {
  variances <- summary_of(part)$variance
  typical <- stats::median(variances[kept][variances[kept] > 0])
  list(weights = 1 / sqrt((variances + typical) / 2), words = "Evening out their variances")
}

# The ratings on each scale get the variance of a scaled measurement between them, and keep their
# differences. Two levels are 1 apart, and so are any two unordered ones.
learn_level_weights <- function(part, kept) {
  is_ordered <- part$families == "ordinal"
  # A model without levels reads ratings as measurements, in their own units.
  if (is.null(part$levels)) {
    return(learn_unit_variance(part, kept))
  }
  widths <- lengths(part$levels)
  variances <- stats::ave(summary_of(part)$variance, widths, is_ordered)
  weights <- ifelse(part$families == "categorical" & widths > 2, sqrt(1 / 2), 1)
  list(weights = ifelse(is_ordered & variances > 0, 1 / sqrt(variances), weights))
}

allele_frequencies <- function(part) summary_of(part)$mean / 2

# The usual line between rare and common variants.
least_allele_frequency <- 0.01

learn_common_alleles <- function(part, kept) {
  frequencies <- allele_frequencies(part)[kept]
  is_common <- pmin(frequencies, 1 - frequencies) >= least_allele_frequency
  screen_to(kept[is_common], kept, "Keeping the %s variants whose rarer allele reaches 1%%")
}

# Drift moves a frequency in proportion to this spread (Patterson, Price and Reich 2006).
learn_allele_weights <- function(part, kept) {
  spreads <- sqrt(2 * allele_frequencies(part) * (1 - allele_frequencies(part)))
  list(weights = ifelse(spreads > 0, 1 / spreads, 0), words = "Scaling by allele frequency")
}

# The window is that of Yan, Wu, Li and Liu (2022, appendix B). Their limits on the squared
# correlation, 0.01 and less, are below chance in a few hundred samples, so this is the customary
# one.
linkage <- list(window = 200L, most = 0.2)

# Few samples and distinct populations make distant variants correlate too. To count as linked, a
# pair must correlate more than they do.
learn_pruning <- function(part, kept) {
  if (length(kept) < least_assay_features) {
    return(NULL)
  }
  cells <- probe_cells(part$values, kept)
  cells <- without_missing(cells - at_features(cells, colMeans(cells, na.rm = TRUE)))
  cells <- cells / at_features(cells, pmax(sqrt(colSums(cells^2)), 1e-8))
  some <- spaced(length(kept), 200)
  first <- seq_len(length(some) %/% 3)
  chance <- max(crossprod(cells[, some[first]], cells[, rev(some)[first]])^2)
  unlinked <- cpp_prune_linked(cells, linkage$window, min(max(linkage$most, chance), 0.999))
  screen_to(kept[unlinked], kept, "Pruning linked variants, which leaves %s")
}

# For each part, the weights that give every layer the same total variance, however wide it is.
learn_balance <- function(data) {
  weights <- data$weights %||% rep(1, data$n_features)
  totals <- vapply(data$parts, function(part) {
    columns <- part_columns(part, data$families)
    variances <- summary_of(columns)$variance * weights[columns$owners]^2
    sum(variances[columns$owners %in% data$tested])
  }, 0)
  layers <- part_layers(data)
  totals <- stats::ave(totals, layers, FUN = sum)
  lapply(seq_along(totals), function(at) {
    list(
      weights = if (totals[at] > 0) 1 / sqrt(totals[at]) else 0,
      words = if (at == length(totals)) "Giving each layer the same weight"
    )
  })
}
