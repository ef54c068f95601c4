local_table <- function(..., frame = parent.frame()) {
  path <- withr::local_tempfile(.local_envir = frame)
  table <- data.frame(..., check.names = FALSE)
  write.table(table, path, sep = "\t", quote = FALSE, row.names = FALSE)
  path
}

# 200 genes x 8 samples, whose depths differ thirtyfold.
gene_counts <- function() {
  means <- outer(exp(rnorm(200, 4, 1.5)), c(6, 1, 1, 2, 0.5, 1, 1, 0.2))
  matrix(rnbinom(1600, mu = means, size = 5), 200, dimnames = list(NULL, paste0("s", 1:8)))
}

test_that("a column that describes features is known by its heading", {
  for (heading in c("Entrez_Gene_Id", "Locus ID", "gene_length", "Gene start (bp)", "padj")) {
    path <- local_file(c(paste0("id,", heading, ",a,b"), "GA,3,1,2", "GB,4,5,6"))
    expect_message(x <- read_matrix(path, "columns"), wrapped("not samples"))
    expect_equal(rownames(x), c("a", "b"))
    expect_equal(read_annotations(path, "features", "columns")[[heading]], 3:4)
    expect_equal(nrow(read_quietly(path, "columns", annotations = character())), 3)
  }
  expect_equal(rownames(read_quietly(path, "columns", annotations = "a")), c("padj", "b"))
  expect_error(read_matrix(path, annotations = "z"), class = "bayesbiclust_error_argument")
  expect_equal(nrow(read_content(c("gene,pos,neg", "GA,1,2", "GB,3,4"))), 2)
})

test_that("a column that describes features is known by its numbers", {
  withr::local_seed(1)
  counts <- gene_counts()
  noise <- array(rnorm(1600), dim(counts), dimnames(counts))
  genotypes <- array(rbinom(1600, 2, 0.3), dim(counts), dimnames(counts))
  genes <- paste0("g", 1:200)
  for (x in list(counts, round(log1p(counts), 2), noise, genotypes)) {
    expect_equal(rownames(read_quietly(local_table(gene = genes, x))), colnames(x))
    for (odd in list(sample(1e5, 200), sample(300:5000, 200), 1:200)) {
      expect_message(first <- read_matrix(local_table(gene = genes, odd, x)), "unlike")
      expect_equal(rownames(first), colnames(x))
      expect_equal(read_quietly(local_table(gene = genes, x, odd)), first)
    }
  }
  expect_equal(nrow(read_quietly(local_table(gene = genes, odd = runif(200), counts))), 8)
  expect_equal(nrow(read_quietly(local_table(gene = genes, odd = runif(200), genotypes))), 8)
  expect_equal(nrow(read_quietly(local_table(gene = genes[1:3], odd = 9001:9003, noise[1:3, ]))), 8)
})

test_that("a failed, deep, rounded or empty sample stays a sample", {
  withr::local_seed(1)
  x <- gene_counts()
  with_first <- function(odd, x) nrow(read_matrix(local_table(gene = paste0("g", 1:200), odd, x)))
  expect_message(expect_equal(with_first(rpois(200, 1), x), 9), wrapped("Kept as samples"))
  suppressMessages({
    expect_equal(with_first(100 * x[, 1] + 1, x), 9)
    expect_equal(with_first(x[, 1] + 1, x / 3), 9)
    expect_equal(with_first(x[, 1] / 3, x), 9)
    expect_equal(with_first(0, x), 9)
  })
})

