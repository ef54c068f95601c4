# The Variant Call Format, versions 4.0 to 4.5: lines that start with "##", a header, and a line for
# each variant, with nine fixed columns and then one for each sample.

vcf_fixed_columns <- 9
# The text of this many cells is held at a time, which takes some tens of megabytes.
vcf_block_cells <- 5e5

read_vcf <- function(file, request) {
  connection <- withr::local_connection(file(file, "r"))
  next_lines <- function(n) {
    decode_lines(readLines(connection, n, warn = FALSE, encoding = "UTF-8", skipNul = TRUE))
  }
  line <- 0
  repeat {
    header <- sub("^\ufeff", "", next_lines(1))
    line <- line + 1
    if (length(header) == 0 || !matches("^(?:##|$)", header)) break
  }
  header <- unlist(strsplit(header, "\t", fixed = TRUE))
  if (!identical(header[1], "#CHROM")) {
    refuse_file(request, "It is a VCF file that lacks the header #CHROM, with tabs between names.")
  }
  if (length(header) <= vcf_fixed_columns) {
    refuse_file(request, "It is a VCF file that lists variants, but no samples.",
                "Use a file that has the samples' genotypes.")
  }
  blocks <- list()
  repeat {
    lines <- next_lines(ceiling(vcf_block_cells / length(header)))
    if (length(lines) == 0) break
    filled <- which(nzchar(lines))
    blocks <- c(blocks, list(read_vcf_block(lines[filled], line + filled, length(header), request)))
    line <- line + length(lines)
    check_file_size(c(length(header), line), request, copies = 1)
  }
  remark_open_end(file)
  as_vcf_data(blocks, header[-seq_len(vcf_fixed_columns)], request)
}

# The `fixed` columns of some lines, up to FILTER, and their genotypes `x`, with samples in rows.
# It also gives the `fields` that the lines were read from, and the number of calls `n_filled` in.
read_vcf_block <- function(lines, numbers, width, request) {
  cells <- strsplit(lines, "\t", fixed = TRUE)
  # Since version 4.5 a cell may be empty, and strsplit() drops such a last one.
  is_open <- lengths(cells) == width - 1 & endsWith(lines, "\t")
  cells[is_open] <- lapply(cells[is_open], c, "")
  wrong <- which(lengths(cells) != width)[1]
  if (!is.na(wrong)) {
    refuse_file(request, c(
      "Line ", numbers[wrong], " has ", count_of(length(cells[[wrong]]), "cell"),
      ", but the header has ", with_commas(width), ". The file may be cut short."
    ))
  }
  cells <- matrix(as.character(unlist(cells)), width)
  formats <- cells[vcf_fixed_columns, ]
  calls <- cells[-seq_len(vcf_fixed_columns), , drop = FALSE]
  x <- array(NA_integer_, dim(calls))
  fields <- rep(NA_character_, length(formats))
  n_filled <- 0
  for (format in unique(formats)) {
    keys <- strsplit(format, ":", fixed = TRUE)[[1]]
    field <- intersect(c("GT", "DS"), keys)[1]
    if (is.na(field)) next
    at <- which(formats == format)
    fields[at] <- field
    own <- calls[, at]
    lines <- rep(numbers[at], each = nrow(x))
    read <- function(field, cells, lines) {
      pattern <- sprintf("^(?:[^:]*:){%d}([^:]*).*|.*", match(field, keys) - 1)
      parse_calls(sub(pattern, "\\1", cells, perl = TRUE), field, lines, request)
    }
    values <- read(field, own, lines)
    uncalled <- if (field == "GT" && "DS" %in% keys) which(is.na(values))
    if (length(uncalled) > 0) {
      dosages <- read("DS", own[uncalled], lines[uncalled])
      # The counts stay integers unless there is a dosage.
      if (!all(is.na(dosages))) values[uncalled] <- dosages
      n_filled <- n_filled + sum(!is.na(dosages))
    }
    x[, at] <- values
  }
  list(fixed = cells[1:7, , drop = FALSE], x = x, fields = fields, n_filled = n_filled)
}

# The number of alleles other than the reference, from genotypes (GT) or from dosages (DS).
parse_calls <- function(values, field, lines, request) {
  spellings <- unique(c(values))
  is_missing <- matches("^$|(?:^|[/|,])[.](?:$|[/|,])", spellings)
  parsed <- if (field == "GT") {
    counts <- lengths(regmatches(spellings, gregexpr("[1-9]\\d*", spellings, perl = TRUE)))
    replace(counts, !matches("^[/|]?\\d+(?:[/|]\\d+)*$", spellings), NA)
  } else {
    # There is a dosage for each alternative allele.
    parts <- strsplit(spellings, ",", fixed = TRUE)
    numbers <- parse_numbers(as.character(unlist(parts)), ".")
    owners <- factor(rep(seq_along(parts), lengths(parts)), seq_along(parts))
    vapply(split(numbers, owners), sum, 0, USE.NAMES = FALSE)
  }
  wrong <- match(spellings[is.na(parsed) & !is_missing], values)
  if (length(wrong) > 0) {
    refuse_file(request, c(
      "Line ", lines[wrong[1]], " has ", list_some(values[wrong[1]]), " in place of a genotype."
    ))
  }
  is_negative <- !is_missing & parsed < 0
  if (any(is_negative)) remark("Any negative dosage was read as missing.")
  replace(parsed, is_missing | is_negative, NA)[match(values, spellings)]
}

as_vcf_data <- function(blocks, samples, request) {
  fields <- pluck(blocks, "fields")
  if (all(is.na(fields))) {
    refuse_file(request, "It is a VCF file with no genotypes (GT) and no dosages (DS).",
                "Use a file in which the genotypes have been called.")
  }
  join <- function(part) do.call(cbind, lapply(blocks, `[[`, part))
  fixed <- join("fixed")
  x <- join("x")
  dimnames(x) <- list(samples, variant_names(fixed[3, ], fixed[1, ], fixed[2, ]))
  count <- function(is, what) if (any(is)) remark(what, count_of(sum(is), "variant"), ".")
  count(is.na(fields), "Read as missing, for lack of genotypes: ")
  count(fields %in% "DS", "Read from dosages, for lack of genotypes: ")
  n_filled <- sum(pluck(blocks, "n_filled"))
  if (n_filled > 0) remark("Read from dosages: ", count_of(n_filled, "uncalled genotype"), ".")
  count(matches(",", fixed[5, ]), "Several alternative alleles are counted together in ")
  count(!fixed[7, ] %in% c("PASS", "."), "Kept, though marked as failing a filter: ")
  number <- function(row) parse_numbers(fixed[row, ], ".")
  new_file_data(
    x, "a VCF file", reading = "Genotypes count the alleles that differ from the reference.",
    features = list(
      chromosome = fixed[1, ], position = number(2), other_allele = fixed[4, ],
      counted_allele = fixed[5, ], quality = number(6), filter = fixed[7, ]
    )
  )
}
