# Tasks on BiocParallel's workers.
#
# Socket and forked workers live as long as the fit, and keep the large parts of the last model that
# they were sent. A batch job gets the data with its share of the tasks. Forks are started here too:
# those that BiocParallel makes for one call can, after a failure, answer the next call instead.

new_worker_pool <- function(back_end, frame) {
  pool <- new.env()
  pool$back_end <- back_end
  pool$size <- max(BiocParallel::bpnworkers(back_end), 1)
  pool$keeps_parts <- inherits(back_end, "SnowParam")
  withr::defer(release_workers(pool), frame)
  pool
}

# Each worker gets one share of the tasks.
run_on_workers <- function(pool, binding, tasks, model, run) {
  owner <- seq_along(tasks) %% pool$size
  shares <- unname(split(tasks, factor(owner, seq_len(pool$size) - 1)))
  keys <- if (pool$keeps_parts) vapply(Filter(is_large, model), fingerprint, "")
  send <- function(shares, held) {
    model[names(keys)[keys %in% held]] <- list(NULL)
    ask_workers(pool, shares, work_on_share, binding, model, keys, run)
  }
  # Workers that are interrupted or lost are not asked again, so until all answer they hold nothing.
  held <- pool$held
  pool$held <- NULL
  results <- send(shares, held)
  # A back end need not give every worker one share, so one may have missed a part.
  missed <- vapply(results, isFALSE, NA)
  if (any(missed)) results[missed] <- send(shares[missed], NULL)
  pool$held <- keys
  for (result in Filter(function(one) inherits(one, "error"), results)) {
    if (!is_out_of_memory(result)) stop(result)
    fail("size", c(
      "A worker needs more memory than it has.",
      i = "Give each worker more memory or fewer {.arg threads}, or use a smaller {.arg k} or fewer
           features: see {.fn select_variable}."
    ))
  }
  unname(unlist(results, recursive = FALSE)[order(order(owner))])
}

is_large <- function(part) utils::object.size(part) > 1e4

# What this process keeps as a worker: parts of a model, by their fingerprints.
worker_store <- new.env()

# The tasks' results, an error, or FALSE if a part was left out that this worker does not have.
work_on_share <- function(tasks, binding, model, keys, run) {
  rm(list = setdiff(ls(worker_store), keys), envir = worker_store)
  for (name in names(keys)) {
    part <- model[[name]] %||% worker_store[[keys[[name]]]]
    if (is.null(part)) {
      return(FALSE)
    }
    model[[name]] <- worker_store[[keys[[name]]]] <- part
  }
  if (length(tasks) > 0) run$threads <- affordable_threads(run$threads)
  if (length(tasks) == 0) list() else tryCatch(binding(tasks, model, run), error = identity)
}

ask_workers <- function(pool, shares, work, ...) {
  back_end <- pool$back_end
  # So that new processes on this machine find the package where this one did.
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  withr::local_preserve_seed()
  is_sent <- pool$keeps_parts | lengths(shares) > 0
  results <- rep(list(list()), length(shares))
  # After an interrupt or a death, the late answers of the others must not reach a later call.
  is_answered <- FALSE
  withr::defer(if (pool$keeps_parts && !is_answered) disconnect_workers(back_end))
  answers <- tryCatch(
    {
      if (pool$keeps_parts && !BiocParallel::bpisup(back_end)) {
        pool$was_started <- TRUE
        BiocParallel::bpstart(back_end)
      }
      BiocParallel::bplapply(shares[is_sent], work, ..., BPPARAM = back_end)
    },
    error = identity
  )
  is_answered <- !inherits(answers, "error")
  if (!is_answered) {
    fail("worker", c(
      "A worker died, or could not start its tasks.",
      x = "BiocParallel says: {conditionMessage(answers)}",
      i = "Each needs bayesbiclust installed, and enough memory and time. To keep the
           finished tasks of a long fit, use {.arg checkpoint}."
    ))
  }
  replace(results, is_sent, answers)
}

# bpstop() fails on a dead worker, and leaves the back end broken. Without their connections the
# other workers end, and the back end can start anew.
disconnect_workers <- function(back_end) {
  nodes <- BiocParallel::bpbackend(back_end)
  for (node in nodes) try(close(node$con), silent = TRUE)
  BiocParallel::bpbackend(back_end) <- structure(list(), class = c("NULLcluster", "cluster"))
}

# Stops the workers that the fit started. The user's own stay up, and let go of the data.
release_workers <- function(pool) {
  if (isTRUE(pool$was_started)) {
    try(suppressMessages(BiocParallel::bpstop(pool$back_end)), silent = TRUE)
  } else if (length(pool$held) > 0) {
    try(run_on_workers(pool, NULL, list(), list(), NULL), silent = TRUE)
  }
}
