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
    expect_no_warning(tryCatch(read_quietly(path), bayesbiclust_error = identity))
  }
})
