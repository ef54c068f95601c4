# Each feature's family, from its values and those of the features beside it in its layer.

# From this many features on, a table is taken to come from one assay, not from separate questions.
least_assay_features <- 100

# The `families`, whether each feature `is_aside`, and whether levels `may_be_counts`.
infer_types <- function(dataset) {
  p <- dataset$n_features
  types <- list(families = character(p), is_aside = logical(p), may_be_counts = logical(p))
  for (at in split(seq_len(p), dataset$layers %||% 1)) {
    layer <- infer_layer(select_features(dataset, at))
    for (field in names(types)) types[[field]][at] <- layer[[field]]
  }
  types
}

with_types <- function(dataset, types = NULL) {
  if (is.null(types)) dataset <- with_summary(dataset)
  replace(dataset, "types", list(types %||% infer_types(dataset)))
}

infer_layer <- function(dataset) {
  is_text <- text_features(dataset)
  families <- rep("categorical", dataset$n_features)
  is_aside <- may_be_counts <- logical(dataset$n_features)
  if (is.list(dataset$values)) {
    is_aside[is_text] <- vapply(dataset$values[is_text], names_or_dates, NA)
    families[is_text] <- vapply(dataset$values[is_text], text_family, "")
  } else if (any(is_text) && length(text_levels(dataset$values)) <= 2) {
    families[] <- "bernoulli"
  }
  n_labels <- lengths(dataset$labels %||% vector("list", dataset$n_features))
  families[n_labels %in% 1:2] <- "bernoulli"
  at <- which(!is_text & n_labels == 0)
  if (length(at) > 0) {
    numbers <- select_features(dataset, at)
    features <- describe_features(numbers)
    is_aside[at] <- identifier_numbers(numbers, features)
    kept <- which(!is_aside[at])
    numbers <- select_features(numbers, kept)
    features <- features[kept, ]
    if (length(kept) > 0) {
      families[at[kept]] <- number_families(numbers, features, all(is_aside[is_text]))
      may_be_counts[at[kept]] <- are_small_counts(features, families[at[kept]])
      report_missing_codes(numbers, features, families[at[kept]])
    }
  }
  list(
    families = families, is_aside = is_aside | dataset$is_date %||% FALSE,
    may_be_counts = may_be_counts
  )
}

text_family <- function(column) {
  if (length(text_levels(column)) <= 2) {
    "bernoulli"
  } else if (is.ordered(column)) {
    "ordinal"
  } else {
    "categorical"
  }
}

# `is_whole_table` says that there are no other features beside these numbers.
number_families <- function(dataset, features, is_whole_table) {
  p <- nrow(features)
  check_negative_codes(dataset, features)
  is_short <- features$whole == 1 & features$max - features$min <= most_scale_steps &
    pmax(features$max, -features$min) <= most_scale_steps
  has_two <- features$n > 2 & features$min < features$max &
    features$at_min + features$at_max == features$n
  scale <- shared_scale(dataset, features)
  if (!is.null(scale)) {
    # In a matrix, among many features or on three levels, some lack a level by chance.
    is_apart <- has_two & is.list(dataset$values) & length(scale) > 3 & p < least_assay_features
    return(ifelse(length(scale) <= 2 | is_apart, "bernoulli", "ordinal"))
  }
  if (is_rounded_assay(features, is_short)) {
    return(rep("gaussian", p))
  }
  families <- ifelse(is_short, "ordinal", "gaussian")
  families[has_two | (is_short & features$min >= 0 & features$max <= 1)] <- "bernoulli"
  is_count <- are_counts(features)
  if (is_count_table(features[is_count, ], is_short[is_count], is_whole_table && all(is_count))) {
    return(replace(families, is_count & (all(is_count) | features$max > 1), "poisson"))
  }
  # Among measurements, a constant feature is one too. In an assay, so is one that is nearly
  # constant or has two decimals, since it has few values by chance.
  n_others <- features$n - pmax(features$at_min, features$at_max)
  is_chance <- if (p < least_assay_features) n_others == 0 else n_others <= 2 | features$whole == 0
  is_measured <- families[n_others > 2] == "gaussian"
  replace(families, is_chance & sum(is_measured) >= length(is_measured) / 2, "gaussian")
}

