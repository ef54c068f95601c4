# Divides the features into sets of one family each. A set is a list with the class
# `bicluster_profiles` (levels), `bicluster_normals` (measurements) or `bicluster_rates` (counts),
# and later gains its parameters.
#   features  their positions in the data
#   levels    for levels, one vector for each feature
#   sizes     for counts, the samples' size factors, with mean 1
#   size_unit the mean of the size factors that the user gave, or NULL

mixture_families <- c("bernoulli", "categorical", "gaussian", "poisson")

# With fewer count features, a sample's total says more about its cluster than about its depth.
least_features_for_depth <- 10

# A family for each feature, or NULL if all are levels.
infer_families <- function(dataset) {
  is_text <- text_features(dataset)
  if (all(is_text)) {
    return(NULL)
  }
  numbers <- select_features(dataset, which(!is_text))
  found <- cpp_distinct_numbers(numbers$values, dataset$n_samples, most_implied_levels + 1)
  if (length(found) <= most_implied_levels && all(found == round(found))) {
    return(NULL)
  }
  features <- describe_features(numbers)
  is_uniform <- !any(is_text) && all(features$whole == 1)
  shared <- if (is_uniform) numeric_family(NULL, features, numbers)
  families <- if (is_uniform && nrow(features) >= least_features_for_depth) {
    shared
  } else {
    families_by_column(features)
  }
  replace(rep("categorical", dataset$n_features), !is_text, families)
}

# Whole numbers that never come near zero, such as ages, are measurements.
families_by_column <- function(features) {
  families <- rep("gaussian", nrow(features))
  counts <- are_counts(features)
  families[counts & features$min < most_implied_levels] <- "poisson"
  families[counts & features$max < most_implied_levels] <- "categorical"
  families[counts & features$max <= 1] <- "bernoulli"
  families
}

report_families <- function(families, dataset) {
  kinds <- intersect(mixture_families, families)
  if (length(kinds) == 0) {
    return(invisible())
  }
  lines <- sprintf(
    "{.val %1$s} for {count_of(sum(families == '%1$s'), 'feature')}:
     {list_features(dataset, families == '%1$s')}.", kinds
  )
  tell("families", if (length(kinds) == 1) {
    c(i = "Taking the family {.val {kinds}} for all features. Set {.arg family} to change it.")
  } else {
    c(
      i = "Taking these families. Set {.arg family} to change them.",
      stats::setNames(lines, rep("*", length(lines)))
    )
  })
}

# Returns the `sets`, and the `data` of each as from prepare_data().
prepare_sets <- function(dataset, family, size_factors) {
  families <- check_family(family, mixture_families, dataset)
  if (is.null(families)) {
    families <- infer_families(dataset)
    report_families(families, dataset)
  }
  kinds <- rep("levels", dataset$n_features)
  is_number <- families %in% c("gaussian", "poisson")
  kinds[is_number] <- families[is_number]
  if (!is.null(size_factors) && !any(kinds == "poisson")) {
    reject_argument(
      "size_factors", "NULL, since no feature is a count", size_factors,
      "For counts use {.code family = \"poisson\"}."
    )
  }
  prepared <- lapply(unname(split(seq_along(kinds), kinds)), function(features) {
    part <- select_features(dataset, features)
    prepared <- switch(kinds[features[1]],
      levels = level_set(part, families[features]),
      gaussian = normal_set(part),
      poisson = count_set(part, size_factors)
    )
    prepared$set$features <- features
    prepared
  })
  list(sets = lapply(prepared, `[[`, "set"), data = lapply(prepared, `[[`, "data"))
}

level_set <- function(dataset, families) {
  levels <- find_levels(dataset, families)
  report_odd_levels(levels)
  list(
    set = structure(list(levels = levels), class = "bicluster_profiles"),
    data = encode(dataset, levels)
  )
}

normal_set <- function(dataset) {
  set <- structure(list(), class = "bicluster_normals")
  list(set = set, data = prepare_data(set, dataset, seq_len(dataset$n_features)))
}

count_set <- function(dataset, size_factors) {
  features <- describe_features(dataset)
  check_counts(features, dataset)
  values <- as_numbers(dataset)
  given <- if (!is.null(size_factors)) check_size_factors(size_factors, dataset)
  sizes <- if (!is.null(given)) {
    given
  } else if (dataset$n_features >= least_features_for_depth) {
    sample_depths(values, features$mean)
  } else {
    rep(1, dataset$n_samples)
  }
  sizes <- sizes / mean(sizes)
  set <- list(sizes = sizes, size_unit = if (!is.null(given)) mean(given))
  list(
    set = structure(set, class = "bicluster_rates"),
    data = list(values = values, found = seq_len(dataset$n_features), sizes = sizes)
  )
}

check_size_factors <- function(size_factors, dataset) {
  if (!is_numbers(size_factors, single = FALSE) || any(size_factors <= 1e-9 * max(size_factors))) {
    wanted <- "NULL, or positive numbers within a factor of 1e9"
    reject_argument("size_factors", wanted, size_factors)
  }
  as.double(per_item(size_factors, dataset, "sample", "size_factors"))
}
