# PLINK's text genotypes. A ped has a line for each sample: six columns of pedigree, then two
# alleles for each variant. A tped has a line for each variant: four columns of map, then two
# alleles for each sample.

map_columns <- c("chromosome", "id", "cm", "position")

read_ped <- function(lines, request) {
  is_turned <- has_extension(request, "tped")
  n_labels <- if (is_turned) 4 else 6
  records <- as_records(replace(lines, startsWith(lines, "#"), ""), request, " ")
  width <- c(records$count, 0)[1]
  refuse <- function() {
    refuse_file(request, c("Its lines should have ", n_labels, " columns, then pairs of alleles."),
                "Convert it with `plink --make-bed`.")
  }
  if (width <= n_labels) refuse()
  records <- even_records(records, width, request, "Correct the line.")
  check_file_size(c(length(records$text), width), request, copies = 6)
  cells <- record_cells(records, seq_along(records$text))
  labels <- lapply(seq_len(n_labels), function(j) cells[, j])
  cells <- (if (is_turned) t else identity)(cells[, -seq_len(n_labels), drop = FALSE])
  # `--recode compound-genotypes` leaves out the space between two alleles of one character each.
  n_cells <- width - n_labels
  counts <- c(if (all(nchar(cells) == 2)) n_cells, if (n_cells %% 2 == 0) n_cells / 2)
  if (length(counts) == 0) refuse()
  listed <- if (is_turned) {
    read_companion(request, "tfam", 1:6, counts)
  } else {
    read_companion(request, "map", map_columns, counts)
  }
  is_compound <- (if (is.null(listed)) counts[1] else length(listed[[1]])) == n_cells
  calls <- count_rarer_alleles(split_alleles(cells, is_compound, is_turned), request)
  fam <- if (is_turned) listed else labels
  fam <- if (length(fam) == 6) read_pedigree(fam)
  map <- if (is_turned) labels else listed
  # A map may lack the genetic distances.
  if (length(map) > 0) names(map) <- setdiff(map_columns, if (length(map) < 4) "cm")[seq_along(map)]
  dimnames(calls$x) <- list(fam$names, variant_names(map$id, map$chromosome, map$position))
  places <- lapply(map[names(map) != "id"], as_annotation)
  new_file_data(
    calls$x, "a PLINK text file", if (is_turned) "columns" else "rows",
    reading = c("Genotypes count the rarer allele.", point_to_annotations(fam$annotations)),
    samples = fam$annotations, features = c(places, list(counted_allele = calls$counted))
  )
}

# The first and the second alleles, each samples x variants. Unless they are compound, they are in
# neighbouring columns of `cells`, or in neighbouring rows if it `is_turned`.
split_alleles <- function(cells, is_compound, is_turned) {
  if (is_compound) remark("Each genotype is compound: its two characters are its two alleles.")
  lapply(1:2, function(copy) {
    if (is_compound) {
      substr(cells, copy, copy)
    } else if (is_turned) {
      cells[seq(copy, nrow(cells), 2), , drop = FALSE]
    } else {
      cells[, seq(copy, ncol(cells), 2), drop = FALSE]
    }
  })
}

# What `--output-missing-genotype` is commonly given, and no allele is called.
missing_alleles <- c("N", ".", "?", "NA", "9", "-9")

# The codes for a missing allele. PLINK writes its code for both alleles of a genotype, so a code
# that is ever paired with another is an allele. The usual code is 0, but `--recode 01` writes the
# alleles as 0 and 1, and needs a third code.
find_missing_alleles <- function(alleles, request) {
  codes <- union(unique(c(alleles[[1]])), unique(c(alleles[[2]])))
  differ <- alleles[[1]] != alleles[[2]]
  paired <- union(alleles[[1]][differ], alleles[[2]][differ])
  guessed <- setdiff(intersect(codes, missing_alleles), paired)
  others <- setdiff(codes, c("0", "1", guessed, request$na))
  # Inbred lines have no pairs, and their alleles may be 1 to 4 beside 0 for missing.
  is_zero_one <- "0" %in% codes && length(others) <= 1 && !any(others %in% paired) &&
    ("0" %in% paired && "1" %in% paired || "1" %in% codes && !any(others %in% 2:4))
  if (is_zero_one && !"0" %in% request$na) {
    remark("The alleles are 0 and 1, as from `--recode 01`. If 0 is missing, use `na = \"0\"`.")
    guessed <- c(guessed, others)
  }
  guessed <- setdiff(guessed, request$na)
  if (length(guessed) > 0) remark("Read as missing the alleles ", list_some(guessed), ".")
  c(if (!is_zero_one) "0", guessed, request$na)
}

# The counts `x`, and each variant's `counted` allele.
count_rarer_alleles <- function(alleles, request) {
  missing <- find_missing_alleles(alleles, request)
  first <- alleles[[1]]
  second <- alleles[[2]]
  counted <- vapply(seq_len(ncol(first)), function(j) {
    both <- c(first[, j], second[, j])
    seen <- setdiff(both, missing)
    if (length(seen) > 2) {
      refuse_file(request, c("Variant ", j, " has more than two alleles: ", list_some(seen), "."),
                  "If one means missing, give it as `na`. Otherwise leave the variant out.")
    }
    # PLINK writes 0 for an allele that no sample has.
    absent <- if ("0" %in% seen) "1" else "0"
    if (length(seen) == 2) seen[which.min(tabulate(match(both, seen)))] else absent
  }, "")
  wanted <- rep(counted, each = nrow(first))
  x <- (first == wanted) + (second == wanted)
  n_missing <- (first %in% missing) + (second %in% missing)
  if (any(n_missing == 1)) {
    remark("Read as missing, for lack of one allele: ", count_of(sum(n_missing == 1), "genotype"),
           ".")
  }
  list(x = replace(x, n_missing > 0, NA), counted = counted)
}
