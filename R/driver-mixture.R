# The parameters of a partition whose clusters have their own markers. Tables have a column for each
# cluster, and a last one for samples in none.
#   sets                for each part of the data, its `family`, `features` and estimates
#   prior               the prior weight of each column
#   log_likelihood, df  of the data given the clusters

# Posterior means, and the likelihood of the `labels` at them, with 0 for no cluster. `selection`
# holds the features x clusters probabilities, and `weights` the prior's weight for each part.
#
# One partition puts each doubtful sample where it fits best, and so makes its clusters look purer
# than they are. So a sampler's statistics are averaged over its `draws`, samples x draws of labels
# named as `labels`. That needs only the `shares` of the draws in which each sample is in each
# cluster, which may be given in their place. With either, the data must hold their values.
estimate_mixture <- function(model, labels, selection, k, weights, draws = NULL,
                             shares = label_shares(draws, ncol(selection))) {
  none <- ncol(selection) + 1L
  groups <- replace(labels, labels == 0, none)
  doubt <- doubtful_samples(groups, shares)
  # In BBC1 the null cluster has its own distribution for a marker.
  is_bbc1 <- model$method == "bbc1"
  own <- cbind(selection, if (is_bbc1 && none > 1) selection[, 1] else 0)
  sets <- Map(function(part, weight) {
    mixing <- list(
      own = own[part$features, , drop = FALSE], pools_all = is_bbc1, weight = weight,
      is_centred = is.null(model$concentration), occupied = tabulate(groups, none) > 0,
      doubt = doubt
    )
    c(part[c("family", "features")], family_of(part$family)$estimate(part, groups, mixing))
  }, model$data$parts, weights)
  sizes <- tabulate(groups, none) + if (is.null(doubt)) 0 else colSums(doubt$changes)
  list(
    sets = sets, log_likelihood = sum(pluck(sets, "log_likelihood")), df = sum(pluck(sets, "df")),
    prior = c(cluster_shares(model, sizes[-none], k), model$null_prior)
  )
}

# A sample that is elsewhere with a lower probability changes no estimate that is read to three
# digits, and is not read again.
least_doubt <- 1e-4

# The `rows` of the samples whose cluster varies, and the `changes` from their `groups` to their
# `shares`, with a last column for no cluster; or NULL.
doubtful_samples <- function(groups, shares) {
  if (is.null(shares)) {
    return(NULL)
  }
  shares <- with_rest(shares)
  rows <- which(shares[cbind(seq_along(groups), groups)] < 1 - least_doubt)
  if (length(rows) > 0) {
    list(rows = rows, changes = shares[rows, , drop = FALSE] - one_hot(groups[rows], ncol(shares)))
  }
}

# Probabilities of the clusters, with a last column for none.
with_rest <- function(shares) cbind(shares, pmax(1 - rowSums(shares), 0))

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
  shares <- with_rest(fit$samples$prob)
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
