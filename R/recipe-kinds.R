# The kinds of data that have a usual preparation, and how each is told from its values.

data_kind <- function(words, ...) list(words = words, steps = c(...))

data_kinds <- list(
  levels = data_kind("levels", "scale_levels"),
  genotypes = data_kind("genotypes", "common_alleles", "prune", "scale_alleles"),
  table = data_kind("measurements in their own units", "log_skewed", "scale"),
  logged = data_kind("measurements on one scale that need no log", "most_variable"),
  logged_cells = data_kind(
    "single-cell values that are already logged", "above_trend", "scale_genes"
  ),
  intensities = data_kind("raw intensities", "log_intensities", "centre", "most_variable"),
  abundances = data_kind(
    "abundances such as TPM or RPKM", "totals", "log_abundances", "most_variable"
  ),
  counts = data_kind("bulk counts", "size_factors", "log_counts", "most_variable"),
  cells = data_kind("single-cell counts", "log_counts", "above_trend", "scale_genes"),
  microbes = data_kind("microbial counts", "prevalent", "log_counts", "most_variable"),
  documents = data_kind("the terms of documents", "prevalent", "tf_idf"),
  weighted_documents = data_kind("the weighted terms of documents", "prevalent", "unit_length")
)

# With fewer features, each is taken to be a quantity of its own.
least_shared_scale <- 50

# No logarithm of an intensity or a count is as large.
largest_log <- 40

# The features count as what they were inferred to be, though a model may read them otherwise.
kind_of <- function(part, data) {
  is_assay <- length(part$features) >= least_assay_features
  are_levels <- all((data$inferred[part$features] %||% part$family) %in% level_families)
  features <- describe_columns(part$values)
  if (are_levels) {
    is_numbers <- !any(vapply(part$levels, is.character, NA))
    return(if (is_assay && is_numbers && are_genotypes(features)) "genotypes" else "levels")
  }
  if (!any(features$variance > 0)) {
    return("table")
  }
  features$name <- own_names(data)[part$features] %||% ""
  if (part$family == "poisson") {
    return(if (part$has_depth || !is.null(part$size_unit)) count_kind(part, features) else "table")
  }
  if (nrow(features) >= least_shared_scale) {
    return(measurement_kind(part$values, features))
  }
  if (share_a_baseline(part$values)) "logged" else "table"
}

# Whether most samples of every feature lie around one value, with about the same spread. Scaling
# such features would only shrink those in which a few samples stand out.
share_a_baseline <- function(values) {
  cells <- t(probe_cells(values))
  middles <- row_medians(cells)
  spreads <- row_medians(abs(cells - middles))
  isTRUE(nrow(cells) > 2 && diff(range(middles)) < 4 * stats::median(spreads) &&
    max(spreads) < 10 * min(spreads) && any(cells < 0, na.rm = TRUE))
}

name_patterns <- c(
  terms = "^[a-z]{2,}$", genes = "^ENS[A-Z]*[0-9]{6}|^[A-Z][A-Za-z]+[0-9]+[A-Za-z]?[0-9]*$",
  taxa = "^([Oo][Tt][Uu]|ASV|[Zz]otu)[_. -]?[0-9]|[kdpcofgs]__|^[ACGT]{50}"
)

# Whether most features are named as terms, genes or taxa are.
are_named_as <- function(features, what) {
  names <- features$name[spaced(nrow(features), 500)]
  mean(grepl(name_patterns[[what]], names, useBytes = TRUE)) > 0.5
}

zero_share <- function(features) 1 - sum(features$nonzero) / max(sum(features$n), 1)

count_kind <- function(part, features) {
  if (are_named_as(features, "taxa")) {
    return("microbes")
  }
  if (nrow(features) < least_shared_scale || zero_share(features) < 0.3) {
    return("counts")
  }
  if (are_documents(features)) {
    return("documents")
  }
  # A sample's reads fall on a few dozen taxa, where a cell's spread over hundreds of genes.
  sums <- sample_sums(part$values)
  diversity <- sums$total^2 / sums$squares
  typical_count <- stats::median(sums$total / sums$positive, na.rm = TRUE)
  is_concentrated <- stats::median(diversity, na.rm = TRUE) < 30 && typical_count > 10
  if (zero_share(features) > 0.6 && is_concentrated) {
    return("microbes")
  }
  # Bulk samples are deep, and do not lose a well-expressed gene by chance.
  expressed <- features[features$mean >= stats::quantile(features$mean, 0.9), ]
  is_bulk <- typical_count > 30 && zero_share(expressed) < 0.03
  if (is_bulk || nrow(features) < 5 * least_assay_features) "counts" else "cells"
}

# Cells and microbial samples share some features that are detected in nearly all of them. Documents
# without their stop words do not, and with them have far fewer distinct terms than cells have
# genes.
are_documents <- function(features) {
  if (are_named_as(features, "terms") || are_named_as(features, "genes")) {
    return(are_named_as(features, "terms") && zero_share(features) > 0.5)
  }
  shares <- features$nonzero / pmax(features$n, 1)
  typical <- sum(features$n * features$mean) / max(sum(features$nonzero), 1)
  zero_share(features) > 0.9 && typical < 10 && (max(shares) < 0.8 || sum(shares) < 200)
}

measurement_kind <- function(values, features) {
  cells <- probe_cells(values)
  cells <- cells[!is.na(cells) & cells != 0]
  is_positive <- min(features$min) >= 0
  if (is_positive && are_documents(features)) {
    return("weighted_documents")
  }
  ends <- stats::quantile(cells, c(0.01, 0.5, 0.99), names = FALSE)
  is_skewed <- mean(cells > 0) > 2 / 3 && isTRUE(ends[3] - ends[2] > 3 * (ends[2] - ends[1]))
  totals <- Matrix::rowSums(values, na.rm = TRUE)
  is_composition <- is_positive && stats::sd(totals) < 1e-3 * mean(totals)
  if (is_skewed && (max(features$max) > largest_log || is_composition && mean(totals) <= 100)) {
    has_zeros <- is_positive && zero_share(features) > 0.05
    return(if (has_zeros || is_composition) "abundances" else "intensities")
  }
  if (is_positive && zero_share(features) > 0.5) {
    return("logged_cells")
  }
  spreads <- stats::quantile(sqrt(features$variance[features$variance > 0]), c(0.25, 0.9))
  if (spreads[2] > 10 * spreads[1]) "table" else "logged"
}
