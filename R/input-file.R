#' Read a data file, with samples in rows
#'
#' @description
#' `read_matrix()` reads tables, spreadsheets and the usual formats of genomics. One message says
#' which way round the file was read, and names all that was left out or guessed. What cannot be
#' settled is an error that gives the line and the fix.
#'
#' `read_annotations()` reads what a file says about its samples or features, such as the cell
#' types in an h5ad file, or the columns of a table that describe its genes. In a table with samples
#' in rows, name the columns that you want in `annotations`.
#'
#' @section Formats:
#' Most formats are known by the file's content, whatever its extension. PLINK and lfmm files need
#' their extensions, and so does a geno file of under 16 samples. The three files of a 10x matrix
#' need their usual names. Files may be compressed with gzip, bzip2 or xz, or be alone in a zip
#' archive.
#'
#' | Format | `path` | Samples | Result |
#' |---|---|---|---|
#' | CSV, TSV, other delimited text | the file | `samples_in` | matrix or data frame |
#' | xlsx, xls (with readxl) | the file | `samples_in` | matrix or data frame |
#' | Matrix Market | the file | `samples_in` | sparse matrix |
#' | GCT 1.2 and 1.3 | the file | columns | matrix |
#' | GEO series matrix | the file | columns | matrix |
#' | 10x Genomics | the folder, one of its files, or their prefix | columns | sparse matrix |
#' | PLINK bed, bim and fam | one of them, or their prefix | the fam's rows | integer matrix |
#' | PLINK ped, tped | the file | rows, columns | integer matrix |
#' | VCF, geno | the file | columns | matrix |
#' | lfmm | the file | `samples_in` | matrix |
#' | 10x h5, loom (with rhdf5) | the file | columns | matrix or sparse matrix |
#' | h5ad (with rhdf5) | the file | rows | matrix or sparse matrix |
#' | BIOM 1 (with jsonlite) and 2 (with rhdf5) | the file | columns | sparse matrix |
#' | SPSS sav, Stata dta (with haven) | the file | `samples_in` | data frame |
#' | rds | the file | `samples_in`, or the object's own | matrix, sparse matrix or data frame |
#'
#' PLINK genotypes count the second allele, in the bim's sixth column, as snpStats does. `2 - x`
#' counts the first, as `plink --recode A` does. A ped or tped file gives counts of the rarer
#' allele. A VCF file gives the number of alleles that differ from the reference, or the dosage
#' where a genotype is not called. A variant without an id is named by its chromosome and position.
#'
#' @section Tables:
#' Titles, comments, footers, empty rows and columns, rows of units, and totals that add up are
#' left out. Names are kept as they are written, less the spaces around them. Numbers may have
#' thousands separators, a typographic or trailing minus, or an accountant's brackets. `TRUE` and
#' `FALSE` are 1 and 0.
#'
#' The first column gives the row names if its heading is absent or like `id`, `gene` or `sample`,
#' or if it holds text that seldom repeats or numbers with leading zeros. Otherwise a later column
#' of names gives them, if it has a heading like `id` or `sample`.
#'
#' A column that is mostly text stays text, and the result is then a data frame. Text in a column
#' that is mostly numbers is an error, unless `na` or `text` covers it.
#'
#' @section What is guessed:
#' The message names each of these guesses, and the argument that changes it.
#'
#' * Samples are taken to be rows, unless the table plainly has genes or other features there. It
#'   does if its row names are headed like `gene_id`, look like identifiers or symbols of genes, or
#'   come with places on chromosomes, or if its columns are named like `GSM1234` or `liver.bam`.
#' * Where samples are columns, some columns describe the features and are left out. These are
#'   columns of text, columns headed like `Start`, `Length` or `Entrez_Gene_Id`, and columns near
#'   either end whose numbers are unlike those of any sample.
#' * What programs write beside the data is left out: the totals of HTSeq and STAR, the pedigree
#'   columns of PLINK, the labels of mothur, and the extra header rows and records of Qualtrics.
#' * A long table, which has a sample, a feature and a value in each row, becomes a matrix. Pairs
#'   that it does not list are missing. `row_names = FALSE` reads it as it stands.
#'
#' @param path A string: the path of a file or of a 10x folder, or the prefix of a set of files.
#' @param samples_in `"rows"`, `"columns"` or `NULL`: where the samples are in the file. `NULL` is
#'   rows, unless the names show otherwise. A format that fixes this follows its own rule, with a
#'   warning if the two differ.
#' @param ... For `read_annotations()`, arguments of `read_matrix()`. Otherwise empty.
#' @param header `TRUE`, `FALSE` or `NULL` to guess: whether a table has a row of column names.
#' @param row_names `TRUE`, `FALSE` or `NULL` to guess: whether a table's first column holds names.
#'   Or a string: the heading of the column that does.
#' @param sep A string: a tab, a space, or a mark such as `","` or `"|"`. `NULL` chooses among tab,
#'   semicolon, comma, `|` and space. `" "` is any run of spaces and tabs.
#' @param decimal `"."`, `","` or `NULL` to guess: the decimal mark. The other separates thousands.
#' @param na A character vector or `NULL`: the spellings of missing, besides an empty cell. `NULL`
#'   is `NA`, `N/A`, `NaN`, `NULL`, `?` and Excel's errors in any case, and among numbers also `-`,
#'   `.`, `none`, `missing`, `nd` and the like. In an lfmm file it is `NA`, `9` and `-9`. Your own
#'   spellings replace these, so include `"NA"` if the file has it. In a ped or tped file, they are
#'   further codes for a missing allele.
#' @param text A character vector or `NULL`: the names of features to keep as text.
#' @param skip_lines Whole numbers or `NULL`: the lines of a table, or rows of a sheet, to leave
#'   out, as in `1:3`.
#' @param encoding A string from [iconvlist()], or `NULL` for UTF-8, UTF-16 or UTF-32, and failing
#'   these Windows-1252.
#' @param sheet A string, a whole number or `NULL`: a workbook's sheet. `NULL` is the first that is
#'   not much smaller than the others.
#' @param feature_names `"symbols"` or `"ids"`: what names the features of 10x and loom data.
#' @param feature_type A character vector or `NULL`: the types of 10x features to keep. `NULL` is
#'   `"Gene Expression"` if there is any, and otherwise all.
#' @param annotations A character vector, or `NULL` to guess: the headings of a table's columns that
#'   are not data. `character()` keeps every column of numbers.
#' @param assay A string, a whole number or `NULL`: which matrix to read from a file that has
#'   several. It is a layer of an h5ad or loom file, `"raw"` for an h5ad file's raw data, a genome
#'   of an old 10x h5 file, or an assay of the object in an rds file. `NULL` is the main one.
#'   A layer that shares its name with another matrix is given as `"layers/raw"`.
#' @param of `"samples"` or `"features"`.
#' @return `read_matrix()` gives a plain matrix, a `dgCMatrix` or a data frame, with samples in rows
#'   and the file's names. `read_annotations()` gives a data frame with a row for each of its rows,
#'   or columns, whose first column is their `name`.
#' @examples
#' path <- tempfile(fileext = ".csv")
#' writeLines(c("Liver study", "gene;mouse 1;mouse 2", "Alb;12,5;11,25", "Apoe;n/a;9"), path)
#' read_matrix(path, samples_in = "columns")
#'
#' writeLines(c("#1.3", "1\t2\t0\t1", "id\ta\tb", "diet\tfat\tlean", "Alb\t12.5\t11"), path)
#' read_matrix(path)
#' read_annotations(path)
#' unlink(path)
#' @export
read_matrix <- function(path, samples_in = NULL, ..., header = NULL, row_names = NULL, sep = NULL,
                        decimal = NULL, na = NULL, text = NULL, skip_lines = NULL, encoding = NULL,
                        sheet = NULL, feature_names = c("symbols", "ids"), feature_type = NULL,
                        annotations = NULL, assay = NULL) {
  check_no_extras(...)
  request <- new_request(
    path, samples_in,
    header = header, row_names = row_names, sep = sep, decimal = decimal, na = na, text = text,
    skip_lines = skip_lines, encoding = encoding, sheet = sheet, feature_names = feature_names,
    feature_type = feature_type, annotations = annotations, assay = assay
  )
  read_and_tell(request)$x
}

