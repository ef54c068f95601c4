# A sheet of an Excel workbook becomes records, and is then read as any table is.

read_workbook <- function(file, kind, request) {
  need_package("readxl", "to read Excel files")
  # readxl tells a workbook's sheets by its extension.
  copy <- withr::local_tempfile(fileext = if (kind == "xls") ".xls" else ".xlsx")
  file.copy(file, copy)
  attempt <- function(code) {
    or_refuse(code, request, "It is not a workbook that can be opened",
              "Save it again as xlsx, without a password, or as CSV.")
  }
  read <- function(sheet, type, last_row = NA) {
    attempt(readxl::read_excel(
      copy, sheet, readxl::cell_limits(c(1, 1), c(last_row, NA)),
      col_names = FALSE, col_types = type, progress = FALSE, .name_repair = "minimal"
    ))
  }
  sheets <- attempt(readxl::excel_sheets(copy))
  sheet <- choose_sheet(sheets, request, function(sheet) sum(!is.na(read(sheet, "text", 200))))
  cells <- read(sheet, "list")
  if (nrow(cells) == 0) {
    refuse_file(request, c("The sheet ", list_some(sheet), " is empty."), "Choose another `sheet`.")
  }
  values <- unlist(cells, recursive = FALSE, use.names = FALSE)
  lines <- rep(seq_len(nrow(cells)), ncol(cells))
  is_text <- vapply(values, is.character, NA)
  in_body <- is_text & seq_along(values) > nrow(cells) & !lines %in% request$skip_lines
  request$decimal <- request$decimal %||%
    decimal_of(as.character(values[in_body]), lines[in_body], request)
  text <- matrix(sheet_text(values, is_text, lines, request$decimal), nrow(cells))
  rows <- setdiff(seq_len(nrow(text)), request$skip_lines)
  records <- new_records(apply(text, 1, paste, collapse = "\t")[rows], rows, "\t")
  read_table(records, request, paste("the sheet", list_some(sheet)))
}

# A sheet of notes often comes before the data. `size` counts the cells at the top of a sheet.
choose_sheet <- function(sheets, request, size) {
  if (!is.null(request$sheet)) {
    at <- match(request$sheet, if (is.character(request$sheet)) sheets else seq_along(sheets))
    if (is.na(at)) {
      fail("argument", c(
        "{.arg sheet} is {describe(request$sheet)}, but the workbook has no such sheet.",
        i = "Its sheets are {list_some(sheets, 20)}."
      ))
    }
    return(sheets[at])
  }
  if (length(sheets) == 0) refuse_file(request, "It has no sheets.")
  if (length(sheets) == 1) {
    return(sheets)
  }
  sizes <- vapply(sheets, size, 0)
  at <- which(sizes >= max(sizes) / 4)[1]
  remark("The other sheets are ", list_some(sheets[-at]), ". Choose one with `sheet`.")
  sheets[at]
}

# Cells of any type as a record holds them. readxl gives errors such as #N/A as empty cells.
sheet_text <- function(values, is_text, lines, decimal) {
  text <- character(length(values))
  strings <- enc2utf8(as.character(values[is_text]))
  strings <- replace_all(replace_all(strings, "\t", masks[["sep"]]), "\r\n?|\n", masks[["newline"]])
  quoted <- grepl("\"", strings, fixed = TRUE, useBytes = TRUE)
  strings[quoted] <- paste0("\"", replace_all(strings[quoted], "\"", "\"\""), "\"")
  text[is_text] <- `Encoding<-`(iconv(strings, "UTF-8", "UTF-8", sub = "byte"), "UTF-8")
  is_number <- vapply(values, is.numeric, NA)
  numbers <- as.double(values[is_number])
  short <- sprintf("%.15g", numbers)
  exact <- ifelse(as.numeric(short) == numbers, short, sprintf("%.17g", numbers))
  text[is_number] <- sub(".", decimal, exact, fixed = TRUE)
  other <- which(!is_text & !is_number & !is.na(values))
  text[other] <- vapply(values[other], format, "")
  dates <- other[vapply(values[other], is.object, NA)]
  if (length(dates) > 0) {
    remark(
      "The sheet has dates in ", list_lines(sort(unique(lines[dates]))), ", such as ",
      list_some(text[dates[1]]), ". Excel makes dates of gene names like SEPT2."
    )
  }
  text
}
