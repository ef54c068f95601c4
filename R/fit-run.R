# How a fit's tasks are run: the seed, threads, workers and progress bar. Only the seed can change
# the result, since each task's random stream comes from the seed and the task's identity.

run_settings <- function(seed, threads, progress, workers) {
  if (!is.null(workers) && !inherits(workers, "BiocParallelParam")) {
    reject_argument("BPPARAM", "NULL or a BiocParallel back end, such as SnowParam(2)", workers)
  }
  list(
    threads = min(check_whole(threads), 1024L),
    progress = check_flag(progress) && !isTRUE(getOption("knitr.in.progress")),
    workers = workers,
    seed = (check_seed(seed) %||% sample.int(.Machine$integer.max, 1)) %% 2^32
  )
}

# `binding(tasks, model, run)` returns one result for each task, and reports `steps` in all.
run_tasks <- function(binding, tasks, model, run, label, steps = NA) {
  local <- run[c("seed", "threads")]
  if (!is.null(run$workers)) {
    return(run_on_workers(binding, tasks, model, local, run$workers))
  }
  report <- NULL
  if (run$progress) {
    bar <- cli::cli_progress_bar(label, total = steps, auto_terminate = FALSE)
    report <- function(done) cli::cli_progress_update(set = done, id = bar)
  }
  binding(tasks, model, c(local, list(report = report)))
}

# Each worker gets the data once, with its share of the tasks.
run_on_workers <- function(binding, tasks, model, run, workers) {
  owner <- seq_along(tasks) %% max(BiocParallel::bpnworkers(workers), 1)
  shares <- withr::with_preserve_seed(BiocParallel::bplapply(
    split(tasks, owner), binding, model, c(run, list(report = NULL)),
    BPPARAM = workers
  ))
  unsplit(shares, owner)
}

chosen_kernels <- function() {
  option <- "bayesbiclust.kernels"
  check_choice(getOption(option, "auto"), c("auto", cpp_available_kernels()), option)
}

solver_settings <- function(starts, max_iter, tol) {
  list(
    starts = check_whole(starts, max = limits$chains), max_iter = check_whole(max_iter),
    tol = check_between(tol, 0, 1)
  )
}

# The sweeps for a sampler that would run `usual` of them, a third as burn-in, if told nothing.
sweeps_after <- function(burn_in, usual) {
  if (is.null(burn_in)) usual else usual - usual %/% 3 + check_whole(burn_in, min = 0)
}

sampler_settings <- function(sweeps, burn_in, thin, chains) {
  sweeps <- check_whole(sweeps, max = limits$sweeps)
  burn_in <- if (is.null(burn_in)) sweeps %/% 3L else check_whole(burn_in, min = 0)
  if (burn_in >= sweeps) {
    reject_argument(
      "burn_in", paste0("less than `sweeps` (", sweeps, "), which includes it"), burn_in,
      "Raise {.arg sweeps} or lower {.arg burn_in}."
    )
  }
  list(
    sweeps = sweeps, burn_in = burn_in, thin = check_whole(thin),
    chains = check_whole(chains, max = limits$chains)
  )
}

default_threads <- function() {
  check_whole(getOption("bayesbiclust.threads", 2), arg = "bayesbiclust.threads")
}
