# Builds the fit of HBBC from grow_tree(). Beside the usual fields it has a `tree`:
#   splits    the table of tree_splits()
#   paths     leaves x splits: the side, 1 or 2, that a leaf is on, or 0 if it is not below it
#   features  features x splits, the probabilities of selection
# Its `parameters` are the leaves', with each split's as `splits`, and the `paths`.

new_hbbc_fit <- function(grown, model, dataset, settings, keep_data) {
  splits <- grown$splits
  k <- length(splits) + 1L
  paths <- leaf_paths(pluck(splits, "leaf"))
  p <- dataset$n_features
  selected <- matrix(vapply(splits, function(split) rowMeans(split$features), numeric(p)), p)
  selection <- matrix(if (k == 1) model$feature_prior else 0, p, k)
  for (s in seq_along(splits)) {
    below <- paths[, s] > 0
    selection[, below] <- pmax(selection[, below], selected[, s])
  }
  weights <- if (k > 1) splits[[1]]$weights else rep(model$concentration %||% 1, length(model$sets))
  clusters <- rank_clusters(model, grown$labels, seq_len(k), selection, k, weights)
  paths <- paths[clusters$ranked, , drop = FALSE]
  clusters$parameters <- structure(
    c(clusters$parameters, list(splits = lapply(splits, `[[`, "parameters"), paths = paths)),
    class = c("bicluster_tree", class(clusters$parameters))
  )
  report_unobserved(model, dataset)
  probabilities <- leaf_probabilities(paths, lapply(splits, `[[`, "probabilities"), model$n_samples)
  chains <- Map(function(s, split) cbind(split = s, split$table), seq_along(splits), splits)
  fit <- new_mixture_fit(
    "hbbc", clusters, grown$labels, probabilities, model, dataset, keep_data, settings,
    models = tree_models(grown, bbc_core(model)$log_reference),
    sampling = if (k > 1) list(chains = do.call(rbind, chains))
  )
  dimnames(selected) <- list(dataset$feature_names, bicluster_names(k - 1))
  table <- split_table(splits, paths, selected)
  fit$tree <- list(splits = table, paths = paths, features = selected)
  fit
}

# `leaves` holds the leaf that each split divided.
leaf_paths <- function(leaves) {
  paths <- matrix(0L, length(leaves) + 1, length(leaves))
  for (s in seq_along(leaves)) {
    paths[s + 1, ] <- paths[leaves[s], ]
    paths[c(leaves[s], s + 1), s] <- 1:2
  }
  paths
}

# samples x leaves, from each split's samples x 2 probabilities of its sides.
leaf_probabilities <- function(paths, at_splits, n_samples) {
  probabilities <- matrix(1, n_samples, nrow(paths))
  for (s in seq_along(at_splits)) {
    below <- paths[, s] > 0
    probabilities[, below] <- probabilities[, below] * at_splits[[s]][, paths[below, s]]
  }
  probabilities
}

tree_models <- function(grown, log_reference) {
  steps <- c(grown$splits, if (!is.null(grown$declined)) list(grown$declined))
  k <- seq_len(length(steps) + 1)
  data.frame(
    k = k, selected = k == length(grown$splits) + 1,
    log_evidence = cumsum(c(log_reference, pluck(steps, "log_bayes_factor"))),
    se = sqrt(cumsum(c(0, pluck(steps, "se"))^2)), reliable = c(TRUE, pluck(steps, "reliable"))
  )
}

split_table <- function(splits, paths, selected) {
  s <- seq_along(splits)
  size <- function(side) vapply(splits, function(split) sum(split$sides == side), 0L)
  above <- function(one) max(0L, which(paths[which.max(paths[, one]), seq_len(one - 1)] > 0))
  value <- function(name) as.double(pluck(splits, name))
  data.frame(
    split = s, parent = vapply(s, above, 0L), n_first = size(1), n_second = size(2),
    log_bayes_factor = value("log_bayes_factor"), se = value("se"),
    separation = value("separation"), recovery = value("recovery"),
    n_features = as.integer(colSums(selected > 0.5))
  )
}

# nolint start: object_name_linter.

#' @export
predict_side.bicluster_tree <- function(parameters, data, names) {
  at_splits <- lapply(parameters$splits, column_probabilities, data)
  n <- nrow(log_densities(parameters, data))
  taken <- lapply(at_splits, function(sides) one_hot(max.col(sides, "first"), 2))
  new_side(
    leaf_probabilities(parameters$paths, taken, n) > 0,
    leaf_probabilities(parameters$paths, at_splits, n), names
  )
}

#' @export
describe_choice.hbbc_fit <- function(fit) {
  factors <- tree_splits(fit)$log_bayes_factor
  if (length(factors) == 0) {
    return("No split is supported.")
  }
  c(
    paste0(
      count_of(length(factors), "split"), ", the weakest with log Bayes factor ",
      formatC(min(factors), digits = 1, format = "f"), ": see tree_splits()."
    ),
    if (!all(chain_table(fit)$agrees)) "At some splits the chains disagree: see chain_table()."
  )
}

# nolint end
