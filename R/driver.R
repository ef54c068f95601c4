# What every fitter does: check, prepare, run the model, warn and assemble.

# `frame` is that of the fitter, and holds its arguments.
fit_model <- function(method, frame = parent.frame()) {
  force(frame)
  guard_memory(run_model(method, frame))
}

run_model <- function(method, frame) {
  spec <- spec_named(method)
  arguments <- fitter_arguments(spec$fitter, frame)
  keep_data <- check_flag(arguments$keep_data, "keep_data")
  local_pass_threads(local_threads(arguments$threads))
  input <- if (is.null(spec$read)) {
    read_samples(spec, arguments)
  } else {
    call_with(spec$read, arguments)
  }
  settings <- call_with(spec$check, c(list(data = input$prepared), arguments))
  run <- run_settings(
    arguments$seed, arguments$threads, arguments$progress, arguments$BPPARAM, arguments$checkpoint,
    c(input$identity, result_arguments(arguments), method = method)
  )
  input <- with_survey(input, run)
  result <- spec$fit(input$prepared, settings, run)
  result$settings <- c(result$settings %||% settings, run["seed"])
  warn_about(result)
  new_fit(spec, result, input, keep_data)
}

# All that any fitter may have, with these defaults if it does not.
fitter_arguments <- function(fitter, frame) {
  names <- setdiff(names(formals(fitter)), "...")
  extras <- eval(quote(list(...)), frame)
  if (!is.null(extras[["covariates"]])) refuse_covariates("This method")
  extras$covariates <- NULL
  rlang::exec(check_no_extras, !!!extras, .known = names)
  given <- Filter(function(name) !eval(call("missing", as.name(name)), frame), names)
  arguments <- list(
    prepare = FALSE, keep_data = TRUE, threads = default_threads(), progress = FALSE, given = given
  )
  replace(arguments, names, lapply(names, get, frame))
}

call_with <- function(f, arguments) {
  rlang::exec(f, !!!arguments[intersect(names(formals(f)), names(arguments))])
}

# Those that can change a result, beside the data and the seed.
result_arguments <- function(arguments) {
  ignored <- c(
    "x", "datasets", "assay", "seed", "threads", "progress", "BPPARAM", "checkpoint", "keep_data",
    "given", "covariates"
  )
  as_double <- function(x) if (is.factor(x)) x else x + 0
  arguments <- lapply(arguments[setdiff(names(arguments), ignored)], function(one) {
    if (inherits(one, "igraph")) igraph::as_edgelist(one) else one
  })
  rapply(arguments, as_double, "integer", how = "replace")
}

# The typed `data`, their `recipe`, the `prepared` data, and their `identity`. A refit's input is
# typed and prepared already.
read_samples <- function(spec, arguments) {
  prepare <- check_flag(arguments$prepare, "prepare")
  learn <- function(data) {
    needs <- function(part) call_with(spec$needs, c(list(part = part, data = data), arguments))
    c(
      list(data = data), learn_recipe(data, prepare, spec$steps, spec$level_link, needs),
      list(identity = if (!is.null(arguments$checkpoint)) data_identity(data))
    )
  }
  if (inherits(arguments$x, "bicluster_data")) {
    return(learn(arguments$x))
  }
  read <- if (spec$takes_layers) as_layers else as_dataset
  dataset <- read(arguments$x, arguments$assay, most_read = most_fitted_whole(arguments$sketch))
  taken <- take_covariates(dataset, arguments$covariates)
  dataset <- taken$dataset
  covariates <- if (!is.null(taken$columns)) type_covariates(taken$columns, dataset)
  rules <- call_with(spec$rules, arguments)
  type <- function(dataset, rules, covariates) {
    data <- type_data(dataset, rules)
    report_other_scales(data)
    with_covariates(data, covariates, spec, arguments)
  }
  sketch <- draw_sketch(dataset, arguments$sketch, rules$family, covariates)
  if (is.null(sketch)) {
    input <- learn(type(in_memory(dataset), rules, covariates))
  } else {
    sizes <- if (!is.null(rules$size_factors)) check_size_factors(rules$size_factors, dataset)
    rules["size_factors"] <- list(sizes[sketch$rows])
    input <- learn(type(sketch$dataset, rules, covariates[sketch$rows, , drop = FALSE]))
    data <- as_stream(input$data, sketch, dataset, sizes, covariates)
    input <- widen_input(input, data, arguments$sketch)
    if (!is.null(input$identity)) {
      input$identity$data <- c(input$identity$data, stream_identity(data))
    }
  }
  report_preparation(spec, input, isTRUE(dataset$is_announced))
  report_sketch(input)
  c(input, list(embedding = dataset$embedding))
}

