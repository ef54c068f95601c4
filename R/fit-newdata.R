# New samples, matched to the features of a fit.

# New samples as typed data, in the form of the fit's own. Of the fitted samples, only the `rows`
# are read.
read_newdata <- function(fit, newdata, assay = NULL, size_factors = NULL, covariates = NULL,
                         arg = "newdata", rows = NULL) {
  if (inherits(newdata, "bicluster_data")) {
    return(newdata)
  }
  dataset <- as_new_dataset(fit, newdata, assay, arg, if (is.null(rows)) Inf else length(rows))
  if (!is.null(rows)) {
    at <- match_samples(fit$schema, dataset$n_samples, dataset$sample_names, arg)
    dataset <- dataset_samples(dataset, at[rows])
  }
  taken <- take_covariates(dataset, covariates %||% own_covariates(fit, dataset))
  matched <- match_newdata(fit, taken$dataset, arg)
  data <- fill_data(fit$schema, matched$dataset, matched$found, size_factors)
  if (arg == "newdata") data$covariates <- new_covariates(fit, taken$columns, dataset)
  if (!any(are_new_levels(fit, data$covariates))) warn_other_scale(fit$recipe, data)
  data
}

# The names of the fit's covariates, if the new data have such columns.
own_covariates <- function(fit, dataset) {
  names <- names(fit$schema$covariates)
  if (all(names %in% c(colnames(dataset$sample_table), dataset$feature_names))) names
}

# The `columns`, as the covariates of new samples.
new_covariates <- function(fit, columns, dataset) {
  fitted <- fit$schema$covariates
  if (is.null(fitted)) {
    return(NULL)
  }
  if (length(fitted) == 1 && length(columns) == 1) names(columns) <- names(fitted)
  absent <- setdiff(names(fitted), names(columns))
  if (length(absent) > 0) {
    fail("argument", c(
      "The fit allows for {list_some(absent)}, so new samples need that too.",
      i = "Give it as {.arg covariates}, in a data frame with a row for each new sample."
    ))
  }
  columns <- check_covariate_values(columns[names(fitted)], dataset)
  for (name in names(Filter(is.numeric, fitted))) {
    if (!is.numeric(columns[[name]])) {
      reject_argument("covariates", paste("numbers in", name, "as in the fit"), columns[[name]])
    }
  }
  for (name in names(fitted)[are_new_levels(fit, columns)]) {
    sizes <- table(as.character(columns[[name]]))
    sizes <- sizes[!names(sizes) %in% levels(fitted[[name]])]
    tell("covariates", c(
      i = "These levels of {.val {name}} are new, so their effects are estimated from the new
           samples: {list_some(names(sizes))}.",
      " " = if (any(sizes < least_new_batch)) {
        "A level with under {least_new_batch} samples is taken to be like the average one."
      }
    ))
  }
  list2DF(columns)
}

are_new_levels <- function(fit, columns) {
  vapply(names(columns), function(name) {
    known <- levels(fit$schema$covariates[[name]])
    !is.null(known) && !all(as.character(columns[[name]]) %in% known)
  }, NA)
}

# The fitted samples' typed data, from `data` if the fit kept none. They are `prepared` by the
# recipe, or as they came. `rows` picks some of them.
fit_data <- function(fit, data = NULL, prepared = TRUE, rows = NULL) {
  if (!is.null(check_data_argument(fit, data))) {
    schema <- if (is.null(rows)) fit$schema else select_samples(fit$schema, rows)
    data <- read_newdata(fit, data, arg = "data", rows = rows)
    data <- select_samples(data, match_samples(schema, data$n_samples, data$sample_names, "data"))
    data$covariates <- schema$covariates
    for (field in c("protected", "near_empty", "places")) data[[field]] <- schema[[field]]
    data$parts <- Map(function(part, fitted) {
      part$exposure <- fitted$exposure %||% part$exposure
      replace(part, "is_estimated", list(NULL))
    }, data$parts, schema$parts)
  } else if (is.null(fit$data)) {
    fail("data", c(
      "This needs the data, and the fit was made with {.code keep_data = FALSE}.",
      i = "Pass them as {.arg data}."
    ))
  } else {
    data <- select_samples(fit$data, rows %||% seq_len(fit$data$n_samples))
  }
  if (prepared) apply_recipe(fit$recipe, data) else data
}

# The samples in which effects are measured and shown: NULL for all, or those of a fit's sketch,
# with enough of each small cluster.
measured_rows <- function(fit) {
  if (!is.null(fit[["sketch"]])) topped_up(fit$sketch, fit$samples$clusters, least_sketched)
}

