# How a fit without a query is described, and applied to new samples.

predict_activities <- function(fit, newdata, type, covariates, assay, samples_in) {
  if (!is.null(samples_in)) samples_in <- check_choice(samples_in, c("rows", "columns"))
  reading <- fit[["reading"]]
  is_raw <- !is.null(newdata) && !inherits(newdata, "bicluster_data")
  if (is_raw && !is.null(reading)) {
    reading[c("covariates", "assay", "samples_in")] <- list(
      covariates %||% reading$covariates, assay %||% reading$assay, samples_in
    )
    if (!is_compendium(newdata)) {
      newdata <- list(newdata = newdata)
      if (!is.null(covariates)) reading$covariates <- list(newdata = covariates)
    }
    stack <- read_stack(newdata, reading, fit$schema$feature_names, "newdata", reading$are_centred)
    newdata <- stack$values
    covariates <- if (!is.null(fit$schema$covariates)) data.frame(dataset = stack$dataset)
    assay <- NULL
  } else if (is_raw && !is.null(samples_in)) {
    newdata <- oriented_dataset(newdata, list(assay = assay, samples_in = samples_in), "newdata")
    assay <- NULL
  }
  predict.bicluster_fit(fit, newdata, type, covariates = covariates, assay = assay)
}

describe_all_modules <- function(fit) {
  model <- chosen_model(fit)
  if (model$supported == 0) {
    return("No set of features varies together more than chance explains")
  }
  paste0(
    count_of(model$supported, "module"), " beyond chance",
    if (model$k < model$supported) paste(", of which the strongest", model$k, "are kept"),
    ". Each is a bicluster with the samples in which it is high"
  )
}

all_modules_columns <- function(fit) {
  supports <- fit$parameters$datasets
  c(
    as.list(fit$parameters$factors[c("correlation", "explained", "support")]),
    if (!is.null(fit$parameters$samples)) {
      list(n_datasets = tabulate(supports$module[supports$probability > 0.5], n_biclusters(fit)))
    }
  )
}

all_modules_sureness <- function(fit) {
  if (n_biclusters(fit) > 0) {
    c(
      "The features of each module vary together more than any set of independent features would.",
      "A module's activity may be a gradient.",
      "Its samples are those at the high end, and need not be a distinct group."
    )
  }
}

all_modules_methods <- function(fit) {
  paste(
    "Modules of at least", fit$settings$min_size, "co-expressed features were proposed by average",
    "linkage and by a varimax rotation, on",
    count_of(chosen_model(fit)$components, "principal component"),
    "of the standardised features. A module was reported if a likelihood ratio against independent",
    "features passed the 5% level, allowing for all sets of features that could have been chosen.",
    "Its activity in a sample is the standardised mean of its standardised features."
  )
}