with_covariates <- function(data, covariates, spec, arguments) {
  data$covariates <- covariates
  if (is.null(data$covariates)) {
    return(data)
  }
  if (is.null(spec$level_link) && "categorical" %in% pluck(data$parts, "family")) {
    refuse_covariates(paste0("For features with levels, fit_", spec$name, "()"))
  }
  # As a step of the preparation, this does not depend on the fit's seed.
  run <- run_settings(1, arguments$threads, FALSE, NULL)
  data$protected <- spec$protects(learn_recipe(data, TRUE)$prepared, run)
  data
}

refuse_covariates <- function(who) {
  fail("argument", c(
    "{who} cannot allow for {.arg covariates}.",
    i = "{.fn fit_groups} can, for data of any type. For overlapping biclusters use {.fn fit_gbc}."
  ))
}

# `is_announced` says that bicluster() chose the model.
report_preparation <- function(spec, input, is_announced) {
  data <- input$data
  steps <- describe_steps(input$recipe, data$layers)
  if (length(input$recipe$kinds) == 0) report_families(data)
  if (!is_announced && length(steps) == 0) {
    return(invisible())
  }
  what <- describe_size(c(data$n_samples, data$n_features))
  if (length(input$recipe$kinds) > 0) {
    what <- paste0(what, ", read as ", describe_kinds(input$recipe, data))
  }
  if (length(steps) == 0) steps <- "The values go in as they are"
  tell(c(
    "method", pluck(input$recipe$steps, "name")
  ), c(
    i = "{what}: fitting with {.fn {paste0('fit_', spec$name)}}.",
    " " = "{paste0(steps, '.', collapse = ' ')}",
    " " = "To change this, set {.arg method}, {.arg family} or {.arg prepare}."
  ))
}

chosen_model <- function(result) result$models[result$models$selected, ]

# The doubts that any model's tables can show.
warn_about <- function(result) {
  chosen <- chosen_model(result)
  for (edge in result$edges) {
    caution("edge", c(
      "The best {toupper(edge$arg)}, {edge$value}, is at the edge of the range that was tried.",
      i = "Try {if (edge$is_top) 'larger' else 'smaller'} values of {.arg {edge$arg}} too."
    ))
  }
  rivals <- if (!is.null(chosen$adjusted)) doubtful_rivals(result$models)
  if (length(rivals) > 0) {
    caution("evidence", c(
      "The evidence is too imprecise to choose between K = {chosen$k} and K = {list_some(rivals)}.",
      i = "Raise {.arg sweeps}. {.fn model_table} shows the standard errors."
    ))
  }
  chains <- result$sampling$chains
  # In a tree, the chains at some small split often disagree, and print() says so.
  if (is.null(result$extras$tree) && !all(chains$agrees)) {
    caution("chains", c(
      "The chains disagree, so the probabilities may be overconfident.",
      i = "Only {sum(chains$agrees)} of {nrow(chains)} agree with the best; {.fn chain_table}
           compares them. Raise {.arg sweeps} or {.arg chains}."
    ))
  }
  if (isFALSE(chosen[["converged"]]) && !is.null(result$settings$max_iter)) {
    caution("convergence", c(
      "The chosen model did not converge in {count_of(result$settings$max_iter, 'iteration')}.",
      i = "Raise {.arg max_iter} or {.arg tol}."
    ))
  }
}
