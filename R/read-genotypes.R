# Genotypes as text without a header: the geno and lfmm files of LEA and EIGENSOFT.

# A run of this many digits is more than a number can hold exactly, and so is not one.
least_geno_digits <- 16

is_geno <- function(lines, request) {
  top <- utils::head(lines[nzchar(lines)], 20)
  least <- if (has_extension(request, "geno|eigenstratgeno")) 1 else least_geno_digits
  all(matches(sprintf("^[0129]{%d,}\\s*$", least), top))
}

# A line for each variant, with a digit for each sample and 9 for missing.
read_geno <- function(lines, request) {
  lines <- trimws(lines)
  at <- which(nzchar(lines))
  n <- nchar(lines[at[1]])
  wrong <- at[nchar(lines[at]) != n | matches("[^0129]", lines[at])]
  if (length(wrong) > 0) {
    refuse_file(request, c(
      "It is a geno file, but line ", wrong[1], " is not ", count_of(n, "digit"),
      " of 0, 1, 2 or 9."
    ))
  }
  check_file_size(c(n, length(at)), request, copies = 1.5)
  x <- vapply(lines[at], utf8ToInt, integer(n), USE.NAMES = FALSE) - utf8ToInt("0")
  dim(x) <- c(n, length(at))
  x[x == 9L] <- NA
  samples <- read_companion(request, "ind", c("id", "sex", "population"), n)
  features <- read_companion(request, "snp", c("id", "chromosome", "morgans", "position"), ncol(x))
  if (length(c(samples, features)) > 0) {
    variants <- variant_names(features$id, features$chromosome, features$position)
    dimnames(x) <- list(samples$id, variants)
  }
  is_fixed <- has_extension(request, "geno|eigenstratgeno")
  samples_in <- if (is_fixed) "columns" else request$samples_in %||% "columns"
  new_file_data(
    if (samples_in == "rows") t(x) else x, "a geno file", samples_in, is_fixed, is_plain = TRUE,
    reading = c("Each digit is a genotype, and 9 is missing.", if (!is_fixed) {
      "If each line is a sample, use `samples_in = \"rows\"`."
    }),
    samples = lapply(samples[-1], as_annotation), features = lapply(features[-1], as_annotation)
  )
}

# The first columns, as text, of the file beside this one that lists its `n` samples or variants.
# `n` may give several numbers that would do.
read_companion <- function(request, extension, names, n) {
  path <- companion_file(request, extension)
  if (is.null(path)) {
    return(NULL)
  }
  columns <- read_listing(path, request, " ")
  if (!length(columns[[1]]) %in% n) {
    refuse_file(request_for(request, path), c(
      "It has ", count_of(length(columns[[1]]), "line"), ", but ", basename(request$path),
      " calls for ", with_commas(n[1]), "."
    ), "Use the files that were written together.")
  }
  columns <- utils::head(columns, length(names))
  stats::setNames(columns, names[seq_along(columns)])
}

# A table with a line for each sample.
read_lfmm <- function(lines, request) {
  request$header <- request$header %||% FALSE
  if (is.null(request$na)) {
    request$na <- c("NA", "9", "-9")
    remark("Any 9 or -9 was read as missing, as in LEA. `na` changes that.")
  }
  read_table(as_records(lines, request), request, "an lfmm file")
}
