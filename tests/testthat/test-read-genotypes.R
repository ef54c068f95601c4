vcf_lines <- with_tabs(
  "##fileformat=VCFv4.2", "#CHROM|POS|ID|REF|ALT|QUAL|FILTER|INFO|FORMAT|a|b|c",
  "1|100|rs1|A|G|50|PASS|.|GT:DP|0/0:9|0/1:8|1/1", "X|250|.|C|T,G|.|q10|.|GT|1/2|1|./1"
)

test_that("a VCF file counts the alleles that differ from the reference", {
  x <- cbind(rs1 = c(a = 0L, b = 1L, c = 2L), `X:250` = c(2L, 1L, NA))
  expect_read(vcf_lines, x, "alternative alleles.*failing a filter")
  expect_read(gsub("(\\d)/", "\\1|", vcf_lines), x)
  expect_read(c(compressed(vcf_lines[1:3]), compressed(vcf_lines[4]), compressed(raw())), x)
  expect_equal(read_annotations(local_file(vcf_lines), "features")$position, c(100, 250))
  dosages <- with_tabs("1|9|rs3|A|G|.|.|.|DP:DS|3:0.5|4:.|5")
  expect_read(c(vcf_lines, dosages), cbind(x, rs3 = c(0.5, NA, NA)), "dosages")
  expect_unreadable(sub("\t1/1", "", vcf_lines), "Line 3 has 11 cells")
  expect_unreadable(sub("0/0", "A/A", vcf_lines), "Line 3 has \"A/A\"")
  expect_unreadable(sub("\tFORMAT.*", "", vcf_lines[1:2]), "no samples")
  expect_unreadable(vcf_lines[1:2], "no genotypes")
  expect_unreadable(vcf_lines[-2], "#CHROM")
})

test_that("geno and lfmm files have 9 for missing", {
  x <- cbind(c(0L, 1L, NA), c(2L, 2L, 0L))
  expect_equal(read_quietly(local_file(c("019", "220"), "g.geno")), x)
  expect_equal(read_quietly(local_file(c("0 2", "1 2", "9 0"), "g.lfmm")), x)
  expect_read(strrep(c("019", "220"), 6), x[rep(1:3, 6), ], "geno file")
  files <- list(g.geno = c("019", "220"), g.ind = c(" a M north", " b F north", " c U south"))
  path <- file.path(local_files(files), "g.geno")
  expect_equal(read_annotations(path)$population, c("north", "north", "south"))
  expect_error(read_matrix(local_file(c("019", "22"), "g.geno")), wrapped("line 2"))
})

test_that("ped and tped files count the rarer allele", {
  fam <- c("f a 0 0 1 2", "f b 0 0 2 1", "f c 0 0 2 1")
  map <- c("1 rs1 0 10", "1 rs2 0 20")
  folder <- local_files(list(
    g.ped = paste(fam, c("A A C T", "A G 0 0", "A A T T")), g.map = map,
    g.tped = paste(map, c("A A A G A A", "C T 0 0 T T")), g.tfam = fam
  ))
  for (path in file.path(folder, c("g.ped", "g.tped"))) {
    expect_equal(read_quietly(path), cbind(rs1 = c(a = 0, b = 1, c = 0), rs2 = c(1, NA, 0)))
    expect_equal(read_annotations(path, "features")$counted_allele, c("G", "C"))
  }
})

test_that("a fam file's samples get distinct names, and keep their phenotypes", {
  fam <- c("f 1 0 0 1 2", "f 2 0 0 F 1", "g 1 0 0 1 0", "g 2 0 0 -9 NA", "h 1 0 0 2 -9")
  about <- read_annotations(local_files(replace(plink_files, "g.fam", list(fam))))
  expect_equal(about$name, c("f_1", "f_2", "g_1", "g_2", "h_1"))
  expect_equal(about$sex, c("male", "female", "male", NA, "female"))
  expect_equal(about$phenotype, c(2, 1, NA, NA, NA))
})

test_that("a damaged file of genotypes is read or refused, and nothing else", {
  withr::local_seed(1)
  files <- list(g.vcf = vcf_lines, g.geno = c("019", "220"), g.ped = rep("f a 0 0 1 2 A G", 2))
  for (name in rep(names(files), 15)) {
    bytes <- as_bytes(files[[name]])
    bytes[sample(length(bytes), 2)] <- sample(charToRaw("\n\t ./:9A"), 2)
    path <- local_file(bytes, name)
    expect_no_warning(result <- tryCatch(read_quietly(path), bayesbiclust_error = identity))
    expect_false(inherits(result, "bayesbiclust_error_unforeseen"))
  }
})

# 12 samples x 6 variants. The counted allele is the rarer, and the last variant has none.
rare_counts <- withr::with_seed(1, replicate(6, sample(c(2, 1, 1, NA, rep(0, 8)))))
rare_counts[, 6] <- rare_counts[, 6] * 0
dimnames(rare_counts) <- list(paste0("s", 1:12), paste0("v", 1:6))

# `codes` are those of the rarer allele, the other one and a missing one.
local_ped <- function(x, codes, between = " ", name = "g.ped", frame = parent.frame()) {
  pairs <- paste(codes[c(2, 1, 1, 3)], codes[c(2, 2, 1, 3)], sep = between)
  cells <- array(pairs[replace(x + 1, is.na(x), 4)], dim(x))
  fam <- paste("f", rownames(x), "0 0 1 -9")
  map <- paste(1, colnames(x), 0, seq_len(ncol(x)))
  file.path(local_files(list(
    g.ped = paste(fam, apply(cells, 1, paste, collapse = " ")), g.map = map,
    g.tped = paste(map, apply(cells, 2, paste, collapse = " ")), g.tfam = fam
  ), frame), name)
}

