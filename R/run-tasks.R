# How a fit's tasks are run: the seed, threads, workers, checkpoint and progress bar. Only the seed
# can change the result, since a task's random stream comes from the seed and the task's identity.

# `inputs` are what the checkpoint must be made from. Workers that are started here stop when
# `frame` ends.
run_settings <- function(seed, threads, progress, workers, checkpoint = NULL, inputs = NULL,
                         frame = parent.frame()) {
  if (!is.null(workers) && !inherits(workers, "BiocParallelParam")) {
    reject_argument("BPPARAM", "NULL or a BiocParallel back end, such as SnowParam(2)", workers)
  }
  run <- list(
    threads = if (is.null(workers)) local_threads(threads) else min(check_whole(threads), 1024L),
    progress = check_flag(progress) && !isTRUE(getOption("knitr.in.progress")),
    seed = (check_seed(seed) %||% sample.int(.Machine$integer.max, 1)) %% 2^32
  )
  if (is.null(workers)) run$threads <- affordable_threads(run$threads)
  if (!is.null(checkpoint)) {
    run$checkpoint <- open_checkpoint(checkpoint, inputs, run$seed, keeps_seed = is.null(seed))
    run$seed <- run$checkpoint$seed
  }
  if (!is.null(workers)) run$pool <- new_worker_pool(workers, frame)
  run
}

# `binding(tasks, model, run)` returns one result for each task, and reports `steps` in all.
run_tasks <- function(binding, tasks, model, run, label, steps = NA) {
  bar <- if (run$progress) cli::cli_progress_bar(label, total = steps, auto_terminate = FALSE)
  report <- function(done) if (run$progress) cli::cli_progress_update(set = done, id = bar)
  run_some <- function(at, n_finished) {
    before <- if (is.na(steps)) 0 else steps * n_finished / length(tasks)
    own <- c(run[c("seed", "threads")], list(report = NULL))
    if (!is.null(run$pool)) {
      report(before)
      return(guard_memory(run_on_workers(run$pool, binding, tasks[at], model, own)))
    }
    if (run$progress) own$report <- function(done) report(before + done)
    own$threads <- affordable_threads(own$threads)
    guard_memory(binding(tasks[at], model, own))
  }
  if (is.null(run$checkpoint)) {
    return(run_some(seq_along(tasks), 0))
  }
  run_with_checkpoint(run$checkpoint, run_some, length(tasks), run$threads * (run$pool$size %||% 1))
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
