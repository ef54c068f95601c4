# From a request to the reader of its format.

# What every reader returns.
#   x           the data, with samples in rows
#   format      its name in a sentence
#   samples_in  where the samples were in the file, and whether that `is_fixed` by the format
#   is_plain    whether the file leaves no doubt of that
#   reading     sentences on how the file was read
#   samples, features  named lists of annotations
new_file_data <- function(x, format, samples_in = "columns", is_fixed = TRUE, reading = NULL,
                          samples = NULL, features = NULL, is_plain = is_fixed) {
  list(
    x = x, format = format, samples_in = samples_in, is_fixed = is_fixed, reading = reading,
    samples = samples, features = features, is_plain = is_plain
  )
}

# The file's data, with the `remarks` on what was left out or repaired. It shows no message.
read_file <- function(request) {
  remarks <- NULL
  data <- withCallingHandlers(
    guard_reading(read_by_format(request), request),
    bayesbiclust_remark = function(remark) remarks <<- c(remarks, conditionMessage(remark))
  )
  c(data, list(remarks = unique(remarks)))
}

read_by_format <- function(request) {
  plink <- find_plink(request)
  if (!is.null(plink)) {
    return(read_plink(plink, request))
  }
  is_folder <- dir.exists(request$path)
  if (is_folder) request$path <- find_10x_matrix(request)
  tenx <- find_10x(request, is_folder)
  if (!is.null(tenx)) {
    return(read_10x(tenx, request))
  }
  file <- local_unpacked(request)
  kind <- file_kind(file)
  switch(kind,
    zip = , xls = read_workbook(file, kind, request),
    spss = , stata = read_labelled_file(file, kind, request),
    mtx = as_asked(read_market(file, request), "a Matrix Market file", request),
    hdf5 = read_hdf5(file, request),
    rds = read_rds(file, request),
    vcf = read_vcf(file, request),
    read_tall_table(file, request) %||% read_text(read_lines(file, request), request)
  )
}

read_text <- function(lines, request) {
  if (is_gct(lines)) {
    read_gct(lines, request)
  } else if (is_geo(lines)) {
    read_geo(lines, request)
  } else if (is_biom_json(lines)) {
    read_biom_json(lines, request)
  } else if (is_geno(lines, request)) {
    read_geno(lines, request)
  } else if (has_extension(request, "t?ped")) {
    read_ped(lines, request)
  } else if (has_extension(request, "lfmm")) {
    read_lfmm(lines, request)
  } else {
    read_table(as_records(lines, request), request, "a table")
  }
}

# The data of a format that does not say where its samples are, unless their names do.
as_asked <- function(x, format, request) {
  way <- find_orientation(list(rownames(x), colnames(x)), NULL, request)
  if (way$samples_in == "columns") x <- Matrix::t(x)
  new_file_data(x, format, way$samples_in, is_fixed = FALSE, is_plain = !is.null(way$reason),
                reading = describe_turn(way$reason))
}

point_to_annotations <- function(samples) {
  if (length(samples) > 0) {
    paste0("`read_annotations()` gives the samples' ", list_some(names(samples)), ".")
  }
}
