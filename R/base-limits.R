# The limits of size, checked before any work. `?large_data` states them.

limits <- list(cells = 1e11, clusters = 250L, levels = 1000L, sweeps = 1e7, chains = 1000L)

format_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), units = "auto", standard = "SI")
}

check_cell_limit <- function(dim, arg) {
  cells <- prod(as.double(dim))
  if (cells > limits$cells) {
    fail("size", c(
      "{.arg {arg}} is too large: the limit is {with_commas(limits$cells)} cells.",
      x = "It is {with_commas(dim[1])} x {with_commas(dim[2])}, and its fitted values alone would
           need {format_bytes(8 * cells)} of memory.",
      i = "Keep fewer features or samples."
    ))
  }
}

# The number after `label` in one of Linux's tables of this process, or NA.
process_figure <- function(table, label) {
  path <- file.path("/proc/self", table)
  lines <- if (file.exists(path)) readLines(path, warn = FALSE) else character()
  rest <- substring(lines[startsWith(lines, label)], nchar(label) + 1)
  figure <- sub("\\s.*", "", trimws(rest))
  if (isTRUE(grepl("^[0-9]+$", figure))) as.double(figure) else NA_real_
}

# What `ulimit` allows of a resource, in bytes.
process_limit <- function(resource) {
  min(process_figure("limits", paste("Max", resource)), Inf, na.rm = TRUE)
}

# The limits on a process's memory, and the lines of its status that count against them.
memory_limits <- data.frame(
  command = c("ulimit -v", "ulimit -d"), resource = c("address space", "data size"),
  label = c("VmSize:", "VmData:")
)

# The bytes that are left under each.
room_under_limits <- function() {
  unlist(Map(function(resource, label) {
    limit <- process_limit(resource)
    used <- if (is.finite(limit)) 1024 * process_figure("status", label)
    max(limit - sum(used, na.rm = TRUE), 0)
  }, memory_limits$resource, memory_limits$label))
}

free_memory <- function() {
  tryCatch(ps::ps_system_memory()$avail, error = function(unsupported_platform) Inf)
}

available_memory <- function() min(free_memory(), room_under_limits())

# The limit that leaves less than the machine has free, in words, or NULL.
describe_memory_limit <- function() {
  room <- room_under_limits()
  if (min(room) < free_memory()) {
    tightest <- memory_limits[which.min(room), ]
    size <- format_bytes(process_limit(tightest$resource))
    paste0("the ", size, " that `", tightest$command, "` allows this process")
  }
}

# Asking the system takes longer than a smaller job does.
least_checked_bytes <- 1e7

check_memory <- function(bytes, what, fix) {
  if (bytes <= least_checked_bytes || bytes <= available_memory()) {
    return(invisible())
  }
  gc()
  available <- available_memory()
  if (bytes > available) {
    fail("size", c(
      "{what} would need about {format_bytes(bytes)} of memory.",
      x = "Only {format_bytes(available)} is
           {paste(c('available', describe_memory_limit()), collapse = ', of ')}.",
      i = fix
    ))
  }
}

# A thread reserves addresses for its stack and for a heap of its own, 128 MB at first in glibc. One
# that cannot start ends the whole process.
thread_bytes <- 1.5e8

affordable_threads <- function(threads) {
  if (threads == 1) {
    return(threads)
  }
  as.integer(clamp(floor(min(room_under_limits()) / thread_bytes) - 1, c(1, threads)))
}

# The value of `code`. No estimate is exact, so memory that runs out gets a clear error too.
guard_memory <- function(code, what = "This fit", fix = NULL) {
  # The handler runs once the stack has unwound, when there is memory for it again.
  withRestarts(
    withCallingHandlers(code, error = function(error) {
      if (is_out_of_memory(error)) invokeRestart("out_of_memory", conditionMessage(error))
    }),
    out_of_memory = function(cause) {
      gc()
      fail("size", c(
        "{what} needs more memory than
         {describe_memory_limit() %||% paste('the', format_bytes(free_memory()), 'that is free')}.",
        x = if (!grepl("bad_alloc", cause, fixed = TRUE)) "R says: {cause}.",
        i = fix %||% "Allow it more memory, or use fewer {.arg threads}, a smaller {.arg k} or fewer
                      features: see {.fn select_variable}."
      ))
    }
  )
}

# R's failures to allocate have no class, and are in the user's language. These are their templates
# in the versions from 4.2 on.
allocation_failures <- c(
  "cannot allocate vector of size %0.1f Gb", "cannot allocate vector of size %0.1f Mb",
  "cannot allocate vector of size %0.f Kb", "cannot allocate vector of size %0.1f %s",
  "cannot allocate vector of size %0.f %s", "cannot allocate memory block of size %0.f Tb",
  "cannot allocate memory block of size %0.f %s", "cannot allocate memory block of size %0.1f %s",
  "cannot allocate buffer", "memory exhausted", "memory exhausted (limit reached?)",
  "vector memory exhausted", "vector memory exhausted (limit reached?)",
  "cons memory exhausted", "cons memory exhausted (limit reached?)",
  "vector memory limit of %0.1f %s reached, see mem.maxVSize()",
  "cons memory limit of %llu nodes reached, see mem.maxNSize()",
  "'R_Calloc' could not allocate memory (%.0f of %u bytes)",
  "'R_Calloc' could not allocate memory (%llu of %llu bytes)",
  "'R_Realloc' could not re-allocate memory (%llu bytes)"
)

# The failure may be quoted in a longer message, as when it happens in an argument of an S4 generic.
is_out_of_memory <- function(error) {
  if (inherits(error, "bayesbiclust_error")) {
    return(FALSE)
  }
  templates <- enc2utf8(union(allocation_failures, gettext(allocation_failures, domain = "R")))
  patterns <- c(
    paste0("\\Q", gsub("%[0-9.$l]*[fsu]", "\\\\E.+\\\\Q", templates), "\\E"),
    "bad_alloc", "could not (re-)?allocate memory", "(?i:cholmod error 'out of memory')",
    "No space available for allocation" # from HDF5
  )
  message <- as_utf8(conditionMessage(error)[1])
  inherits(error, "std::bad_alloc") || grepl(paste(patterns, collapse = "|"), message, perl = TRUE)
}

check_size <- function(n_samples, n_features) {
  check_memory(32 * as.double(n_samples) * n_features, "These data", "Simulate fewer cells.")
}

# R lets spent copies pile up to half of what is in use. Tables of so many cells are worth the
# time that it takes to free those at once. A `full` collection also frees the long-lived ones.
least_freed_cells <- 4e6

free_copies <- function(n_cells, full = TRUE) if (n_cells >= least_freed_cells) gc(full = full)
