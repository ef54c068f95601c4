# The parameters of BBC1, BBC2 and HBBC: a set of prepare_sets() with its estimates, or a
# `bicluster_parts` that holds several `sets`. Tables have a column for each cluster, and a last one
# for samples in none.
#   prior               the prior weight of each column
#   log_likelihood, df  of the data given the clusters

# Adds a set's tables, `log_likelihood` and `df`. `groups` are the samples' columns, and `mixing` is
# made in estimate_mixture().
estimate_set <- function(set, data, groups, mixing) UseMethod("estimate_set")

# samples x columns: the log-likelihood of each sample, up to a term in the sample alone.
log_densities <- function(parameters, data) UseMethod("log_densities")

# features x columns: the expected value of a cell, and its Kullback-Leibler divergence from a cell
# of the pooled data.
column_means <- function(parameters) UseMethod("column_means")
divergences <- function(parameters) UseMethod("divergences")

# Posterior means given the `labels`, with 0 for no cluster. `selection` holds the features x
# clusters probabilities, and `weights` the prior's weight for each set.
estimate_mixture <- function(model, labels, selection, k, weights) {
  none <- ncol(selection) + 1L
  groups <- replace(labels, labels == 0, none)
  # In BBC1 the null cluster has its own distribution for a marker.
  is_bbc1 <- model$method == "bbc1"
  own <- cbind(selection, if (is_bbc1 && none > 1) selection[, 1] else 0)
  sets <- Map(function(set, data, weight) {
    mixing <- list(
      own = own[set$features, , drop = FALSE], is_bbc1 = is_bbc1, weight = weight,
      is_centred = is.null(model$concentration), occupied = tabulate(groups, none) > 0
    )
    estimate_set(set, data, groups, mixing)
  }, model$sets, model$data, weights)
  parameters <- if (length(sets) == 1) {
    sets[[1]]
  } else {
    totals <- list(log_likelihood = sum(pluck(sets, "log_likelihood")), df = sum(pluck(sets, "df")))
    structure(c(list(sets = sets), totals), class = "bicluster_parts")
  }
  parameters$prior <- c(rep((1 - model$null_prior) / k, none - 1), model$null_prior)
  parameters
}

# Mixes each cluster's own estimate with the background's. `estimate` takes a list of statistics,
# with a row for each of `features` and any number of columns.
mix_with_background <- function(statistics, estimate, mixing, features = TRUE) {
  shared <- 1 - mixing$own[features, , drop = FALSE]
  in_background <- if (mixing$is_bbc1) 1 else shared
  background <- estimate(lapply(statistics, function(one) as.matrix(rowSums(in_background * one))))
  (1 - shared) * estimate(statistics) + shared * drop(background)
}

# For each feature, how many distributions the occupied clusters have.
n_distributions <- function(mixing) {
  is_own <- mixing$own[, mixing$occupied, drop = FALSE] > 0.5
  rowSums(is_own) + (rowSums(!is_own) > 0)
}

without_last_column <- function(table) table[, -ncol(table), drop = FALSE]

reorder_clusters <- function(parameters, order) {
  for (table in intersect(c("probabilities", "means", "variances", "rates"), names(parameters))) {
    parameters[[table]][, seq_along(order)] <- parameters[[table]][, order]
  }
  if (!is.null(parameters$sets)) parameters$sets <- lapply(parameters$sets, reorder_clusters, order)
  parameters
}

column_probabilities <- function(parameters, data) {
  softmax_rows(sweep(log_densities(parameters, data), 2, log(parameters$prior), "+"))
}

predict_mixture <- function(parameters, data, names) {
  probabilities <- column_probabilities(parameters, data)
  hard <- one_hot(max.col(probabilities, "first"), ncol(probabilities) - 1)
  new_side(hard, without_last_column(probabilities), names)
}

expected_in_mixture <- function(parameters, samples) {
  shares <- cbind(samples$prob, pmax(1 - rowSums(samples$prob), 0))
  tcrossprod(shares, column_means(parameters)) * (parameters$sizes %||% 1)
}

mean_coefficients <- function(parameters, features) {
  means <- without_last_column(column_means(parameters))
  `dimnames<-`(means, dimnames(features$hard))
}

# Stacks `tables` with a row for each feature of each set, in the order of the data.
stack_sets <- function(parameters, tables) {
  do.call(rbind, tables)[order(pluck(parameters$sets, "features")), , drop = FALSE]
}

# nolint start: object_name_linter. The other generics are in result-predict.R.

#' @export
prepare_data.bicluster_parts <- function(parameters, dataset, found) {
  lapply(parameters$sets, function(set) {
    at <- which(found %in% set$features)
    prepare_data(set, select_features(dataset, at), match(found[at], set$features))
  })
}

#' @export
log_densities.bicluster_parts <- function(parameters, data) {
  Reduce(`+`, Map(log_densities, parameters$sets, data))
}

#' @export
divergences.bicluster_parts <- function(parameters) {
  stack_sets(parameters, lapply(parameters$sets, divergences))
}

#' @export
predict_side.bicluster_parts <- predict_mixture

#' @export
expected_values.bicluster_parts <- function(parameters, samples) {
  t(stack_sets(parameters, lapply(parameters$sets, function(set) t(expected_values(set, samples)))))
}

# For display, levels are standardised as the numbers are, so that all share one colour scale.
#' @export
data_values.bicluster_parts <- function(parameters, data, samples, features, labelled = FALSE) {
  cells <- matrix(NA_real_, length(samples), length(features))
  for (s in seq_along(data)) {
    set <- parameters$sets[[s]]
    at <- which(features %in% set$features)
    if (length(at) == 0) next
    is_number <- is.null(set$levels)
    own <- match(features[at], set$features)
    cells[, at] <- data_values(set, data[[s]], samples, own, labelled && is_number)
  }
  if (labelled) z_scores(cells) else c(cells)
}

#' @export
coefficients_of.bicluster_parts <- function(parameters, features) {
  labels <- names_or_positions(rownames(features$hard), seq_along(features$clusters))
  tables <- lapply(parameters$sets, function(set) {
    hard <- `rownames<-`(features$hard[set$features, , drop = FALSE], labels[set$features])
    clusters <- stats::setNames(set$features, rownames(hard))
    coefficients_of(set, list(hard = hard, clusters = clusters))
  })
  owners <- Map(function(set, table) {
    if (nrow(table) > length(set$features)) rep(set$features, lengths(set$levels)) else set$features
  }, parameters$sets, tables)
  do.call(rbind, tables)[order(unlist(owners)), , drop = FALSE]
}

# nolint end
