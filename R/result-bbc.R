# Builds the fit of BBC1 or BBC2 from the chains of the chosen K.

bbc_titles <- c(bbc1 = "Bayesian biclustering (BBC1)", bbc2 = "Bayesian biclustering (BBC2)")

new_bbc_fit <- function(search, model, dataset, seed, keep_data) {
  models <- search$summaries
  k <- models$k[models$selected]
  posterior <- combine_chains(search$chains[pluck(search$chains, "k") == k])
  labels <- place_unobserved(posterior$labels, model, dataset, k)
  occupied <- sort(setdiff(labels, 0))
  columns <- if (ncol(posterior$features) == k) occupied else rep(1, length(occupied))
  selection <- pmin(posterior$features[, columns, drop = FALSE], 1)
  profiles <- estimate_profiles(model, match(labels, occupied, 0L), selection, k)

  effects <- profile_effects(profiles) * selection
  ranks <- order(-tabulate(labels, k)[occupied] * colSums(effects), match(occupied, labels))
  ranked <- occupied[ranks]
  selection <- selection[, ranks, drop = FALSE]
  models$occupied[models$selected] <- length(ranked)
  # The probability of a cluster that the MAP leaves empty goes to the others in proportion.
  null_column <- if (model$null_prior > 0) k + 1
  shares <- posterior$samples[, c(ranked, null_column), drop = FALSE] + 1e-300
  probabilities <- (shares / rowSums(shares))[, seq_along(ranked), drop = FALSE]
  draws <- rename_draws(posterior$draws, union(ranked, seq_len(k)))

  new_fit(
    model$method, bbc_titles[[model$method]],
    samples = new_side(outer(labels, ranked, "=="), probabilities, dataset$sample_names),
    features = new_side(
      selection > 0.5, selection, dataset$feature_names, effects[, ranks, drop = FALSE]
    ),
    models = models, parameters = reorder_profiles(profiles, ranks),
    data = if (keep_data) model$codes, dataset = dataset,
    settings = c(
      model[c("feature_prior", "null_prior", "concentration")], model$sampler, list(seed = seed)
    ),
    sampling = list(
      chains = posterior$table, trace = posterior$trace, draws = matrix(draws, dataset$n_samples)
    )
  )
}

# All clusters tie for a sample with no data. It joins the largest, so as not to make one by itself.
place_unobserved <- function(labels, model, dataset, k) {
  unobserved <- unobserved_samples(model$codes)
  if (length(unobserved) > 0) {
    tell("unobserved", c(i = "With no observed cell, only the prior places
      {count_of(length(unobserved), 'sample')}:
      {list_some(names_or_positions(dataset$sample_names, unobserved))}."))
    null_is_likelier <- model$null_prior > (1 - model$null_prior) / k
    labels[unobserved] <- if (null_is_likelier) 0L else which.max(tabulate(labels[-unobserved], k))
  }
  labels
}
