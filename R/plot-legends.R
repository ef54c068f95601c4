# A heatmap's legends, which must fit above one another.

# 0 for numbers, which have a bar.
count_keys <- function(values) if (is.factor(values)) nlevels(values) + anyNA(values) else 0

# The rows that legends with these numbers of `keys` may take. Five inches hold 29 rows, of which a
# title takes 1.6, and a bar 2.
share_key_rows <- function(keys) {
  spare <- 29 - 1.6 * length(keys) - 2 * sum(keys == 0) - sum(keys > 0)
  further <- pmax(keys - 1, 0)
  1 + floor(further * min(1, spare / max(sum(further), 1)))
}

colour_bar <- function(order, aesthetic = "fill") {
  ggplot2::guide_colourbar(
    direction = "horizontal", title.position = "top", barwidth = ggplot2::unit(55, "pt"),
    barheight = ggplot2::unit(7, "pt"), order = order, available_aes = aesthetic
  )
}

# A legend that would need more than three columns is left out. `...` are for its guide.
level_scale <- function(aesthetic, title, values, colours, rows, order, missing = missing_colour,
                        ...) {
  columns <- ceiling(count_keys(values) / rows)
  width <- c(22, 14, 10)[min(columns, 3)]
  ggplot2::scale_discrete_manual(
    aesthetic,
    name = title, values = c(colours, missing), na.value = missing,
    limits = c(levels(values), if (anyNA(values)) NA),
    labels = function(levels) ifelse(is.na(levels), "missing", plain_labels(levels, width)),
    guide = if (columns <= 3) ggplot2::guide_legend(ncol = columns, order = order, ...) else "none"
  )
}

# The `nth` track of numbers has the `nth` hue. The bar names the ends of their range.
number_scale <- function(aesthetic, title, values, nth, order) {
  hue <- c("Greens", "Purples", "Oranges", "Teal", "PuRd", "Grays")[nth]
  limits <- range(values, na.rm = TRUE)
  digits <- min(3 + floor(log10(max(abs(limits), 1e-300) / diff(limits)) + 0.5), 7)
  ggplot2::scale_fill_gradientn(
    name = title, colours = rev(grDevices::hcl.colors(9, hue))[-1], aesthetics = aesthetic,
    limits = limits, breaks = unique(limits), oob = clamp,
    labels = function(ends) vapply(ends, format, "", digits = digits),
    na.value = "grey85", guide = colour_bar(order, aesthetic)
  )
}

legend_theme <- function() {
  ggplot2::theme(
    legend.justification = "top", legend.key.size = ggplot2::unit(10, "pt"),
    legend.title = ggplot2::element_text(size = 9), legend.text = ggplot2::element_text(size = 7.5),
    legend.spacing.y = ggplot2::unit(2, "pt"), legend.margin = ggplot2::margin(0, 8, 3, 6)
  )
}
