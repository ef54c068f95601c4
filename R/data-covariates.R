# The covariates of typed data: a data frame of factors and numbers, with a row for each sample.

# Returns the `columns` that `covariates` gives or names, and the `dataset` without those that were
# its own columns.
take_covariates <- function(dataset, covariates) {
  if (is.null(covariates)) {
    return(list(dataset = dataset))
  }
  known <- c(colnames(dataset$sample_table), dataset$feature_names)
  are_names <- is.character(covariates) && is.null(dim(covariates)) &&
    (length(covariates) != dataset$n_samples || all(covariates %in% known))
  if (!are_names || anyDuplicated(covariates)) {
    return(list(dataset = dataset, columns = match_columns(dataset, covariates)))
  }
  if (length(covariates) == 0 || !all(covariates %in% known)) {
    fail("argument", c(
      "{.arg covariates} must have a value for each of the {count_of(dataset$n_samples, 'sample')},
       or name columns of the data's table of samples.",
      x = "There is no column {list_some(setdiff(covariates, known))}.",
      i = if (length(known) > 0) "The columns are {list_some(known)}."
    ))
  }
  listed <- intersect(covariates, colnames(dataset$sample_table))
  own <- match(setdiff(covariates, listed), dataset$feature_names)
  columns <- c(
    if (length(listed) > 0) match_columns(dataset, dataset$sample_table[, listed, drop = FALSE]),
    stats::setNames(as_columns(select_features(dataset, own)$values), dataset$feature_names[own])
  )
  if (length(own) > 0) {
    dataset <- replace(select_features(dataset, seq_len(dataset$n_features)[-own]), "types", NULL)
  }
  list(dataset = dataset, columns = columns)
}

check_covariate_values <- function(columns, dataset) {
  columns <- lapply(columns, function(column) if (is.null(dim(column))) plain_column(column))
  is_plain <- vapply(columns, is_plain_values, NA)
  if (!all(is_plain) || !rlang::is_dictionaryish(columns)) {
    fail("input", c(
      "Each of the {.arg covariates} must be a vector of numbers or labels, with its own name.",
      x = if (!all(is_plain)) "These are not: {list_some(names(columns)[!is_plain])}."
    ))
  }
  for (name in names(columns)) {
    absent <- which(is.na(columns[[name]]) | is.infinite(columns[[name]]))
    if (length(absent) > 0) {
      fail("input", c(
        "The covariate {.val {name}} is missing or infinite in
         {count_of(length(absent), 'sample')}:
         {list_some(names_or_positions(dataset$sample_names, absent))}.",
        i = "Leave those samples out, fill the values in, or give them a level of their own."
      ))
    }
  }
  columns
}

# The names under which studies keep their batches.
batch_pattern <- paste0(
  "batch|donor|protocol|platform|flow.?cell|chemistry|orig[.]ident|(^|[^a-z])",
  "(site|plate|lane|run|chip|slide|lab|cent(re|er)|study|cohort|library|tech|replicate)($|[^a-z])"
)

is_batch_name <- function(names) grepl(batch_pattern, names, ignore.case = TRUE, useBytes = TRUE)

# Whole numbers with so few values are codes for batches more often than amounts. As levels they can
# still have a steady effect.
most_coded_batches <- 8

as_covariate <- function(column, name) {
  n_values <- length(unique(column))
  is_code <- is.numeric(column) && all(column == round(column)) && 2 * n_values <= length(column) &&
    (n_values <= most_coded_batches || is_batch_name(name))
  if (is.numeric(column) && !is_code) {
    return(as.double(column))
  }
  if (is.character(column)) factor(column, text_levels(column)) else factor(column, ordered = FALSE)
}

type_covariates <- function(columns, dataset) {
  columns <- check_covariate_values(columns, dataset)
  columns <- Map(as_covariate, columns, names(columns))
  varies <- vapply(columns, function(column) length(unique(column)) > 1, NA)
  if (!all(varies)) {
    tell("covariates", c(i = "These covariates do not vary, so there is nothing to allow for:
                              {list_some(names(columns)[!varies])}."))
  }
  widths <- pmax(vapply(columns[varies], nlevels, 0L) - 1, 1)
  if (sum(widths) > dataset$n_samples / 2) {
    fail("input", c(
      "The {.arg covariates} have {sum(widths)} effects to estimate, which is too many for
       {count_of(dataset$n_samples, 'sample')}.",
      i = "Leave out {.val {names(which.max(widths))}}, or merge its levels."
    ))
  }
  if (any(varies)) list2DF(columns[varies])
}

# How covariates become the columns of a design: for each its `levels` or its `scale`, and the
# columns' `means`.
learn_terms <- function(covariates) {
  lapply(covariates, function(column) {
    if (is.factor(column)) {
      list(levels = levels(column), means = c(proportions(table(column))))
    } else {
      list(scale = stats::sd(column), means = mean(column))
    }
  })
}

# Samples x columns, where the mean fitted sample has 0. So has a level that the terms lack.
covariate_design <- function(terms, covariates) {
  do.call(cbind, unname(Map(function(term, column) {
    if (is.null(term$levels)) {
      return(cbind((column - term$means) / max(term$scale, 1e-300)))
    }
    codes <- match(as.character(column), term$levels)
    without_missing(one_hot(codes, length(term$levels)) - rep(term$means, each = length(codes)))
  }, terms, covariates[names(terms)])))
}

# A number for each combination of the `columns`' values.
combinations_of <- function(columns, n) {
  Reduce(function(known, column) {
    key <- known + as.double(n) * (match(column, unique(column)) - 1)
    match(key, unique(key))
  }, columns, rep(1L, n))
}

describe_covariates <- function(terms) {
  sizes <- lengths(lapply(terms, `[[`, "levels"))
  kinds <- ifelse(sizes > 0, count_of(sizes, "level"), "a number")
  and_list(paste0(shorten(names(terms), 40), " (", kinds, ")"))
}

# For each column of the logical `members`, the share of its variance that the `covariate` explains
# beyond chance.
shares_explained <- function(members, covariate) {
  known <- !is.na(covariate)
  members <- scale(members[known, , drop = FALSE] * 1, scale = FALSE)
  covariate <- covariate[known]
  if (is.factor(covariate)) {
    between <- colSums(rowsum(members, covariate)^2 / c(rowsum(rep(1, sum(known)), covariate)))
  } else {
    between <- c(crossprod(members, scale(covariate)))^2 / (sum(known) - 1)
  }
  freedom <- sum(known) - if (is.factor(covariate)) length(unique(covariate)) else 2
  without_missing(1 - (1 - between / colSums(members^2)) * (sum(known) - 1) / max(freedom, 1))
}

# A group lines up with a covariate that explains this share of who is in it. Of two even batches,
# that is a group with four fifths of one and a fifth of the other.
least_confounding <- 1 / 3
