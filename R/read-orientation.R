# Signs that a table has its features in rows. Each looks at names alone, and each is one that a
# table with samples in rows would hardly ever show.

matches <- function(pattern, text) grepl(pattern, text, perl = TRUE, useBytes = TRUE)

# A heading in lower case and without its punctuation, so that "Gene ID" and "#gene_id" are one.
bare_heading <- function(heading) replace_all(replace_all(heading, "\\W|_", ""), "(.+)", "\\L\\1")

is_feature_heading <- function(heading) {
  nouns <- "gene|transcript|probe|probeset|protein|peptide|feature|otu|asv|taxon|snp|variant|peak"
  sources <- "ensembl|entrez|hugo|hgnc|mgi|refseq|uniprot|external"
  endings <- "id|ids|name|names|symbol|symbols"
  matches(sprintf(
    "^(?:(?:%2$s)?(?:%1$s)s?(?:%3$s)?|(?:%2$s)(?:%3$s)?|symbol|idref|rsid|mirna(?:id)?|cladename)$",
    nouns, sources, endings
  ), bare_heading(heading))
}

is_sample_heading <- function(heading) {
  nouns <- "sample|cell|barcode|patient|subject|participant|respondent|individual|user|person|donor"
  matches(sprintf("^(?:(?:%s)s?(?:id|name)?|iid)$", nouns), bare_heading(heading))
}

is_chromosome_heading <- function(heading) {
  bare_heading(heading) %in% c("chr", "chrom", "chromosome", "seqnames", "contig")
}

is_start_heading <- function(heading) {
  bare_heading(heading) %in% c("start", "chromstart", "pos", "position", "bp")
}

feature_identifiers <- c(
  ensembl = "ENS[A-Z]*[GTP]\\d{11}", refseq = "[NX][MRP]_\\d{6}", affymetrix = "\\S+_[as]t$",
  illumina = "ILMN_\\d+$|cg\\d{8}$", agilent = "A_\\d\\d_P\\d+$", snp = "rs\\d+(?:_[ACGT])?$",
  fly = "FB(?:gn|tr)\\d{7}", worm = "WBGene\\d{8}", arabidopsis = "AT[1-5CM]G\\d{5}",
  yeast = "Y[A-P][LR]\\d{3}[WC]", mirna = "[a-z]{3}-(?:mi[Rr]|let)-",
  taxon = "(?i:z?otu|asv)[_ ]?\\d+$|[kd]__[A-Z]", region = "chr\\w+[:_-]\\d+[:_-]\\w"
)

sample_identifiers <- c(
  archives = "GSM\\d{3,}|[SED]RR\\d{6,}", tcga = "TCGA[-.]\\w\\w[-.]\\w{4}", gtex = "GTEX[-.]",
  barcode = "(?:\\w+_)?[ACGT]{12,18}(?:[-._]\\d+)?$", file = ".*[.](?i:bam|cel)(?:[.]gz)?$"
)

# Large families and much studied genes, some of which any table of human or mouse symbols has.
common_symbols <- paste0(
  "(?i)^(?:RP[LS]\\d+[AXY]?|(?:ZNF|ZFP|TMEM|CCDC|KRT|CXCL|ABC[A-G])\\d+|SLC\\d+A\\d+|COL\\d+A\\d|",
  "CYP\\d+[A-Z]\\d+|MT-(?:ND|CO)\\d|HLA-[A-Z]+\\d?|ACTB|GAPDH|TP53|EGFR|MYC|BRCA[12]|KRAS|PTEN|",
  "ESR1|ERBB2|CD3[DEG]|CD8[AB]|MS4A1|NKG7|A1BG|A2M|XKR4|SOX\\d+)$"
)
# One or two such names may be those of mutant samples by chance.
least_common_symbols <- 5

are_mostly <- function(names, patterns) {
  names <- names[spaced(length(names), min(length(names), 1000))]
  isTRUE(mean(matches(paste0("^(?:", paste(patterns, collapse = "|"), ")"), names)) > 0.5)
}

name_features <- function(names) {
  names <- unique(utils::head(as.character(names), 1e5))
  length(names) > 0 && (are_mostly(names, feature_identifiers) ||
                          sum(matches(common_symbols, names)) >= least_common_symbols)
}

name_samples <- function(names) length(names) > 0 && are_mostly(names, sample_identifiers)

# Why the rows are features, as the end of a sentence, or NULL. `heading` is that of the row names.
sign_of_features_in_rows <- function(row_names, headings, heading) {
  if (name_features(headings) || name_samples(row_names) || any(is_sample_heading(heading))) {
    NULL
  } else if (any(is_feature_heading(heading)) && mean(duplicated(row_names)) < 0.5) {
    paste("its rows are named under", list_some(heading))
  } else if (name_features(row_names)) {
    "its rows are named like genes or other features"
  } else if (any(is_chromosome_heading(headings)) && any(is_start_heading(headings))) {
    "its rows have places on chromosomes"
  } else if (any(is_counter_total(row_names))) {
    "its rows include a read counter's totals"
  } else if (name_samples(headings)) {
    "its columns are named like samples"
  }
}

# Where the samples are, as `samples_in`, and the `reason` if that was guessed.
find_orientation <- function(names, heading, request) {
  given <- samples_by_query(names, request$query) %||% request$samples_in
  # Features that the user names in `text` are in the columns if they are found there.
  reason <- if (is.null(given) && !any(request$text %in% names[[2]])) {
    sign_of_features_in_rows(names[[1]], names[[2]], heading)
  }
  list(samples_in = given %||% if (is.null(reason)) "rows" else "columns", reason = reason)
}

# Where the samples are, if the query's names are on one side alone. `names` are the dimnames.
samples_by_query <- function(names, query) {
  found <- c(columns = any(query %in% names[[1]]), rows = any(query %in% names[[2]]))
  if (sum(found) == 1) names(which(found))
}

describe_turn <- function(reason) {
  if (!is.null(reason)) {
    paste0("The table was turned, because ", reason, ". If the samples are the rows, use ",
           "`samples_in = \"rows\"`.")
  }
}
