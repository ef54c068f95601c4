# New samples, matched to the features of a fit.

# New samples as typed data, in the form of the fit's own.
read_newdata <- function(fit, newdata, assay = NULL, size_factors = NULL, arg = "newdata") {
  if (inherits(newdata, "bicluster_data")) {
    return(newdata)
  }
  matched <- match_newdata(fit, newdata, assay, arg)
  data <- fill_data(fit$schema, matched$dataset, matched$found, size_factors)
  warn_other_scale(fit$recipe, data)
  data
}

# The fitted samples' typed data, from `data` if the fit kept none. They are `prepared` by the
# recipe, or as they came.
fit_data <- function(fit, data = NULL, prepared = TRUE) {
  if (!is.null(check_data_argument(fit, data))) {
    data <- read_newdata(fit, data, arg = "data")
    data <- select_samples(data, match_samples(fit, data$n_samples, data$sample_names, "data"))
    data$parts <- Map(function(part, fitted) {
      part$exposure <- fitted$exposure %||% part$exposure
      replace(part, "is_estimated", list(NULL))
    }, data$parts, fit$schema$parts)
  } else if (is.null(fit$data)) {
    fail("data", c(
      "This needs the data, and the fit was made with {.code keep_data = FALSE}.",
      i = "Pass them as {.arg data}."
    ))
  }
  if (prepared) apply_recipe(fit$recipe, data %||% fit$data) else data %||% fit$data
}

check_data_argument <- function(fit, data) {
  if (!is.null(data) && !is.null(spec_of(fit)$read)) {
    reject_argument("data", "NULL, since this fit holds all that is needed", data)
  }
  data
}

# Returns the `dataset` cut down to the fit's features that it has, in the fit's order, and the
# positions of those in the fit as `found`.
match_newdata <- function(fit, newdata, assay = NULL, arg = "newdata") {
  # One string is a path, unless it can be the one feature of a sample.
  if (is_path(newdata) && (fit_dim(fit)[2] > 1 || file.exists(newdata))) {
    newdata <- read_matrix(newdata, fit$input$samples_in)
  }
  if (is.null(dim(newdata)) && is_plain_values(newdata)) {
    newdata <- t(stats::setNames(as.vector(newdata), names(newdata)))
  }
  if (is_layered(newdata) && !is.null(fit$input$layers)) {
    newdata <- bind_layers(newdata, assay %||% fit$input$assay, arg, fit$input$prefixed)
  }
  if (is_container(newdata)) assay <- assay %||% fit$input$assay
  dataset <- as_dataset(newdata, assay, arg, name_column = fit$input$name_column)
  wanted <- names(feature_clusters(fit))
  given <- dataset$feature_names
  if (is.null(wanted) || is.null(given) || identical(wanted, given)) {
    return(match_by_position(dataset, fit_dim(fit)[2]))
  }
  repeated <- intersect(c(wanted[duplicated(wanted)], given[duplicated(given)]), wanted)
  if (length(repeated) > 0) {
    fail("input", c(
      "Features cannot be matched by name, since these repeat: {list_some(repeated)}.",
      i = "Give {.arg {arg}} the same features, in the same order, as the fitted data."
    ))
  }
  positions <- match(wanted, given)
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
  absent <- setdiff(wanted[-found], aside)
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

# The position in `arg`, which holds the fitted samples again, of each of the fit's samples.
match_samples <- function(fit, n, names, arg) {
  dim <- fit_dim(fit)
  if (n != dim[1]) {
    fail("input", c(
      "{.arg {arg}} must have a row for each of the fit's {count_of(dim[1], 'sample')}.",
      x = "It has {n}.",
      i = if (n == dim[2]) "That is the number of features. Transpose it with {.fn t}."
    ))
  }
  wanted <- names(sample_clusters(fit))
  if (is.null(wanted) || is.null(names) || identical(wanted, names)) {
    return(seq_len(n))
  }
  if (anyDuplicated(wanted) || !setequal(wanted, names)) {
    fail("input", c(
      "The sample names of {.arg {arg}} do not match the fit's one to one.",
      i = "Correct them, or remove them to match by position."
    ))
  }
  match(wanted, names)
}
