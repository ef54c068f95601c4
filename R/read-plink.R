# PLINK 1's binary genotypes. The fam lists the samples and the bim the variants. The bed has three
# bytes of signature, then a block for each variant, with four samples to a byte from the low bits
# up. In old files whose third byte is 0, a block is a sample.

# The paths of the three files, or NULL if the path does not point to PLINK data.
find_plink <- function(request) {
  path <- request$path
  ending <- "[.](bed|bim|fam)([.](gz|bz2|xz))?$"
  beds <- list.files(path, "[.]bed$", full.names = TRUE)
  if (length(beds) == 1 && is_file(sub("bed$", "fam", beds))) path <- beds
  is_named <- grepl(ending, path, ignore.case = TRUE, useBytes = TRUE)
  if (!is_named && file.exists(path)) {
    return(NULL)
  }
  prefix <- sub(ending, "", path, ignore.case = TRUE)
  paths <- vapply(c(bed = "bed", bim = "bim", fam = "fam"), function(part) {
    paths <- outer(paste0(prefix, ".", c(part, toupper(part))), c("", ".gz", ".bz2", ".xz"), paste0)
    paths[is_file(paths)][1]
  }, "")
  # A BED file of regions is text, and has nothing to do with PLINK.
  is_regions <- all(is.na(paths[-1])) && is_file(path) && !is_binary_bed(path)
  if (all(is.na(paths)) || is_regions) {
    return(NULL)
  }
  if (anyNA(paths)) {
    absent <- paste0(basename(prefix), ".", names(paths)[is.na(paths)])
    refuse_file(
      request, c("PLINK data are three files, and its folder lacks ", toString(absent), "."),
      "Keep the bed, bim and fam files together, under one name."
    )
  }
  as.list(paths)
}

is_binary_bed <- function(path) {
  start <- tryCatch(
    readBin(withr::local_connection(gzfile(path, "rb")), "raw", 2),
    error = function(error) NULL, warning = function(warning) NULL
  )
  identical(start, as.raw(c(0x6c, 0x1b)))
}

# An individual's id need only be distinct within its family.
plink_sample_names <- function(families, ids) {
  if (!anyDuplicated(ids)) {
    return(ids)
  }
  remark("Individual ids repeat, so each sample is named by its family and its id.")
  paste(families, ids, sep = "_")
}

# PLINK and VCF write "." for a variant that has no name. Where a file gives no places, its number
# stands in.
variant_names <- function(ids, chromosomes = NULL, positions = NULL) {
  at <- which(ids == ".")
  if (length(at) == 0) {
    return(ids)
  }
  has_places <- length(chromosomes) > 0 && length(positions) > 0
  remark("Named by ", if (has_places) "chromosome and position: " else "number: ",
         count_of(length(at), "variant"), " with no id.")
  replace(ids, at, if (has_places) paste0(chromosomes[at], ":", positions[at]) else paste0("V", at))
}

# The `names` and `annotations` of the samples, from the six columns of a pedigree as text.
read_pedigree <- function(columns) {
  fam <- stats::setNames(columns, c("family", "id", "father", "mother", "sex", "phenotype"))
  names <- plink_sample_names(fam$family, fam$id)
  parents <- c("father", "mother")
  fam[parents] <- lapply(fam[parents], function(ids) replace(ids, ids == "0", NA))
  codes <- c("1", "M", "m", "male", "2", "F", "f", "female")
  fam$sex <- rep(c("male", "female"), each = 4)[match(fam$sex, codes)]
  numbers <- parse_numbers(fam$phenotype, ".")
  is_status <- all(numbers %in% c(NA, -9, 0:2))
  is_unknown <- numbers %in% c(-9, if (is_status) 0) | is_missing_cell(fam$phenotype, NULL)
  fam$phenotype <- as_annotation(replace(fam$phenotype, is_unknown, NA))
  list(names = names, annotations = if (identical(names, fam$id)) fam[-2] else fam)
}

read_plink <- function(paths, request) {
  read_six <- function(path) {
    columns <- read_listing(path, request, " ")
    if (length(columns) < 6) {
      refuse_file(request_for(request, path),
                  c("It has ", count_of(length(columns), "column"), ", where PLINK writes 6."))
    }
    columns[1:6]
  }
  fam <- read_pedigree(read_six(paths$fam))
  bim <- read_six(paths$bim)
  names(bim) <- c("chromosome", "id", "cm", "position", "other_allele", "counted_allele")
  x <- read_bed(request_for(request, paths$bed), length(fam$names), length(bim$id))
  dimnames(x) <- list(fam$names, variant_names(bim$id, bim$chromosome, bim$position))
  bim[c("cm", "position")] <- lapply(bim[c("cm", "position")], as_annotation)
  new_file_data(
    x, "a PLINK fileset", "rows",
    reading = "Genotypes count the second allele, in the sixth column of the bim file.",
    samples = fam$annotations, features = bim[-2]
  )
}

read_bed <- function(request, n_samples, n_variants) {
  dim <- c(n_samples, n_variants)
  check_file_size(dim, request, copies = 1.5)
  file <- local_unpacked(request)
  connection <- withr::local_connection(file(file, "rb"))
  signature <- paste(readBin(connection, "raw", 3), collapse = "")
  if (!signature %in% c("6c1b01", "6c1b00")) {
    refuse_file(request, "It does not begin as a PLINK bed file does.",
                "Write it again with `plink --make-bed`.")
  }
  by_variant <- signature == "6c1b01"
  if (!by_variant) dim <- rev(dim)
  size <- ceiling(dim[1] / 4) * dim[2]
  if (file.size(file) != 3 + size) {
    refuse_file(request, c(
      "It has ", count_of(file.size(file), "byte"), ", but ", count_of(n_samples, "sample"),
      " and ", count_of(n_variants, "variant"), " take ", with_commas(3 + size), "."
    ), "Use the bim and fam files that were written with it. If it is cut short, copy it again.")
  }
  # The codes 0 to 3 are: homozygous for the first allele, missing, heterozygous, and the second.
  codes <- outer(0:3, 0:255, function(slot, byte) byte %/% 4^slot %% 4)
  genotypes <- matrix(c(0L, NA, 1L, 2L)[codes + 1], 4)
  x <- genotypes[, as.integer(readBin(connection, "raw", size)) + 1L]
  dim(x) <- c(length(x) / dim[2], dim[2])
  x <- x[seq_len(dim[1]), , drop = FALSE]
  if (by_variant) x else t(x)
}
