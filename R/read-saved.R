# The files in which R, SPSS and Stata save their own data.

# Any object but a matrix or a data frame is given as it is.
read_rds <- function(file, request) {
  check_file_memory(2 * file.size(file))
  x <- or_refuse(readRDS(file), request, "It is not a whole saved R object")
  format <- "an rds file"
  # The package that defines a class must be loaded before anything is asked of its objects.
  package <- attr(class(x), "package")
  if (isS4(x) && rlang::is_string(package) && package != ".GlobalEnv") {
    need_package(package, "to read the object in this file", "Bioconductor")
  }
  if (is.data.frame(x)) {
    read_frame(x, format, request)
  } else if (is.matrix(x) || inherits(x, "Matrix")) {
    as_asked(x, format, request)
  } else {
    new_file_data(x, paste(format, "of class", class(x)[1]))
  }
}

read_labelled_file <- function(file, kind, request) {
  program <- c(spss = "SPSS", stata = "Stata")[[kind]]
  need_package("haven", paste("to read", program, "files"))
  check_file_memory(10 * file.size(file))
  # haven would unpack a file by its extension alone.
  copy <- withr::local_tempfile()
  file.copy(file, copy)
  x <- or_refuse(
    if (kind == "spss") {
      haven::read_sav(copy, request$encoding, user_na = TRUE)
    } else {
      haven::read_dta(copy, request$encoding)
    },
    request, c("It is not a whole ", program, " file")
  )
  x <- as.data.frame(x)
  n_declared <- vapply(x, function(column) sum(is.na(column) & !is.na(unclass(column))), 0)
  if (any(n_declared > 0)) {
    remark("Read as missing the ", count_of(sum(n_declared), "cell"), " whose codes are declared ",
           "missing, in ", list_some(names(x)[n_declared > 0]), ".")
  }
  x[] <- lapply(x, function(column) {
    if (is.character(column)) column[column %in% ""] <- NA
    if (inherits(column, "haven_labelled_spss")) haven::zap_missing(column) else column
  })
  read_frame(x, c(spss = "an SPSS file", stata = "a Stata file")[[kind]], request)
}

# A data frame's names and orientation are found as a table's are. With samples in rows, its columns
# keep their classes and labels.
read_frame <- function(x, format, request) {
  x <- as.data.frame(x)
  if (any(dim(x) == 0)) refuse_file(request, "It has no rows or no columns.")
  is_vector <- vapply(x, function(column) is.atomic(column) && is.null(dim(column)), NA)
  if (!all(is_vector)) {
    refuse_file(request, c("The columns ", list_some(names(x)[!is_vector]), " are not vectors."),
                "Open it in R, leave them out, and pass the data frame.")
  }
  has_names <- .row_names_info(x) > 0 && is.character(attr(x, "row.names"))
  if (any(vapply(x, inherits, NA, "integer64"))) {
    need_package("bit64", "to read numbers of the class integer64")
  }
  saved <- c(if (has_names) list(rownames(x)), as.list(x))
  if (!is.null(request$na)) {
    saved <- lapply(saved, function(column) {
      replace(column, as_names(as_table_column(column)) %in% request$na, NA)
    })
  }
  request[c("decimal", "na")] <- list(".", character())
  table <- list(
    columns = unname(lapply(saved, as_table_column)), header = rlang::names2(saved), saved = saved
  )
  read_columns(table, seq_len(nrow(x)), request, format)
}

saved_cells <- function(columns, rows, row_names) {
  if (length(rows) < length(columns[[1]])) columns <- lapply(columns, `[`, rows)
  structure(columns, row.names = row_names %||% .set_row_names(length(rows)), class = "data.frame")
}

# Numbers or text, as record_columns() gives them.
as_table_column <- function(column) {
  if (inherits(column, "haven_labelled")) column <- as.vector(unclass(column))
  if (is.numeric(column) || is.logical(column)) {
    return(as.double(column))
  }
  replace(enc2utf8(as.character(column)), is.na(column), "")
}
