# Typed data: what recipes and models read, and the only form in which a fit keeps data.
#
#   n_samples, n_features, sample_names, feature_names, layers, arg  as in a dataset
#   source       the `assay`, `name_column`, `layers`, `prefixed` and `samples_in` of the input
#   families     each feature's family, or NA if it was set aside
#   inferred     each one's family by its values alone, or NULL if the user stated the families
#   tested       the positions of the features that a model may put in a bicluster
#   weights      after a recipe, what each feature is multiplied by in a distance between samples
#   covariates   NULL, or as in data-covariates.R. The fitted samples then also have the labels of
#                their `protected` groups: see recipe-covariates.R.
#   near_empty   NULL, or the samples that have too few counts to be grouped: see data-samples.R
#   labels       NULL, or the user's own groups as a factor, with NA for an unlabelled sample
#   places       NULL, or the user's own space: see data-places.R
#   excluded     NULL, or the features that the user keeps out of the search
#   stream       NULL, or as in data-stream.R
#   is_prepared  whether a recipe has been applied, and then the `kinds` that it took the parts for
#   parts        the features of one layer that are stored alike. A part has its `family`, the
#                positions of its `features`, their `values` with a row for each sample, and what
#                its family adds: `levels`, or each sample's `exposure`. It keeps the `summary` of
#                each feature and the `sums` of each sample for as long as those hold.
#
# New samples may lack features, which their parts then lack too. A schema is typed data without
# the values.

# What a model asks of its data.
#   families         those that it takes, and `family` and `size_factors` as the user gave them
#   is_uniform       whether all features must have the same family
#   least_for_depth  the fewest count features from which a sample's total gives its exposure
#   refine           function(families, dataset): changes the inferred families
#   share_levels     function(levels, dataset, families): changes the levels that were found
data_rules <- function(families, family = NULL, size_factors = NULL, is_uniform = FALSE,
                       least_for_depth = least_features_for_depth,
                       refine = function(families, dataset) families,
                       share_levels = function(levels, dataset, families) levels) {
  as.list(environment())
}

type_data <- function(dataset, rules) {
  if (is.null(rules$family)) dataset <- with_summary(dataset)
  families <- check_family(rules$family, rules$families, dataset)
  if (rules$is_uniform && length(unique(families)) > 1) {
    reject_argument("family", "the same for all features here", unique(families))
  }
  types <- if (is.null(families)) dataset$types %||% infer_types(dataset)
  families <- families %||%
    rules$refine(stand_in_families(types, rules), with_types(dataset, types))
  families[types$is_aside %||% dataset$is_date %||% FALSE] <- NA
  report_aside(dataset, is.na(families))
  schema <- new_schema(dataset, families, types$families, learn_parts(dataset, families, rules))
  if (!is.null(rules$size_factors) && !has_size_factors(schema)) {
    reject_argument(
      "size_factors", "NULL, since no feature is a count", rules$size_factors,
      "For counts use {.code family = \"poisson\"}."
    )
  }
  data <- fill_data(schema, dataset, size_factors = rules$size_factors)
  data$parts <- lapply(data$parts, function(part) replace(part, "is_estimated", list(NULL)))
  data
}

new_schema <- function(dataset, families, inferred, parts) {
  fields <- c("n_samples", "n_features", "sample_names", "feature_names", "layers", "arg")
  source <- c("assay", "name_column", "layers", "prefixed", "samples_in")
  take <- function(names) lapply(rlang::set_names(names), function(name) dataset[[name]])
  structure(c(take(fields), list(
    source = take(source), families = families, inferred = inferred,
    tested = which(!is.na(families)), is_prepared = FALSE, parts = parts
  )), class = "bicluster_data")
}

# The features of each part.
part_features <- function(families, layers) {
  kinds <- unique(families[!is.na(families)])
  stored_as <- vapply(kinds, function(name) family_of(name)$part, "")[families]
  # The samplers' random streams follow this order.
  stored_as <- factor(stored_as, c("gaussian", "categorical", "poisson", "binomial"))
  unname(split(seq_along(families), list(stored_as, layers %||% 1), drop = TRUE))
}

learn_parts <- function(dataset, families, rules) {
  lapply(part_features(families, dataset$layers), function(features) {
    family <- family_of(families[features[1]])
    learned <- family$learn(select_features(dataset, features), families[features], rules)
    c(list(family = family$part, features = features), learned)
  })
}

