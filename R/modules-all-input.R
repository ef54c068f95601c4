# Several data sets as one, for the search without a query.

is_compendium <- function(x) {
  inherits(x, "bicluster_simulation") && is_compendium(x$x) ||
    is.character(x) && is.null(dim(x)) && length(x) > 1 || is_layered(x) && !isS4(x)
}

# Each data set gets a preparation of its own, since platforms differ. Returns the result of
# stack_datasets(), whether any `has_depths`, and the `words` that say what was done. `reading` has
# the arguments of fit_modules() that concern the input. The `features` are by default those of any
# data set.
read_stack <- function(datasets, reading, features = NULL, arg = "datasets", are_centred = NULL) {
  sources <- check_sources(datasets, arg)
  covariates <- covariates_by_dataset(reading$covariates, names(sources))
  prepared <- Map(prepare_dataset, sources, names(sources), covariates, list(reading), arg)
  matrices <- lapply(prepared, `[[`, "values")
  sizes <- vapply(matrices, nrow, 0L)
  if (any(sizes < 2)) {
    fail("input", c(
      "These data sets have only one sample: {list_some(names(sources)[sizes < 2])}.",
      i = "Samples are compared within their data set. Leave them out, or join them in one matrix."
    ))
  }
  names <- lapply(matrices, colnames)
  is_new <- !is.null(features)
  features <- features %||% unique(unlist(names, use.names = FALSE))
  counts <- tabulate(match(unlist(names), features), length(features))
  is_apart <- vapply(names, function(own) !any(own %in% features[counts > !is_new]), NA)
  if (any(is_apart) && (is_new || length(names) > 1)) {
    fail("input", c(
      "These data sets share no feature with the others: {list_some(names(sources)[is_apart])}.",
      i = "Give all the same kind of name, with the samples in rows, or set {.arg samples_in}."
    ))
  }
  is_sparse <- any(vapply(matrices, isS4, NA))
  n_stored <- sum(lengths(lapply(matrices, stored_values)))
  check_memory(
    24 * if (is_sparse) n_stored else as.double(sum(sizes)) * length(features),
    "These data sets", "Give fewer of them, or a {.arg query}, with which they are read in turn."
  )
  stack <- stack_datasets(matrices, features, are_centred %||% !is_sparse)
  rownames(stack$values) <- stacked_names(matrices, stack$dataset)
  kinds <- unique(pluck(prepared, "kind"))
  c(stack, list(has_depths = any(pluck(prepared, "has_depths")), words = paste0(
    "Joining ", count_of(length(sources), "data set"),
    if (length(kinds) > 0) paste0(", each prepared on its own as ", and_list(kinds)),
    ", without the differences between their means"
  )))
}

covariates_by_dataset <- function(covariates, names) {
  if (is.null(covariates) || is.character(covariates) && !anyDuplicated(covariates)) {
    return(rep(list(covariates), length(names)))
  }
  is_named_list <- is_layered(covariates) && rlang::is_named(covariates)
  if (!is_named_list || !all(names(covariates) %in% names)) {
    reject_argument(
      "covariates", "the names of columns, or a list named by the data sets", covariates,
      "The differences between the data sets themselves are always taken out."
    )
  }
  covariates[names]
}

# The prepared `values` of all the features of one data set, its `kind` in words, and whether it
# `has_depths`.
prepare_dataset <- function(source, name, covariates, reading, arg) {
  arg <- sprintf("%s[[\"%s\"]]", arg, shorten(name, 40))
  dataset <- oriented_dataset(source, reading, arg)
  features <- dataset$feature_names
  if (is.null(features) || anyDuplicated(features) || any(features %in% c(NA, ""))) {
    fail("input", c(
      "Each feature of {.arg {arg}} needs a name of its own, by which data sets are matched.",
      x = if (anyDuplicated(features)) "These repeat: {list_some(features[duplicated(features)])}.",
      i = "Average the copies, keep one, or tell them apart with {.fn make.unique}."
    ))
  }
  arguments <- list(x = dataset, covariates = covariates, prepare = reading$prepare, threads = 1)
  input <- suppressMessages(
    read_samples(spec_named("modules", "all"), arguments), "bayesbiclust_message_method"
  )
  data <- as_comparable_data(input$prepared)
  numbers <- data_numbers(data)
  values <- numbers$values
  if (isS4(values) && length(values@x) > prod(dim(values)) / 2) values <- as.matrix(values)
  list(
    values = `dimnames<-`(values, list(data$sample_names, data$feature_names[numbers$found])),
    kind = vapply(data_kinds()[input$recipe$kinds], `[[`, "", "words"),
    has_depths = has_depths(input$prepared)
  )
}

# A dataset, whose samples `samples_in` may place in the columns of a matrix or table.
oriented_dataset <- function(source, reading, arg) {
  assay <- if (arg == "datasets" || is_path(source) || offers_assays(source)) reading$assay
  if (is_path(source)) {
    return(read_dataset(new_request(source, reading$samples_in, assay = assay), arg))
  }
  dataset <- as_dataset(source, assay, arg)
  is_turned <- identical(reading$samples_in, "columns") && !is_container(source)
  if (is_turned) turned(dataset) else dataset
}

# The samples' own names if they tell all apart, and otherwise with their data set's before them.
stacked_names <- function(matrices, dataset) {
  own <- lapply(matrices, function(values) rownames(values) %||% seq_len(nrow(values)))
  own <- unlist(own, use.names = FALSE)
  are_named <- all(lengths(lapply(matrices, rownames)) > 0)
  if (are_named && !anyDuplicated(own)) own else paste0(dataset, ":", own)
}

# Sparse data sets cannot be centred, so their differences are the effects of a covariate.
stack_covariates <- function(stack) {
  if (!stack$are_centred && nlevels(stack$dataset) > 1) data.frame(dataset = stack$dataset)
}

# The stack is prepared already, and only its features are yet to be screened.
stack_screen <- function(part, stack = NULL) {
  if (!is.null(stack)) if (isS4(part$values)) "above_trend" else "most_variable"
}
