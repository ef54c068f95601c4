# A folder of finished tasks, from which a stopped fit goes on.
#
# Given its data, arguments and seed, a fit makes the same rounds of the same tasks every time. So a
# task is known by its round and its place there, once `checkpoint.rds` has vouched for the inputs.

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
  checkpoint <- list2env(list(folder = normalizePath(folder), round = 0L, seed = seed))
  version <- as.character(getNamespaceVersion("bayesbiclust"))
  wanted <- list(seed = seed, prints = vapply(c(inputs, version = version), fingerprint, ""))
  path <- file.path(folder, "checkpoint.rds")
  if (!file.exists(path) && length(task_files(checkpoint, "[0-9]+")) == 0) {
    save_whole(wanted, path)
    return(checkpoint)
  }
  found <- read_saved(path)
  if (keeps_seed && is.list(found)) checkpoint$seed <- wanted$seed <- found$seed
  check_same_inputs(found, wanted, folder)
  tell("checkpoint", c(i = "Going on from the finished tasks in {.file {folder}}."))
  checkpoint
}

check_same_inputs <- function(found, wanted, folder) {
  if (identical(found, wanted)) {
    return(invisible())
  }
  cause <- if (!is.list(found) || is.null(found$prints)) {
    "Its file {.file checkpoint.rds} is missing or damaged."
  } else if (!identical(found$prints["method"], wanted$prints["method"])) {
    "It was made by another fitter."
  } else {
    "These differ: {.field {c(names(which(found$prints != wanted$prints)),
     if (found$seed != wanted$seed) 'seed')}}."
  }
  fail("checkpoint", c(
    "The checkpoint {.file {folder}} was made from other data or settings.", x = cause,
    i = "Repeat the call that made it, or give another folder."
  ))
}

task_files <- function(checkpoint, round) {
  list.files(checkpoint$folder, paste0("^tasks-", round, "-[0-9]+[.]rds$"), full.names = TRUE)
}

read_saved <- function(path) tryCatch(suppressWarnings(readRDS(path)), error = function(bad) NULL)

# A stop in the middle leaves no half of a file under the name.
save_whole <- function(object, path) {
  partial <- paste0(path, ".part")
  problem <- rlang::catch_cnd(classes = c("error", "warning"), {
    saveRDS(object, partial)
    file.rename(partial, path)
  })
  if (!is.null(problem)) {
    fail("checkpoint", c(
      "The checkpoint cannot be written: {conditionMessage(problem)}.",
      i = "Give a folder that you can write to, on a disk with room."
    ))
  }
}

# The results of the next round's `n` tasks. `run_some(at, n_finished)` runs those that are not
# saved, `at_once` at a time; more while that is quick, so that small tasks do not each get a file.
run_with_checkpoint <- function(checkpoint, run_some, n, at_once) {
  checkpoint$round <- checkpoint$round + 1L
  results <- vector("list", n)
  left <- seq_len(n)
  for (saved in lapply(task_files(checkpoint, checkpoint$round), read_saved)) {
    results[saved$at] <- saved$results
    left <- setdiff(left, saved$at)
  }
  while (length(left) > 0) {
    at <- utils::head(left, at_once)
    began <- Sys.time()
    results[at] <- run_some(at, n - length(left))
    name <- sprintf("tasks-%d-%d.rds", checkpoint$round, at[1])
    save_whole(list(at = at, results = results[at]), file.path(checkpoint$folder, name))
    left <- setdiff(left, at)
    if (difftime(Sys.time(), began, units = "secs") < 1) at_once <- 2 * at_once
  }
  results
}
