# Files that are written whole or not at all.

# `write(partial)` writes a file beside `path`, which then takes its place. With the `bytes` that it
# is to have, a file that the system would stop R for is refused first. `kind` is a further class
# for the error.
write_whole <- function(path, write, bytes = NULL, kind = NULL) {
  # A link stays, and its target is replaced.
  target <- normalizePath(path, mustWork = FALSE)
  cause <- obstacle_to_writing(target, bytes) %||% if (isTRUE(file.size(target) == 0)) {
    write_in_place(target, write, bytes)
  } else {
    write_beside(target, write, bytes)
  }
  if (!is.null(cause)) {
    fail(c("file", kind), c(
      "{.file {path}} cannot be written: {cause}.",
      i = "Give a path that you can write to, on a disk with room.",
      i = if (isTRUE(file.size(target) > 0) && !dir.exists(target)) "The earlier file is unchanged."
    ))
  }
  invisible(path)
}

# This and the functions below return the cause of a failure, or NULL.
obstacle_to_writing <- function(target, bytes) {
  if (dir.exists(target)) {
    "it is a folder"
  } else if (!dir.exists(dirname(target))) {
    "its folder does not exist"
  } else if (file.exists(target) && file.access(target, 2) != 0) {
    "it is read-only"
  } else if (isTRUE(bytes > process_limit("file size"))) {
    paste0("it needs ", format_bytes(bytes), ", and ", describe_file_limit())
  }
}

describe_file_limit <- function() {
  paste("`ulimit -f` allows a file", format_bytes(process_limit("file size")))
}

write_beside <- function(target, write, bytes) {
  # The name is this process's own, and keeps the ending, by which some writers choose a format.
  ending <- sub("^(.)", ".\\1", tools::file_ext(target))
  partial <- tempfile(".part-", dirname(target), ending)
  on.exit(unlink(partial, expand = FALSE))
  try_writing(partial, write, bytes) %||% first_complaint({
    if (file.exists(target)) Sys.chmod(partial, file.mode(target), use_umask = FALSE)
    file.rename(partial, target)
  })
}

# An empty file has nothing to lose. It may also be a device or a pipe, which R cannot tell from a
# file, and which must not be replaced by one.
write_in_place <- function(target, write, bytes) {
  cause <- "it was interrupted"
  on.exit(if (!is.null(cause) && isTRUE(file.size(target) > 0)) file.create(target))
  cause <- try_writing(target, write, bytes, may_stay_empty = TRUE)
  cause
}

try_writing <- function(path, write, bytes, may_stay_empty = FALSE) {
  complaint <- first_complaint(write(path))
  size <- file.size(path)
  # Compressed connections and graphics devices do not report a short write.
  if (is.null(bytes) && isTRUE(size >= process_limit("file size"))) {
    describe_file_limit()
  } else if (!is.null(complaint)) {
    complaint
  } else if (is.na(size)) {
    "nothing was written"
  } else if (isTRUE(size != bytes) && !(may_stay_empty && size == 0)) {
    paste("only", with_commas(size), "of", count_of(bytes, "byte"), "were written")
  }
}

# A warning does not stop the code, which so gets to close its connections.
first_complaint <- function(code) {
  complaints <- NULL
  note <- function(condition) complaints <<- c(complaints, conditionMessage(condition))
  tryCatch(
    withCallingHandlers(code, warning = function(warning) {
      note(warning)
      tryInvokeRestart("muffleWarning")
    }),
    error = note
  )
  if (!is.null(complaints)) sub("[.]$", "", gsub("\\s+", " ", complaints[1]))
}
