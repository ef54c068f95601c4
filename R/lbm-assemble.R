# The result of the block model, from an engine's.

lbm_result <- function(result, model, settings, data) {
  summary <- settings$summary
  if (summary == "map") result <- report_map(result)
  found <- lapply(result$labels, unique)
  ranked <- rank_blocks(model, Map(match, result$labels, found))
  clusters <- Map(`[`, found, ranked$clusters)
  labels <- Map(match, result$labels, clusters)
  sampling <- result$sampling
  draws <- if (!is.null(sampling)) {
    Map(function(one, own) array(match_labels(one, own), dim(one)), sampling$draws, labels)
  }
  # The MAP is one state, and may have other numbers of clusters than the draws.
  blocks <- new_blocks(model, labels, ranked$columns[[1]], if (summary != "map") draws)
  probabilities <- if (summary == "map") {
    conditional_probabilities(model, blocks, labels)
  } else {
    # The probability of a cluster that is no item's likeliest goes to the others in proportion.
    Map(
      function(all, kept) proportions(all[, kept, drop = FALSE], 1), result$probabilities, clusters
    )
  }
  blocks$group_probabilities <- probabilities[[2]]
  # Items x anything, for all samples or features. Those that were not used get 0.
  items <- list(seq_len(data$n_samples), model$preparation$used)
  sizes <- c(data$n_samples, data$n_features)
  expand <- function(values) {
    Map(function(one, at, n) expand_rows(as.matrix(one), at, n), values, items, sizes)
  }
  names <- list(data$sample_names, data$feature_names)
  sides <- Map(block_side, lapply(expand(labels), c), expand(probabilities), names, ranked$columns)
  best <- result$best
  map <- lapply(expand(Map(match_labels, best$labels, labels)), as.integer)
  if (!is.null(sampling)) {
    sampling[c("draws", "feature_draws")] <- lapply(expand(draws), `storage.mode<-`, "raw")
  }
  list(
    samples = sides[[1]], features = sides[[2]], models = result$models, parameters = blocks,
    settings = c(settings, result$settings, model[c("family", "prior", "allowed")]),
    sampling = sampling, edges = block_edges(result$models, model),
    extras = list(map = list(
      k = best$numbers[1], g = best$numbers[2], log_posterior = best$log_posterior + model$constant,
      samples = stats::setNames(map[[1]], names[[1]]),
      features = stats::setNames(map[[2]], names[[2]])
    ))
  )
}

# The ends of either side's range that hold a good share of the posterior.
block_edges <- function(models, model) {
  weights <- models$posterior %||% models$selected
  unlist(recursive = FALSE, Map(function(arg, allowed, items) {
    ends <- Filter(function(end) sum(weights[models[[arg]] == end]) > 0.25, unique(range(allowed)))
    unlist(lapply(ends, at_edge, arg = arg, tried = allowed, most = length(items)), FALSE)
  }, c("k", "g"), model$allowed, model$weights))
}

report_map <- function(result) {
  numbers <- result$best$numbers
  models <- result$models
  if (!any(models$k == numbers[1] & models$g == numbers[2])) {
    models[nrow(models) + 1, c("k", "g", "posterior", "se")] <- list(numbers[1], numbers[2], 0, 0)
  }
  models$selected <- models$k == numbers[1] & models$g == numbers[2]
  result$models <- sort_by_numbers(models)
  result$labels <- result$best$labels
  result
}

# The biclusters from the strongest, and the clusters in the order in which those first have them.
# Returns by side the old names of the `clusters`, and the `columns` under the new.
rank_blocks <- function(model, labels) {
  stats <- block_stats(model, labels)
  coefficients <- function(stats) {
    block_posterior(stats, model$block_prior, model$preparation)$coefficients
  }
  gains <- sweep(coefficients(stats), 2, coefficients(t(colSums(stats))))
  ranks <- arrayInd(order(-signif(rowSums(stats * gains), 9)), vapply(labels, max, 0L))
  clusters <- list(unique(ranks[, 1]), unique(ranks[, 2]))
  list(clusters = clusters, columns = Map(match, list(ranks[, 1], ranks[, 2]), clusters))
}

# The estimates are averaged over the `draws`, if there are any. The likelihood is that of the
# `labels` at them.
new_blocks <- function(model, labels, columns, draws = NULL) {
  stats <- block_stats(model, labels)
  averaged <- list(stats = stats, sizes = tabulate(labels[[1]]))
  if (length(draws[[1]]) > 0) averaged <- averaged_blocks(model, draws, vapply(labels, max, 0))
  posterior <- block_posterior(averaged$stats, model$block_prior, model$preparation)
  n_effects <- vapply(model$weights, function(side) (length(side) - 1) * any(side != 1), 0)
  list(
    preparation = model$preparation, prior = model$block_prior, stats = averaged$stats,
    groups = labels[[2]], shares = proportions(averaged$sizes + model$alphas[1]),
    columns = columns, sample_weights = model$weights[[1]],
    log_likelihood = sum(stats * posterior$coefficients) + model$constant,
    df = nrow(stats) * (model$n_stats - 1) + sum(n_effects)
  )
}

conditional_probabilities <- function(model, blocks, labels) {
  coefficients <- by_block(posterior_of(blocks)$coefficients, blocks)
  group_sizes <- tabulate(labels[[2]]) + model$alphas[2]
  list(
    block_probabilities(model, 1, labels[[2]], coefficients, blocks$shares),
    block_probabilities(model, 2, labels[[1]], aperm(coefficients, c(2, 1, 3)), group_sizes)
  )
}

# Renames the clusters of `labels`, a vector or items x draws, to agree best with `target`.
match_labels <- function(labels, target) {
  values <- as.integer(labels)
  n <- max(values)
  overlaps <- matrix(tabulate(values + n * (target - 1L), n * max(n, target)), n)
  best_matching(overlaps)[values]
}
