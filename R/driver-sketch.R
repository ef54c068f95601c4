# The input of a fit whose recipe was learned from a sketch. Its `prepared` data stand for all
# samples. Beside their `blocks` they have the `search`: a larger sketch, evenly drawn and with only
# the features that are tested. With covariates they keep the first as their `pilot`.

# The larger sketch holds this many values for each sample of the first: by default 40 million, or
# half a gigabyte. A rare group must have some dozens of samples in it to make a component.
searched_values <- 2000

# `input` is that of the `sketch`, and `data` are streamed.
widen_input <- function(input, data, size) {
  pilot <- input$prepared
  stored <- vapply(parts_with(pilot, pilot$tested), function(part) {
    sum(stored_values(part$values) != 0, na.rm = TRUE)
  }, 0)
  n_searched <- max(searched_values * size * pilot$n_samples / max(sum(stored), 1), size)
  prepared <- for_all_samples(pilot, data)
  prepared$parts <- Map(function(part, own) {
    c(part, if (own$family == "gaussian") list(standard = standard_units(own$values)))
  }, prepared$parts, pilot$parts)
  prepared$pilot <- if (!is.null(data$covariates)) pilot
  searched <- scattered(data$n_samples, floor(n_searched))
  replace(input, c("data", "prepared", "searched"), list(data, prepared, searched))
}

report_sketch <- function(input) {
  if (!is_streamed(input$data)) {
    return(invisible())
  }
  tell("sketch", c(
    i = "The data are large, so they are read in blocks. The preparation is learned from
         {count_of(length(input$data$stream$sketch), 'sample')}, and the components from
         {with_commas(length(input$searched))}. All samples are then grouped together.",
    " " = "To change this, set {.arg sketch}."
  ))
}

# The first pass over all samples. It checks their values, and gathers the `search` and what the fit
# keeps of each sample.
with_survey <- function(input, run) {
  if (!is_streamed(input$data)) {
    return(input)
  }
  data <- input$data
  recipe <- input$recipe
  found <- over_blocks(
    c(data["n_samples"], list(blocks = list(data = data))), survey_block, collect_blocks, run,
    "Reading", recipe = recipe, is_searched = seq_len(data$n_samples) %in% input$searched
  )
  kept <- join_blocks(lapply(found, `[[`, "kept"))
  with_exposures <- function(parts, exposures) Map(c, parts, exposures)
  input$data$parts <- with_exposures(data$parts, kept$exposures)
  input$recipe$steps <- Map(function(step, own) {
    if (!is.null(step$covariates)) own$covariates <- data$covariates
    replace(step, names(own), own)
  }, recipe$steps, kept$steps)
  input$prepared$parts <- with_exposures(input$prepared$parts, kept$prepared_exposures)
  checked <- input$data
  checked$stream$is_checked <- TRUE
  search <- rlang::env(emptyenv(), data = bind_samples(lapply(found, `[[`, "search")))
  input$prepared[c("blocks", "search", "unobserved")] <- list(
    list(data = checked, recipe = recipe), search, kept$unobserved
  )
  input
}

survey_block <- function(block, rows, recipe, is_searched) {
  exposures <- function() lapply(block$parts, function(part) part[names(part) == "exposure"])
  kept <- list(exposures = exposures(), steps = list(), unobserved = rows[unobserved_in(block)])
  for (step in recipe$steps) {
    of_samples <- recipe_steps()[[step$name]]$of_samples %||% function(step, part) list()
    kept$steps <- c(kept$steps, list(of_samples(step, block$parts[[step$part]])))
    block <- apply_step(block, step)
  }
  kept$prepared_exposures <- exposures()
  block$parts <- parts_with(block, block$tested)
  list(kept = kept, search = select_samples(block, which(is_searched[rows])))
}

# A model can take the `search` once, so that its memory is free for the rest of the fit.
take_search <- function(data) {
  on.exit(rm("data", envir = data$search))
  data$search$data
}
