# Checks of single arguments. Each returns the value in the form that the package uses.

reject_argument <- function(arg, wanted, x, hint = NULL) {
  fail("argument", c("{.arg {arg}} must be {wanted}.", x = "It is {describe(x)}.", i = hint))
}

# `missing()` sees through the calls that hand an argument on, so the shared checks can ask.
check_given <- function(x, arg = rlang::caller_arg(x)) {
  if (missing(x)) fail("argument", "{.arg {arg}} must be given, since it has no default.")
}

is_numbers <- function(x, single) {
  is.numeric(x) && length(x) > 0 && (!single || length(x) == 1) && all(is.finite(x))
}

check_whole <- function(x, min = 1, max = .Machine$integer.max, single = TRUE,
                        arg = rlang::caller_arg(x)) {
  check_given(x, arg)
  if (!is_numbers(x, single) || any(x != round(x) | x < min | x > max)) {
    range <- if (max == .Machine$integer.max && !(is.numeric(x) && isTRUE(any(x > max)))) {
      paste("of at least", with_commas(min))
    } else {
      paste("from", with_commas(min), "to", with_commas(max))
    }
    reject_argument(arg, paste(if (single) "a whole number" else "whole numbers", range), x)
  }
  as.integer(x)
}

check_between <- function(x, min, max, single = TRUE, arg = rlang::caller_arg(x)) {
  if (!is_numbers(x, single) || any(x < min | x > max)) {
    reject_argument(arg, paste(if (single) "a number" else "numbers", "from", min, "to", max), x)
  }
  as.double(x)
}

check_chance <- function(x, arg = rlang::caller_arg(x)) {
  if (!is_numbers(x, single = TRUE) || x <= 0 || x >= 1) {
    reject_argument(arg, "a number above 0 and below 1", x)
  }
  x
}

check_flag <- function(x, arg = rlang::caller_arg(x)) {
  if (!rlang::is_bool(x)) reject_argument(arg, "TRUE or FALSE", x)
  x
}

# An argument left at its default, the vector of all choices, means the first.
check_choice <- function(x, choices, arg = rlang::caller_arg(x)) {
  check_given(x, arg)
  if (identical(x, choices)) {
    return(choices[1])
  }
  if (!rlang::is_string(x) || !x %in% choices) {
    reject_argument(arg, paste("one of", list_some(choices, 20)), x)
  }
  x
}

check_seed <- function(seed) {
  if (is.null(seed)) NULL else check_whole(seed, min = -.Machine$integer.max)
}

# Fails if `...` holds anything, and suggests the nearest of the arguments `known`.
check_no_extras <- function(..., .known = names(formals(sys.function(sys.parent())))) {
  if (...length() == 0) {
    return(invisible())
  }
  extra <- (...names() %||% "")[1]
  if (is.na(extra) || extra == "") {
    fail("argument", c("There are too many unnamed arguments.", i = "Give the later ones by name."))
  }
  known <- setdiff(.known, "...")
  distances <- utils::adist(extra, known, ignore.case = TRUE)
  hint <- if (min(distances) <= max(2, nchar(extra) / 3)) {
    "Did you mean {.arg {known[which.min(distances)]}}?"
  } else {
    "The arguments are {.arg {known}}."
  }
  fail("argument", c("There is no argument {.arg {extra}}.", i = hint))
}

# Asked for more threads than this process has cores, TBB would warn on every call.
local_threads <- function(threads, arg = "threads") {
  min(check_whole(threads, arg = arg), RcppParallel::defaultNumThreads())
}

default_threads <- function() {
  local_threads(getOption("bayesbiclust.threads", 2), "bayesbiclust.threads")
}