# The file's data, after the message that says how they were read. `usual_assay` is taken where
# none is asked for, if the file has assays.
read_and_tell <- function(request, usual_assay = NULL) {
  is_asked <- !is.null(request$assay)
  request["assay"] <- list(request$assay %||% usual_assay)
  data <- read_opened(request)
  samples_in <- request$samples_in
  if (is_asked && !isTRUE(data$has_assays)) {
    fail("argument", c(
      "{.arg assay} was given, but the file is {data$format}, which has no assays.",
      i = "Leave {.arg assay} out."
    ))
  }
  if (!is.null(samples_in) && samples_in != data$samples_in) {
    caution("orientation", c(
      "Ignoring {.arg samples_in}: the samples of {data$format} are always its {data$samples_in}.",
      i = "The result has them in rows. If the file breaks that rule, turn the result with {.fn t}."
    ))
  }
  remarks <- c(data$remarks, data$reading, if (is.null(samples_in) && !data$is_plain) {
    "If the samples are the columns, use `samples_in = \"columns\"`."
  })
  tell("file", c(
    "Read {count_of(nrow(data$x), 'sample')} and {count_of(ncol(data$x), 'feature')} from
     {.file {basename(request$path)}}, {data$format} with samples in {data$samples_in}.",
    stats::setNames(sprintf("{remarks[%d]}", seq_along(remarks)), rep("i", length(remarks)))
  ))
  data
}

