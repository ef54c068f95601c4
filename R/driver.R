# What every fitter does: check, prepare, run the model, warn and assemble.

# `frame` is that of the fitter, and holds its arguments.
fit_model <- function(method, frame = parent.frame(), variant = NULL) {
  force(frame)
  guard_memory(run_model(method, frame, variant))
}

run_model <- function(method, frame, variant) {
  spec <- spec_named(method, variant)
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
  report_dependent(input$data, input$prepared$independent)
  result <- spec$fit(input$prepared, settings, run)
  result$settings <- c(result$settings %||% settings, run["seed"])
  warn_about(result)
  new_fit(spec, result, input, keep_data)
}

# All that any fitter may have, with these defaults if it does not.
fitter_arguments <- function(fitter, frame) {
  names <- setdiff(names(formals(fitter)), "...")
  eval(call("check_given", as.name(names[1])), frame)
  extras <- eval(quote(list(...)), frame)
  if (!is.null(extras[["covariates"]])) refuse_covariates("This method")
  exclude <- extras[["exclude"]]
  extras[c("covariates", if ("prepare" %in% names) "exclude")] <- NULL
  rlang::exec(check_no_extras, !!!extras, .known = names)
  given <- Filter(function(name) !eval(call("missing", as.name(name)), frame), names)
  arguments <- list(
    prepare = FALSE, keep_data = TRUE, threads = default_threads(), progress = FALSE, given = given
  )
  arguments$exclude <- exclude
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
