# The user's own space: a matrix of `places` with a row for each sample.

# The `places` from their values, or from the name of a reduction or the names of columns; and the
# `dataset` without those columns.
take_places <- function(dataset, embedding) {
  if (is.null(embedding)) {
    return(list(dataset = dataset))
  }
  names <- if (is.character(embedding) && is.null(dim(embedding))) embedding
  if (rlang::is_string(embedding) && embedding %in% names(dataset$reductions)) {
    embedding <- dataset$reductions[[embedding]]
  } else if (!is.null(names)) {
    check_place_names(names, dataset)
    taken <- take_covariates(dataset, unique(names))
    dataset <- taken$dataset
    embedding <- list2DF(taken$columns)
  }
  if (inherits(embedding, "Matrix")) embedding <- as.matrix(embedding)
  if (!is.numeric(embedding) && length(dim(embedding)) != 2) {
    reject_argument("embedding", "numbers with a row for each sample, or a name", embedding)
  }
  columns <- match_columns(dataset, embedding, "embedding")
  if (any(grepl(paste(pictures, collapse = "|"), c(names, names(columns)), TRUE))) {
    caution("embedding", c(
      "A UMAP or t-SNE makes gaps where the data have none, so the verdicts will be too sure.",
      i = "Give the components that it was made from, such as those of a PCA or of Harmony."
    ))
  }
  list(dataset = dataset, places = check_places(columns, dataset))
}

check_place_names <- function(names, dataset) {
  known <- c(colnames(dataset$sample_table), dataset$feature_names)
  reductions <- names(dataset$reductions) # nolint: object_usage_linter.
  if (length(names) == 0 || !all(names %in% known)) {
    fail("argument", c(
      "{.arg embedding} must name one reduction of the object, or columns of its samples.",
      x = "There is no {list_some(setdiff(names, known))}.",
      i = if (length(reductions) > 0) {
        "Its reductions are {list_some(reductions)}."
      } else {
        "It has no reductions. Give the values as a matrix, with a row for each sample."
      }
    ))
  }
}

check_places <- function(columns, dataset) {
  if (length(columns) == 0 || !all(vapply(columns, is.numeric, NA))) {
    fail("input", c(
      "Each column of {.arg embedding} must be numbers.",
      i = "Leave out the others, and give the samples' names as row names."
    ))
  }
  places <- matrix(as.double(unlist(columns, use.names = FALSE)), dataset$n_samples)
  absent <- which(rowSums(!is.finite(places)) > 0)
  if (length(absent) > 0) {
    fail("input", c(
      "{.arg embedding} is missing or infinite in {count_of(length(absent), 'sample')}:
       {list_some(names_or_positions(dataset$sample_names, absent))}.",
      i = "Leave those samples out of the data."
    ))
  }
  places <- scale(places / max(abs(places), 1e-300), scale = FALSE)
  if (all(abs(places) < 1e-12)) {
    fail("input", c("{.arg embedding} is the same in all samples.", i = "Give values that vary."))
  }
  # A wider table would be taken for noisy features, and not for components.
  if (ncol(places) > most_table_columns) {
    places <- stats::prcomp(places, rank. = most_table_columns)$x
  }
  unname(places[, , drop = FALSE])
}
