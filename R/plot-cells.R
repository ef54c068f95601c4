# The values that a heatmap shows, which are means over bins of samples.

# Where the data are streamed, a bin's mean is that of so many of its samples.
most_read_in_bin <- 50

# The `values` by column, as numbers or a factor, with the `title` of their legend. Means of levels
# have the `range` of those, and a factor has the `ramp` of its levels that are in order. Among
# numbers, features with `unordered` levels have their `columns`, and their `values` as a factor.
heatmap_cells <- function(fit, rows, columns, data) {
  read <- NULL
  if (!is.null(fit[["sketch"]])) {
    rows <- lapply(rows, function(bin) bin[spaced(length(bin), most_read_in_bin)])
    read <- unlist(rows)
    rows <- packed_bins(rows)
  }
  data <- fit_data(fit, data, rows = read)
  features <- unlist(columns)
  levels <- feature_levels(data, features)
  is_binned <- any(lengths(rows) > 1, lengths(columns) > 1)
  is_unordered <- are_unordered(fit, data)
  has_names <- any(is_unordered[features], lengths(levels) > 2 & vapply(levels, is_named, NA))
  if (!is.null(levels) && (!is_binned || has_names)) {
    return(list(
      values = common_levels(data, rows, columns), title = if (is_binned) "Most common",
      ramp = ramp_of(levels[!is_unordered[features]])
    ))
  }
  values <- binned_cells(data, rows, features)
  if (is.null(levels)) {
    is_count <- features %in% pluck(
      Filter(function(one) !is.null(one$exposure), data$parts), "features"
    )
    values <- spec_of(fit)$shade(fit, values, features, is_count)
  }
  values <- matrix(values, length(rows))
  if (any(lengths(columns) > 1)) values <- bin_columns(values, packed_bins(columns))
  if (is.null(levels)) {
    at <- which(vapply(columns, function(own) all(is_unordered[own]), NA))
    unordered <- if (length(at) > 0) {
      data$parts <- Filter(function(part) !is.null(part$levels), data$parts)
      list(columns = at, values = common_levels(data, rows, columns[at]))
    }
    return(list(values = c(values), title = plot_words(fit)$value, unordered = unordered))
  }
  list(values = c(values), title = mean_level_title(levels), range = range(level_values(levels)))
}

# For each feature, whether its levels have no order. Where all features have the same two levels,
# such as yes and no, light and dark tell them apart best.
are_unordered <- function(fit, data) {
  is_unordered <- logical(data$n_features)
  families <- fit$schema$inferred %||% fit$schema$families
  for (part in Filter(function(part) !is.null(part$levels), data$parts)) {
    is_text <- vapply(part$levels, function(one) {
      is_named(one) && !all(level_labels(list(one)) %in% c("0", "1", "FALSE", "TRUE"))
    }, NA)
    own <- families[part$features]
    is_one_pair <- length(data$parts) == 1 && any(is_text) &&
      length(unique(level_labels(part$levels))) <= 2
    is_unordered[part$features] <- !is_one_pair & own != "ordinal" &
      (is_text | own == "categorical" & lengths(part$levels) > 2)
  }
  is_unordered
}

# The labels of ordered `levels`, from the lowest.
ramp_of <- function(levels) {
  if (length(levels) > 0) unique(level_labels(levels)[order(level_values(levels))])
}

is_named <- function(levels) is.character(levels) || !is.null(names(levels))

mean_level_title <- function(levels) {
  if (!any(vapply(levels, is.character, NA))) {
    return("Mean")
  }
  second <- unique(lapply(levels, `[`, 2))
  paste("Share of", if (length(second) == 1) plain_labels(second[[1]], 12) else "level 2")
}

# bins x features: the mean of a measurement or of a level's number, and a count's rate.
binned_cells <- function(data, bins, features) {
  data$parts <- lapply(data$parts, function(part) {
    if (!any(part$features %in% features)) {
      return(narrow_part(part, integer()))
    }
    first <- if (!is.null(part$levels)) level_values(part$levels)[first_level_rows(part$levels)]
    part$values <- bin_means(if (is.null(first)) part$values else level_steps(part, first), bins)
    if (!is.null(part$exposure)) {
      part$values <- part$values / c(bin_means(as.matrix(part$exposure), bins))
    }
    c(part, list(first = replace(numeric(data$n_features), part$features, first %||% 0)))
  })
  gather_cells(data, features, n = length(bins), function(part) {
    as.matrix(part$values) + rep(part$first[part$features], each = length(bins))
  })
}

# Each cell's number less that of its feature's `first` level, which sparse storage leaves out.
level_steps <- function(part, first) {
  steps <- level_values(part$levels) - rep(first, lengths(part$levels))
  if (all(steps == sequence(lengths(part$levels)) - 1)) {
    return(part$values)
  }
  rows <- at_features(part$values, first_level_rows(part$levels))
  map_stored(part$values, function(code) steps[rows + code])
}

# The most common level in each bin of samples and of features, as a factor.
common_levels <- function(data, rows, columns) {
  levels <- feature_levels(data, seq_len(data$n_features))
  codes <- data_numbers(data)
  stored <- codes$values
  labels <- unique(level_labels(levels[unlist(columns)]))
  numbers <- bin_numbers(rows, nrow(stored))
  n <- length(rows)
  column_of <- match(seq_along(levels), codes$found)
  winners <- lapply(columns, function(features) {
    tally <- matrix(0, n, length(labels))
    for (feature in features[!is.na(column_of[features])]) {
      at <- stored_in_column(stored, column_of[feature])
      bin <- numbers[stored@i[at] + 1L]
      at <- at[bin <= n]
      bin <- bin[bin <= n]
      own <- match(level_labels(levels[feature]), labels)
      counts <- matrix(tabulate(bin + n * stored@x[at], n * length(own)), n)
      counts[, 1] <- counts[, 1] + lengths(rows) - tabulate(bin, n)
      tally[, own] <- tally[, own] + counts
    }
    # Ties are common in small bins, so the levels take turns to win them.
    turns <- (-1)^row(tally) * col(tally) / (2 * ncol(tally))
    replace(max.col(tally + turns, "first"), rowSums(tally) == 0, NA)
  })
  factor(labels, labels)[unlist(winners)]
}
