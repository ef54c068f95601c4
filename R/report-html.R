# The pieces of a page. All text goes through htmltools, which escapes it.

html_page <- function(title, lead, sections) {
  tags <- htmltools::tags
  ids <- gsub(" ", "-", tolower(names(sections)))
  style <- readLines(system.file("report.css", package = "bayesbiclust"))
  # The policy stops a browser from fetching or running anything.
  policy <- "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
  page <- tags$html(
    lang = "en",
    tags$head(
      tags$meta(charset = "utf-8"),
      tags$meta(`http-equiv` = "Content-Security-Policy", content = policy),
      tags$meta(name = "viewport", content = "width=device-width, initial-scale=1"),
      tags$link(rel = "icon", href = "data:,"), tags$title(title),
      tags$style(htmltools::HTML(paste(style, collapse = "\n")))
    ),
    tags$body(tags$main(
      tags$h1(title), lead,
      tags$nav(Map(tags$a, href = paste0("#", ids), names(sections), USE.NAMES = FALSE)),
      Map(function(id, name, content) {
        tags$section(id = id, tags$h2(name), content)
      }, ids, names(sections), sections, USE.NAMES = FALSE)
    ))
  )
  c("<!DOCTYPE html>", htmltools::doRenderTags(page))
}

html_note <- function(text) lapply(text, htmltools::tags$p, class = "note")

# The letters that fit across the page.
page_letters <- 100

# The first `most` rows, and the selected one.
html_table <- function(table, most = 60, headings = headings_of) {
  if (NROW(table) == 0) {
    return(NULL)
  }
  table <- without_blank_columns(table)
  tags <- htmltools::tags
  selected <- if (is.logical(table[["selected"]])) table$selected else logical(nrow(table))
  shown <- which(seq_len(nrow(table)) <= most | selected)
  classes <- unname(lapply(table, function(column) if (is.numeric(column)) "number"))
  cells <- lapply(table[shown, , drop = FALSE], format_cells)
  row <- function(tag, texts, ...) tags$tr(..., Map(tag, texts, class = classes, USE.NAMES = FALSE))
  titles <- as_utf8(headings(names(table)))
  widths <- unlist(Map(function(title, texts) {
    max(nchar(unlist(strsplit(c(title, texts), " ", fixed = TRUE))), 0) + 2
  }, titles, cells))
  list(
    tags$div(class = if (sum(widths) > page_letters) "table wide" else "table", tags$table(
      tags$thead(row(tags$th, titles)),
      tags$tbody(lapply(seq_along(shown), function(at) {
        row(tags$td, lapply(cells, `[`, at), class = if (selected[shown[at]]) "selected")
      }))
    )),
    if (length(shown) < nrow(table)) {
      html_note(paste0(length(shown), " of ", count_of(nrow(table), "row"), " are shown."))
    }
  )
}

format_cells <- function(column) {
  text <- if (is.list(column)) {
    vapply(column, toString, "")
  } else if (is.logical(column)) {
    ifelse(column, "yes", "no")
  } else if (is.double(column)) {
    vapply(column, function(x) format(if (isTRUE(abs(x) >= 100)) round(x, 1) else signif(x, 3)), "")
  } else {
    as.character(column)
  }
  replace(as_utf8(text), is.na(text) | is.na(column), "")
}

html_figure <- function(picture, caption) {
  path <- withr::local_tempfile(fileext = ".png")
  withr::with_png(path, print(picture), width = 8, height = 5.5, units = "in", res = 130)
  htmltools::tags$figure(
    htmltools::tags$img(src = base64enc::dataURI(file = path, mime = "image/png"), alt = caption),
    htmltools::tags$figcaption(caption)
  )
}