check_data_argument <- function(fit, data) {
  if (!is.null(data) && !is.null(spec_of(fit)$read)) {
    reject_argument("data", "NULL, since this fit holds all that is needed", data)
  }
  data
}

as_new_dataset <- function(fit, newdata, assay, arg, most_read = Inf) {
  # One string is a path, unless it can be the one feature of a sample.
  if (is_path(newdata) && (fit_dim(fit)[2] > 1 || file.exists(newdata))) {
    request <- new_request(newdata, fit$input$samples_in, assay = assay)
    return(read_dataset(request, arg, fit$input$name_column, most_read, fit$input$assay))
  }
  if (is.null(dim(newdata)) && is_plain_values(newdata)) {
    newdata <- t(stats::setNames(as.vector(newdata), names(newdata)))
  }
  if (is_layered(newdata) && !is.null(fit$input$layers)) {
    newdata <- bind_layers(newdata, assay %||% fit$input$assay, arg, fit$input$prefixed)
  }
  if (offers_assays(newdata)) assay <- assay %||% fit$input$assay
  as_dataset(newdata, assay, arg, fit$input$name_column, most_read)
}

# Returns the `dataset` cut down to the fit's features that it has, in the fit's order, and the
# positions of those in the fit as `found`.
match_newdata <- function(fit, dataset, arg) {
  wanted <- names(feature_clusters(fit))
  given <- dataset$feature_names
  if (is.null(wanted) || is.null(given) || identical(wanted, given)) {
    return(match_by_position(dataset, fit_dim(fit)[2]))
  }
  positions <- match_repeated(wanted, given)
  report_repeated(wanted, given, positions, "count as missing")
  found <- which(!is.na(positions))
  report_matches(wanted, dataset, found, wanted[is.na(fit$schema$families)])
  list(dataset = select_features(dataset, positions[found]), found = found)
}

match_by_position <- function(dataset, n_wanted) {
  if (dataset$n_features != n_wanted) {
    fail("input", c(
      "{.arg {dataset$arg}} must have the fit's {count_of(n_wanted, 'feature')}, as there are no
       names to match them by.",
      x = "It has {with_commas(dataset$n_features)}.",
      i = if (dataset$n_samples == n_wanted) "If its samples are columns, transpose with {.fn t}."
    ))
  }
  list(dataset = dataset, found = seq_len(n_wanted))
}

report_matches <- function(wanted, dataset, found, aside) {
  if (length(found) == 0 && any(wanted %in% dataset$feature_names)) {
    fail("input", c(
      "Features cannot be matched by name, since all those that the fit has repeat.",
      i = "Give {.arg {dataset$arg}} the same features, in the same order, as the fitted data."
    ))
  }
  if (length(found) == 0) {
    fail("input", c(
      "{.arg {dataset$arg}} has none of the fit's features.",
      x = "The fit has {list_some(wanted, 3)}; it has {list_some(dataset$feature_names, 3)}.",
      i = if (any(wanted %in% dataset$sample_names)) {
        "Its rows have those names: transpose it with {.fn t}."
      } else {
        "Rename its columns, or use {.fn unname} to match by position."
      }
    ))
  }
  absent <- setdiff(wanted, c(dataset$feature_names, aside))
  if (length(absent) > 0) {
    tell("features", c(i = "{.arg {dataset$arg}} lacks {count_of(length(absent), 'feature')},
                            counted as missing: {list_some(absent)}."))
  }
  extra <- setdiff(dataset$feature_names, wanted)
  if (length(extra) > 0) {
    tell("features", c(i = "Ignoring {count_of(length(extra), 'feature')} that the fit does not
                            have: {list_some(extra)}."))
  }
}

# For new counts, how much each sample says beside a fitted one, up to 1; or NULL.
depth_shares <- function(schema, data) {
  part <- data$parts[[1]]
  if (length(data$parts) > 1 || !isTRUE(part$has_depth) || !is.null(part$size_unit) ||
    is.null(schema$parts[[1]]$exposure)) {
    return(NULL)
  }
  least <- shallow_rules$share *
    stats::quantile(schema$parts[[1]]$exposure, common_depth$share, names = FALSE)
  expected <- least * drop(sum_over_observed(part$values, cbind(part$means)))
  ifelse(expected < shallow_rules$counts, 1, pmin(sums_of(part)$total / expected, 1))
}
