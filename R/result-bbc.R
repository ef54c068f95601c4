# Builds the fit of BBC1 or BBC2 from the chains of the chosen K.

bbc_titles <- c(
  bbc1 = "Bayesian biclustering (BBC1)", bbc2 = "Bayesian biclustering (BBC2)",
  hbbc = "Hierarchical Bayesian biclustering"
)

new_bbc_fit <- function(search, model, dataset, seed, keep_data) {
  models <- search$summaries
  k <- models$k[models$selected]
  posterior <- bbc_posterior(search, model, k)
  report_unobserved(model, dataset)
  labels <- posterior$labels
  occupied <- sort(setdiff(labels, 0))
  models$occupied[models$selected] <- length(occupied)
  clusters <- rank_clusters(model, labels, occupied, posterior$features, k, posterior$weights)
  ranked <- clusters$ranked
  # The probability of a cluster that the MAP leaves empty goes to the others in proportion.
  null_column <- if (model$null_prior > 0) k + 1
  shares <- posterior$samples[, c(ranked, null_column), drop = FALSE] + 1e-300
  probabilities <- (shares / rowSums(shares))[, seq_along(ranked), drop = FALSE]
  draws <- rename_draws(posterior$draws, union(ranked, seq_len(k)))
  new_mixture_fit(
    model$method, clusters, labels, probabilities, model, dataset, keep_data,
    models = models, settings = list(weights = posterior$weights, seed = seed),
    sampling = list(
      chains = posterior$table, trace = posterior$trace, draws = matrix(draws, dataset$n_samples)
    )
  )
}

# combine_chains() for one K, with all features x K probabilities, and each set's `weights`.
bbc_posterior <- function(search, model, k) {
  chains <- search$chains[pluck(search$chains, "k") == k]
  posterior <- combine_chains(chains)
  posterior$labels <- place_unobserved(posterior$labels, model, k)
  # A feature that the core did not see keeps its prior.
  features <- matrix(model$feature_prior, length(model$feature_prior), k)
  features[search$features, ] <- pmin(posterior$features, 1)
  posterior$features <- features
  posterior$weights <- rep(model$concentration %||% 1, length(model$sets))
  posterior$weights[search$set_positions] <- chains[[1]]$weights
  posterior
}

# The `occupied` clusters as `ranked` from the strongest, and in that order their `parameters`, and
# their features' `selection` and `effects`.
rank_clusters <- function(model, labels, occupied, selection, k, weights) {
  selection <- selection[, occupied, drop = FALSE]
  parameters <- estimate_mixture(model, match(labels, occupied, 0L), selection, k, weights)
  effects <- without_last_column(divergences(parameters)) * selection
  ranks <- order(-tabulate(labels, k)[occupied] * colSums(effects), match(occupied, labels))
  list(
    ranked = occupied[ranks], parameters = reorder_clusters(parameters, ranks),
    selection = selection[, ranks, drop = FALSE], effects = effects[, ranks, drop = FALSE]
  )
}

# `clusters` is from rank_clusters(), and `...` goes to new_fit().
new_mixture_fit <- function(method, clusters, labels, probabilities, model, dataset, keep_data,
                            settings, ...) {
  parameters <- clusters$parameters
  parameters$recipe <- dataset$recipe
  selection <- clusters$selection
  new_fit(
    method, bbc_titles[[method]],
    samples = new_side(outer(labels, clusters$ranked, "=="), probabilities, dataset$sample_names),
    features = new_side(selection > 0.5, selection, dataset$feature_names, clusters$effects),
    parameters = parameters, data = if (keep_data) mixture_data(model), dataset = dataset,
    settings = c(model[c("feature_prior", "null_prior", "concentration")], model$sampler, settings),
    ...
  )
}

# The model's data in the form that its parameters read.
mixture_data <- function(model) if (length(model$data) == 1) model$data[[1]] else model$data

unobserved_in_model <- function(model) {
  Reduce(intersect, lapply(model$data, function(data) {
    unobserved_samples(if (is.list(data)) data$values else data)
  }))
}

# All clusters tie for a sample with no data. It joins the largest, so as not to make one by itself.
place_unobserved <- function(labels, model, k) {
  unobserved <- unobserved_in_model(model)
  null_is_likelier <- model$null_prior > (1 - model$null_prior) / k
  labels[unobserved] <- if (null_is_likelier) 0L else which.max(tabulate(labels[-unobserved], k))
  labels
}

report_unobserved <- function(model, dataset) {
  unobserved <- unobserved_in_model(model)
  if (length(unobserved) > 0) {
    tell("unobserved", c(i = "With no observed cell, only the prior places
      {count_of(length(unobserved), 'sample')}:
      {list_some(names_or_positions(dataset$sample_names, unobserved))}."))
  }
}
