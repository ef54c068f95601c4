# Which of the samples' covariates can be tested, and which look like batches.

# Those that can be tested, each as a factor or as numbers.
usable_covariates <- function(columns) {
  columns <- lapply(columns, function(column) {
    if (!is.atomic(column) || !is.null(dim(column))) {
      return(NULL)
    }
    if (!holds_text(column) && !is.logical(column)) {
      return(as.double(column))
    }
    column <- if (is.character(column)) factor(column, text_levels(column)) else factor(column)
    if (anyDuplicated(column, incomparables = NA)) column
  })
  is_usable <- vapply(columns, function(column) length(unique(column[!is.na(column)])) > 1, NA)
  why <- "constant, or a different label for every sample, or not plain vectors" # nolint
  if (!any(is_usable)) {
    fail("input", c(
      "No covariate can be tested: they are {why}.", i = "Give groups or numbers that vary."
    ))
  }
  if (!all(is_usable)) {
    tell("covariates", c(i = "Leaving out the covariates that are {why}:
                              {list_some(names(columns)[!is_usable])}."))
  }
  columns[is_usable]
}

# A sentence for each batch-like column that lines up with biclusters, unless the fit allowed for
# it.
batch_notes <- function(fit, columns) {
  names <- setdiff(names(Filter(is.atomic, columns)), names(fit$schema$covariates))
  unlist(lapply(names[is_batch_name(names)], function(name) {
    shares <- shares_explained(sample_membership(fit), factor(columns[[name]]))
    found <- which(shares > least_confounding)
    if (length(found) > 0 && anyDuplicated(columns[[name]])) {
      paste0(
        if (length(found) == 1) "Bicluster " else "Biclusters ", list_some(found),
        if (length(found) == 1) " lines" else " line", " up with ", list_some(name),
        ", and may be a batch effect. To allow for it, fit again with `covariates`."
      )
    }
  }))
}
