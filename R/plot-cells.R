# The values that a heatmap shows. Bins of samples are averaged in the fit's own data, which are
# then read as if each bin were a sample.

# The `values` by column, as numbers or a factor, with the `title` of their legend. Means of levels
# have the `range` of those.
heatmap_cells <- function(fit, rows, columns, data) {
  features <- unlist(columns)
  levels <- fitted_levels(fit$parameters)[features]
  title <- if (is.null(levels)) plot_words(fit)$value
  if (all(lengths(rows) == 1, lengths(columns) == 1)) {
    return(list(values = fit_values(fit, unlist(rows), features, data, TRUE), title = title))
  }
  fitted <- fit_data(fit, data)
  in_data <- lapply(rows, function(samples) fitted$rows[samples])
  if (any(lengths(levels) > 2 & vapply(levels, is.character, NA))) {
    values <- common_levels(fit$parameters, fitted$prepared, in_data, columns)
    return(list(values = values, title = "Most common"))
  }
  values <- binned_values(bin_depths(fit$parameters, rows), fitted$prepared, in_data, features)
  values <- c(bin_columns(matrix(values, length(rows)), packed_bins(columns)))
  if (is.null(levels)) {
    return(list(values = values, title = title))
  }
  list(values = values, title = mean_level_title(levels), range = range(level_values(levels)))
}

# NULL unless all features have levels.
fitted_levels <- function(parameters) parameters[["levels"]] %||% parameters$preparation[["levels"]]

# The `values` are the codes of the features `found`.
level_codes <- function(data) {
  if (is.list(data)) data else list(values = data, found = seq_len(ncol(data)))
}

mean_level_title <- function(levels) {
  if (!any(vapply(levels, is.character, NA))) {
    return("Mean")
  }
  second <- unique(lapply(levels, `[`, 2))
  paste("Share of", if (length(second) == 1) plain_labels(second[[1]], 12) else "level 2")
}

# GBC keeps its samples' log depths among its parameters.
bin_depths <- function(parameters, bins) {
  depths <- parameters$state[["depths"]]
  if (!is.null(depths)) parameters$state$depths <- log(bin_means(exp(depths), bins))
  parameters
}

# bins x features, by column, as data_values() labels them. Levels count as their numbers.
binned_values <- function(parameters, data, bins, features) {
  if (!is.null(parameters$sets)) {
    values <- matrix(NA_real_, length(bins), length(features))
    for (s in seq_along(data)) {
      set <- parameters$sets[[s]]
      own <- match(features, set$features)
      if (all(is.na(own))) next
      values[, !is.na(own)] <- binned_values(set, data[[s]], bins, own[!is.na(own)])
    }
    return(z_scores(values))
  }
  levels <- fitted_levels(parameters)
  if (!is.null(levels)) {
    return(level_means(levels, level_codes(data), bins, features))
  }
  for (table in intersect(c("values", "by_gene"), names(data))) {
    data[[table]] <- bin_means(data[[table]], bins)
  }
  for (sizes in intersect(c("sizes", "sample_weights"), names(data))) {
    data[[sizes]] <- c(bin_means(as.matrix(data[[sizes]]), bins))
  }
  data_values(parameters, data, seq_along(bins), features, labelled = TRUE)
}

# A code counts from the feature's first level, which sparse storage leaves out.
level_means <- function(levels, codes, bins, features) {
  first <- level_values(levels)[first_level_rows(levels)]
  stored <- levels[codes$found]
  steps <- level_values(stored) - rep(first[codes$found], lengths(stored))
  if (any(steps != sequence(lengths(stored)) - 1)) {
    rows <- at_features(codes$values, first_level_rows(stored))
    codes$values <- map_stored(codes$values, function(code) steps[rows + code])
  }
  codes$values <- bin_means(codes$values, bins)
  number_cells(codes, seq_along(bins), features) + rep(first[features], each = length(bins))
}

# The most common level in each bin of samples and of features, as a factor.
common_levels <- function(parameters, data, rows, columns) {
  levels <- fitted_levels(parameters)
  codes <- level_codes(data)
  stored <- codes$values
  labels <- unique(as.character(unlist(levels[unlist(columns)])))
  numbers <- bin_numbers(rows, nrow(stored))
  n <- length(rows)
  column_of <- match(seq_along(levels), codes$found)
  winners <- lapply(columns, function(features) {
    tally <- matrix(0, n, length(labels))
    for (feature in features[!is.na(column_of[features])]) {
      at <- stored_in_column(stored, column_of[feature])
      bin <- numbers[stored@i[at] + 1L]
      own <- match(as.character(levels[[feature]]), labels)
      counts <- matrix(tabulate(bin + n * stored@x[at], n * length(own)), n)
      counts[, 1] <- counts[, 1] + lengths(rows) - tabulate(bin, n)
      tally[, own] <- tally[, own] + counts
    }
    replace(max.col(tally, "first"), rowSums(tally) == 0, NA)
  })
  factor(labels, labels)[unlist(winners)]
}
