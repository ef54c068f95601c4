# Builds the fit of the block model from an engine's result, and reads what only it has.

new_lbm_fit <- function(result, model, summary, dataset, settings, keep_data) {
  if (summary == "map") result <- report_map(result)
  found <- lapply(result$labels, unique)
  ranked <- rank_blocks(model, Map(match, result$labels, found))
  clusters <- Map(`[`, found, ranked$clusters)
  labels <- Map(match, result$labels, clusters)
  blocks <- new_blocks(model, labels, ranked$columns[[1]])
  probabilities <- if (summary == "map") {
    conditional_probabilities(model, blocks, labels)
  } else {
    # The probability of a cluster that is no item's likeliest goes to the others in proportion.
    Map(
      function(all, kept) proportions(all[, kept, drop = FALSE], 1), result$probabilities, clusters
    )
  }
  blocks$group_probabilities <- probabilities[[2]]
  names <- list(dataset$sample_names, dataset$feature_names)
  sides <- Map(block_side, labels, probabilities, names, ranked$columns)
  fit <- new_fit(
    "lbm", "Latent block model", sides[[1]], sides[[2]], result$models, blocks,
    data = if (keep_data) model$data, dataset = dataset,
    settings = c(
      settings, result$settings,
      list(family = model$family, prior = model$prior, allowed = model$allowed, summary = summary)
    ),
    sampling = if (!is.null(result$sampling)) name_draws(result$sampling, labels)
  )
  best <- result$best
  fit$map <- list(
    k = best$numbers[1], g = best$numbers[2], log_posterior = best$log_posterior + model$constant,
    samples = stats::setNames(match_labels(best$labels[[1]], labels[[1]]), names[[1]]),
    features = stats::setNames(match_labels(best$labels[[2]], labels[[2]]), names[[2]])
  )
  fit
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

new_blocks <- function(model, labels, columns) {
  stats <- block_stats(model, labels)
  posterior <- block_posterior(stats, model$block_prior, model$preparation)
  n_effects <- vapply(model$weights, function(side) (length(side) - 1) * any(side != 1), 0)
  structure(
    list(
      preparation = model$preparation, prior = model$block_prior, stats = stats,
      groups = labels[[2]], shares = proportions(tabulate(labels[[1]]) + model$alphas[1]),
      columns = columns, sample_weights = model$weights[[1]],
      log_likelihood = sum(stats * posterior$coefficients) + model$constant,
      df = nrow(stats) * (model$n_stats - 1) + sum(n_effects)
    ),
    class = "bicluster_blocks"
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

block_side <- function(labels, probabilities, names, columns) {
  c(new_side(one_hot(labels, ncol(probabilities)), probabilities, names), list(columns = columns))
}

# Renames the clusters of `labels`, a vector or items x draws, to agree best with `target`.
match_labels <- function(labels, target) {
  values <- as.integer(labels)
  n <- max(values)
  overlaps <- matrix(tabulate(values + n * (target - 1L), n * max(n, target)), n)
  best_matching(overlaps)[values]
}

name_draws <- function(sampling, labels) {
  sampling[c("draws", "feature_draws")] <- Map(
    function(draws, target) array(as.raw(match_labels(draws, target)), dim(draws)),
    sampling$draws, labels
  )
  sampling
}

has_blocks <- function(fit) inherits(fit$parameters, "bicluster_blocks")

check_blocks <- function(fit) {
  if (!has_blocks(check_fit(fit))) reject_argument("fit", "a fit from `fit_lbm()`", fit)
  fit
}

# Each bicluster's row of the blocks' statistics.
block_rows <- function(fit) {
  fit$samples$columns + length(fit$parameters$shares) * (fit$features$columns - 1L)
}

#' @export
bicluster_columns.lbm_fit <- function(fit) { # nolint: object_name_linter.
  data.frame(
    sample_cluster = fit$samples$columns, feature_cluster = fit$features$columns,
    mean = posterior_of(fit$parameters)$mean[block_rows(fit)]
  )
}

#' @export
describe_choice.lbm_fit <- function(fit) { # nolint: object_name_linter.
  models <- model_table(fit)
  chosen <- models[models$selected, ]
  settings <- fit$settings
  shown <- c(max(sample_clusters(fit)), max(feature_clusters(fit)))
  c(
    paste0(
      "K = ", chosen$k, ", G = ", chosen$g,
      if (any(shown < c(chosen$k, chosen$g))) sprintf(" (%d x %d occupied)", shown[1], shown[2]),
      if (settings$summary == "map") " at the MAP",
      if (nrow(models) > 1) sprintf(", with probability %.2f", chosen$posterior),
      if (nrow(models) > 1 && !was_sampled(fit)) {
        sprintf(", by %s among %d candidates", criteria[[settings$criterion]], nrow(models))
      },
      "; ", settings$family, " blocks"
    ),
    if (was_sampled(fit) && !all(chain_table(fit)$agrees)) "The chains disagree: see chain_table()."
  )
}

#' The blocks of a latent block model, and its best state
#'
#' @param fit A fit from [fit_lbm()].
#' @param level A number between 0 and 1: the probability of an interval.
#' @param samples,features Vectors with a label for each sample and each feature, in the fit's
#'   order.
#' @param data The fitted data, needed only after `keep_data = FALSE`.
#' @return
#' * `block_table()`: a data frame with a row for each `parameter` of each block: its `estimate`,
#'   and the `lower` and `upper` ends of its equal-tailed credible interval, given the fit's
#'   clusters. The parameters are a `probability`, each level's probability, a `rate`, or a `mean`
#'   and an `sd`. With effects, a rate multiplies them.
#' * `map_state()`: a list of the most probable state that was found: its `k`, `g` and
#'   `log_posterior`, and the labels of its `samples` and `features`.
#' * `partition_log_posterior()`: the same number for any partition, log P(data, K, G, labels) under
#'   the fit's priors. K and G are the smallest that the fit allows and that hold the labels.
#' @examples
#' sim <- simulate_biclusters("lbm", n_samples = 60, n_features = 40, k = 3, g = 2, seed = 1)
#' fit <- fit_lbm(sim$x, seed = 1)
#' block_table(fit)
#' map_state(fit)$log_posterior
#' partition_log_posterior(fit, sample_clusters(sim$truth), feature_clusters(sim$truth))
#' @export
block_table <- function(fit, level = 0.95) {
  posterior <- posterior_of(check_blocks(fit)$parameters)
  tail <- (1 - check_between(level, 0, 1)) / 2
  estimates <- posterior$estimates
  bicluster <- rep(seq_len(nrow(estimates)), each = ncol(estimates))
  at <- block_rows(fit)[bicluster] + nrow(estimates) * (seq_len(ncol(estimates)) - 1)
  data.frame(
    bicluster = bicluster, bicluster_columns(fit)[bicluster, 1:2], parameter = colnames(estimates),
    estimate = estimates[at], lower = posterior$quantiles(tail)[at],
    upper = posterior$quantiles(1 - tail)[at], row.names = NULL
  )
}

#' @rdname block_table
#' @export
map_state <- function(fit) check_blocks(fit)$map

#' @rdname block_table
#' @export
partition_log_posterior <- function(fit, samples, features, data = NULL) {
  labels <- Map(function(labels, n, arg) {
    if (!is.atomic(labels) || length(labels) != n || anyNA(labels)) {
      reject_argument(arg, paste("a vector of", count_of(n, "label"), "with no NA"), labels)
    }
    match(labels, unique(labels))
  }, list(samples, features), fit_dim(check_blocks(fit)), c("samples", "features"))
  allowed <- fit$settings$allowed
  numbers <- mapply(function(side, allowed) allowed[allowed >= max(side)][1], labels, allowed)
  if (anyNA(numbers)) {
    return(-Inf)
  }
  fitted <- fit_data(fit, data)
  labels[[1]] <- labels[[1]][order(fitted$rows)]
  labels[[2]] <- labels[[2]][fitted$prepared$found]
  model <- core_lbm_model(fit$parameters$preparation, fitted$prepared, fit$settings$prior, allowed)
  cpp_lbm_log_posterior(model, list(numbers = numbers, labels = labels)) + model$constant
}
