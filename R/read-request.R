# A request to read a file: read_matrix()'s arguments, checked. Its `query`, if any, holds names
# that are known to be those of features. If `wants_values` is FALSE, only the names and
# annotations will be used. With more samples than `most_read`, the values may be left in the file.

new_request <- function(path, samples_in = NULL, ..., header = NULL, row_names = NULL, sep = NULL,
                        decimal = NULL, na = NULL, text = NULL, skip_lines = NULL, encoding = NULL,
                        sheet = NULL, feature_names = "symbols", feature_type = NULL,
                        annotations = NULL, assay = NULL) {
  check_given(path)
  check_no_extras(...)
  if (!rlang::is_string(path) || !nzchar(path)) reject_argument("path", "one path", path)
  allow <- function(x, is_valid, wanted, arg = rlang::caller_arg(x)) {
    if (!is.null(x) && !is_valid(x)) reject_argument(arg, paste("NULL or", wanted), x)
    x
  }
  is_strings <- function(x) is.character(x) && !anyNA(x)
  is_name_or <- function(is_other) function(x) rlang::is_string(x) || is_other(x)
  list(
    path = path.expand(path),
    samples_in = if (!is.null(samples_in)) check_choice(samples_in, c("rows", "columns")),
    header = allow(header, rlang::is_bool, "TRUE or FALSE"),
    row_names = allow(row_names, is_name_or(rlang::is_bool), "TRUE, FALSE or a column's heading"),
    sep = allow(sep, is_separator, "a tab, a space or a punctuation mark"),
    decimal = if (!is.null(decimal)) check_choice(decimal, c(".", ",")),
    na = allow(na, is_strings, "a character vector"),
    text = allow(text, is_strings, "a character vector"),
    skip_lines = if (!is.null(skip_lines)) check_whole(skip_lines, single = FALSE),
    encoding = allow(encoding, is_encoding, "the name of an encoding in iconvlist()"),
    sheet = allow(sheet, is_name_or(rlang::is_scalar_integerish), "a sheet's name or number"),
    feature_names = check_choice(feature_names, c("symbols", "ids")),
    feature_type = allow(feature_type, function(x) is_strings(x) && length(x) > 0, "types' names"),
    annotations = allow(annotations, is_strings, "a character vector"),
    assay = allow(assay, is_name_or(rlang::is_scalar_integerish), "an assay's name or number"),
    wants_values = TRUE, most_read = Inf
  )
}

is_separator <- function(x) {
  rlang::is_string(x) && grepl("^[\t !#$%&*,/:;@^|~]$", x, useBytes = TRUE)
}

is_encoding <- function(x) {
  rlang::is_string(x) && tryCatch(is.character(iconv("", x, "UTF-8")), error = function(e) FALSE)
}

# The same request, for one file of a set.
request_for <- function(request, path) replace(request, "path", path)

# `problem` and `fix` are plain text, in pieces. `kind` is a further class for the error.
refuse_file <- function(request, problem, fix = "Download or export the file again.", kind = NULL) {
  fail(c("input", kind), c(
    "The file {.file {request$path}} cannot be read.",
    x = "{paste(problem, collapse = '')}", i = "{paste(fix, collapse = '')}"
  ))
}

# Whether an error has a known cause, and must not be blamed on the file's state.
is_explained <- function(error) inherits(error, "bayesbiclust_error") || is_out_of_memory(error)

# Evaluates a call to another package's reader, whose errors and warnings refuse the file.
or_refuse <- function(code, request, problem, ...) {
  result <- tryCatch(code, error = identity, warning = identity)
  if (inherits(result, "condition")) {
    if (is_explained(result)) stop(result)
    refuse_file(request, c(problem, " (", shorten(conditionMessage(result), 200), ")."), ...)
  }
  result
}

# Records something left out or repaired, for read_file() to collect.
remark <- function(...) rlang::signal(paste0(...), "bayesbiclust_remark")

list_lines <- function(lines) {
  paste(if (length(lines) == 1) "line" else "lines", list_some(lines, 5))
}

# `dim` comes from the file's names. `shape` is what the file declares in the same order, if any.
check_shape <- function(shape, dim, request) {
  if (!is.null(shape) && !(is.numeric(shape) && identical(as.double(shape), as.double(dim)))) {
    refuse_file(request, c(
      "Its parts do not fit together: it declares the shape ", list_some(c(shape)),
      ", but has names for ", paste(with_commas(dim), collapse = " x "), "."
    ))
  }
  if (any(dim == 0)) refuse_file(request, "It has no samples or no features.")
}

# `copies` of a matrix of doubles are alive while it is read.
check_file_size <- function(dim, request, copies = 3, cells = prod(as.double(dim))) {
  check_cell_limit(dim, basename(request$path))
  check_file_memory(8 * copies * cells)
}

# A sparse matrix of `n` entries and its transpose take 12 bytes an entry each, and 4 a column.
check_sparse_size <- function(dim, n, request) {
  check_file_size(dim, request, copies = 4, cells = n + sum(dim) / 4)
  if (max(dim, n) > .Machine$integer.max) {
    refuse_file(request, "It is larger than a sparse matrix can be in R.", "Split the file.")
  }
}

file_memory_fix <- "Split the file, or use a machine with more memory."

check_file_memory <- function(bytes) check_memory(bytes, "Reading the file", file_memory_fix)

# The value of `code`, which reads the file. Whatever goes wrong, the error is the package's own.
guard_reading <- function(code, request) {
  refuse <- function(error) {
    if (is_explained(error)) stop(error)
    refuse_file(
      request,
      c("It is not laid out as its format requires (", shorten(conditionMessage(error), 200), ")."),
      "Export it again. If other programs read it, please report this as a bug.", "unforeseen"
    )
  }
  guard_memory(tryCatch(code, error = refuse), "Reading the file", file_memory_fix)
}

is_file <- function(path) utils::file_test("-f", path)

# `pattern` matches the extension that comes before any for compression.
has_extension <- function(request, pattern) {
  matches(sprintf("(?i)[.](?:%s)(?:[.](?:gz|bz2|xz|zip))?$", pattern), request$path)
}

# The path of the file that shares this one's name but for its `extension`, or NULL.
companion_file <- function(request, extension) {
  path <- paste0(sub("[.][^./]+([.](gz|bz2|xz|zip))?$", "", request$path), ".", extension)
  if (is_file(path)) path
}
