# The parameters of a partition whose clusters have their own markers. Tables have a column for each
# cluster, and a last one for samples in none.
#   sets                for each part of the data, its `family`, `features` and estimates
#   prior               the prior weight of each column
#   log_likelihood, df  of the data given the clusters

# Posterior means given the `labels`, with 0 for no cluster. `selection` holds the features x
# clusters probabilities, and `weights` the prior's weight for each part.
estimate_mixture <- function(model, labels, selection, k, weights) {
  none <- ncol(selection) + 1L
  groups <- replace(labels, labels == 0, none)
  # In BBC1 the null cluster has its own distribution for a marker.
  is_bbc1 <- model$method == "bbc1"
  own <- cbind(selection, if (is_bbc1 && none > 1) selection[, 1] else 0)
  sets <- Map(function(part, weight) {
    mixing <- list(
      own = own[part$features, , drop = FALSE], pools_all = is_bbc1, weight = weight,
      is_centred = is.null(model$concentration), occupied = tabulate(groups, none) > 0
    )
    c(part[c("family", "features")], family_of(part$family)$estimate(part, groups, mixing))
  }, model$data$parts, weights)
  list(
    sets = sets, log_likelihood = sum(pluck(sets, "log_likelihood")), df = sum(pluck(sets, "df")),
    prior = c(cluster_shares(model, tabulate(labels, none - 1), k), model$null_prior)
  )
}

reorder_clusters <- function(parameters, order) {
  parameters$sets <- lapply(parameters$sets, function(set) {
    for (table in family_of(set$family)$tables) {
      set[[table]][, seq_along(order)] <- set[[table]][, order]
    }
    set
  })
  parameters$prior[seq_along(order)] <- parameters$prior[order]
  parameters
}

# The families' `table` for all `p` features.
stack_sets <- function(parameters, table, p) {
  tables <- lapply(parameters$sets, function(set) family_of(set$family)[[table]](set))
  expand_rows(do.call(rbind, tables), pluck(parameters$sets, "features"), p)
}

column_probabilities <- function(parameters, data) {
  log_densities <- Map(function(set, part) {
    family_of(set$family)$log_densities(set, part, match(part$features, set$features))
  }, parameters$sets, data$parts)
  softmax_rows(sweep(Reduce(`+`, log_densities), 2, log(parameters$prior), "+"))
}

predict_mixture <- function(fit, data) {
  probabilities <- column_probabilities(fit$parameters, data)
  hard <- one_hot(max.col(probabilities, "first"), ncol(probabilities) - 1)
  new_side(hard, without_last_column(probabilities), data$sample_names)
}

mixture_means <- function(fit) {
  without_last_column(stack_sets(fit$parameters, "means", fit$schema$n_features))
}

expected_in_mixture <- function(fit) {
  shares <- cbind(fit$samples$prob, pmax(1 - rowSums(fit$samples$prob), 0))
  values <- tcrossprod(shares, stack_sets(fit$parameters, "means", fit$schema$n_features))
  for (set in Filter(function(set) !is.null(set$sizes), fit$parameters$sets)) {
    values[, set$features] <- values[, set$features] * set$sizes
  }
  values
}

mixture_coefficients <- function(fit) {
  names <- fit$schema$feature_names
  sets <- lapply(fit$parameters$sets, function(set) {
    own <- family_of(set$family)$coefficients(set, names_or_positions(names, set$features))
    list(table = own$table, features = set$features[own$features])
  })
  features <- pluck(sets, "features")
  table <- do.call(rbind, lapply(sets, `[[`, "table"))[order(features), , drop = FALSE]
  if (is.null(names) && length(sets) == 1 && !anyDuplicated(features)) rownames(table) <- NULL
  `colnames<-`(without_last_column(table), colnames(fit$features$hard))
}

# The probability that one more sample joins each of the clusters of `sizes`, out of `k`.
cluster_shares <- function(model, sizes, k) {
  alpha <- model$share_prior
  shares <- if (is.null(alpha)) 1 / k else (sizes + alpha) / (sum(sizes) + k * alpha)
  rep_len((1 - model$null_prior) * shares, length(sizes))
}