test_that("every coding of a ped or tped file gives the same counts", {
  codings <- strsplit(c("GA0", "120", "019", "109", "01.", "012", "01-", "GAN", "129"), "")
  for (codes in codings) {
    for (name in c("g.ped", "g.tped")) {
      expect_equal(read_quietly(local_ped(rare_counts, codes, " ", name)), rare_counts)
      expect_equal(read_quietly(local_ped(rare_counts, codes, "", name)), rare_counts)
    }
  }
  called <- replace(rare_counts, is.na(rare_counts), 0)
  expect_message(x <- read_matrix(local_ped(called, 0:1)), wrapped("recode 01"))
  expect_equal(x, called)
  inbred <- replace(rare_counts, rare_counts %in% 1, 2)
  for (codes in list(c(0, 1, 9), c(1, 2, 0))) {
    expect_equal(read_quietly(local_ped(inbred, codes)), inbred)
  }
  path <- local_ped(rare_counts, c("G", "A", "X"))
  expect_error(read_matrix(path), wrapped("give it as `na`"))
  expect_equal(read_quietly(path, na = "X"), rare_counts)
})

test_that("a ped file's map tells compound genotypes from alleles of two characters", {
  expect_equal(read_quietly(local_ped(rare_counts, c("12", "14", "00")), na = "00"), rare_counts)
  path <- local_ped(rare_counts, c("G", "A", "0"), "")
  writeLines(paste(2, c(".", letters[1:5]), 11:16), sub("ped$", "map", path))
  expect_equal(read_annotations(path, "features")[1, 1:3],
               data.frame(name = "2:11", chromosome = 2, position = 11))
  unlink(sub("ped$", "map", path))
  expect_message(x <- read_matrix(path), "compound")
  expect_equal(unname(x), unname(rare_counts))
  half <- local_file(paste("f", 1:3, "0 0 1 1", c("A 0", "A G", "A A")), "g.ped")
  expect_message(expect_equal(c(read_matrix(half)), c(NA, 1, 0)), wrapped("lack of one allele"))
})

test_that("a variant without an id is named by its place, in every format", {
  places <- c("1:10", "rs2", "X:100000")
  map <- c("1 . 0 10", "1 rs2 0 20", "X . 0 100000")
  folder <- local_files(list(
    a.ped = paste("f", 1:2, "0 0 1 1 A A A G G G"), a.map = map, b.tped = paste(map, "A A A G"),
    c.traw = c("CHR SNP (C)M POS COUNTED ALT a b", paste(map, "A G 0 1")),
    d.geno = c("01", "12", "20"), d.snp = c(". 1 0 10", "rs2 1 0 20", ". X 0 100000"),
    e.raw = c("FID IID PAT MAT SEX PHENOTYPE ._A rs2_C ._A", paste("f", 1:2, "0 0 1 1 0 1 2"))
  ))
  for (name in c("a.ped", "b.tped", "c.traw", "d.geno")) {
    expect_message(x <- read_matrix(file.path(folder, name)), wrapped("2 variants with no id"))
    expect_equal(colnames(x), places)
  }
  expect_equal(colnames(read_quietly(file.path(folder, "e.raw"))), c("V1_A", "rs2_C", "V3_A"))
})

test_that("every sample of a traw file is kept, whatever its name or its dosages", {
  x <- withr::with_seed(1, matrix(rbinom(600, 2, 0.4), 60))
  x[, 9:10] <- withr::with_seed(1, round(runif(120, 0, 2), 3))
  dimnames(x) <- list(paste0("rs", 1:60), c("start", paste0("s", 2:10)))
  expect_read(c(
    paste("CHR SNP (C)M POS COUNTED ALT", paste(colnames(x), collapse = " ")),
    paste(1, rownames(x), 0, 1:60, "A G", apply(x, 1, paste, collapse = " "))
  ), t(x))
})

test_that("a VCF file's dosage stands in for an uncalled genotype, and for no other", {
  lines <- c(vcf_lines[1:2], with_tabs(
    "1|1|u|A|G|.|.|.|GT:DP:DS|0/1:3:0.9|./.:3:1.5|./.",
    "1|2|v|A|G,T|.|.|.|GT:DS|./1:1,0.25|.:.|.:-1", "1|3|w|A|G|.|.|.|GT|0/0|0/1|"
  ))
  x <- cbind(u = c(a = 1, b = 1.5, c = NA), v = c(1.25, NA, NA), w = c(0, 1, NA))
  expect_read(lines, x, "dosages: 2 uncalled genotypes")
  alone <- c(lines[1:2], with_tabs("1|1|u|A|G|.|.|.|DS|0.5|-1|2"))
  expect_read(alone, cbind(u = c(a = 0.5, b = NA, c = 2)), "negative dosage")
  expect_unreadable(sub("1.5", "high", lines), "Line 3 has \"high\"")
})

test_that("a VCF or Matrix Market file that stops inside its last value says so", {
  said <- function(content) conditionMessage(expect_message(read_matrix(local_file(content))))
  for (lines in list(vcf_lines[1:3], sub("7$", "789", market_lines))) {
    cut <- head(as_bytes(lines), -3)
    expect_match(said(cut), wrapped("may be cut short"))
    expect_match(said(compressed(cut)), wrapped("may be cut short"))
    expect_no_match(said(lines), "short")
  }
})