read_opened <- function(request) {
  data <- read_file(request)
  guard_reading(with_object_opened(data, request), request)
}

# An rds file may hold any object. That of a container is one of its assays.
with_object_opened <- function(data, request) {
  object <- data$x
  if (is_container(object)) {
    data$x <- take_assay(object, request$assay)$values
    if (length(dim(data$x)) != 2) {
      refuse_file(request, c("It holds ", describe(object), ", whose values are not a matrix."),
                  "Open it with `readRDS()`, and pass the part that holds the data.")
    }
    columns <- as.list(samples_of_assay(own_sample_table(object), data$x))
    data$samples <- Filter(function(column) is.null(dim(column)), columns)
    data$has_assays <- TRUE
  } else if (!is.data.frame(object) && !is.matrix(object) && !inherits(object, "Matrix") &&
    !is_left_unread(object, request$most_read)) {
    refuse_file(request, c("It holds ", describe(object), ", which is not one matrix or table."),
                "Open it with `readRDS()`, and pass the object or the part that holds the data.")
  }
  data
}

#' @rdname read_matrix
#' @export
read_annotations <- function(path, of = c("samples", "features"), ...) {
  of <- check_choice(of, c("samples", "features"))
  request <- replace(new_request(path, ...), "wants_values", FALSE)
  data <- read_opened(request)
  if (!data$is_fixed && length(c(data$samples, data$features)) == 0) {
    fail("input", c(
      "{.file {path}} is {data$format}, which has no annotations.",
      i = "{.fn read_matrix} keeps a table's text columns, unless {.arg annotations} names them."
    ))
  }
  side <- if (of == "samples") 1 else 2
  names <- dimnames(data$x)[[side]] %||% as.character(seq_len(dim(data$x)[side]))
  columns <- c(list(name = names), data[[of]])
  n_rows <- setdiff(lengths(columns), length(names))
  if (length(n_rows) > 0) {
    refuse_file(request, c(
      "Its parts do not fit together: it has ", with_commas(length(names)), " ", of,
      ", but annotations for ", with_commas(n_rows[1]), "."
    ))
  }
  list2DF(stats::setNames(columns, make.unique(names(columns))))
}
