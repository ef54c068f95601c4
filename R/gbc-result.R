# What only a fit of GBC has.

describe_gbc <- function(fit) {
  layers <- table(fit$input$layers)
  n_edges <- nrow(fit$parameters$edges)
  c(
    paste0(
      "Features: ", count_families(fit$parameters$preparation$links$family),
      if (n_edges > 0) paste0("; ", count_of(n_edges, "edge"))
    ),
    if (length(layers) > 0) {
      paste("Layers:", toString(paste0(names(layers), " (", with_commas(c(layers)), ")")))
    },
    describe_factors(fit)
  )
}