# The samples of `dataset`, whose features are those at `found` in the `schema`.
fill_data <- function(schema, dataset, found = seq_len(schema$n_features), size_factors = NULL) {
  schema[c("n_samples", "sample_names", "arg")] <- dataset[c("n_samples", "sample_names", "arg")]
  schema[c("covariates", "protected", "near_empty", "labels", "places")] <- NULL
  schema$parts <- lapply(schema$parts, function(part) {
    part <- narrow_part(part, which(part$features %in% found))
    own <- select_features(dataset, match(part$features, found))
    # Beside a sparse layer, a dense one was held sparse too.
    is_dense <- length(stored_values(own$values)) > length(own$values) / 2
    if (!is.null(dataset$layers) && isS4(own$values) && is_dense) {
      own$values <- as.matrix(own$values)
    }
    part <- family_of(part$family)$read(part, own, size_factors)
    replace(part, "sums", list(sums_of(part)))
  })
  schema
}

schema_of <- function(data) {
  data$parts <- lapply(data$parts, with_values, NULL)
  replace(data, "stream", NULL)
}

# As describe_columns() and sample_sums() of the part's values.
summary_of <- function(part) part$summary %||% describe_columns(part$values)
sums_of <- function(part) part$sums %||% sample_sums(part$values)

# The only way to change a part's values, since it drops what was known of the old ones.
with_values <- function(part, values) {
  part[c("summary", "sums")] <- NULL
  part$values <- values
  part
}

has_size_factors <- function(data) length(pluck(data$parts, "size_unit")) > 0

# The part's features at the places `at`.
narrow_part <- function(part, at) {
  if (identical(at, seq_along(part$features))) {
    return(part)
  }
  for (field in intersect(c("features", "levels", "means"), names(part))) {
    part[[field]] <- part[[field]][at]
  }
  if (is.null(part$values)) {
    return(part)
  }
  narrow <- with_values(part, select_cells(part$values, columns = at))
  narrow$summary <- part$summary[at, ]
  narrow
}

# The parts, with only the `features` among theirs, and without those that have none.
parts_with <- function(data, features) {
  parts <- lapply(data$parts, function(part) narrow_part(part, which(part$features %in% features)))
  Filter(function(part) length(part$features) > 0, parts)
}

select_samples <- function(data, rows) {
  if (is_streamed(data)) {
    return(read_stream(data, rows))
  }
  if (identical(rows, seq_len(data$n_samples))) {
    return(data)
  }
  data$parts <- lapply(data$parts, function(part) {
    if (!is.null(part$values)) part$values <- select_cells(part$values, rows)
    part$summary <- NULL
    if (!is.null(part$sums)) part$sums <- lapply(part$sums, `[`, rows)
    part$exposure <- part$exposure[rows]
    if (!is.null(part$offsets)) part$offsets$design <- part$offsets$design[rows, , drop = FALSE]
    part
  })
  for (field in c("covariates", "places")) data[[field]] <- data[[field]][rows, , drop = FALSE]
  for (field in c("protected", "near_empty", "labels", "depth_shares")) {
    data[[field]] <- data[[field]][rows]
  }
  data[c("n_samples", "sample_names")] <- list(length(rows), data$sample_names[rows])
  data
}

# All parts as one matrix of `values`, with codes for levels, and the features that were `found`.
data_numbers <- function(data) {
  values <- bind_columns(lapply(data$parts, `[[`, "values"))
  found <- pluck(data$parts, "features")
  if (is.unsorted(found)) values <- values[, order(found), drop = FALSE]
  list(values = values, found = sort(found))
}

# samples x `features`, with NA for those that the data lack. `cells_of` takes a part.
gather_cells <- function(data, features, cells_of, n = data$n_samples) {
  cells <- matrix(NA_real_, n, length(features))
  for (part in parts_with(data, features)) cells[, match(part$features, features)] <- cells_of(part)
  cells
}

# Some cells, as the numbers that they stand for.
data_cells <- function(data, features) {
  gather_cells(data, features, function(part) {
    family_of(part$family)$numbers(part, as.matrix(part$values))
  })
}

# The levels of each of the `features`, or NULL unless all that the data have are levels.
feature_levels <- function(data, features) {
  if (all(pluck(data$parts, "family") == "categorical")) {
    levels <- do.call(c, lapply(data$parts, `[[`, "levels"))
    levels[match(features, pluck(data$parts, "features"))]
  }
}

# What a checkpoint must be made from.
data_identity <- function(data) {
  parts <- lapply(data$parts, function(part) {
    values <- part$values
    list(if (isS4(values)) list(values@i, values@p, values@x) else values, part$levels)
  })
  c(
    list(data = list(parts, data$sample_names, data$feature_names, data$layers)),
    if (!is.null(data$covariates)) list(covariates = as.list(data$covariates))
  )
}
