# The input of a fit whose recipe was learned from a sketch. Its `prepared` data stand for all
# samples. Beside their `blocks` they have the `search`, from which the components are learned: a
# larger sketch, evenly drawn and with only the features that are tested.

# The larger sketch holds this many values for each sample of the first: by default 40 million, or
# half a gigabyte. A rare group must have some dozens of samples in it to make a component.
searched_values <- 2000

# `input` is that of the `sketch`, and `data` are streamed.
widen_input <- function(input, data, size) {
  pilot <- input$prepared
  stored <- sum(vapply(parts_with(pilot, pilot$tested), function(part) {
    sum(summary_of(part)$nonzero)
  }, 0))
  n_searched <- max(searched_values * size * pilot$n_samples / max(stored, 1), size)
  prepared <- for_all_samples(with_standards(pilot), data)
  prepared$labels <- data$labels
  searched <- scattered(data$n_samples, floor(n_searched))
  # Only the first sketch has protected groups, within which the covariates' effects are learned.
  if (!is.null(pilot$protected)) {
    prepared$protected <- pilot$protected[match(seq_len(data$n_samples), data$stream$sketch)]
    searched <- sort(union(searched, data$stream$sketch))
  }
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
    data, survey_block, collect_blocks, run, "Reading",
    recipe = recipe, is_searched = seq_len(data$n_samples) %in% input$searched
  )
  kept <- join_blocks(lapply(found, `[[`, "kept"))
  with_exposures <- function(parts, exposures) Map(c, parts, exposures)
  input$data$parts <- with_exposures(data$parts, kept$exposures)
  input$data$stream$checksums <- kept$totals$checksum
  input$recipe <- with_sample_fields(recipe, kept$steps, data$covariates)
  input$prepared$parts <- with_exposures(input$prepared$parts, kept$prepared_exposures)
  checked <- input$data
  checked$stream$is_checked <- TRUE
  input <- with_independent(input, independent_samples(data, kept$totals), kept$totals)
  search <- bind_samples(lapply(found, `[[`, "search"))
  search$covariates <- data$covariates[input$searched, , drop = FALSE]
  search$protected <- input$prepared$protected[input$searched]
  own <- which(input$searched %in% input$prepared$independent$rows)
  search <- rlang::env(emptyenv(), data = select_samples(search, own), rows = input$searched[own])
  input$prepared[c("blocks", "search")] <- list(list(data = checked, recipe = recipe), search)
  input
}

survey_block <- function(block, rows, recipe, is_searched) {
  exposures <- function(data) lapply(data$parts, function(part) part[names(part) == "exposure"])
  found <- replay_recipe(recipe, block)
  prepared <- found$prepared
  kept <- list(
    exposures = exposures(block), totals = sample_totals(block), steps = found$fields,
    prepared_exposures = exposures(prepared)
  )
  prepared$parts <- parts_with(prepared, prepared$tested)
  list(kept = kept, search = select_samples(prepared, which(is_searched[rows])))
}

# Prepared data that know their `independent` samples, and those that are `unobserved`.
with_independent <- function(input, independent, totals) {
  input$prepared[c("independent", "unobserved")] <- list(
    independent, unobserved_in(input$data, totals)
  )
  if (anyNA(independent$originals)) input$data$near_empty <- is.na(independent$originals)
  input
}
