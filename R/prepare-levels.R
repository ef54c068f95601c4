# Finds the levels of categorical features.
#
# All numbers in the data share one set of levels, and so does all text in a matrix. A data frame's
# factor or text column has its own. Logicals are the numbers 0 and 1.

# More distinct numbers than this are taken for counts, unless `family` says otherwise.
most_implied_levels <- 10

# One vector of levels for each feature. `family` is NULL or has one entry for each.
find_levels <- function(dataset, family) {
  values <- dataset$values
  p <- dataset$n_features
  is_text <- text_features(dataset)
  is_binary <- if (is.null(family)) logical(p) else family == "bernoulli"
  if (is.list(values)) is_binary <- is_binary | vapply(values, is.logical, NA)

  levels <- vector("list", p)
  for (binary in unique(is_binary[!is_text])) {
    group <- which(!is_text & is_binary == binary)
    stated <- if (binary) "bernoulli" else if (!is.null(family)) "categorical"
    levels[group] <- list(number_levels(dataset, group, stated))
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

holds_text <- function(x) is.character(x) || is.factor(x)

text_features <- function(dataset) {
  values <- dataset$values
  rep_len(vapply(if (is.list(values)) values else list(values), holds_text, NA), dataset$n_features)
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

number_levels <- function(dataset, group, stated) {
  dataset <- select_features(dataset, group)
  found <- cpp_distinct_numbers(dataset$values, dataset$n_samples, limits$levels + 1)
  if (all(found %in% 0:1)) {
    return(c(0, 1))
  }
  problem <- number_problem(found, stated)
  if (is.null(problem)) {
    return(found)
  }
  fail("input", c(
    "{.arg {dataset$arg}} must hold {if (identical(stated, 'bernoulli')) 'binary' else
     'binary or categorical'} values for this model.",
    x = "It has {problem$what}, such as {signif(problem$example, 7)} in feature
         {list_some(first_feature_with(dataset, problem$example))}.",
    i = problem$fix
  ))
}

# Why the distinct numbers `found` are not levels, or NULL.
number_problem <- function(found, stated) {
  problem <- function(what, bad, fix) list(what = what, example = found[bad][1], fix = fix)
  threshold <- "Binarize them with {.fn binarize}, or use the family {.val gaussian} or
                {.val poisson}."
  if (any(is.infinite(found))) {
    problem("infinite values", is.infinite(found), "Replace them with NA.")
  } else if (any(found != round(found))) {
    problem("continuous values", found != round(found), threshold)
  } else if (identical(stated, "bernoulli")) {
    problem(
      "values other than 0 and 1", !found %in% 0:1,
      "Recode them, as with {.code x > 0}, or use {.code family = \"categorical\"}."
    )
  } else if (is.null(stated) && any(found < 0)) {
    problem(
      "negative values", found < 0,
      "For missing cells use NA. If they are levels, use {.code family = \"categorical\"}."
    )
  } else if (is.null(stated) && length(found) > most_implied_levels) {
    problem(
      paste("more than", most_implied_levels, "distinct numbers, as counts do"), length(found),
      paste(threshold, "If they are levels, use {.code family = \"categorical\"}.")
    )
  }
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
  if (sum(numbers != round(numbers), na.rm = TRUE) > most_implied_levels) {
    caution("levels", c(
      "The data hold decimal numbers as text, and each counts as a level.",
      i = "If they are measurements, convert them with {.fn as.numeric} and binarize them."
    ))
  }
}
