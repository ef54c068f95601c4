#' Put a fit's results into the object that was fitted
#'
#' @description
#' With the default `name`, samples and features each get the factor `bicluster`, as from
#' [sample_clusters()] and [feature_clusters()], whose level 0, or `"none"`, means none. They also
#' get the logical columns `bicluster_1`, `bicluster_2`, ..., which show overlaps too. A feature's
#' `up_in_bicluster` and `down_in_bicluster` list the biclusters that it marks in each direction.
#'
#' | Object | Samples | Features | Samples' matrices | The fit |
#' |---|---|---|---|---|
#' | SummarizedExperiment | `colData` | `rowData` | | `metadata` |
#' | SingleCellExperiment | `colData` | `rowData` | `reducedDims` | `metadata` |
#' | MultiAssayExperiment | `colData` | each experiment's | | `metadata` |
#' | ExpressionSet | `pData` | `fData` | | `notes` |
#' | Seurat | meta data | the assay's meta features | reductions | `Misc` |
#'
#' The matrix `bicluster`, in Seurat `bicluster_prob`, holds the membership probabilities. If the
#' fit has [sample_scores()], `bicluster_scores` holds those. The fit is stored without its data.
#'
#' Samples and features are matched by name. The object may have more than were fitted, as after
#' [select_variable()], or fewer, with a message; those that were not fitted get `NA`. Earlier
#' results under the same `name` are replaced, with a message.
#'
#' @param object A SummarizedExperiment, SingleCellExperiment, MultiAssayExperiment, ExpressionSet
#'   or Seurat object.
#' @param fit A fit of its data.
#' @param name A string: the name of the results, so that one object can hold several fits.
#' @return `object`, with the results.
#' @examplesIf requireNamespace("Biobase", quietly = TRUE)
#' x <- simulate_biclusters("bbc1", n_samples = 60, n_features = 100, k = 2, seed = 1)$x
#' object <- Biobase::ExpressionSet(t(x))
#' object <- add_biclusters(object, bicluster(object, k = 2, seed = 1))
#' head(Biobase::pData(object))
#' @export
add_biclusters <- function(object, fit, name = "bicluster") {
  check_given(object)
  fit <- check_fit(fit)
  if (!rlang::is_string(name) || !grepl("^[A-Za-z][A-Za-z0-9._]*$", name)) {
    reject_argument("name", "a letter followed by letters, digits, dots or underscores", name)
  }
  is_layers <- inherits(object, "MultiAssayExperiment")
  if (!is_container(object) && !is_layers) {
    reject_argument(
      "object", "a SummarizedExperiment, MultiAssayExperiment, ExpressionSet or Seurat object",
      object, "For a data frame or matrix, use {.code augment(fit, data)}."
    )
  }
  samples <- annotation_of(object, "samples")
  at <- locate_fitted(fit, "samples", rownames(samples), nrow(samples))
  if (name %in% names(samples)) {
    tell("replace", c(i = "Replacing {.field {name}}. To keep both, give another {.arg name}."))
  }
  object <- annotate(object, "samples", fit, at, name)
  object <- if (is_layers) {
    annotate_experiments(object, fit, name)
  } else {
    features <- annotation_of(object, "features", fit$input$assay)
    found <- locate_fitted(fit, "features", rownames(features), nrow(features))
    annotate(object, "features", fit, found, name)
  }
  store_fit(add_embeddings(object, fit, at, name), fit, name)
}

