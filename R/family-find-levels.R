# Finds the levels of categorical features.
#
# All text in a matrix shares one set of levels, and so do all numbers on one scale. A data frame's
# factor, text or labelled column has its own. Logicals are the numbers 0 and 1.

# A rating scale has up to this many steps, as from 0 to 10.
most_scale_steps <- 10

# One vector of levels for each feature, given each one's family.
find_levels <- function(dataset, families) {
  values <- dataset$values
  is_text <- text_features(dataset)
  is_binary <- families == "bernoulli"
  if (is.list(values)) is_binary <- is_binary | vapply(values, is.logical, NA)
  levels <- dataset$labels %||% vector("list", dataset$n_features)
  is_number <- !is_text & lengths(levels) == 0
  for (group in split(which(is_number), is_binary[is_number])) {
    levels[group] <- number_levels(select_features(dataset, group), is_binary[group[1]])
  }
  if (any(is_text)) {
    levels[is_text] <- if (is.list(values)) {
      lapply(values[is_text], text_levels)
    } else {
      list(text_levels(values))
    }
  }
  check_level_counts(lengths(levels), is_binary, dataset)
  levels
}

# Sorted by bytes, so that the order does not depend on the locale.
text_levels <- function(x) {
  levels <- levels(x)
  if (!is.factor(x)) {
    levels <- unique(c(x))
    levels <- levels[order(enc2utf8(levels), na.last = NA, method = "radix")]
  }
  if (length(levels) == 0) "(none)" else levels
}

# One vector for all features, or one for each.
number_levels <- function(dataset, is_binary) {
  found <- distinct_numbers(dataset, limits$levels + 1)
  if (all(found %in% 0:1)) {
    return(list(c(0, 1)))
  }
  most <- if (is_binary) 2 else most_scale_steps + 1
  if (length(found) > most && dataset$n_features > 1) {
    own <- lapply(seq_len(dataset$n_features), function(j) {
      number_levels(select_features(dataset, j), is_binary)[[1]]
    })
    if (all(lengths(own) <= most)) {
      return(own)
    }
  }
  check_number_levels(found, is_binary, dataset)
  list(found)
}

check_number_levels <- function(found, is_binary, dataset) {
  refuse <- function(is_wrong, what, fix) {
    if (any(is_wrong)) {
      example <- found[is_wrong][1] # nolint: object_usage_linter.
      fail("input", c(
        "{.arg {dataset$arg}} must hold binary{if (!is_binary) ' or categorical'} values here.",
        x = "It has {what}, such as {signif(example, 7)} in feature
             {list_some(first_feature_with(dataset, example))}.", i = fix
      ))
    }
  }
  refuse(is.infinite(found), "infinite values", "Replace them with NA.")
  refuse(
    length(found) > 2 & found != round(found), "continuous values",
    "Binarize them with {.fn binarize}, or use the family {.val gaussian} or {.val poisson}."
  )
  refuse(
    is_binary & length(found) > 2 & !found %in% 0:1, "values other than 0 and 1",
    "Recode them, as with {.code x > 0}, or use {.code family = \"categorical\"}."
  )
}

first_feature_with <- function(dataset, value) {
  values <- dataset$values
  at <- if (is.list(values)) {
    Position(function(column) value %in% column, values)
  } else {
    which(Matrix::colSums(values == value, na.rm = TRUE) > 0)[1]
  }
  feature_labels(dataset)[at]
}

check_level_counts <- function(n_levels, is_binary, dataset) {
  if (any(is_binary & n_levels > 2)) {
    fail("input", c(
      "With {.code family = \"bernoulli\"}, a feature of {.arg {dataset$arg}} can have two levels.",
      x = "These have more: {list_features(dataset, is_binary & n_levels > 2)}.",
      i = "Use {.code family = \"categorical\"}, or {.fn droplevels} if the others are unused."
    ))
  }
  if (any(n_levels > limits$levels)) {
    fail("size", c(
      "A feature of {.arg {dataset$arg}} can have at most {with_commas(limits$levels)} levels.",
      x = "These have more: {list_features(dataset, n_levels > limits$levels)}.",
      i = "Leave out identifiers and free text, and merge rare levels."
    ))
  }
}

# Text that was probably not meant as a level is kept as one, and pointed out.
report_odd_levels <- function(levels) {
  text <- as.character(unique(unlist(levels[vapply(levels, is.character, NA)])))
  odd <- text[grepl("^\\s*(|NA|N/A|NaN|NULL|\\?|\\.)\\s*$", text, TRUE, useBytes = TRUE)]
  if (length(odd) > 0) {
    tell("levels", c(i = "The text {list_some(odd)} counts as a level. Use NA for missing cells."))
  }
  numbers <- suppressWarnings(as.numeric(text[validUTF8(text)]))
  if (sum(numbers != round(numbers), na.rm = TRUE) > most_scale_steps) {
    caution("levels", c(
      "The data hold decimal numbers as text, and each counts as a level.",
      i = "If they are measurements, convert them with {.fn as.numeric} and binarize them."
    ))
  }
}
