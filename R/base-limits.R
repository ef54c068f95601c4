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

available_memory <- function() {
  tryCatch(ps::ps_system_memory()$avail, error = function(unsupported_platform) Inf)
}

check_memory <- function(bytes, what, fix) {
  # Asking the system takes longer than a small job does.
  if (bytes > 1e8 && bytes > available_memory()) {
    fail("size", c(
      "{what} would need about {format_bytes(bytes)} of memory.",
      x = "Only {format_bytes(available_memory())} is available.",
      i = fix
    ))
  }
}

check_size <- function(n_samples, n_features) {
  check_memory(32 * as.double(n_samples) * n_features, "These data", "Simulate fewer cells.")
}
