# Passes over all samples of typed data, which in memory are one block. Prepared data that stand for
# streamed ones have the `blocks`: the streamed `data` and their `recipe`.

# Each worker gets this many blocks at a time, which bounds the results that wait to be added.
blocks_per_round <- 8

# The results of `f(block, rows, ...)`, joined by `combine(so far, next)` in the order of the
# blocks. So they do not depend on the workers, which read blocks from disk themselves.
over_blocks <- function(data, f, combine, run, label, ...) {
  source <- data$blocks$data %||% data
  model <- list(
    data = replace(source, "sample_names", list(NULL)), recipe = data$blocks$recipe, f = f,
    arguments = list(...)
  )
  tasks <- as_blocks(data$n_samples, source$stream$block %||% data$n_samples)
  pool <- if (is_on_disk(source$stream$dataset$values)) run$pool
  bar <- if (run$progress) cli::cli_progress_bar(label, total = length(tasks))
  found <- NULL
  for (round in as_blocks(length(tasks), if (is.null(pool)) 1 else blocks_per_round * pool$size)) {
    results <- if (is.null(pool)) {
      work_on_blocks(tasks[round], model, list(threads = pass_threads()))
    } else {
      run_on_workers(pool, work_on_blocks, tasks[round], model, run["threads"])
    }
    found <- Reduce(combine, results, found)
    if (run$progress) cli::cli_progress_update(length(round), id = bar)
  }
  found
}

work_on_blocks <- function(tasks, model, run) {
  local_pass_threads(run$threads)
  lapply(tasks, function(rows) {
    # Beside a large input, R would let the copies of many blocks pile up.
    if (is_streamed(model$data) && !is_on_disk(model$data$stream$dataset$values)) gc(full = FALSE)
    block <- select_samples(model$data, rows)
    if (!is.null(model$recipe)) block <- apply_recipe(model$recipe, block)
    rlang::exec(model$f, block, rows, !!!model$arguments)
  })
}

collect_blocks <- function(found, result) c(found, list(result))

# Results of the same shape, whose doubles are sums. Their integers label them, and stay.
add_blocks <- function(found, result) {
  if (is.null(found) || !is.list(result) && !is.double(result)) {
    return(result)
  }
  if (is.list(result)) Map(add_blocks, found, result) else found + result
}

# Results of the same shape, whose vectors and matrices have an entry or a row for each sample.
join_blocks <- function(results) {
  first <- results[[1]]
  if (!is.list(first)) {
    return(if (is.matrix(first)) do.call(rbind, results) else unlist(results))
  }
  joined <- lapply(seq_along(first), function(at) join_blocks(lapply(results, `[[`, at)))
  stats::setNames(joined, names(first))
}

# The `data` from which components are learned, and their `rows`. A stream's can be taken once, so
# that its memory is free for the rest of the fit.
take_search <- function(data) {
  if (is.null(data$search)) {
    rows <- data$independent$rows
    return(list(data = select_samples(data, rows), rows = rows))
  }
  on.exit(rm("data", envir = data$search))
  mget(c("data", "rows"), data$search)
}

# The samples `rows` of prepared data, in memory.
prepared_samples <- function(data, rows) {
  if (is.null(data$blocks)) {
    return(select_samples(data, rows))
  }
  some <- apply_recipe(data$blocks$recipe, select_samples(data$blocks$data, rows))
  replace(some, "protected", list(data$protected[rows]))
}
