# From a table's grid, as as_grid() gives it, to what the fitters take. The grid also has its
# `names`, the `lines` of its rows, and the `positions` of its columns in the table.

take_grid <- function(grid, rows = TRUE, columns = TRUE) {
  matrices <- intersect(c("numbers", "is_word", "leaning", "cells"), names(grid))
  grid[matrices] <- lapply(grid[matrices], function(x) x[rows, columns, drop = FALSE])
  grid$names <- list(grid$names[[1]][rows], grid$names[[2]][columns])
  grid$lines <- grid$lines[rows]
  grid$positions <- grid$positions[columns]
  grid
}

# Drops the last rows and columns that are called totals or means, if the numbers bear that out.
drop_totals <- function(grid) {
  pattern <- "(?i)^(?:(?:grand |row |column )?(?:total|sum|mean|average)s?|summe|gesamt):?$"
  for (side in 1:2) {
    names <- grid$names[[side]]
    is_last <- rev(cumprod(rev(grepl(pattern, names, perl = TRUE, useBytes = TRUE)))) == 1
    if (!any(is_last) || sum(!is_last) < 2) next
    numbers <- if (side == 1) grid$numbers else t(grid$numbers)
    parts <- numbers[!is_last, , drop = FALSE]
    adds_up <- function(at) {
      is_near <- function(exact) abs(numbers[at, ] - exact) <= 0.01 * abs(exact) + 0.005
      agrees <- is_near(colSums(parts, na.rm = TRUE)) | is_near(colMeans(parts, na.rm = TRUE))
      isTRUE(mean(agrees, na.rm = TRUE) > 0.5)
    }
    is_total <- replace(is_last, is_last, vapply(which(is_last), adds_up, NA))
    what <- c("row", "column")[side]
    if (any(is_total)) remark("Left out the ", what, " of totals ", list_some(names[is_total]), ".")
    if (any(is_last & !is_total)) {
      remark(
        "Kept the ", what, " ", list_some(names[is_last & !is_total]), ", which is not the sum or ",
        "mean of the others. Remove it if it is not data."
      )
    }
    grid <- if (side == 1) take_grid(grid, !is_total) else take_grid(grid, columns = !is_total)
  }
  grid
}

# A matrix, or a data frame if some features are text, with samples in rows.
as_typed <- function(grid, samples_in, request) {
  turn <- if (samples_in == "columns") t else identity
  if (!is.null(unlist(grid$names))) dimnames(grid$numbers) <- grid$names
  x <- turn(grid$numbers)
  unknown <- setdiff(request$text, colnames(x))
  if (length(unknown) > 0) reject_argument("text", "names of the file's features", unknown)
  if (!any(grid$is_word) && length(request$text) == 0) {
    return(x)
  }
  is_word <- turn(grid$is_word)
  cells <- turn(grid$cells)
  is_text <- colSums(turn(grid$leaning)) > 0
  is_text[colnames(x) %in% request$text] <- TRUE
  is_word[, is_text] <- FALSE
  if (any(is_word)) {
    lines <- turn(array(grid$lines, dim(grid$numbers)))
    refuse_words(cells, is_word, lines, request, " If the feature is text, name it in `text`.")
  }
  cells[is.na(cells) & !is.na(x)] <- x[is.na(cells) & !is.na(x)]
  cells[, is_text][is_missing_cell(cells[, is_text], request$na, FALSE)] <- NA
  columns <- lapply(seq_len(ncol(x)), function(j) if (is_text[j]) cells[, j] else unname(x[, j]))
  # data.frame() would refuse or change names that repeat.
  structure(
    columns,
    names = colnames(x) %||% paste0("V", seq_along(columns)),
    row.names = rownames(x) %||% .set_row_names(nrow(x)), class = "data.frame"
  )
}
