# The result of HBBC, from grow_tree(). Beside the usual fields, its fit has a `tree`:
#   splits    the table of tree_splits()
#   paths     see space-paths.R
#   features  features x splits, the probabilities of selection
# Its `parameters` are the leaves', with each split's as `splits`, and the `paths`.

hbbc_result <- function(grown, model) {
  splits <- grown$splits
  k <- length(splits) + 1L
  paths <- Reduce(divide_leaf, pluck(splits, "leaf"), no_splits())
  p <- model$data$n_features
  selected <- matrix(vapply(splits, function(split) rowMeans(split$features), numeric(p)), p)
  selection <- matrix(if (k == 1) model$feature_prior else 0, p, k)
  for (s in seq_along(splits)) {
    below <- paths[, s] > 0
    selection[, below] <- pmax(selection[, below], selected[, s])
  }
  weights <- rep(model$concentration %||% 1, length(model$data$parts))
  if (k > 1) weights <- splits[[1]]$weights
  shares <- leaf_probabilities(paths, lapply(splits, `[[`, "probabilities"), model$data$n_samples)
  clusters <- rank_clusters(model, grown$labels, seq_len(k), selection, k, weights, shares)
  paths <- paths[clusters$ranked, , drop = FALSE]
  clusters$parameters[c("splits", "paths")] <- list(lapply(splits, `[[`, "parameters"), paths)
  probabilities <- shares[, clusters$ranked, drop = FALSE]
  chains <- Map(function(s, split) cbind(split = s, split$table), seq_along(splits), splits)
  dimnames(selected) <- list(model$data$feature_names, bicluster_names(k - 1))
  tree <- list(splits = split_table(splits, paths, selected), paths = paths, features = selected)
  c(mixture_result(clusters, grown$labels, probabilities, model, model$growth), list(
    models = tree_models(grown, bbc_core(model)$log_reference), extras = list(tree = tree),
    sampling = if (k > 1) list(chains = do.call(rbind, chains))
  ))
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
  value <- function(name) as.double(pluck(splits, name))
  data.frame(
    split = s, parent = split_parents(paths), n_first = size(1), n_second = size(2),
    log_bayes_factor = value("log_bayes_factor"), se = value("se"),
    separation = value("separation"), recovery = value("recovery"),
    n_features = as.integer(colSums(selected > 0.5))
  )
}

predict_tree <- function(fit, data) {
  paths <- fit$parameters$paths
  at_splits <- lapply(fit$parameters$splits, column_probabilities, data)
  taken <- lapply(at_splits, function(sides) one_hot(max.col(sides, "first"), 2))
  new_side(
    leaf_probabilities(paths, taken, data$n_samples) > 0,
    leaf_probabilities(paths, at_splits, data$n_samples), data$sample_names
  )
}
