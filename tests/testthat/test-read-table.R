test_that("a table says which way it was read, and gives a plain matrix", {
  expect_read(clean_lines, clean_matrix, "4 samples and 3 features.*samples in rows.*samples_in")
  expect_read(clean_lines, t(clean_matrix), "samples in columns", samples_in = "columns")
  expect_identical(read_content(clean_lines), clean_matrix)
})

test_that("encodings, line ends and compression do not matter", {
  marked <- replace(clean_lines, 1, paste0("\ufeff", clean_lines[1]))
  for (encoding in c("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE")) {
    expect_read(as_bytes(clean_lines, "\r", encoding), clean_matrix)
    expect_read(as_bytes(marked, "\r\n", encoding), clean_matrix)
  }
  expect_read(as_bytes(clean_lines, encoding = "latin1"), clean_matrix, "Windows-1252.*line 2")
  cyrillic <- as_bytes(c("id,a", "\u0416,1"), encoding = "CP1251")
  expect_equal(rownames(read_content(cyrillic, encoding = "CP1251")), "\u0416")
  for (connect in list(gzfile, bzfile, xzfile)) {
    bytes <- compressed(clean_lines, connect)
    expect_read(bytes, clean_matrix)
    expect_read(c(compressed(clean_lines[1:2], connect), compressed(clean_lines[-(1:2)], connect)),
                clean_matrix)
    for (lost in c(3, 30)) expect_unreadable(head(bytes, -lost), "cut short")
  }
  expect_equal(read_quietly(local_file(clean_lines, "lies.xlsx.gz")), clean_matrix)
})

test_that("a zip archive of one file is read", {
  skip_if_not_installed("zip")
  folder <- local_files(list(a.csv = clean_lines, b.csv = clean_lines))
  archive <- file.path(folder, "data.zip")
  zip::zip(archive, "a.csv", root = folder)
  expect_equal(read_quietly(archive), clean_matrix)
  zip::zip(archive, c("a.csv", "b.csv"), root = folder)
  expect_error(read_matrix(archive), "2 files", class = "bayesbiclust_error_input")
})

test_that("the ways of writing a table give the same matrix", {
  european <- chartr(",.", ";,", clean_lines)
  spelled <- function(from, to, lines = clean_lines) sub(from, to, lines, fixed = TRUE)
  forms <- list(
    european, spelled("1200", "1.200", european), spelled("1200", "1\u00a0200,0", european),
    chartr(",", "\t", clean_lines), chartr(",", "|", clean_lines), gsub(",", "   ", clean_lines),
    c("sep=;", european), gsub(",", " , ", clean_lines), gsub("([^,]+)", "\"\\1\"", clean_lines),
    gsub(";", ",", gsub("([^;]+)", "\"\\1\"", european)),
    spelled("1200", "\"1,200\""), spelled("1200", "1.2E+03"), spelled("-2", "\u22122"),
    spelled("-2", "(2)"), spelled("-2", "2-"), spelled("NA", ""), spelled("id,", ""),
    spelled("id,", ","), spelled("id,", "#id,"), paste0(clean_lines, ","),
    paste0(clean_lines, c(",,", "", "", "", "")), paste0(clean_lines, c("", ",", ",", ",", ",")),
    paste0(spelled("id,", ""), ","), paste0(",", clean_lines), c(clean_lines, ",,,", " ", ""),
    sub("^([^,]*),(.*)", "\\2,\\1", clean_lines)
  )
  for (form in forms) expect_read(form, clean_matrix)
})