# For each of the object's `n` items, its position in the fit, or NA.
locate_fitted <- function(fit, side, names, n) {
  fitted <- names(side_of(fit, side)$clusters)
  n_fitted <- length(side_of(fit, side)$clusters)
  if (n == n_fitted && (is.null(names) || is.null(fitted) || identical(names, fitted))) {
    return(seq_len(n))
  }
  shared <- intersect(names, fitted)
  at <- match_repeated(names, fitted)
  # Two samples with one name are more likely a mistake than two probes of a gene are.
  repeated <- if (side == "samples") c(names[duplicated(names)], fitted[duplicated(fitted)])
  if (all(is.na(at)) || any(shared %in% repeated)) {
    fail("input", c(
      "The {side} of {.arg object} cannot be matched to the fit's: their names are absent, different
       or repeated.",
      x = "It has {with_commas(n)}, and the fit {with_commas(n_fitted)}.",
      i = "Give the object that was fitted. In a matrix that is fitted, samples must be rows."
    ))
  }
  report_repeated(names, fitted, at, "get NA")
  if (anyNA(at)) {
    tell("unmatched", c(i = "Of the object's {side}, {with_commas(sum(is.na(at)))} were not
                             fitted and get NA: {list_some(names[is.na(at)])}."))
  }
  lacking <- fitted[!seq_along(fitted) %in% at]
  if (length(lacking) > 0) {
    tell("unmatched", c(i = "The object lacks {with_commas(length(lacking))} of the fit's
                             {side}: {list_some(lacking)}."))
  }
  at
}

# Adds one side's columns, and takes out those of an earlier fit with more biclusters.
annotate <- function(object, side, fit, at, name) {
  hard <- side_matrix(side_of(fit, side), "hard")[at, , drop = FALSE]
  columns <- c(list(factor(shown_clusters(side_of(fit, side), fit)[at])), as_columns(hard))
  names(columns) <- c(name, sprintf("%s_%d", name, seq_len(ncol(hard))))
  signs <- if (side == "features") marker_signs(fit)
  if (!is.null(signs)) {
    labels <- bicluster_labels(fit)
    columns[paste0(c("up_in_", "down_in_"), name)] <- lapply(c(1, -1), function(sign) {
      apply(signs == sign, 1, function(is_marked) toString(labels[is_marked]))[at]
    })
  }
  table <- annotation_of(object, side, fit$input$assay)
  earlier <- stored_fit(object, name)
  stale <- if (!is.null(earlier)) {
    c(sprintf("%s_%d", name, seq_len(n_biclusters(earlier))), paste0(c("up_in_", "down_in_"), name))
  }
  for (column in intersect(stale, names(table))) table[[column]] <- NULL
  for (column in names(columns)) table[[column]] <- unname(columns[[column]])
  set_annotation(object, side, table, fit$input$assay)
}

# An experiment that is a bare matrix has no place for results, which tidy() has all the same.
annotate_experiments <- function(object, fit, name) {
  if (is.null(fit$input$layers)) {
    reject_argument("fit", "a fit of the whole MultiAssayExperiment", fit)
  }
  for (layer in intersect(levels(fit$input$layers), names(object))) {
    experiment <- object[[layer]]
    if (!inherits(experiment, annotated_classes)) next
    own <- which(fit$input$layers == layer)
    names <- rownames(experiment) %||% seq_len(nrow(experiment))
    if (isTRUE(fit$input$prefixed)) names <- paste0(layer, ":", names)
    fitted <- names(feature_clusters(fit))[own]
    at <- own[match_repeated(names, fitted)]
    if (!identical(names, fitted)) report_repeated(names, fitted, at, "get NA")
    object[[layer]] <- store_fit(annotate(experiment, "features", fit, at, name), fit, name)
  }
  object
}

add_embeddings <- function(object, fit, at, name) {
  matrices <- list(sample_membership(fit, "prob"), if (has_factors(fit)) sample_scores(fit))
  names(matrices) <- paste0(name, c("", "_scores"))
  for (label in names(matrices)) {
    values <- if (length(matrices[[label]]) > 0) matrices[[label]][at, , drop = FALSE]
    if (inherits(object, "SingleCellExperiment")) {
      if (!is.null(values)) rownames(values) <- colnames(object)
      SingleCellExperiment::reducedDim(object, label) <- values
    } else if (inherits(object, "Seurat")) {
      # Seurat's own `[[<-` refuses a reduction with the name of a column.
      label <- if (label == name) paste0(name, "_prob") else label
      object@reductions[[label]] <- as_reduction(values, label, object, fit$input$assay)
    }
  }
  object
}
