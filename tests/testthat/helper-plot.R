# Builds the picture as drawing does, where any warning or message is a failure.
expect_draws <- function(picture) {
  withr::local_pdf(NULL)
  expect_silent(ggplot2::ggplotGrob(picture))
}

drawn_texts <- function(grob) {
  own <- if (inherits(grob, "text")) as.character(grob$label)
  c(own, unlist(lapply(c(grob[["grobs"]], grob[["children"]]), drawn_texts)))
}

drawn_cells <- function(picture) matrix(picture$data$value, max(picture$data$sample))

layer_input <- function(picture, layer) picture$layers[[layer]]$data

# rows x columns: how many of the drawn rectangles `boxes` hold each cell.
covered_cells <- function(boxes, n_rows, n_columns) {
  inside <- function(n, a, b) outer(1:n, pmin(a, b), ">") & outer(1:n, pmax(a, b), "<")
  tcrossprod(inside(n_rows, -boxes$ymin, -boxes$ymax), inside(n_columns, boxes$xmin, boxes$xmax))
}

# 90 x 60, with three biclusters that each share samples and features with the next.
overlapping_values <- function() {
  withr::local_seed(1)
  x <- matrix(rnorm(90 * 60), 90, dimnames = list(paste0("s", 1:90), paste0("f", 1:60)))
  for (b in 0:2) {
    x[14 * b + 1:20, 9 * b + 1:12] <- x[14 * b + 1:20, 9 * b + 1:12] + 6 + b
  }
  x[sample(90), sample(60)]
}
