# The package's errors, warnings and messages. Each has the classes `bayesbiclust_<type>_<kind>`
# and `bayesbiclust_<type>`. `message` is a cli template: put users' text in variables, never in it.

condition_classes <- function(type, kind) {
  paste0("bayesbiclust_", c(paste0(type, "_", kind), type))
}

fail <- function(kind, message, .envir = parent.frame()) {
  cli::cli_abort(
    message,
    class = condition_classes("error", kind), call = user_call(), .envir = .envir
  )
}

caution <- function(kind, message, .envir = parent.frame()) {
  cli::cli_warn(message, class = condition_classes("warning", kind), .envir = .envir)
}

tell <- function(kind, message, .envir = parent.frame()) {
  cli::cli_inform(message, class = condition_classes("message", kind), .envir = .envir)
}

# The outermost frame of one of the package's functions, so that an error names what was called.
user_call <- function() {
  for (frame in seq_len(sys.nframe())) {
    if (identical(topenv(sys.frame(frame)), topenv())) {
      return(sys.frame(frame))
    }
  }
}

# What arrived, in a few words.
describe <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && is.null(dim(x)) && !is.object(x) && length(x) %in% 1:6) {
    paste(if (is.character(x)) encodeString(x, quote = "\"") else format(x, trim = TRUE),
      collapse = ", "
    )
  } else if (is.atomic(x) && is.null(dim(x))) {
    sprintf("%d values of class <%s>", length(x), class(x)[1])
  } else {
    sprintf("an object of class <%s>", class(x)[1])
  }
}

# The first few of `items`, and the number of the others.
list_some <- function(items, most = 8) {
  shown <- utils::head(items, most)
  if (is.character(shown)) shown <- encodeString(shorten(shown, 40), quote = "\"")
  others <- if (length(items) > most) paste(" and", count_of(length(items) - most, "other"))
  paste0(paste(shown, collapse = ", "), others)
}

# Bytes that are no character are spelt out.
as_utf8 <- function(text) iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")

shorten <- function(text, width) {
  text <- as_utf8(text)
  long <- !is.na(text) & nchar(text) > width
  text[long] <- paste0(substr(text[long], 1, width - 3), "...")
  text
}

# The package's text is English, whatever `options(OutDec)` is.
with_commas <- function(n, scientific = FALSE, ...) {
  format(n, big.mark = ",", decimal.mark = ".", scientific = scientific, trim = TRUE, ...)
}

count_of <- function(n, noun) paste0(with_commas(n), " ", noun, ifelse(n == 1, "", "s"))

describe_size <- function(dim, noun = "sample") {
  paste(count_of(dim, c(noun, "feature")), collapse = " x ")
}

# The names at `positions`, or the positions where there are no names.
names_or_positions <- function(names, positions) if (is.null(names)) positions else names[positions]

# `reason` ends the sentence, as in "to read the graph". `from` is where the package is kept.
need_package <- function(package, reason, from = "CRAN") {
  if (!requireNamespace(package, quietly = TRUE)) {
    installer <- c(
      CRAN = "install.packages", Bioconductor = "BiocManager::install",
      archive = "remotes::install_version"
    )[[from]]
    fail("package", c(
      "The package {.pkg {package}} is needed {reason}.",
      i = paste0("Install it with {.code ", installer, "(\"{package}\")}.")
    ))
  }
}

# As in "a", "a and b" and "a, b and c".
and_list <- function(items) {
  n <- length(items)
  if (n < 2) as.character(items) else paste(toString(items[-n]), "and", items[n])
}
