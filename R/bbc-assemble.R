# The result of BBC1 or BBC2, from the chains of the chosen K.

bbc_result <- function(search, model) {
  models <- search$summaries
  k <- models$k[models$selected]
  n <- model$data$n_samples
  posterior <- bbc_posterior(search, model, k)
  labels <- posterior$labels
  occupied <- sort(setdiff(labels, 0))
  models$occupied[models$selected] <- length(occupied)
  # The probability of a cluster that the MAP leaves empty goes to the others in proportion.
  null_column <- if (model$null_prior > 0) k + 1
  shares <- posterior$probabilities[, c(occupied, null_column), drop = FALSE] + 1e-300
  shares <- (shares / rowSums(shares))[, seq_along(occupied), drop = FALSE]
  clusters <- rank_clusters(
    model, labels, occupied, posterior$features, k, posterior$weights, shares
  )
  ranked <- clusters$ranked
  probabilities <- shares[, match(ranked, occupied), drop = FALSE]
  draws <- rename_draws(posterior$draws, union(ranked, seq_len(k)))
  c(mixture_result(clusters, labels, probabilities, model, posterior["weights"]), list(
    models = models, edges = at_edge("k", k, models$k, n),
    sampling = list(chains = posterior$table, trace = posterior$trace, draws = matrix(draws, n))
  ))
}

# pool_chains() for one K, with the MAP `labels`, all features x K probabilities, and each part's
# `weights`.
bbc_posterior <- function(search, model, k) {
  chains <- search$chains[pluck(search$chains, "k") == k]
  is_pooled <- agrees_with_best(chains)
  best <- which.max(ifelse(is_pooled, pluck(chains, "log_joint"), -Inf))
  posterior <- pool_chains(chains, best, chains[[best]]$labels, may_agree = is_pooled)
  posterior$table <- data.frame(
    posterior$table[1],
    log_evidence = pluck(chains, "log_evidence"), se = sqrt(pluck(chains, "variance")),
    posterior$table[-1]
  )
  posterior$labels <- place_unobserved(chains[[best]]$labels, model, k)
  # A feature that the core did not see keeps its prior.
  features <- matrix(model$feature_prior, length(model$feature_prior), k)
  features[search$features, ] <- pmin(t(posterior$features), 1)
  posterior$features <- features
  posterior$weights <- rep(model$concentration %||% 1, length(model$data$parts))
  posterior$weights[search$set_positions] <- chains[[1]]$weights
  posterior
}

# The `occupied` clusters as `ranked` from the strongest, and in that order their `parameters`, and
# their features' `selection` and `effects`. `shares` are the samples' probabilities of them.
rank_clusters <- function(model, labels, occupied, selection, k, weights, shares) {
  selection <- selection[, occupied, drop = FALSE]
  parameters <- estimate_mixture(
    model, match(labels, occupied, 0L), selection, k, weights, shares = shares
  )
  effects <- without_last_column(stack_sets(parameters, "divergences", nrow(selection))) * selection
  ranks <- order(-tabulate(labels, k)[occupied] * colSums(effects), match(occupied, labels))
  list(
    ranked = occupied[ranks], parameters = reorder_clusters(parameters, ranks),
    selection = selection[, ranks, drop = FALSE], effects = effects[, ranks, drop = FALSE]
  )
}

# What the results of BBC1, BBC2 and HBBC share. `clusters` is from rank_clusters().
mixture_result <- function(clusters, labels, probabilities, model, settings) {
  data <- model$data
  report_unobserved(data)
  selection <- clusters$selection
  list(
    samples = new_side(outer(labels, clusters$ranked, "=="), probabilities, data$sample_names),
    features = new_side(selection > 0.5, selection, data$feature_names, clusters$effects),
    parameters = clusters$parameters, used = which(model$feature_prior > 0),
    settings = c(
      model[c("feature_prior", "null_prior", "concentration", "share_prior")], model$sampler,
      settings
    )
  )
}

# All clusters tie for a sample with no data. It joins the largest, so as not to make one by itself.
place_unobserved <- function(labels, model, k) {
  unobserved <- unobserved_in(model$data)
  sizes <- tabulate(labels[-unobserved], k)
  null_is_likelier <- model$null_prior > max(cluster_shares(model, sizes, k))
  labels[unobserved] <- if (null_is_likelier) 0L else which.max(sizes)
  labels
}
