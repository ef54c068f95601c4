test_that("GCT files are turned, and checked against their sizes", {
  x <- matrix(c(1.5, NA, 3, 4, 5, 6), 3, dimnames = list(c("s1", "s2", "s3"), c("10", "20")))
  expect_read(gct_lines, x, "GCT file with samples in columns")
  old <- with_tabs("#1.2||", "2|3|", "Name|Description|s1|s2|s3", "10||1.5||3", "20|a, b|4|5|6")
  expect_read(old, x)
  expect_warning(expect_equal(read_content(old, samples_in = "rows"), x), "Ignoring `samples_in`")
  path <- local_file(gct_lines)
  expect_equal(
    read_annotations(path),
    data.frame(name = rownames(x), dose = c(1, 2, NA), plate = c("007", "008", "009"))
  )
  expect_equal(read_annotations(path, "features")$symbol[2], "TP53")
  expect_unreadable(head(old, -1), "promises 2 rows of data, but there are 1")
  expect_unreadable(replace(old, 2, "2\t4"), "Line 3 has 5 cells")
  expect_unreadable(sub("\t5", "\tfive", old), "Line 5 has \"five\"")
  expect_unreadable(replace(old, 2, "900000000\t900000"), "too large", kind = "size")
  expect_error(read_annotations(local_file(clean_lines)), "annotations")
})

test_that("a GEO series matrix gives its table and its samples' characteristics", {
  x <- matrix(c(1.5, NA, 3, 4), 2, dimnames = list(c("GSM1", "GSM2"), c("001", "b_at")))
  expect_read(compressed(geo_lines), x)
  expect_equal(
    read_annotations(local_file(geo_lines)),
    data.frame(name = rownames(x), title = c("one", "two"), age = c(30, 41), sex = c(NA, "F"))
  )
  expect_unreadable(geo_lines[-(9:10)], "empty.*supplementary.*GSE1_counts.csv.gz")
  expect_unreadable(head(geo_lines, -1), "cut short")
})

test_that("each kind of Matrix Market file is read", {
  market <- function(kind, ...) c(paste("%%MatrixMarket matrix", kind), ...)
  expect_market <- function(lines, values, rows = 2, ...) {
    x <- read_content(lines, ...)
    expect_s4_class(x, "dgCMatrix")
    expect_equal(as.matrix(x), matrix(values, rows))
  }
  expect_market(market_lines, c(5, 0, 1, 0, 7, 0), 3)
  expect_market(market_lines, c(5, 0, 0, 7, 1, 0), samples_in = "columns")
  expect_market(market("coordinate pattern symmetric", "2 2 2", "1 1", "2 1"), c(1, 1, 1, 0))
  expect_market(market("Coordinate Real Skew-Symmetric", "2 2 1", "2 1 3"), c(0, 3, -3, 0))
  expect_market(market("coordinate real general", "2 2 0"), numeric(4))
  expect_market(market("array real general", "2 3", 1:6), 1:6)
  expect_market(market("array real symmetric", "3 3", 1:6), c(1, 2, 3, 2, 4, 5, 3, 5, 6), 3)
  expect_market(market("array real skew-symmetric", "2 2", 4), c(0, 4, -4, 0))
  expect_unreadable(head(market_lines, -1), "should be 3 by line 3, but is 2")
  expect_unreadable(c(market_lines, "1 2 1"), "but is 4")
  expect_unreadable(sub("3 1 1", "4 1 1", market_lines), "Entry 2")
  expect_unreadable(sub("integer", "complex", market_lines), "complex")
  expect_unreadable(market("array real general", "9000000 9000000"), "too large", kind = "size")
})

test_that("10x data are found from a folder, a file or a prefix", {
  expected <- matrix(c(5, 0, 0, 7), 2, dimnames = list(c("AAC-1", "AAG-1"), c("NA", "NA")))
  renamed <- function(files, template) stats::setNames(files, sprintf(template, names(files)))
  folder <- local_files(c(
    renamed(lapply(tenx_files, compressed), "GSM1_%s.gz"), renamed(tenx_files, "GSM2_%s")
  ))
  for (path in file.path(folder, c("GSM1", "GSM1_", "GSM1_matrix.mtx.gz", "GSM2_barcodes.tsv"))) {
    expect_message(x <- read_matrix(path), "Antibody")
    expect_equal(as.matrix(x), expected)
  }
  expect_error(read_matrix(folder), "GSM1_matrix.*GSM2_matrix")
  x <- read_quietly(path, feature_names = "ids", feature_type = "Antibody Capture")
  expect_equal(x[, "CD3"], c(`AAC-1` = 1, `AAG-1` = 0))
  expect_equal(read_annotations(path, "features")$id, c("E1", "E2"))
  expect_error(read_matrix(path, feature_type = "Peaks"), "Gene Expression")

  old <- c(tenx_files[1:2], list(genes.tsv = with_tabs("E1|A", "E2|B", "E3|C")))
  outs <- local_files(c(renamed(old, "filtered_bc/hg19/%s"), renamed(old, "raw_bc/hg19/%s")))
  expect_message(x <- read_matrix(outs), "filtered_bc")
  expect_equal(colnames(x), c("A", "B", "C"))
  expect_error(read_matrix(local_files(old[-2])), "lacks barcodes")
  expect_error(read_matrix(local_files(replace(old, 2, "AAC-1"))), wrapped("1 line.*2 columns"))
})

