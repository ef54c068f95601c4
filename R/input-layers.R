# Several layers of features on the same samples, as one dataset. It then also has:
#   layers    a factor: each feature's layer
#   prefixed  whether the features' names start with their layer's, as they do if any repeat

is_layered <- function(x) {
  is_list <- is.list(x) && !is.object(x) && is.null(dim(x))
  (is_list && !is_container(x)) || inherits(x, "MultiAssayExperiment")
}

as_layers <- function(x, assay, most_read = Inf) {
  if (is_layered(x)) bind_layers(x, assay) else as_dataset(x, assay, most_read = most_read)
}

bind_layers <- function(x, assay, arg = "x", prefixed = NULL) {
  layers <- if (isS4(x)) experiment_layers(x, assay, arg) else listed_layers(x, assay, arg)
  samples <- match_layers(layers, arg)
  widths <- pluck(layers, "n_features")
  check_cell_limit(c(samples$n, sum(widths)), arg)
  membership <- factor(rep(names(layers), widths), names(layers))
  own <- unlist(lapply(layers, feature_labels), use.names = FALSE)
  is_nameless <- vapply(layers, function(layer) is.null(layer$feature_names), NA)
  prefixed <- prefixed %||% (any(is_nameless) || anyDuplicated(own) > 0)
  by_feature <- function(field, none) {
    each <- lapply(unname(layers), function(one) one[[field]] %||% rep(none, one$n_features))
    do.call(c, each)
  }
  structure(list(
    values = layer_values(layers, samples), n_samples = samples$n, n_features = sum(widths),
    sample_names = samples$names, labels = by_feature("labels", list(NULL)),
    feature_names = if (prefixed) paste0(membership, ":", own) else own,
    is_date = by_feature("is_date", FALSE), layers = membership, prefixed = prefixed,
    sample_table = own_sample_table(x), assay = assay, arg = arg
  ), class = "bicluster_dataset")
}

# One matrix, or a list of columns if any layer has text. A sample that a layer lacks has NA there.
layer_values <- function(layers, samples) {
  has_text <- any(unlist(lapply(layers, text_features)))
  cells <- vapply(layers, function(layer) {
    is_sparse <- isS4(layer$values) && !has_text
    stored <- if (is_sparse) length(layer$values@x) else layer$n_samples * 1 * layer$n_features
    stored + (samples$n - layer$n_samples) * 1 * layer$n_features
  }, 0)
  check_memory(36 * sum(cells), "These layers", "Keep fewer features.")
  parts <- Map(function(layer, rows) {
    if (has_text) {
      return(lapply(as_columns(layer$values), `[`, rows))
    }
    values <- as_numbers(layer)
    if (anyNA(rows)) values <- rbind(values, NA_real_)
    values[replace(rows, is.na(rows), nrow(values)), , drop = FALSE]
  }, layers, samples$rows)
  if (has_text) do.call(c, unname(parts)) else bind_columns(parts)
}

listed_layers <- function(x, assay, arg) {
  if (length(x) == 0 || !rlang::is_dictionaryish(x)) {
    fail("input", c(
      "As a list, {.arg {arg}} must hold layers that each have a name of their own.",
      i = "Give it as in {.code list(rna = counts, protein = levels)}."
    ))
  }
  if (!any(vapply(x, offers_assays, NA)) && !is.null(assay)) {
    reject_argument("assay", "NULL, as no layer has assays", assay)
  }
  Map(function(layer, name) {
    as_dataset(layer, if (offers_assays(layer)) assay, paste0(arg, "$", name))
  }, x, names(x))
}

# Each experiment's columns take the names of their subjects.
experiment_layers <- function(x, assay, arg) {
  experiments <- lapply(MultiAssayExperiment::experiments(x), function(one) {
    if (is_container(one)) one else Matrix::t(plain_matrix(one))
  })
  layers <- listed_layers(experiments, assay, arg)
  map <- as.data.frame(MultiAssayExperiment::sampleMap(x))
  Map(function(layer, name) {
    own <- map[map$assay == name, ]
    layer$sample_names <- own$primary[match(layer$sample_names, own$colname)]
    replicated <- unique(layer$sample_names[duplicated(layer$sample_names)])
    if (length(replicated) > 0) {
      fail("input", c(
        "Each subject of {.arg {arg}} must have at most one column in an experiment.",
        x = "These have replicates in {.val {name}}: {list_some(replicated)}.",
        i = "Combine them with {.fn MultiAssayExperiment::mergeReplicates}, or keep one of each."
      ))
    }
    layer
  }, layers, names(layers))
}

# The `n` samples, their `names`, and their `rows` in each layer, which are NA where it lacks them.
match_layers <- function(layers, arg) {
  names <- lapply(layers, `[[`, "sample_names")
  sizes <- pluck(layers, "n_samples")
  if (all(lengths(names) == 0) && all(sizes == sizes[1])) {
    return(list(n = sizes[[1]], rows = list(seq_len(sizes[1]))))
  }
  unusable <- vapply(names, function(one) is.null(one) || anyNA(one) || anyDuplicated(one) > 0, NA)
  if (any(unusable)) {
    fail("input", c(
      "The layers of {.arg {arg}} are matched by the names of their samples.",
      x = "Names are absent or repeated in {list_some(names(layers)[unusable])}.",
      i = "Give each sample one row, with its name, in every layer that has it."
    ))
  }
  all <- unique(unlist(names, use.names = FALSE))
  is_apart <- vapply(seq_along(names), function(at) !any(names[[at]] %in% unlist(names[-at])), NA)
  if (length(layers) > 1 && any(is_apart)) {
    fail("input", c(
      "These layers share no sample with the others: {list_some(names(layers)[is_apart])}.",
      i = "Samples must be rows, with the same names in all layers. Transpose with {.fn t}."
    ))
  }
  if (any(sizes < length(all))) {
    tell("layers", c(i = "Of {count_of(length(all), 'sample')},
      {toString(paste(names(layers), 'lacks', length(all) - sizes)[sizes < length(all)])}.
      Those cells count as missing."))
  }
  list(n = length(all), names = all, rows = lapply(names, function(own) match(all, own)))
}

is_prefixed <- function(data) isTRUE(data[["prefixed"]] %||% data$source$prefixed)

# The features' names inside their layers, in a dataset or typed data.
own_names <- function(data) {
  names <- data$feature_names
  if (is_prefixed(data)) substring(names, nchar(paste(data$layers)) + 2) else names
}