test_that("a table with features in rows is turned, and no other", {
  values <- matrix(1:12 / 2, 6, dimnames = list(NULL, c("a", "b")))
  turned <- list(
    local_table(Geneid = letters[1:6], values), local_table(id = sprintf("ENSG%011d", 1:6), values),
    local_table(id = c("Actb", "Gapdh", "Rpl3", "Sox2", "Krt5", "Alb"), values),
    local_table(id = letters[1:6], GSM101 = 1:6, GSM102 = 6:1),
    local_table(`#chr` = 1, start = 1:6, end = 2:7, gene_id = letters[1:6], values)
  )
  for (path in turned) {
    expect_message(expect_equal(dim(read_matrix(path)), c(2, 6)), wrapped("was turned"))
    expect_equal(nrow(read_quietly(path, "rows")), 6)
  }
  expect_equal(colnames(read_quietly(turned[[5]])), letters[1:6])
  regions <- local_file(with_tabs("chr|start|end|a|b", "chr1|100000|100050|1|2"), "peaks.bed")
  expect_equal(colnames(read_quietly(regions)), "chr1:100000-100050")
  expect_equal(nrow(read_quietly(local_table(sample = paste0("rs", 1:6), values))), 6)
  expect_equal(nrow(read_quietly(local_table(gene = rep(c("wt", "ko"), 3), values))), 6)
})

test_that("read counters' totals are left out, on either side", {
  x <- cbind(GA = c(a = 1, b = 2), GB = 3:4)
  for (total in c("__no_feature", "alignment_not_unique", "N_unmapped")) {
    expect_read(c("id,a,b", "GA,1,2", "GB,3,4", paste0(total, ",90,80")), x, total)
    expect_read(c(paste0("id,GA,GB,", total), "a,1,3,90", "b,2,4,80"), x, total)
  }
  expect_unreadable(with_tabs("N_unmapped|9|9|9", "GA|4|1|3", "GB|2|2|0"), "STAR.*one sample")
  salmon <- with_tabs("Name|Length|EffectiveLength|TPM|NumReads", "T1|900|820.5|1.25|12")
  expect_unreadable(salmon, "salmon.*one sample")
  expect_equal(dim(read_content(salmon, "rows")), c(1, 4))
})

test_that("PLINK's and mothur's own columns become annotations", {
  raw <- c("FID IID PAT MAT SEX PHENOTYPE rs1_A rs2_G", "f 1 0 0 1 2 0 1", "g 1 0 0 2 1 2 NA")
  expect_read(raw, cbind(rs1_A = c(f_1 = 0, g_1 = 2), rs2_G = c(1, NA)), "PLINK writes")
  expect_equal(read_annotations(local_file(raw))$PHENOTYPE, 2:1)
  traw <- with_tabs("CHR|SNP|(C)M|POS|COUNTED|ALT|a|b", "1|v|0|15|A|G|0|1", "1|w|0|20|C|T|2|1")
  expect_read(traw, cbind(v = c(a = 0, b = 1), w = 2:1))
  shared <- with_tabs("label|Group|numOtus|Otu1|Otu2", "0.03|A|2|5|0", "0.03|B|2|2|9")
  expect_read(shared, cbind(Otu1 = c(A = 5, B = 2), Otu2 = c(0, 9)), "mothur")
  expect_unreadable(c(shared, with_tabs("0.05|A|2|5|0")), "labels")
})

test_that("Qualtrics' extra headers and records are not answers", {
  lines <- c(
    "StartDate,Progress,ResponseId,Q1,Q2", "Start Date,Progress,Response ID,\"How\noften?\",Why?",
    paste(sprintf("\"{\"\"ImportId\"\":\"\"QID%d\"\"}\"", 1:5), collapse = ","),
    "2020-01-01,100,R_1,1,2", "2020-01-02,100,R_2,3,4"
  )
  x <- cbind(Q1 = c(R_1 = 1, R_2 = 3), Q2 = c(2, 4))
  expect_read(lines, x, "Qualtrics describes")
  expect_read(lines[-3], x, "Qualtrics describes")
})

