# Builds the fit of the module model. Its parameters hold the `labels` of the query genes, the
# priors, the table of `datasets`, and their `support`: see support_of().

new_modules_fit <- function(search, model, prepared, measured, compendium, seed, keep_data) {
  labels <- best_chain(search$chains)$labels * measured
  labels <- match(labels, module_labels(labels), 0L)
  if (model$screen) labels <- screen_modules(labels, measured, prepared, model, compendium$query)
  evidence <- colSums(support_of(prepared$pairs, labels, model)$score)
  labels <- match(labels, order(-signif(evidence, 9), match(seq_along(evidence), labels)), 0L)
  support <- support_of(prepared$pairs, labels, model)
  pooled <- pool_module_chains(search$chains, labels)
  samples <- support_side(support, names(compendium$sources))
  parameters <- c(
    model[c("prior", "support_prior")], module_likelihood(prepared, support, samples$hard),
    list(labels = labels, datasets = prepared$datasets, support = support)
  )
  if (!keep_data && !all(vapply(compendium$sources, is_path, NA))) compendium$sources <- NULL
  fit <- new_fit(
    "modules", "Co-expression modules", samples,
    new_side(one_hot(labels, max(labels)), pooled$probabilities, compendium$query),
    search$models, structure(parameters, class = "bicluster_modules"),
    data = summarise_pairs(prepared, labels, support$probability),
    dataset = compendium["assay"],
    settings = c(
      model[c("support_prior", "null_prior", "prior", "screen")], model$sampler, seed = seed
    ),
    sampling = pooled$sampling
  )
  fit$compendium <- compendium
  fit
}

# Matrices of data sets x modules, given the labels:
#   count, sum, squares  of the module's standardised correlations
#   log_factor, probability  of support
#   score  the log-likelihood against the background, with support summed out
#   mean, variance  the posterior means of the correlations' parameters, if it is supported
support_of <- function(pairs, labels, model) {
  genes <- pair_genes(length(labels))
  first <- labels[genes[, 1]]
  module_of_pair <- first * (first == labels[genes[, 2]])
  moments <- lapply(seq_len(max(labels)), function(b) pair_moments(pairs, module_of_pair == b))
  moments <- do.call(rbind, c(list(pair_moments(pairs, 0)[0, ]), moments))
  prior <- model$prior
  support <- as.list(as.data.frame(moments))
  support$log_factor <- cpp_modules_bayes_factors(moments, prior)
  support$probability <- stats::plogis(support$log_factor + stats::qlogis(model$support_prior))
  support$score <- sum_out_support(support$log_factor, model$support_prior)
  weight <- prior$weight + support$count
  support$mean <- (prior$weight * prior$mean + support$sum) / weight
  spread <- support$squares + prior$weight * prior$mean^2 - weight * support$mean^2
  support$variance <- (2 * prior$scale + spread) / (2 * prior$shape + support$count)
  lapply(support, matrix, nrow(pairs))
}

# log(1 - prior + prior * factor), without overflow.
sum_out_support <- function(log_factor, prior) {
  log1p(-prior) - stats::plogis(-log_factor - stats::qlogis(prior), log.p = TRUE)
}

support_side <- function(support, names) {
  hard <- support$probability > 0.5 & support$count > 0
  new_side(hard, support$probability, names, support$log_factor)
}

# Of the Fisher-transformed correlations, given the modules and the data sets that support them.
module_likelihood <- function(prepared, support, is_supported) {
  all <- pair_moments(prepared$pairs, TRUE)
  used <- all[, "count"] > 0
  background <- -all[, "count"] * log(sqrt(2 * pi) * prepared$datasets$scale) - all[, "squares"] / 2
  residual <- support$squares - 2 * support$mean * support$sum + support$count * support$mean^2
  gain <- support$squares - residual / support$variance - support$count * log(support$variance)
  list(
    log_likelihood = sum(background[used]) + sum(gain[is_supported]) / 2,
    df = 2 * (sum(used) + sum(is_supported))
  )
}

# What the plots and residuals need of the Fisher-transformed correlations:
#   by_gene  data sets x genes: the mean with the gene's module, or for a null gene with the query
#   by_pair  genes x genes: the mean over data sets, weighted by their support for the module of
#            either gene, or evenly for two null genes
summarise_pairs <- function(prepared, labels, probabilities) {
  n <- length(labels)
  column <- matrix(0L, n, n)
  column[upper.tri(column)] <- seq_len(ncol(prepared$pairs))
  column <- column + t(column)
  weights <- cbind(0, probabilities)[, labels + 1, drop = FALSE]
  by_gene <- matrix(NA_real_, nrow(prepared$pairs), n)
  by_pair <- matrix(NA_real_, n, n)
  for (gene in seq_len(n)) {
    values <- prepared$pairs[, column[gene, -gene], drop = FALSE]
    values <- prepared$datasets$centre + prepared$datasets$scale * values
    partners <- labels[gene] == 0 | labels[-gene] == labels[gene]
    by_gene[, gene] <- rowMeans(values[, partners, drop = FALSE], na.rm = TRUE)
    own <- pmax(weights[, -gene, drop = FALSE], weights[, gene])
    own[, labels[gene] + labels[-gene] == 0] <- 1
    by_pair[gene, -gene] <- colSums(own * values, na.rm = TRUE) / colSums(own * !is.na(values))
  }
  list(by_gene = by_gene, by_pair = by_pair)
}

check_modules <- function(fit) {
  if (!inherits(check_fit(fit), "modules_fit")) {
    reject_argument("fit", "a fit from `fit_modules()`", fit)
  }
  fit
}

#' The data sets that support each module
#'
#' @param fit A fit from [fit_modules()].
#' @return A data frame with a row for each module and data set, the best supported first:
#' * `module`, `dataset`, and the data set's `n_samples`.
#' * `n_pairs`: the pairs of the module's genes that it measures.
#' * `probability` of support, and its `log_bayes_factor`, which still tells data sets apart where
#'   the probabilities round to 1. It is `-Inf` where the correlations are too low for support.
#' * `correlation`, the mean over those pairs, and `background`, that of random genes. Both are
#'   averaged on Fisher's scale.
#' @examples
#' sim <- simulate_biclusters("modules", seed = 1)
#' support <- module_support(fit_modules(sim$x, sim$query, seed = 1))
#' head(support[support$module == 2, ])
#' @export
module_support <- function(fit) {
  support <- check_modules(fit)$parameters$support
  datasets <- fit$parameters$datasets[c(row(support$count)), ]
  mean <- c(support$sum / replace(support$count, support$count == 0, NA))
  table <- data.frame(
    module = c(col(support$count)), dataset = names(sample_clusters(fit))[row(support$count)],
    n_samples = datasets$n_samples, n_pairs = as.integer(support$count),
    probability = c(support$probability), log_bayes_factor = c(support$log_factor),
    correlation = tanh(datasets$centre + datasets$scale * mean), background = tanh(datasets$centre)
  )
  `rownames<-`(table[order(table$module, -table$log_bayes_factor), ], NULL)
}
