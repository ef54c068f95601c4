# Columns that describe no sample: identifiers and dates. They stay among a fit's features, so that
# results line up with the input, but no model sees them.

# "id" as a word of its own, as in "patient_id" and "PatientID", but not in "acid" or the gene
# "ID2".
id_pattern <- "(^|[._ -])([Ii][Dd]|[Uu][Uu][Ii][Dd])$|^[Ii][Dd][._ -]|[a-z](Id|ID)$"

# These name an identifier only if no value repeats.
serial_pattern <- paste0(
  "^(u?subj(ect)?|patient|sample|respondent|participant|record|case|person|row|obs|index|serial|",
  "barcode|accession|seqn|mrn|[epfi]id|no|nr|number)[._ -]?(id|no|nr|num|number|code)?[.]?$"
)

date_pattern <- paste0(
  "^\\s*(\\d{4}[-/.]\\d{1,2}[-/.]\\d{1,2}|", # 2020-03-31
  "\\d{1,2}[-/. ](\\d{1,2}|[A-Za-z]{3})[-/. ]\\d{2,4})([ T].*)?$" # 31/03/2020 and 31 Mar 20
)

# With fewer samples, measurements are all distinct and close together by chance.
least_samples_for_ids <- 20

# Whether text is dates, or is different for nearly every sample.
names_or_dates <- function(column) {
  values <- as.character(column[!is.na(column)])
  distinct <- setdiff(values, "")
  is_dates <- length(distinct) > 0 && mean(grepl(date_pattern, distinct, useBytes = TRUE)) > 0.9
  is_numbers <- !anyNA(suppressWarnings(as.numeric(distinct[validUTF8(distinct)]))) &&
    any(grepl(".", distinct, fixed = TRUE, useBytes = TRUE))
  is_names <- length(values) >= least_samples_for_ids && length(distinct) > 0.9 * length(values)
  is_dates || (is_names && !is_numbers)
}

# Whole numbers are identifiers by their name, or if they number the samples.
identifier_numbers <- function(dataset, features) {
  names <- dataset$feature_names
  if (is.null(names)) {
    return(logical(dataset$n_features))
  }
  is_whole <- features$whole == 1 & features$max - features$min > 2
  are_named <- function(pattern, is_asked, ...) {
    replace(is_asked, which(is_asked), grepl(pattern, names[which(is_asked)], ..., useBytes = TRUE))
  }
  is_dense <- features$n >= least_samples_for_ids & features$max - features$min < 1.5 * features$n &
    features$at_min == 1 & features$at_max == 1 & features$max - features$min >= features$n - 1
  # In a table of ranks or of counts, many columns are like that.
  if (sum(is_whole & is_dense) > 2) is_dense <- FALSE
  # An assay has genes such as NONO, and its identifiers come before them.
  may_be_serial <- length(names) < least_assay_features | seq_along(names) <= 3
  may_be_serial <- is_whole & may_be_serial
  suspects <- which(may_be_serial & is_dense | are_named(serial_pattern, may_be_serial, TRUE))
  is_serial <- vapply(suspects, function(j) {
    length(distinct_numbers(select_features(dataset, j), features$n[j])) == features$n[j]
  }, NA)
  may_be_date <- is_whole & features$min > 19000000 & features$max < 21000000
  replace(are_named(id_pattern, is_whole, perl = TRUE), suspects[is_serial], TRUE) |
    are_named("date|dob|birth|day", may_be_date, TRUE)
}

report_aside <- function(dataset, is_aside) {
  if (all(is_aside)) {
    fail("input", c(
      "{.arg {dataset$arg}} has only identifiers and dates: {list_features(dataset, is_aside)}.",
      i = "Give features that describe the samples. To fit these as they are, set {.arg family}."
    ))
  }
  if (any(is_aside)) {
    tell("aside", c(
      i = "Setting aside the identifiers and dates {list_features(dataset, is_aside)}.",
      " " = "To fit such a column, convert it to numbers and set {.arg family}."
    ))
  }
}