test_that("a long table becomes a matrix", {
  x <- matrix(1:12 / 2, 3, dimnames = list(c("a", "b", "c"), paste0("g", 1:4)))
  rows <- rownames(x)[row(x)]
  columns <- colnames(x)[col(x)]
  path <- local_table(gene = columns, sample = rows, diet = toupper(rows), count = c(x))
  expect_message(expect_equal(read_matrix(path), x), wrapped("long table"))
  expect_equal(read_annotations(path)$diet, c("A", "B", "C"))
  expect_equal(dim(read_quietly(path, row_names = FALSE)), c(12, 4))
  lines <- paste(rows, columns, x, sep = ",")
  expect_read(lines, x)
  expect_read(c(",Var1,Var2,Freq", paste0(1:12, ",", lines)), x)
  expect_read(c("p,q,r", lines), t(x), samples_in = "columns")
  expect_read(c("sample,gene,value", lines[-12]), replace(x, 12, NA), "1 cell")
  expect_unreadable(c("sample,gene,value", lines, lines[1]), "lines 2, 14")
  expect_unreadable(c("sample,gene,value", lines[-12], "c,g4,<1"), "Line 13")
  twice <- c("sample,gene,count,tpm", paste0(lines, ",1"))
  expect_unreadable(twice, "several columns")
  expect_read(twice, x, annotations = "tpm")
  answers <- read_content(c("subject,item,answer", "1,p,yes", "1,q,no", "2,p,no"))
  expect_equal(answers$q, c("no", NA))
  expect_equal(dim(read_content(c("sex,diet,weight", lines, lines))), c(24, 3))
})

test_that("a table of many short rows takes a short cut only if it is regular", {
  rows <- rep(c("1,2.5,a", "3,NA,b"), 1.1e5)
  path <- local_file(c("x,y,z", rows))
  expect_false(is.null(read_tall_table(path, new_request(path))))
  expect_identical(read_quietly(path), read_quietly(path, sep = ","))
  for (odd in c("1,2", "1,2,a,4", ",,", "# note", "")) {
    path <- local_file(c("x,y,z", rows, odd, rows[1]))
    expect_null(read_tall_table(path, new_request(path)))
  }
})

test_that("a matrix of millions of empty columns is not fitted", {
  path <- local_file(c(market_lines[1], "3 5000000 1", "1 1 4"))
  expect_error(suppressMessages(bicluster(path)), "500 MB", class = "bayesbiclust_error_size")
})

test_that("the remedy for a column that was left out brings back no description", {
  withr::local_seed(1)
  path <- local_table(gene = paste0("g", 1:200), Length = 301:500, odd = runif(200), gene_counts())
  expect_message(read_matrix(path), wrapped("`annotations = \"Length\"`"))
  expect_equal(rownames(read_quietly(path, annotations = "Length")), c("odd", paste0("s", 1:8)))
})

test_that("a mothur shared file is read under any tag, and for any one of its labels", {
  header <- function(tag, n) {
    paste0("label|Group|num", tag, "s|", paste0(tag, seq_len(n), collapse = "|"))
  }
  for (tag in c("Otu", "ASV", "Phylo")) {
    x <- matrix(c(6, 11, 1, 3), 2, dimnames = list(c("A", "B"), paste0(tag, 1:2)))
    first <- c(header(tag, 3), "unique|A|3|5|1|1", "unique|B|3|2|9|3")
    second <- c("0.03|A|2|6|1", "0.03|B|2|11|3")
    expect_read(with_tabs(header(tag, 2), second), x, "mothur")
    for (lines in list(with_tabs(first, second), with_tabs(first, header(tag, 2), second))) {
      expect_unreadable(lines, "labels \"unique\", \"0.03\"")
      expect_read(lines, x, skip_lines = 2:3)
    }
  }
})

test_that("mothur's compressed counts are refused, and decimal commas are not taken for them", {
  header <- "Representative_Sequence|total|A|B"
  lines <- with_tabs("#Compressed Format: groupIndex,abundance.", "#1,A|2,B|", header,
                     "s1|12|1,5|2,7", "s2|3|2,3")
  for (kept in list(1:5, 1:4, 3:4, c(1:3, 5))) expect_unreadable(lines[kept], "compress=f")
  expect_read(with_tabs(header, "s1|4,2|1,5|2,7"), cbind(s1 = c(A = 1.5, B = 2.7)))
})
