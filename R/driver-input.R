# The way from a fitter's `x` to what its model reads.

# The typed `data`, their `recipe`, the `prepared` data, and their `identity`. A refit's input is
# typed and prepared already.
read_samples <- function(spec, arguments) {
  if (inherits(arguments$x, "bicluster_data")) {
    return(prepare_samples(replace(arguments$x, "labels", list(arguments$labels)), spec, arguments))
  }
  read <- if (spec$takes_layers) as_layers else as_dataset
  dataset <- read(arguments$x, arguments$assay, most_read = most_fitted_whole(arguments$sketch))
  labelled <- take_labels(dataset, arguments$labels)
  placed <- take_places(labelled$dataset, arguments$embedding)
  taken <- take_covariates(placed$dataset, arguments$covariates)
  dataset <- taken$dataset
  covariates <- if (!is.null(taken$columns)) type_covariates(taken$columns, dataset)
  kinds <- check_prepare(arguments$prepare, dataset)
  excluded <- check_exclude(arguments$exclude, dataset)
  rules <- rules_for_kinds(call_with(spec$rules, arguments), kinds)
  learn <- function(dataset, rows = NULL) {
    data <- type_data(dataset, rules)
    report_other_scales(data)
    data$covariates <- if (is.null(rows)) covariates else covariates[rows, , drop = FALSE]
    data$labels <- at_rows(labelled$labels, rows)
    prepare_samples(data, spec, arguments, kinds, excluded)
  }
  sketch <- draw_sketch(dataset, arguments$sketch, rules$family, covariates)
  if (is.null(sketch)) {
    input <- learn(in_memory(dataset))
  } else {
    sizes <- if (!is.null(rules$size_factors)) check_size_factors(rules$size_factors, dataset)
    rules["size_factors"] <- list(sizes[sketch$rows])
    input <- learn(sketch$dataset, sketch$rows)
    data <- as_stream(input$data, sketch, dataset, sizes, covariates)
    data$labels <- labelled$labels
    input <- widen_input(input, data, arguments$sketch)
    if (!is.null(input$identity)) {
      input$identity$data <- c(input$identity$data, stream_identity(data))
    }
  }
  input$data$places <- input$prepared$places <- placed$places
  report_preparation(spec, input, isTRUE(dataset$is_announced))
  report_sketch(input)
  c(input, list(
    embedding = own_embedding(dataset$reductions), detected = dataset$detected,
    sample_table = plain_columns(dataset)
  ))
}

# A model that works in the space learns its recipe from the independent samples alone.
prepare_samples <- function(data, spec, arguments, kinds = NULL, excluded = NULL) {
  totals <- sample_totals(data)
  independent <- if (spec$in_space) independent_samples(data, totals) else all_independent(data)
  own <- select_samples(data, independent$rows)
  if (!is.null(data$covariates) && !data$is_prepared) {
    own$protected <- find_protected(own, spec, arguments$threads, kinds, excluded)
    data$protected <- own$protected[match(independent$originals, independent$rows)]
  }
  is_plain <- is.null(c(kinds, excluded, data$covariates))
  own$foreseen <- if (is_plain) call_with(spec$foresee, c(list(data = own), arguments))
  needs <- if (is.null(own$foreseen)) spec$needs else function() NULL
  input <- learn_recipe(
    own, !isFALSE(arguments$prepare) && is.null(own$foreseen), spec$steps, spec$level_link,
    needs = function(part) call_with(needs, c(list(part = part, data = data), arguments)),
    kinds = kinds, excluded = excluded, in_space = spec$in_space
  )
  if (own$n_samples < data$n_samples) {
    all <- replay_recipe(input$recipe, data)
    input$recipe <- with_sample_fields(input$recipe, all$fields, data$covariates)
    input$prepared <- all$prepared
  }
  input$data <- data
  input$identity <- if (!is.null(arguments$checkpoint)) data_identity(data)
  with_independent(input, independent, totals)
}

# The groups within which the effects of the covariates are estimated.
find_protected <- function(data, spec, threads, kinds, excluded) {
  if (is.null(spec$level_link) && "categorical" %in% pluck(data$parts, "family")) {
    refuse_covariates(paste0("For features with levels, fit_", spec$name, "()"))
  }
  prepared <- learn_recipe(data, TRUE, kinds = kinds, excluded = excluded, in_space = TRUE)$prepared
  # As a step of the preparation, this does not depend on the fit's seed.
  spec$protects(prepared, run_settings(1, threads, FALSE, NULL))
}

refuse_covariates <- function(who) {
  fail("argument", c(
    "{who} cannot allow for {.arg covariates}.",
    i = "{.fn fit_groups} can, for data of any type. For overlapping biclusters use {.fn fit_gbc}."
  ))
}

# The positions of the features that are to stay out of the search, or NULL.
check_exclude <- function(exclude, dataset) {
  if (length(exclude) == 0) {
    return(NULL)
  }
  p <- dataset$n_features
  if (holds_text(exclude)) {
    exclude <- as.character(exclude)
    unknown <- setdiff(exclude, c(dataset$feature_names, own_names(dataset)))
    at <- which(dataset$feature_names %in% exclude | own_names(dataset) %in% exclude)
    if (length(at) == 0) {
      fail("argument", c(
        "{.arg exclude} names no feature of {.arg {dataset$arg}}.",
        x = "It has {list_some(exclude, 3)};
             the data have {list_some(feature_labels(dataset), 3)}.",
        i = "Give the features by the names that the data have, or by their positions."
      ))
    }
    if (length(unknown) > 0) {
      tell("features", c(i = "The data lack {count_of(length(unknown), 'feature')} of
                              {.arg exclude}: {list_some(unknown)}."))
    }
  } else if (is.logical(exclude) && length(exclude) == p && !anyNA(exclude)) {
    at <- which(unname(exclude))
  } else if (is.numeric(exclude) && all(exclude %in% seq_len(p))) {
    at <- sort(unique(as.integer(exclude)))
  } else {
    wanted <- paste0(
      "names of features, positions up to ", p, ", or TRUE or FALSE for each feature"
    )
    reject_argument("exclude", wanted, exclude)
  }
  if (length(at) == p) reject_argument("exclude", "some of the features, not all", exclude)
  if (length(at) > 0) at
}

# `is_announced` says that bicluster() chose the model.
report_preparation <- function(spec, input, is_announced) {
  data <- input$data
  recipe <- input$recipe
  steps <- describe_steps(recipe, data$layers)
  if (length(recipe$kinds) == 0) report_families(data)
  doubts <- describe_doubts(recipe, data)
  if (!is_announced && length(c(steps, doubts)) == 0) {
    return(invisible())
  }
  what <- describe_size(c(data$n_samples, data$n_features))
  if (length(recipe$kinds) > 0) {
    what <- paste0(
      what, ", read as ", describe_kinds(recipe, data), " (`", typed_kinds(recipe$kinds, data), "`)"
    )
  }
  if (length(steps) == 0) steps <- "The values go in as they are"
  if (!is.null(data$places)) {
    steps <- c(steps, "The groups are looked for in `embedding`, and the features give the markers")
  }
  tell(c("method", pluck(recipe$steps, "name"), if (length(doubts) > 0) "doubt"), c(
    i = "{what}: fitting with {.fn {paste0('fit_', spec$name)}}.",
    " " = "{paste0(steps, '.', collapse = ' ')}",
    "!" = if (length(doubts) > 0) "{paste(doubts, collapse = ' ')}",
    " " = "To change this, set {.arg method}, {.arg family} or {.arg prepare}."
  ))
}
