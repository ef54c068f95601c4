# The scale that each feature's parameters are on.

# What a step of the recipe does to a feature, in a few words: one for each of its features, or one
# for all. A step that is not named here leaves the scale as it is.
scale_words <- function(step) {
  if (identical(recipe_steps()[[step$name]]$apply, apply_log)) {
    offsets <- step$offsets %||% NA
    logs <- ifelse(offsets == 1, "log2(1 + x)", sprintf("log2(1 + x / %.3g)", offsets))
    logs <- ifelse(is.na(offsets), ifelse(is.na(step$floors %||% NA), NA, "log2(x)"), logs)
    return(if (is.null(step$exposure)) logs else paste(logs, "at equal depth"))
  }
  switch(step$name,
    units = ifelse(step$factors == 1, NA, sprintf("x * %g", step$factors)),
    asinh = sprintf("asinh(x / %g)", step$cofactors),
    even = "log2 of counts at equal depth", detection = "detection, allowing for depth",
    centre = , level = , presence = "less each sample's level", covariates = "less the covariates",
    tf_idf = "tf-idf", unit_length = "scaled to one length", binarize = "made binary",
    NA
  )
}

as_given <- "as given"

# A text for each feature, which is NA for one that was set aside.
feature_scales <- function(fit) {
  families <- fit$schema$families
  scales <- character(length(families))
  add <- function(at, words) {
    scales[at] <<- paste0(scales[at], ifelse(nzchar(scales[at]), ", ", ""), words)
  }
  for (step in changing_steps(fit$recipe)) {
    words <- rep_len(scale_words(step), length(step$features))
    add(step$features[!is.na(words)], words[!is.na(words)])
    if (step$name %in% c("as_counts", "recount")) families[step$features] <- "poisson"
    if (step$name %in% steps_with("ends_counts")) families[step$features] <- "gaussian"
    if (step$name == "binarize") families[step$features] <- "bernoulli"
  }
  units <- spec_of(fit)$scales(fit, families)
  add(which(!is.na(units)), units[!is.na(units)])
  replace(replace(scales, !nzchar(scales), as_given), is.na(fit$schema$families), NA)
}

# Says what the rows of coef() are, unless they are all plain means or all probabilities.
report_scales <- function(fit) {
  scales <- feature_scales(fit)
  features <- split(feature_labels(fit$schema), factor(scales, unique(scales)))
  if (length(features) == 1 && names(features) %in% c(as_given, "probability")) {
    return(invisible())
  }
  lines <- paste0(names(features), ": ", vapply(features, list_some, "", 4), ".")
  lines <- utils::head(lines, 8)
  tell("scales", c(
    i = "The features are on these scales, which {.fn feature_table} lists for each:",
    stats::setNames(sprintf("{lines[%d]}", seq_along(lines)), rep("*", length(lines)))
  ))
}