test_that("the filtered 10x matrix is found at any depth, and under other names", {
  renamed <- function(template, files = tenx_files) {
    stats::setNames(files, sprintf(template, names(files)))
  }
  sample <- "outs/per_sample_outs/%s/count/sample_filtered_feature_bc_matrix/%%s"
  multi <- c(renamed("outs/multi/count/raw_feature_bc_matrix/%s"), renamed(sprintf(sample, "a")))
  expect_message(read_matrix(local_files(multi)), "sample_filtered")
  expect_message(read_matrix(local_files(multi[1:3])), wrapped("empty droplets"))
  expect_error(read_matrix(local_files(c(multi, renamed(sprintf(sample, "b"))))), "outs/a.*outs/b")
  solo <- c(renamed("Gene/raw/%s"), renamed("Gene/filtered/%s"))
  expect_message(read_matrix(local_files(solo)), "Gene/filtered")
  liver <- stats::setNames(tenx_files, sub(".", "_liver.", names(tenx_files), fixed = TRUE))
  expect_equal(nrow(read_quietly(file.path(local_files(liver), "matrix_liver.mtx"))), 2)
  atac <- c(tenx_files[1:2], list(peaks.bed = with_tabs("1|1|5", "1|9|15", "X|5|7")))
  expect_equal(colnames(read_quietly(local_files(atac))), c("1:1-5", "1:9-15", "X:5-7"))
})

test_that("GEO's annotations lose nothing, and need no table", {
  about <- with_tabs(
    "!Sample_characteristics_ch1|\"dose:-666\"|\"dose: 2\"",
    "!Sample_characteristics_ch1|\"title: Dr\"|\"title:\"", "!Sample_note|\"a\rb\"|\"c\""
  )
  found <- read_annotations(local_file(append(geo_lines[-(9:10)], about, 4)))
  expect_equal(found$dose, c(-666, 2))
  expect_equal(found$title, c("one", "two"))
  expect_equal(found$characteristics_title, c("Dr", NA))
  expect_equal(found$note, c("a\nb", "c"))
})

test_that("stray quotes in a GCT file and SciPy's unsigned integers are read", {
  gct <- with_tabs("#1.2", "2|1", "Name|Description|s", "p|\"open|1", "q|shut\"|2")
  expect_read(gct, rbind(s = c(p = 1, q = 2)))
  expect_equal(sum(read_content(sub("integer", "unsigned-integer", market_lines))), 13)
})

test_that("PLINK genotypes count the second allele, as snpStats does", {
  x <- cbind(rs1 = c(0L, NA, 1L, 2L, 2L), rs2 = c(2L, 2L, 0L, 0L, NA))
  rownames(x) <- c("007", "b", "c", "d", "e")
  prefix <- file.path(local_files(plink_files), "g")
  for (path in c(paste0(prefix, c("", ".bed", ".bim", ".fam")), dirname(prefix))) {
    expect_message(expect_identical(read_matrix(path), x), "second allele")
  }
  expect_equal(read_annotations(prefix)$phenotype, c(2, 1, NA, NA, 2))
  expect_equal(read_annotations(prefix, "features")$counted_allele, c("G", "C"))
  with_bed <- function(...) read_quietly(local_files(replace(plink_files, 1, list(as.raw(c(...))))))
  expect_identical(with_bed(0x6c, 0x1b, 0, 12, 13, 2, 3, 7), x)
  expect_error(with_bed(0x6c, 0x1b, 1, 0), wrapped("4 bytes.*take 7"))
  expect_error(with_bed(1:7), "make-bed")
  expect_error(read_matrix(file.path(local_files(plink_files[-2]), "g")), "g.bim")
  skip_if_not_installed("snpStats")
  expect_equal(methods::as(snpStats::read.plink(prefix)$genotypes, "numeric"), x)
})

test_that("a damaged file is read or refused, and nothing else", {
  withr::local_seed(1)
  expect_setequal(fuzz_readers(8), c("read", "refused"))
})
