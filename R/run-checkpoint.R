# A folder of finished tasks, from which a stopped fit goes on.
#
# Given its data, arguments and seed, a fit makes the same rounds of the same tasks every time. So a
# task is known by its round and its place there. `checkpoint.rds` holds the record of those inputs,
# and each file of tasks repeats it. So a damaged record can be restored, and a process never takes
# the tasks of another that began in the same folder at the same moment with another seed.

# With `keeps_seed`, the folder's seed replaces `seed`.
open_checkpoint <- function(folder, inputs, seed, keeps_seed) {
  if (!rlang::is_string(folder) || !nzchar(folder)) {
    reject_argument("checkpoint", "NULL or the path of a folder", folder)
  }
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(folder)) {
    fail("checkpoint", c(
      "The checkpoint {.file {folder}} is not a folder, and cannot be made one.",
      i = "Give a folder that you can write to."
    ))
  }
  checkpoint <- list2env(list(folder = normalizePath(folder), round = 0L))
  version <- as.character(getNamespaceVersion("bayesbiclust"))
  wanted <- list(seed = seed, prints = vapply(c(inputs, version = version), fingerprint, ""))
  path <- file.path(folder, "checkpoint.rds")
  was_there <- file.exists(path)
  own <- read_sealed(path)
  found <- own %||% record_in_tasks(checkpoint)
  if (is.null(found) && is_unsealed(path)) {
    refuse_checkpoint(folder, "It was made by another version of bayesbiclust.")
  }
  if (!is.null(found)) {
    if (keeps_seed) wanted$seed <- found$seed
    check_same_inputs(found, wanted, folder, is_restored = is.null(own))
    tell("checkpoint", c(i = "Going on from the finished tasks in {.file {folder}}."))
  }
  if (is.null(own)) {
    if (was_there) tell("checkpoint", c(i = "{.file {path}} is damaged, and is written again."))
    save_sealed(wanted, path)
  }
  list2env(list(record = wanted, seed = wanted$seed), checkpoint)
}

record_in_tasks <- function(checkpoint) {
  for (path in task_files(checkpoint, "[0-9]+")) {
    record <- read_sealed(path)$record
    if (!is.null(record)) {
      return(record)
    }
  }
}

check_same_inputs <- function(found, wanted, folder, is_restored) {
  if (identical(found, wanted)) {
    return(invisible())
  }
  cause <- if (!identical(found$prints["method"], wanted$prints["method"])) {
    "It was made by another fitter."
  } else {
    is_same <- (wanted$prints == found$prints[names(wanted$prints)]) %in% TRUE
    changed <- c(names(wanted$prints)[!is_same], if (found$seed != wanted$seed) "seed")
    paste0("These differ: ", sub(",( [^,]*)$", " and\\1", toString(changed)), ".")
  }
  refuse_checkpoint(folder, cause, is_restored)
}

refuse_checkpoint <- function(folder, cause, is_restored = FALSE) {
  fail("checkpoint", c(
    "The checkpoint {.file {folder}} was made from other data or settings.", x = "{cause}",
    i = if (is_restored) "Its tasks say so; {.file checkpoint.rds} is missing or damaged.",
    i = "Repeat the call that made it, or give another folder."
  ))
}

task_files <- function(checkpoint, round) {
  list.files(checkpoint$folder, paste0("^tasks-", round, "-[0-9]+[.]rds$"), full.names = TRUE)
}

# The saved tasks of the current round: a list of their places `at` and their packed `results`.
saved_batches <- function(checkpoint) {
  paths <- task_files(checkpoint, checkpoint$round)
  batches <- lapply(paths, read_sealed)
  damaged <- paths[lengths(batches) == 0]
  if (length(damaged) > 0) {
    tell("checkpoint", c(i = "These files of the checkpoint are damaged, so their tasks are done
                              again: {list_some(basename(damaged))}."))
    unlink(damaged, expand = FALSE)
  }
  Filter(function(batch) {
    identical(batch$record, checkpoint$record) && identical(batch$round, checkpoint$round)
  }, batches)
}

save_batch <- function(checkpoint, at, results) {
  batch <- list(
    record = checkpoint$record, round = checkpoint$round, at = at,
    results = memCompress(serialize(results, NULL), "gzip")
  )
  name <- sprintf("tasks-%d-%d.rds", checkpoint$round, at[1])
  save_sealed(batch, file.path(checkpoint$folder, name))
}

# The results of the next round's `n` tasks. `run_some(at, n_finished)` runs those that are not
# saved, `at_once` at a time; more while that is quick, so that small tasks do not each get a file.
run_with_checkpoint <- function(checkpoint, run_some, n, at_once) {
  checkpoint$round <- checkpoint$round + 1L
  results <- vector("list", n)
  left <- seq_len(n)
  for (saved in saved_batches(checkpoint)) {
    results[saved$at] <- unserialize(memDecompress(saved$results, "gzip"))
    left <- setdiff(left, saved$at)
  }
  while (length(left) > 0) {
    at <- utils::head(left, at_once)
    began <- Sys.time()
    results[at] <- run_some(at, n - length(left))
    save_batch(checkpoint, at, results[at])
    left <- setdiff(left, at)
    if (difftime(Sys.time(), began, units = "secs") < 1) at_once <- 2 * at_once
  }
  results
}
