# Which data sets support the modules that were found without a query.

# The table of module_support(), for the `sets` of the `table`'s features.
dataset_supports <- function(table, sets, dataset, prior) {
  rows <- split(seq_along(dataset), dataset, drop = TRUE)
  tables <- Map(function(rows, name) {
    found <- support_in_dataset(select_cells(table$values, rows), sets)
    k <- length(sets)
    data.frame(
      module = seq_len(k), dataset = rep(name, k), n_samples = rep(length(rows), k),
      n_pairs = as.integer(choose(found$sizes, 2)),
      probability = stats::plogis(found$log_factors + stats::qlogis(prior)),
      log_bayes_factor = found$log_factors, correlation = found$correlations,
      background = rep(found$background, k)
    )
  }, rows, names(rows))
  do.call(rbind, unname(tables))
}

# The evidence is that of a set's mean correlation beyond the background's. Where there are too few
# features to show a background, it is that of independent ones.
support_in_dataset <- function(values, sets) {
  n <- nrow(values)
  data <- list(
    values = values, n_samples = n, least_samples = least_shared(n),
    genes = as.character(seq_len(ncol(values))),
    varying = which(describe_columns(values)$variance > 0)
  )
  has_background <- length(sets) > 0 && n >= least_samples && ncol(values) > most_table_columns
  background <- (if (has_background) estimate_background(data)) %||% list(centre = 0, scale = 0)
  sets <- lapply(sets, intersect, data$varying)
  sizes <- lengths(sets)
  seen <- which(sizes > 1 & n >= least_samples)
  correlations <- rep(NA_real_, length(sets))
  log_factors <- numeric(length(sets))
  if (length(seen) > 0) {
    sums <- sum_sets(new_table(values), sets[seen], rep(1, n))
    correlations[seen] <- clamp(vapply(sums, mean_correlation, 0), c(-0.999, 0.999))
    log_factors[seen] <- shared_factor_evidence(
      sizes[seen], tanh(atanh(correlations[seen]) - background$centre),
      min(1 / background$scale^2 + 2, n - 1)
    )
  }
  list(
    sizes = sizes, correlations = correlations, log_factors = log_factors,
    background = tanh(background$centre)
  )
}

mean_correlation <- function(sums) {
  (sum(sums$links) / sum(sums$squares) - 1) / (length(sums$squares) - 1)
}
