# Labelled data sets, and what an analyst would run on them without this package.

read_sets <- function() {
  folder <- file.path(c(commandArgs(trailingOnly = TRUE), ".")[1], "sets")
  paths <- list.files(folder, "[.]rds$", full.names = TRUE)
  if (length(paths) == 0) message("Skipping the panel: there is no data set in ", folder)
  stats::setNames(lapply(paths, readRDS), tools::file_path_sans_ext(basename(paths)))
}

as_input <- function(set) {
  if (is.null(set$block)) set$x else lapply(split(seq_along(set$block), set$block), \(j) set$x[, j])
}

area_of <- function(set) {
  switch(set$kind,
    bulk = , bulk_counts = "bulk", cells = "cells", table = , categorical = "tables", "other"
  )
}

agreement <- function(found, labels) {
  known <- !is.na(labels)
  ari(as.integer(factor(found[known])), as.integer(factor(labels[known])))
}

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

mclust_labels <- function(scores) {
  withr::local_package("mclust")
  some <- sort(sample.int(nrow(scores), min(nrow(scores), 1000)))
  models <- c("EII", "VII", "EEI", "VVI", "EEE", "VVV")
  fit <- mclust::Mclust(scores[some, ], 1:12, models, verbose = FALSE)
  stats::predict(fit, scores)$classification
}