test_that("what is left out or read as missing is named", {
  forms <- list(
    "line 1 as titles.*My study" = c("My study", "", clean_lines),
    "lines 1, 2 as" = c("Exported by,Ann,,", "Rows,4,,", ",,,", clean_lines),
    "lines 1, 4 as" = c("# a, b, c, d", append(clean_lines, "# checked", 2)),
    "line 1 as" = c(",early,early,late", clean_lines),
    "line 2 as.*mg" = append(clean_lines, ",mg,kg,mg", 1),
    "line 2 as.*-" = append(clean_lines, ",-,-,-", 1),
    "line 7 as.*Source" = c(clean_lines, "", "Source: a survey,,,"),
    "empty rows at line 3" = append(clean_lines, ",,,", 2),
    "empty columns at 2" = sub(",", ",,", clean_lines),
    "row of totals" = c(clean_lines, "Total,12.75,11.125,1218"),
    "column of totals" = paste0(clean_lines, c(",Sum", ",1199.5", ",3.25", ",15", ",24.125")),
    "one name short" = replace(clean_lines, 1, "a,b,c,")
  )
  for (pattern in names(forms)) expect_read(forms[[pattern]], clean_matrix, pattern)
  for (spelling in c("#N/A", "#DIV/0!", "n/a", "-", "NULL")) {
    expect_read(sub("NA", spelling, clean_lines), clean_matrix, paste0("missing: \"", spelling))
  }
  expect_read(sub("NA", "-999", clean_lines), clean_matrix, na = "-999")
  expect_read(c(clean_lines, "Total,1,1,1"), rbind(clean_matrix, Total = 1), "Kept the row")
  expect_read(c(clean_lines, "s5,,,"), rbind(clean_matrix, s5 = NA))
  expect_read(append(clean_lines, "x,y", 3), clean_matrix, skip_lines = 4)
})

test_that("names are kept exactly", {
  names <- c("007", "NA", "=A1", "a", "a", "1e3", "b, \"c\"", "two\nlines", "#5", "5\" disk", "T")
  x <- matrix(seq_len(121) / 2, 11, dimnames = list(names, names))
  path <- withr::local_tempfile()
  write.csv(x, path)
  expect_identical(read_quietly(path), x)
  write.table(x, path, sep = "\t")
  expect_identical(read_quietly(path), x)
  write.table(x[-8, -8], path, sep = "\t", quote = FALSE, col.names = NA)
  expect_identical(read_quietly(path), x[-8, -8])
})

test_that("headers and row names are found, or given", {
  numbers <- unname(clean_matrix)
  bare <- sub("^[^,]*,", "", clean_lines)
  expect_read(bare[-1], numbers, "header = TRUE")
  expect_read(bare, `rownames<-`(clean_matrix, NULL))
  expect_equal(colnames(read_content(c("# a,b", "1,2", "3,4"))), c("a", "b"))
  expect_read(clean_lines[-1], `colnames<-`(clean_matrix, NULL))
  expect_equal(colnames(read_content(c("id,1,2,3", clean_lines[-1]))), c("1", "2", "3"))
  expect_equal(colnames(read_content(c(",0,1", "0,5,6", "1,7,8"))), c("0", "1"))
  expect_equal(colnames(read_content(bare[-1], header = TRUE)), c("1.5", "-2", "1200"))
  expect_equal(rownames(read_content(c("code,a", "007,1", "010,2"))), c("007", "010"))
  expect_equal(colnames(read_content(c("gene_id,a", "7157,1", "672,2"))), c("7157", "672"))
  ages <- c("age,a", "31,1", "45,2")
  expect_read(ages, cbind(age = c(31, 45), a = 1:2), "row_names = TRUE")
  expect_equal(rownames(read_content(ages, row_names = TRUE)), c("31", "45"))
  expect_equal(rownames(read_content(ages, row_names = "a")), c("1", "2"))
  expect_equal(dim(read_content(clean_lines, row_names = FALSE)), c(4, 4))
  expect_read(c("a", "1", "2"), cbind(a = 1:2))
})

test_that("text features give a data frame, either way round", {
  x <- data.frame(
    dose = c(1.5, NA, 3, 4), vote = c("y", "n", NA, "y"), strand = c("+", "-", "-", "-"),
    row.names = paste0("s", 1:4)
  )
  path <- withr::local_tempfile()
  write.csv(x, path)
  expect_message(expect_equal(read_matrix(path), x), "text: \"vote\", \"strand\"")
  write.csv(t(x), path)
  expect_equal(read_quietly(path, "columns"), x)
  write.csv(x[-1], path, row.names = FALSE)
  expect_equal(read_quietly(path), `rownames<-`(x[-1], NULL))
  described <- paste0(clean_lines, c(",about", ",p", ",q", ",r", ",s"))
  expect_read(described, t(clean_matrix), "not samples: \"about\"", samples_in = "columns")
  sized <- paste0(clean_lines, c(",Length", ",10", ",20", ",30", ",40"))
  expect_read(sized, t(clean_matrix), "not samples: \"Length\"", samples_in = "columns")
  expect_equal(rownames(read_content(c("id,a", "p,y", "p,n"))), c("p", "p"))
  expect_equal(read_content(sub(",5,", ",X,", clean_lines), text = "b")$b, c(-2, NA, "X", 8.125))
})

