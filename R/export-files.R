#' Write the biclusters to a file
#'
#' @description
#' The file's extension gives the format. Files are UTF-8, and samples or features without names are
#' written as their positions.
#'
#' * `.csv`: a row for each member of each bicluster, with the columns `bicluster`, `side`
#'   (`sample` or `feature`), `name` and `probability`. If a name is not ASCII the file starts with
#'   a byte-order mark, without which spreadsheets misread it.
#' * `.gmt`: a line for each bicluster, with its name, a description and its members, for tools that
#'   take gene sets. The format cannot hold a name that is empty, or has a tab or a line break.
#'
#' @param fit A fit.
#' @param path A string: the file to write, ending in `.csv` or `.gmt`.
#' @param side `"samples"`, `"features"`, or `NULL`: both in a CSV file, features in a GMT file.
#' @param escape `TRUE` or `FALSE`: whether, in a CSV file, a name that a spreadsheet would run as a
#'   formula gets an apostrophe before it, with a message. Those start with `=`, `+`, `-` or `@`.
#' @return `path`, invisibly.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 3, seed = 1)
#' head(read.csv(write_biclusters(fit, tempfile(fileext = ".csv"))))
#' readLines(write_biclusters(fit, tempfile(fileext = ".gmt")))
#' @export
write_biclusters <- function(fit, path, side = NULL, escape = TRUE) {
  check_fit(fit)
  check_flag(escape)
  if (!is.null(side)) side <- check_choice(side, c("samples", "features"))
  lines <- switch(check_output_path(path, c("csv", "gmt")),
    csv = csv_lines(fit, side %||% c("samples", "features"), escape),
    gmt = gmt_lines(fit, side %||% "features")
  )
  write_utf8(lines, path)
}

# The path's extension, which must be one of `extensions`.
check_output_path <- function(path, extensions, arg = rlang::caller_arg(path)) {
  if (!rlang::is_string(path) || !tolower(tools::file_ext(path)) %in% extensions) {
    wanted <- paste("a path that ends in", paste0(".", extensions, collapse = " or "))
    reject_argument(arg, wanted, path)
  }
  if (!dir.exists(dirname(path))) {
    fail("file", c(
      "The folder {.file {dirname(path)}} does not exist.", i = "Make it with {.fn dir.create}."
    ))
  }
  tolower(tools::file_ext(path))
}

write_utf8 <- function(lines, path) {
  force(lines)
  problem <- rlang::catch_cnd(
    writeLines(as_utf8(lines), path, useBytes = TRUE), c("error", "warning")
  )
  if (!is.null(problem)) {
    fail("file", c(
      "{.file {path}} cannot be written: {conditionMessage(problem)}.",
      i = "Close it in other programs, or give another path."
    ))
  }
  invisible(path)
}

member_table <- function(fit, side) {
  rows <- tidy(fit, side)
  data.frame(
    bicluster = rows$bicluster, side = rep(sub("s$", "", side), nrow(rows)),
    name = as_utf8(as.character(rows[[2]])), probability = rows$probability
  )
}

csv_lines <- function(fit, sides, escape) {
  rows <- do.call(rbind, lapply(sides, member_table, fit = fit))
  rows <- rows[order(rows$bicluster), ]
  names <- rows$name
  is_formula <- escape & grepl("^(\\s*[-=+@]|[\t\r])", names)
  if (any(is_formula)) {
    tell("escape", c(
      i = "Putting an apostrophe before names that a spreadsheet would take for formulas:
           {list_some(unique(names[is_formula]))}.",
      " " = "{.code escape = FALSE} writes them as they are."
    ))
    names[is_formula] <- paste0("'", names[is_formula])
  }
  quoted <- ifelse(is.na(names), "NA", paste0("\"", gsub("\"", "\"\"", names, fixed = TRUE), "\""))
  mark <- if (any(grepl("[^\001-\177]", names, useBytes = TRUE))) "\ufeff"
  c(
    paste0(mark, "bicluster,side,name,probability"),
    sprintf("%d,%s,%s,%.15g", rows$bicluster, rows$side, quoted, rows$probability)
  )
}

gmt_lines <- function(fit, side) {
  rows <- member_table(fit, side)
  unfit <- rows$name %in% c(NA, "") | grepl("[\t\r\n]", rows$name)
  if (any(unfit)) {
    fail("file", c(
      "A GMT file cannot hold a name that is missing or empty, or has a tab or a line break.",
      x = "These {side} do: {list_some(unique(rows$name[unfit]))}.",
      i = "Rename them before the fit, or write a {.file .csv} file."
    ))
  }
  sizes <- tidy(fit)
  vapply(sizes$bicluster, function(b) {
    size <- describe_size(c(sizes$n_samples[b], sizes$n_features[b]))
    members <- unique(rows$name[rows$bicluster == b])
    paste(c(paste0("bicluster_", b), paste0(fit_title(fit), ", ", size), members), collapse = "\t")
  }, "")
}
