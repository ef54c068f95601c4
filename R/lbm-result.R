# What only a fit of the block model has.

# Each bicluster's row of the blocks' statistics.
block_rows <- function(fit) {
  fit$samples$columns + length(fit$parameters$shares) * (fit$features$columns - 1L)
}

block_columns <- function(fit) {
  data.frame(
    sample_cluster = fit$samples$columns, feature_cluster = fit$features$columns,
    mean = posterior_of(fit$parameters)$mean[block_rows(fit)]
  )
}

describe_blocks <- function(fit) {
  models <- model_table(fit)
  chosen <- models[models$selected, ]
  settings <- fit$settings
  shown <- c(max(cluster_numbers(fit, "samples")), max(cluster_numbers(fit, "features")))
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
    describe_chains(fit)
  )
}

#' The blocks of a latent block model, and its best state
#'
#' @param fit A fit from [fit_lbm()].
#' @param level A number from 0 to 1: the probability of an interval.
#' @param samples,features Vectors with a label for each sample and each feature, in the fit's
#'   order.
#' @param data The fitted data, needed only after `keep_data = FALSE`.
#' @return
#' * `block_table()`: a data frame with a row for each `parameter` of each block: its `estimate`,
#'   and the `lower` and `upper` ends of its equal-tailed credible interval, which leaves out the
#'   doubt about the clusters. The parameters are a `probability`, each level's probability, a
#'   `rate`, or a `mean` and an `sd`. With effects, a rate multiplies them.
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
  fit <- check_method(fit, "lbm")
  posterior <- posterior_of(fit$parameters)
  tail <- (1 - check_between(level, 0, 1)) / 2
  estimates <- posterior$estimates
  bicluster <- rep(seq_len(nrow(estimates)), each = ncol(estimates))
  at <- block_rows(fit)[bicluster] + nrow(estimates) * (seq_len(ncol(estimates)) - 1)
  data.frame(
    bicluster = bicluster, block_columns(fit)[bicluster, 1:2], parameter = colnames(estimates),
    estimate = estimates[at], lower = posterior$quantiles(tail)[at],
    upper = posterior$quantiles(1 - tail)[at], row.names = NULL
  )
}

#' @rdname block_table
#' @export
map_state <- function(fit) check_method(fit, "lbm")$map

#' @rdname block_table
#' @export
partition_log_posterior <- function(fit, samples, features, data = NULL) {
  fit <- check_method(fit, "lbm")
  check_given(samples)
  check_given(features)
  labels <- Map(function(labels, n, arg) {
    if (!is.atomic(labels) || length(labels) != n || anyNA(labels)) {
      reject_argument(arg, paste("a vector of", count_of(n, "label"), "with no NA"), labels)
    }
    match(labels, unique(labels))
  }, list(samples, features), fit_dim(fit), c("samples", "features"))
  allowed <- fit$settings$allowed
  numbers <- mapply(function(side, allowed) allowed[allowed >= max(side)][1], labels, allowed)
  if (anyNA(numbers)) {
    return(-Inf)
  }
  part <- used_part(fit$parameters$preparation, fit_data(fit, data))
  labels[[2]] <- labels[[2]][part$features]
  model <- core_lbm_model(fit$parameters$preparation, part, fit$settings$prior, allowed)
  cpp_lbm_log_posterior(model, list(numbers = numbers, labels = labels)) + model$constant
}
