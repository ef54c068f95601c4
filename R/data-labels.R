# The user's own groups.

# The `labels` as a factor, from their values or from the name of a column; and the `dataset`
# without that column.
take_labels <- function(dataset, labels) {
  if (is.null(labels)) {
    return(list(dataset = dataset))
  }
  if (rlang::is_string(labels) && dataset$n_samples > 1) {
    known <- c(colnames(dataset$sample_table), dataset$feature_names)
    if (!labels %in% known) {
      reject_argument("labels", "a label for each sample, or the name of a column", labels,
        if (length(known) > 0) {
          paste0("The columns are ", gsub("([{}])", "\\1\\1", list_some(known)), ".")
        }
      )
    }
    taken <- take_covariates(dataset, labels)
    dataset <- taken$dataset
    labels <- taken$columns[[1]]
  } else if (is_plain_values(labels) && is.null(dim(labels))) {
    labels <- per_item(labels, dataset, "sample", "labels")
  } else {
    reject_argument("labels", "a vector or factor, or the name of a column", labels)
  }
  list(dataset = dataset, labels = check_labels(labels))
}

check_labels <- function(labels) {
  labels <- if (is.character(labels)) {
    factor(labels, text_levels(labels))
  } else {
    factor(labels, ordered = FALSE)
  }
  labels <- droplevels(unname(labels))
  names <- levels(labels)
  if (length(names) < 2 || length(names) > limits$clusters) {
    reject_argument("labels", paste("from 2 to", limits$clusters, "different labels"), names)
  }
  if (length(names) > 3 && !anyDuplicated(labels, incomparables = NA)) {
    reject_argument(
      "labels", "groups of samples", names,
      "Each sample has its own, as in a column of identifiers."
    )
  }
  is_unusable <- names %in% c("", "none") | grepl("[[:cntrl:]]", names, useBytes = TRUE)
  if (any(is_unusable)) {
    reject_argument(
      "labels", "lines of text other than \"\" and \"none\"", names[is_unusable],
      "Use NA for a sample that has no label."
    )
  }
  labels
}
