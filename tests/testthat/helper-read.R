# A temporary file of `content`: lines, or bytes.
local_file <- function(content, name = "data.csv", folder = NULL, frame = parent.frame()) {
  path <- file.path(folder %||% withr::local_tempdir(.local_envir = frame), name)
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  writeBin(as_bytes(content), path)
  path
}

as_bytes <- function(content, end = "\n", encoding = "UTF-8") {
  if (is.raw(content)) {
    return(content)
  }
  iconv(enc2utf8(paste0(content, end, collapse = "")), "UTF-8", encoding, toRaw = TRUE)[[1]]
}

compressed <- function(content, connect = gzfile) {
  path <- withr::local_tempfile()
  connection <- connect(path, "wb")
  writeBin(as_bytes(content), connection)
  close(connection)
  readBin(path, "raw", file.size(path))
}

read_quietly <- function(...) suppressMessages(read_matrix(...))

read_content <- function(content, ...) read_quietly(local_file(content), ...)

# Messages are wrapped, so a space in `pattern` stands for any.
wrapped <- function(pattern) gsub(" ", "\\s+", pattern, fixed = TRUE)

expect_read <- function(content, expected, pattern = NULL, ...) {
  expect_message(
    x <- read_matrix(local_file(content), ...), if (!is.null(pattern)) wrapped(pattern),
    class = "bayesbiclust_message_file"
  )
  expect_equal(x, expected)
}

expect_cells <- function(path, expected, ...) {
  expect_equal(as.matrix(read_quietly(path, ...)), expected)
}

expect_unreadable <- function(content, pattern, ..., kind = "input") {
  expect_error(
    read_content(content, ...), wrapped(pattern), class = paste0("bayesbiclust_error_", kind)
  )
}

clean_lines <- c("id,a,b,c", "Jos\u00e9,1.5,-2,1200", "s2,0.25,NA,3", "s3,4,5,6", "s4,7,8.125,9")
clean_matrix <- matrix(
  c(1.5, -2, 1200, 0.25, NA, 3, 4, 5, 6, 7, 8.125, 9), 4,
  byrow = TRUE, dimnames = list(c("Jos\u00e9", "s2", "s3", "s4"), c("a", "b", "c"))
)

with_tabs <- function(...) gsub("|", "\t", c(...), fixed = TRUE)

gct_lines <- with_tabs(
  "#1.3", "2|3|1|2", "id|symbol|s1|s2|s3", "dose|na|1|2|-666", "plate|na|007|008|009",
  "10|NA|1.5||3", "20|TP53|4|5|6"
)
geo_lines <- with_tabs(
  "!Series_title|\"A 5\" disk\"", "!Series_supplementary_file|\"suppl/GSE1_counts.csv.gz\"", "",
  "!Sample_title|\"one\"|\"two\"", "!Sample_characteristics_ch1|\"age: 30\"|\"sex: F\"",
  "!Sample_characteristics_ch1|\"\"|\"age: 41\"", "!series_matrix_table_begin",
  "\"ID_REF\"|\"GSM1\"|\"GSM2\"", "001|1.5|null", "\"b_at\"|3|4", "!series_matrix_table_end"
)
market_lines <- c(
  "%%MatrixMarket matrix coordinate integer general", "% note", "3 2 3", "1 1 5", "3 1 1", "2 2 7"
)
tenx_files <- list(
  matrix.mtx = market_lines, barcodes.tsv = c("AAC-1", "AAG-1"),
  features.tsv = with_tabs(
    "E1|NA|Gene Expression", "E2|NA|Gene Expression", "CD3|CD3 B|Antibody Capture"
  )
)
plink_files <- list(
  g.bed = as.raw(c(0x6c, 0x1b, 0x01, 0xe4, 0x03, 0x0f, 0x01)),
  g.bim = with_tabs("1|rs1|0|100|A|G", "X|rs2|0|200|T|C"),
  g.fam = c("f 007 0 0 1 2", "f b 0 0 2 1", "f  c 007 b 0 -9", "g d 0 0 1 0", "g e 0 0 2 2")
)

# A temporary folder of `files`, a named list of contents.
local_files <- function(files, frame = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = frame)
  Map(local_file, files, names(files), folder)
  folder
}

# Damages one file of each format `times` times. Gives the outcomes: "read", "refused", or the
# message of any other error or warning.
fuzz_readers <- function(times) {
  mixed <- c("Title", "", "id;a;b", "\"x;\n1\";1,5;\"y \"\"z\"\"\"", "w;n/a;n", "Total;1,5;")
  single <- list(
    clean_lines, mixed, chartr(",", " ", clean_lines), as_bytes(clean_lines, "\r\n", "UTF-16LE"),
    compressed(clean_lines), compressed(clean_lines, bzfile), compressed(clean_lines, xzfile),
    gct_lines, geo_lines, market_lines,
    c("%%MatrixMarket matrix array real symmetric", "2 2", "1", "2.5", "3")
  )
  sets <- c(lapply(single, function(content) list(data = content)), list(tenx_files, plink_files))
  damage <- function(bytes) {
    at <- sample(length(bytes), min(length(bytes), sample(3, 1)))
    likely <- charToRaw("\n\r\t ,;\"#.-019e\\")
    switch(sample(5, 1),
      bytes[seq_len(at[1] - 1)],
      bytes[-at],
      replace(bytes, at, as.raw(sample(0:255, length(at)))),
      replace(bytes, at, sample(likely, length(at))),
      append(bytes, sample(likely, 3, replace = TRUE), at[1])
    )
  }
  vapply(rep(sets, times), function(files) {
    at <- sample(length(files), 1)
    files[[at]] <- damage(as_bytes(files[[at]]))
    path <- file.path(local_files(files), names(files)[1])
    describe <- function(condition) paste(conditionMessage(condition), deparse1(files[[at]]))
    tryCatch(
      if (length(dim(read_quietly(path))) == 2) "read",
      bayesbiclust_error_unforeseen = describe,
      bayesbiclust_error = function(error) "refused", error = describe, warning = describe
    )
  }, "")
}

# An HDF5 file with a group for each list in `content`, and the `attributes` of each path.
local_hdf5 <- function(content, attributes = list(), frame = parent.frame()) {
  testthat::skip_if_not_installed("rhdf5")
  path <- withr::local_tempfile(.local_envir = frame)
  file <- rhdf5::H5Fcreate(path)
  withr::defer(rhdf5::H5Fclose(file))
  write <- function(item, name) {
    if (!is.list(item) || is.data.frame(item)) {
      return(rhdf5::h5write(item, file, name))
    }
    rhdf5::h5createGroup(file, name)
    Map(write, item, file.path(name, names(item)))
  }
  Map(write, content, names(content))
  for (name in names(attributes)) {
    object <- rhdf5::H5Oopen(file, name)
    Map(rhdf5::h5writeAttribute, attributes[[name]], list(object), names(attributes[[name]]))
    rhdf5::H5Oclose(object)
  }
  path
}
