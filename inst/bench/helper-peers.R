# What an analyst would run on labelled data sets without this package.

column_variances <- function(x) Matrix::colMeans(x^2) - Matrix::colMeans(x)^2

top_columns <- function(x, score) x[, rank(-score, ties.method = "first") <= 2000, drop = FALSE]

imputed <- function(x) {
  x <- as.matrix(x)
  replace(x, is.na(x), colMeans(x, na.rm = TRUE)[col(x)[is.na(x)]])
}

unit_variance <- function(x) scale(x[, column_variances(x) > 1e-12, drop = FALSE])

indicator_columns <- function(table) {
  frame <- stats::model.frame(~ ., table, na.action = stats::na.pass)
  coded <- lapply(Filter(is.factor, frame), stats::contrasts, contrasts = FALSE)
  stats::model.matrix(~ . - 1, frame, coded)
}

by_depth <- function(x) {
  depths <- pmax(Matrix::rowSums(x), 1)
  log1p(x * (stats::median(depths) / depths))
}

# The peers are told the set's `kind`, which the package has to work out.
peer_values <- function(set) {
  x <- set$x
  if (set$kind %in% c("table", "categorical")) {
    table <- as.data.frame(x)
    is_coded <- set$kind == "categorical" | !vapply(table, is.numeric, NA)
    table[is_coded] <- lapply(table[is_coded], factor)
    x <- imputed(
      indicator_columns(Filter(function(v) length(unique(stats::na.omit(v))) > 1, table))
    )
    return(if (set$kind == "table") unit_variance(x) else x)
  }
  if (set$kind %in% c("genotypes", "layers")) {
    return(unit_variance(imputed(x)))
  }
  if (set$kind == "text") {
    x <- Matrix::t(Matrix::t(x) * log(nrow(x) / pmax(Matrix::colSums(x != 0), 1)))
    return(x / sqrt(Matrix::rowSums(x^2) + 1e-300))
  }
  if (set$kind == "bulk") x <- imputed(x)
  if (max(x) > 100 || all(x == round(x))) {
    x <- if (set$kind == "bulk") log2(pmax(x, 1)) else by_depth(x)
  }
  score <- column_variances(x)
  if (set$kind == "cells") {
    means <- Matrix::colMeans(x)
    score <- score - stats::lowess(means, score, 0.3)$y[rank(means, ties.method = "first")]
  }
  top_columns(x, score)
}

peer_components <- function(set, values = peer_values(set)) {
  q <- min(if (set$kind %in% c("cells", "text", "genotypes")) 20 else 10, dim(values) - 1:0)
  set.seed(1)
  if (min(dim(values)) <= 100) {
    return(stats::prcomp(as.matrix(values), rank. = q)$x)
  }
  irlba::prcomp_irlba(values, q)$x
}

louvain_labels <- function(scores) {
  set.seed(1)
  graph <- bluster::makeSNNGraph(scores, min(20, ceiling(nrow(scores) / 5)), "jaccard")
  c(igraph::membership(igraph::cluster_louvain(graph, resolution = 0.5)))
}

unit_length <- function(scores) scores / sqrt(rowSums(scores^2) + 1e-300)

# Each feature is standardised, and capped at 10 as Seurat does.
capped <- function(x) {
  x <- pmin(scale(as.matrix(x)), 10)
  replace(x, is.na(x), 0)
}

is_counts <- function(x) min(x) >= 0 && !any(x != round(x))

# The usual preparation of each assay of cells, and 30 components if the features are many.
cell_components <- function(set) {
  x <- set$x
  if (!is.null(set$block)) {
    layers <- as_input(set)
    return(do.call(cbind, Map(function(x, layer) {
      scores <- cell_components(list(x = x, kind = if (layer == "rna") "cells" else "cite"))
      scores / sqrt(sum(scores^2))
    }, layers, names(layers))))
  }
  if (set$kind == "atac") {
    x <- x[, Matrix::colSums(x != 0) > 2]
    rarity <- Matrix::Diagonal(x = nrow(x) / Matrix::colSums(x))
    weighted <- log1p((x * (1e4 / pmax(Matrix::rowSums(x), 1))) %*% rarity)
    # The first component follows the depth.
    return(irlba::irlba(weighted, 30)$u[, -1])
  }
  x <- switch(set$kind,
    cytometry = as.matrix(x),
    cite = capped(log1p(as.matrix(x)) - Matrix::rowMeans(log1p(x))),
    capped(peer_values(list(x = x, kind = "cells")))
  )
  if (ncol(x) > 60) x %*% irlba::irlba(x, 30)$v else x
}

# A column of labels for each resolution. Many equal cells would stall the search for neighbours.
seurat_louvain <- function(scores, resolutions) {
  scores <- scores + stats::rnorm(length(scores), sd = stats::sd(scores) / 1e6)
  rownames(scores) <- paste0("cell", seq_len(nrow(scores)))
  graph <- Seurat::FindNeighbors(scores, verbose = FALSE)$snn
  Seurat::FindClusters(graph, resolution = resolutions, n.start = 1, verbose = FALSE)
}

# Each label's share of a new sample's 15 neighbours among the reference's components. Each batch is
# standardised by itself.
neighbour_votes <- function(reference, labels, new) {
  sides <- lapply(list(reference, new), function(x) if (is_counts(x)) by_depth(x) else x)
  kept <- rank(-column_variances(sides[[1]]), ties.method = "first") <= 2000
  sides <- lapply(sides, function(x) capped(x[, kept]))
  if (sum(kept) > 60) {
    axes <- irlba::irlba(sides[[1]], min(30, length(labels) %/% 3))$v
    sides <- lapply(sides, `%*%`, axes)
  }
  near <- BiocNeighbors::queryKNN(sides[[1]], sides[[2]], min(15, length(labels) %/% 5))$index
  vapply(unique(labels), \(label) rowMeans(array(labels[near] == label, dim(near))), near[, 1] / 1)
}