test_that("what is damaged or ambiguous is refused with its line and fix", {
  expect_unreadable(sub(",5,", ",<5,", clean_lines), "Line 4 has \"<5\".*`na`")
  expect_unreadable(sub(",5,", ",", clean_lines), "Line 4 has 3 cells.*skip_lines")
  expect_unreadable(sub(",5,", ",5,5,", clean_lines), "Line 4 has 5 cells")
  expect_unreadable(c(clean_lines, "s5,1"), "Line 6.*cut short")
  expect_unreadable(replace(clean_lines, 1, "id,a,b,c,d"), "header in line 1 has 5 names")
  expect_unreadable(sub("s3", "\"s3", clean_lines), "Line 4 opens a quotation")
  expect_unreadable(sub(",5,", ",\"5,5\",", clean_lines), "Line 4.*one decimal mark")
  mixed <- c("id;a;b", "p;1,5;1.5", "q;2,5;2.5")
  for (way in c("rows", "columns")) expect_unreadable(mixed, "one decimal mark", samples_in = way)
  expect_unreadable(c(clean_lines, "s5"), "Line 6.*cut short")
  expect_unreadable(c("a,b", "1,5,2,5", "3,5,4,5"), "header in line 1 has 2 names")
  expect_unreadable(append(clean_lines, "s0,<1,<1,<2", 1), "Line 2 has \"<1\"")
  expect_unreadable(c("<!DOCTYPE html>", "<p>Not found</p>"), "html")
  expect_unreadable(clean_lines[1], "no rows of data")
  expect_unreadable(raw(), "empty")
  expect_unreadable(c(as_bytes(clean_lines), as.raw(0)), "Line 6 has a NUL")
  expect_unreadable(serialize(1, NULL), "readRDS")
  expect_unreadable(c(charToRaw("RDX3\n"), serialize(1, NULL)), "load")
  doubtful <- c("id;a", "s1;1,234", "s2;12")
  expect_unreadable(doubtful, "line 2.*\"1,234\".*decimal")
  expect_equal(read_content(doubtful, decimal = ",")[1], 1.234)
  expect_equal(read_content(doubtful, decimal = ".")[1], 1234)
  expect_error(read_matrix("nowhere.csv"), "cannot be found", class = "bayesbiclust_error_input")
})

test_that("arguments are checked", {
  wrong <- list(
    samples_in = "row", header = "yes", row_names = 1, row_names = "absent", sep = ",,",
    decimal = ";", na = 1, text = "absent", skip_lines = 0, encoding = "none", sheet = 1.5,
    feature_names = "id", feature_type = 1, heder = TRUE
  )
  for (at in seq_along(wrong)) {
    do.call(expect_unreadable, c(list(clean_lines, names(wrong)[at], kind = "argument"), wrong[at]))
  }
  expect_error(read_matrix(1), "`path`", class = "bayesbiclust_error_argument")
})

test_that("a workbook's sheet is read as a table", {
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  path <- withr::local_tempfile(fileext = ".xlsx")
  sheets <- list(
    notes = data.frame(note = "See data"), data = as.data.frame(clean_matrix),
    typed = data.frame(a = c("1,5", "2"), b = c(1.234, 3), on = as.Date("2020-09-02"))
  )
  openxlsx::write.xlsx(sheets, path, rowNames = TRUE, startRow = 3, startCol = 2, keepNA = TRUE)
  expect_message(x <- read_matrix(path), wrapped("sheet \"data\".*other sheets"))
  expect_identical(x, clean_matrix)
  expect_message(x <- read_matrix(path, sheet = 3), "dates")
  expect_equal(c(x$a, x$b), c(1.5, 2, 1.234, 3))
  expect_error(read_matrix(path, sheet = "absent"), "\"notes\", \"data\"")
  bytes <- readBin(path, "raw", file.size(path))
  expect_read(bytes, clean_matrix, sheet = "data")
  expect_unreadable(head(bytes, -100), "cut short")
  old <- read_quietly(readxl::readxl_example("datasets.xls"), sheet = "mtcars")
  expect_equal(old, `rownames<-`(as.matrix(mtcars), NULL))
})
