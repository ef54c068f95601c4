# The values in a Seurat object. An assay has layers: the slots `counts`, `data` and `scale.data` of
# an Assay, or any in an Assay5. merge() and split() leave a layer there in parts, "counts.1" and so
# on. The slots are read directly, since the accessors differ between versions 4 and 5.

usual_layers <- c("counts", "data", "scale.data")

layer_parts <- function(assay) {
  parts <- if (inherits(assay, "StdAssay")) {
    methods::slot(assay, "layers")
  } else {
    lapply(stats::setNames(nm = usual_layers), methods::slot, object = assay)
  }
  Filter(function(part) all(dim(part) > 0), parts)
}

parts_of_layer <- function(layer, parts) {
  if (layer %in% parts) layer else parts[startsWith(parts, paste0(layer, "."))]
}

# The counts come first, or the data of an assay that was made without them.
layer_names <- function(assay) {
  parts <- as.character(names(layer_parts(assay)))
  union(Filter(function(layer) length(parts_of_layer(layer, parts)) > 0, usual_layers), parts)
}

# What `assay` may be: each `choice`, with its `assay` and `layer`. A layer alone, such as "data",
# is the default assay's. "ADT/data" is another's.
seurat_choices <- function(x) {
  assays <- methods::slot(x, "assays")
  assays <- assays[union(methods::slot(x, "active.assay"), names(assays))]
  layers <- lapply(assays, layer_names)
  owners <- rep(names(assays), lengths(layers))
  data.frame(
    choice = c(names(assays), layers[[1]], paste(owners, unlist(layers), sep = "/")),
    assay = c(names(assays), rep(names(assays)[1], length(layers[[1]])), owners),
    layer = c(vapply(layers, `[`, "", 1), layers[[1]], unlist(layers)), row.names = NULL
  )
}

# The name of the assay that `assay`, as a fit keeps it, stands for.
seurat_assay <- function(x, assay) {
  choices <- seurat_choices(x)
  choices$assay[match(check_choice(assay %||% choices$choice[1], choices$choice), choices$choice)]
}

seurat_assays <- function(x) {
  choices <- seurat_choices(x)
  assays <- methods::slot(x, "assays")
  in_full <- paste(choices$assay, choices$layer, sep = "/")
  list(
    names = choices$choice, n = length(assays),
    recorded = replace(in_full, seq_along(assays), choices$assay[seq_along(assays)]),
    get = function(at) seurat_values(assays[[choices$assay[at]]], choices$layer[at])
  )
}

# features x cells.
seurat_values <- function(assay, layer) {
  if (is.na(layer)) fail("input", c("The assay has no layer.", i = "Add the data as one."))
  parts <- layer_parts(assay)
  if (!inherits(assay, "StdAssay")) {
    if (layer == "data" && identical(parts$data, parts$counts)) {
      tell("assay", c(i = "The layer {.val data} still holds the counts: it was not normalised."))
    }
    return(parts[[layer]])
  }
  parts <- parts[parts_of_layer(layer, names(parts))]
  # For each side, a logical matrix says which items are in which part.
  sides <- lapply(c("features", "cells"), function(side) {
    map <- methods::slot(assay, side)
    array(map, dim(map), dimnames(map))[, names(parts), drop = FALSE]
  })
  has_layer <- rowSums(sides[[2]]) > 0
  if (!all(has_layer)) {
    tell("assay", c(i = "Leaving out {count_of(sum(!has_layer), 'cell')} that the layer
                         {.val {layer}} lacks: {list_some(rownames(sides[[2]])[!has_layer])}."))
  }
  sides <- lapply(sides, function(map) map[rowSums(map) > 0, , drop = FALSE])
  parts <- lapply(parts, plain_matrix)
  values <- if (length(parts) == 1) parts[[1]] else join_parts(parts, sides[[1]], sides[[2]])
  dimnames(values) <- lapply(sides, rownames)
  values
}

join_parts <- function(parts, features, cells) {
  overlaps <- crossprod(features) > 0 & crossprod(cells) > 0
  if (any(overlaps[upper.tri(overlaps)])) {
    fail("input", c(
      "The layers {list_some(names(parts))} cannot be joined, since they overlap.",
      i = "Choose one with {.arg assay}."
    ))
  }
  is_partial <- features %*% colSums(cells) < nrow(cells)
  tell("assay", c(
    i = "Joining the layers {list_some(names(parts))}.",
    " " = if (any(is_partial)) {
      "Where a layer lacks a feature, its cells get 0, as in Seurat:
       {list_some(rownames(features)[is_partial])}."
    }
  ))
  parts <- lapply(parts, as_general_sparse)
  join <- function(piece) unlist(Map(piece, parts, seq_along(parts)), use.names = FALSE)
  # The three vectors, their sorted copy, and the result with its transpose.
  check_memory(56 * sum(join(function(part, at) 1 * length(part@x))), "Joining the layers",
    fix = "Subset the object first, to fewer features or cells."
  )
  Matrix::sparseMatrix(
    join(function(part, at) unname(which(features[, at]))[part@i + 1L]),
    join(function(part, at) rep.int(unname(which(cells[, at])), diff(part@p))),
    x = join(function(part, at) part@x), dims = c(nrow(features), nrow(cells))
  )
}

# Only the assay that `dataset` came from is cut. Seurat's own `[` would delete the others.
keep_seurat_features <- function(x, positions, dataset) {
  name <- seurat_assay(x, dataset$assay)
  assay <- x@assays[[name]]
  dropped <- setdiff(dataset$feature_names, dataset$feature_names[positions])
  kept <- setdiff(rownames(assay), dropped)
  least <- if (inherits(assay, "StdAssay")) 2 else 1
  if (length(kept) < least) {
    fail("input", c(
      "Seurat needs at least {count_of(least, 'feature')} in the assay {.val {name}}.",
      i = "Keep more features."
    ))
  }
  # Version 5 warns that the layers lose features, which is what was asked for.
  if (length(dropped) > 0) x@assays[[name]] <- suppressWarnings(subset(assay, features = kept))
  x
}
