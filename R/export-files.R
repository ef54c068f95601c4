#' Write the biclusters to a file
#'
#' @description
#' The file's extension gives the format. Files are UTF-8, and samples or features without names are
#' written as their positions.
#'
#' * `.csv`: a row for each member of each bicluster, with the columns `bicluster`, `side`
#'   (`sample` or `feature`), `name`, `probability`, a feature's `direction`, and any `label`. If a
#'   name is not ASCII the file starts with a byte-order mark, without which spreadsheets misread
#'   it.
#' * `.gmt`: a line for each bicluster, with its name, a description and its members, for tools that
#'   take gene sets. The format cannot hold a name that is empty, or has a tab or a line break.
#'
#' A GMT file has each bicluster's own markers, and its description gives their direction. They are
#' the features that are up in the bicluster. If none is, or if an overlapping bicluster has over
#' three times as many that are down, they are those that are down. BBC1's clusters share their
#' features, so a cluster's own are those that rise in it at least half as far as in any other. Only
#' those in the [core][feature_membership()] are written, unless you give another `direction`.
#'
#' @param fit A fit.
#' @param path A string: the file to write, ending in `.csv` or `.gmt`.
#' @param side `"samples"`, `"features"`, or `NULL`: both in a CSV file, features in a GMT file.
#' @param escape `TRUE` or `FALSE`: whether, in a CSV file, a name that a spreadsheet would run as a
#'   formula gets an apostrophe before it, with a message. Those start with `=`, `+`, `-` or `@`.
#' @param direction For the features in a GMT file: `"own"`, `"up"`, `"down"` or `"both"`.
#' @return `path`, invisibly.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 3, seed = 1)
#' head(read.csv(write_biclusters(fit, tempfile(fileext = ".csv"))))
#' readLines(write_biclusters(fit, tempfile(fileext = ".gmt")))
#' @export
write_biclusters <- function(fit, path, side = NULL, escape = TRUE,
                             direction = c("own", "up", "down", "both")) {
  fit <- check_fit(fit)
  direction <- check_choice(direction, c("own", "up", "down", "both"))
  check_flag(escape)
  if (!is.null(side)) side <- check_choice(side, c("samples", "features"))
  lines <- switch(check_output_path(path, c("csv", "gmt")),
    csv = csv_lines(fit, side %||% c("samples", "features"), escape),
    gmt = gmt_lines(fit, side %||% "features", direction)
  )
  write_utf8(lines, path)
}

# The path's extension, which must be one of `extensions`.
check_output_path <- function(path, extensions, arg = rlang::caller_arg(path)) {
  check_given(path, arg)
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
  lines <- as_utf8(lines)
  write_whole(path, function(partial) {
    connection <- withr::local_connection(file(partial, "wb", raw = TRUE))
    writeLines(lines, connection, useBytes = TRUE)
  }, sum(nchar(lines, "bytes", keepNA = FALSE) + 1))
}

member_table <- function(fit, side) {
  rows <- tidy(fit, side)
  none <- rep(NA_character_, nrow(rows))
  data.frame(
    bicluster = rows$bicluster, side = rep(sub("s$", "", side), nrow(rows)),
    name = as_utf8(as.character(rows[[2]])), probability = rows$probability,
    direction = rows$direction %||% none, label = rows[["label"]] %||% none
  )
}

csv_lines <- function(fit, sides, escape) {
  rows <- do.call(rbind, lapply(sides, member_table, fit = fit))
  rows <- rows[order(rows$bicluster), ]
  texts <- cbind(as.character(rows$bicluster), rows$name, rows$label)
  is_formula <- escape & grepl("^(\\s*[-=+@]|[\t\r])", texts)
  if (any(is_formula)) {
    tell("escape", c(
      i = "Putting an apostrophe before names that a spreadsheet would take for formulas:
           {list_some(unique(texts[is_formula]))}.",
      " " = "{.code escape = FALSE} writes them as they are."
    ))
    texts[is_formula] <- paste0("'", texts[is_formula])
  }
  mark <- if (any(grepl("[^\001-\177]", texts, useBytes = TRUE))) "\ufeff"
  is_quoted <- !is.na(texts) & (col(texts) > 1 | is.factor(rows$bicluster))
  texts[is_quoted] <- paste0("\"", gsub("\"", "\"\"", texts[is_quoted], fixed = TRUE), "\"")
  has_labels <- !is.null(fit[["labels"]])
  c(
    paste0(mark, "bicluster,side,name,probability,direction", if (has_labels) ",label"),
    sprintf(
      "%s,%s,%s,%.15g,%s%s", texts[, 1], rows$side, texts[, 2], rows$probability, rows$direction,
      if (has_labels) paste0(",", texts[, 3]) else ""
    )
  )
}

gmt_lines <- function(fit, side, direction) {
  is_core <- side == "features" && direction == "own"
  if (side == "samples" || is.null(marker_signs(fit))) direction <- "both"
  k <- n_biclusters(fit)
  ways <- if (direction == "own") own_directions(fit) else rep(direction, k)
  sets <- if (is_core) {
    core_markers(fit)
  } else if (direction == "both") {
    lapply(biclusters(fit), `[[`, side)
  } else {
    own_markers(fit, ways)
  }
  items <- as.integer(unlist(sets))
  names <- names_or_positions(names(cluster_numbers(fit, side)), items)
  if (side == "features") names <- replace_missing(fit[["labels"]][items], names)
  rows <- data.frame(
    bicluster = rep(seq_len(k), lengths(sets)), name = as_utf8(as.character(names))
  )
  unfit <- rows$name %in% c(NA, "") | grepl("[\t\r\n]", rows$name)
  if (any(unfit)) {
    fail("file", c(
      "A GMT file cannot hold a name that is missing or empty, or has a tab or a line break.",
      x = "These {side} do: {list_some(unique(rows$name[unfit]))}.",
      i = "Rename them before the fit, or write a {.file .csv} file."
    ))
  }
  sizes <- tidy(fit)
  titles <- fit[["bicluster_names"]] %||% paste0("bicluster_", seq_len(k))
  vapply(seq_len(k), function(b) {
    size <- describe_size(c(sizes$n_samples[b], sizes$n_features[b]))
    description <- toString(
      c(fit_title(fit), size, if (ways[b] != "both") paste("markers", ways[b]))
    )
    paste(c(titles[b], description, unique(rows$name[rows$bicluster == b])), collapse = "\t")
  }, "")
}
