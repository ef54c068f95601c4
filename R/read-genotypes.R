# Genotypes as text without a header: the geno and lfmm files of LEA and EIGENSOFT, and PLINK's ped
# and tped.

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
  if (length(c(samples, features)) > 0) dimnames(x) <- list(samples$id, features$id)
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
read_companion <- function(request, extension, names, n) {
  path <- companion_file(request, extension)
  if (is.null(path)) {
    return(NULL)
  }
  columns <- read_listing(path, request, " ")
  if (length(columns[[1]]) != n) {
    refuse_file(request_for(request, path), c(
      "It has ", count_of(length(columns[[1]]), "line"), ", but ", basename(request$path),
      " calls for ", with_commas(n), "."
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

# A ped has a line for each sample: six columns of pedigree, then two alleles for each variant. A
# tped has a line for each variant: four columns of map, then two alleles for each sample.
read_ped <- function(lines, request) {
  is_turned <- has_extension(request, "tped")
  n_labels <- if (is_turned) 4 else 6
  records <- as_records(replace(lines, startsWith(lines, "#"), ""), request, " ")
  width <- c(records$count, 0)[1]
  if (width <= n_labels || width %% 2 == 1) {
    refuse_file(request, c("Its lines should have ", n_labels, " columns, then pairs of alleles."),
                "Convert it with `plink --make-bed`.")
  }
  records <- even_records(records, width, request, "Correct the line.")
  check_file_size(c(length(records$text), width), request, copies = 6)
  cells <- record_cells(records, seq_along(records$text))
  labels <- lapply(seq_len(n_labels), function(j) cells[, j])
  alleles <- lapply(1:2, function(copy) {
    (if (is_turned) t else identity)(cells[, seq(n_labels + copy, width, 2), drop = FALSE])
  })
  calls <- count_rarer_alleles(alleles[[1]], alleles[[2]], request)
  map_names <- c("chromosome", "id", "cm", "position")
  fam <- if (is_turned) read_companion(request, "tfam", 1:6, nrow(calls$x)) else labels
  map <- if (is_turned) labels else read_companion(request, "map", map_names, ncol(calls$x))
  fam <- if (length(fam) == 6) read_pedigree(fam)
  dimnames(calls$x) <- list(fam$names, if (length(map) > 1) map[[2]])
  map <- if (length(map) == 4) lapply(stats::setNames(map, map_names)[-2], as_annotation)
  new_file_data(
    calls$x, "a PLINK text file", if (is_turned) "columns" else "rows",
    reading = c("Genotypes count the rarer allele.", point_to_annotations(fam$annotations)),
    samples = fam$annotations, features = c(map, list(counted_allele = calls$counted))
  )
}

# `first` and `second` are samples x variants, with "0" for missing.
count_rarer_alleles <- function(first, second, request) {
  counted <- vapply(seq_len(ncol(first)), function(j) {
    alleles <- c(first[, j], second[, j])
    seen <- setdiff(alleles, "0")
    if (length(seen) > 2) {
      refuse_file(request, c("Variant ", j, " has more than two alleles: ", list_some(seen), "."),
                  "Write a missing allele as 0, and leave out variants with more than two.")
    }
    if (length(seen) == 2) seen[which.min(tabulate(match(alleles, seen)))] else "0"
  }, "")
  wanted <- rep(counted, each = nrow(first))
  x <- (first == wanted) + (second == wanted)
  list(x = replace(x, first == "0" | second == "0", NA), counted = counted)
}
