# The rows and columns that programs write beside their data.

pedigree_headings <- c("FID", "SID", "PAT", "MAT", "SEX", "PHENOTYPE", "PHENO", "PHENO1")

# A program's table is known by its `headings`. The column `names` gives its row names, and those in
# `about` are annotations. If it `lists_variants`, they are its rows.
program_tables <- list(
  list(
    program = "PLINK", headings = c("IID", "PAT"), samples_in = "rows", names = "IID",
    about = pedigree_headings
  ),
  list(
    program = "PLINK", headings = c("IID", "PHENOTYPE"), samples_in = "rows", names = "IID",
    about = pedigree_headings
  ),
  list(
    program = "PLINK", headings = c("FID", "IID"), samples_in = "rows", names = "IID", about = "FID"
  ),
  list(
    program = "PLINK", headings = c("SNP", "COUNTED", "ALT"), samples_in = "columns", names = "SNP",
    about = c("CHR", "(C)M", "CM", "POS", "COUNTED", "ALT"), lists_variants = TRUE
  ),
  list(
    program = "HapMap", headings = c("rs#", "alleles", "chrom"), samples_in = "columns",
    names = "rs#", lists_variants = TRUE, about = c(
      "alleles", "chrom", "pos", "strand", "assembly#", "center", "protLSID", "assayLSID",
      "panelLSID", "QCcode"
    )
  ),
  list(
    program = "mothur", headings = c("Representative_Sequence", "total"), samples_in = "columns",
    names = "Representative_Sequence", about = "total"
  ),
  list(
    program = "Qualtrics", headings = "ResponseId", samples_in = "rows", names = "ResponseId",
    about = c(
      "StartDate", "EndDate", "Status", "IPAddress", "Progress", "Duration (in seconds)",
      "Finished", "RecordedDate", "RecipientLastName", "RecipientFirstName", "RecipientEmail",
      "ExternalReference", "LocationLatitude", "LocationLongitude", "DistributionChannel",
      "UserLanguage", "Q_RecaptchaScore"
    )
  )
)

# The headings by which to know the files that hold several measures of one sample.
one_sample_tables <- list(
  salmon = c("EffectiveLength", "TPM", "NumReads"), kallisto = c("eff_length", "est_counts", "tpm"),
  RSEM = c("expected_count", "TPM", "FPKM"), StringTie = c("Coverage", "FPKM", "TPM"),
  STAR = c("unstranded", "stranded_first", "stranded_second")
)

# The entry of `program_tables` for a table, or NULL. The user's own word on its layout overrules.
find_program <- function(table, request) {
  headings <- bare_heading(table$header)
  has <- function(wanted) all(bare_heading(wanted) %in% headings)
  if (!identical(request$samples_in, "rows") && is.null(request$annotations)) {
    program <- c(names(Filter(has, one_sample_tables)), if (is_one_star_sample(table)) "STAR")
    if (length(program) > 0) {
      refuse_file(
        request,
        c("It is ", program[1], "'s output for one sample, whose columns are different measures."),
        "Join one column from each sample's file into a table, as the tximport package does."
      )
    }
  }
  fits <- function(entry) has(entry$headings) && all(request$samples_in == entry$samples_in)
  Find(fits, c(program_tables, mothur_shared_table(table$header)))
}

# PLINK heads a variant's column with its id and its counted allele, so "._A" has no id.
program_headings <- function(headings, program) {
  is_nameless <- identical(program$program, "PLINK") & matches("^[.]_", headings)
  if (!any(is_nameless)) {
    return(headings)
  }
  ids <- variant_names(replace(headings, is_nameless, "."))
  paste0(ids, ifelse(is_nameless, substring(headings, 2), ""))
}

# STAR counts a sample's reads for either strand and for both, and repeats the number unmapped.
is_one_star_sample <- function(table) {
  first <- vapply(utils::head(table$columns, 5), function(column) as_names(column[1]), "")
  is.null(table$header) && length(first) == 4 && first[1] == "N_unmapped" &&
    all(first[3:4] == first[2])
}

# The positions of the columns that the user, or else the program, sets apart from the data.
find_annotations <- function(table, program, request) {
  if (!is.null(request$annotations)) {
    unknown <- setdiff(request$annotations, table$header)
    if (length(unknown) > 0) reject_argument("annotations", "headings of the table", unknown)
    return(which(table$header %in% request$annotations))
  }
  at <- which(bare_heading(table$header) %in% bare_heading(program$about))
  at <- at[!table$header[at] %in% c(request$text, request$row_names)]
  if (length(at) > 0) {
    remark("Left out the columns that ", program$program, " writes beside the data: ",
           list_some(table$header[at], 20), ". `annotations` changes that.")
  }
  if (identical(program$program, "mothur")) {
    check_one_label(unlist(table$columns[table$header == "label"]), request)
  }
  at
}

# Older versions of HTSeq write no underscores, and R's read.table() puts an X before them.
is_counter_total <- function(names) {
  htseq <- "(?:X?__)?(?:no_feature|too_low_aQual|not_aligned|alignment_not_unique)|X?__ambiguous"
  star <- "N_(?:unmapped|multimapping|noFeature|ambiguous)"
  humann <- "UNMAPPED|UNINTEGRATED|UNGROUPED"
  found <- matches(sprintf("^(?:%s|%s|%s)$", htseq, star, humann), names)
  if (any(found)) found | names == "ambiguous" else found
}

drop_counter_totals <- function(grid) {
  for (side in 1:2) {
    is_total <- is_counter_total(grid$names[[side]])
    if (!any(is_total) || all(is_total)) next
    remark("Left out the totals of reads that were given to no feature: ",
           list_some(grid$names[[side]][is_total]), ".")
    grid <- if (side == 1) take_grid(grid, !is_total) else take_grid(grid, columns = !is_total)
  }
  grid
}

# Under its header, Qualtrics writes the wording of the questions and then, in text files, a row of
# identifiers in JSON.
drop_survey_headers <- function(records) {
  top <- utils::head(records$text, 3)
  last <- which(matches("\\{\\W*ImportId\\W*:", top))[1]
  if (is.na(last)) {
    repeats <- function(name, wording) matches(name, top[1]) && matches(wording, top[2])
    is_survey <- repeats("ResponseId", "Response ID") || repeats("StartDate", "Start Date")
    last <- if (is_survey) 2 else 1
  }
  if (last == 1) {
    return(records)
  }
  remark("Left out ", list_lines(records$line[2:last]),
         ", where Qualtrics describes the questions.")
  take_records(records, -(2:last))
}