# The levels, if all features have the same few whole numbers.
shared_scale <- function(dataset, features) {
  if (!all(features$whole == 1)) {
    return(NULL)
  }
  levels <- distinct_numbers(dataset, most_scale_steps + 2)
  # Shallow counts have few values too, but hardly any feature reaches the highest.
  has_rare_top <- mean(features$max == max(levels, -Inf)) < 0.1
  is_shallow <- length(levels) > most_scale_steps ||
    (length(levels) > 4 && is_sparse_assay(features))
  if (length(levels) <= most_scale_steps + 1 && !(has_rare_top && is_shallow)) levels
}

# As the genes of single cells, the words of documents and the taxa of microbes are.
is_sparse_assay <- function(features) {
  nrow(features) >= 500 && sum(features$nonzero) <= sum(features$n) / 2
}

# Whether whole numbers from 0 up are counts, rather than ages, ratings or rounded measurements.
is_count_table <- function(features, is_short, is_whole_table) {
  if (nrow(features) == 0) {
    return(FALSE)
  }
  long <- features[!is_short & features$max > features$min, ]
  starts_low <- long$min < most_scale_steps
  if (nrow(long) < least_features_for_depth) {
    # Few columns are counts only if there is nothing else: no age, and no scale that many share.
    tops <- features$max[is_short & features$max > 1]
    has_scale <- max(tabulate(tops), 0) > max(nrow(features) / 2, 1)
    has_counts <- nrow(long) > 0 || (length(tops) > 0 && is_sparse_assay(features))
    return(is_whole_table && has_counts && all(starts_low) && !has_scale)
  }
  if (has_floor(long)) {
    return(FALSE)
  }
  is_wide <- nrow(long) >= min(least_assay_features, max(long$n / 2, 3 * least_features_for_depth))
  is_poisson <- mean(abs(log(long$variance / long$mean)) < log(2)) > 0.6
  mean(starts_low) > 0.5 || is_wide || is_poisson
}

# Some features of an assay look like counts by chance: rounded intensities that happen not to go
# below zero, or estimated counts that happen to be whole.
is_rounded_assay <- function(features, is_short) {
  others <- features[!are_counts(features) & !is_short, ]
  n_each <- c(nrow(others), sum(are_counts(features) & !is_short))
  nrow(features) >= least_assay_features && all(n_each >= least_features_for_depth) &&
    (all(others$whole == 1) || all(others$min >= 0))
}

# Intensities are often cut off at a floor above zero, where many features then have several cells.
has_floor <- function(features) {
  floor <- min(features$min)
  floor > 1 && mean(features$min == floor & features$at_min > 1) > 0.1
}

# Numeric levels that a model without levels reads best as counts: 0 and 1, genotypes, or a scale
# from 0 whose commonest answer is 0.
are_small_counts <- function(features, families) {
  levels <- features[families %in% level_families, ]
  is_low <- max(levels$max, 0) <= 2 || sum(levels$nonzero) < sum(levels$n) / 2
  are_counts(features) & families %in% level_families & is_low
}

# For each feature, the most specific of the model's families that can hold it.
stand_in_families <- function(types, rules) {
  allowed <- intersect(family_names, rules$families)
  holds <- vapply(allowed, function(name) {
    covers <- family_of(name)$covers
    types$is_aside | types$families %in% covers | ("poisson" %in% covers & types$may_be_counts)
  }, logical(length(types$families)))
  holds <- matrix(holds, ncol = length(allowed))
  if (rules$is_uniform) holds[] <- rep(colSums(!holds) == 0, each = nrow(holds))
  allowed[max.col(cbind(holds[, -ncol(holds), drop = FALSE], TRUE), "first")]
}

report_families <- function(data) {
  kinds <- intersect(family_names, data$families)
  if (is.null(data$inferred) || all(kinds %in% level_families) || identical(kinds, "gaussian")) {
    return(invisible())
  }
  lines <- sprintf(
    "{.val %1$s} for {count_of(sum(data$families %%in%% '%1$s'), 'feature')}:
     {list_features(data, data$families %%in%% '%1$s')}.", kinds
  )
  tell(c("families", "family"), if (length(kinds) == 1) {
    c(i = "Taking all features as counts ({.val {kinds}}). Set {.arg family} to change it.")
  } else {
    c(
      i = "Taking these families. Set {.arg family} to change them.",
      stats::setNames(lines, rep("*", length(lines)))
    )
  })
}
