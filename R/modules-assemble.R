# The result of the module model. Its parameters hold the `labels` of the query genes, the
# priors, the table of `datasets`, their `support` from support_of(), and `by_pair`. If the data
# sets were pooled, the `pools` have their own `datasets` and `support`, and their `batches`.

modules_result <- function(search, model, prepared, pools, measured, compendium) {
  searched <- pools %||% prepared
  labels <- best_chain(search$chains)$labels * measured
  labels <- match(labels, module_labels(labels), 0L)
  if (model$screen) labels <- screen_modules(labels, measured, searched, model, compendium$query)
  evidence <- colSums(support_of(searched$pairs, labels, model)$score)
  labels <- match(labels, order(-signif(evidence, 9), match(seq_along(evidence), labels)), 0L)
  support <- support_of(prepared$pairs, labels, model)
  best <- which.max(round(pluck(search$chains, "log_joint"), 6))
  pooled <- pool_chains(search$chains, best, labels, max(labels))
  samples <- support_side(support, names(compendium$sources))
  means <- summarise_pairs(prepared, labels, support$probability)
  probabilities <- pooled$probabilities[, seq_len(max(labels)), drop = FALSE]
  last <- search$models[nrow(search$models), ]
  is_full <- last$selected && last$occupied == last$k && sum(labels == 0) >= 2
  data <- correlation_data(means$by_gene, compendium)
  if (!model$keep_data && !all(vapply(compendium$sources, is_path, NA))) compendium$sources <- NULL
  list(
    samples = samples,
    features = new_side(one_hot(labels, max(labels)), probabilities, compendium$query),
    models = search$models, data = data, used = which(colSums(!is.na(means$by_gene)) > 0),
    parameters = c(
      model[c("prior", "support_prior")], module_likelihood(prepared, support, samples$hard),
      list(labels = labels, datasets = prepared$datasets, support = support), means["by_pair"],
      if (!is.null(pools)) {
        support <- support_of(pools$pairs, labels, model)
        list(pools = c(pools[c("datasets", "batches")], list(support = support)))
      }
    ),
    settings = c(
      model[c("support_prior", "null_prior", "prior", "screen", "pool")],
      if (model$pool) model["components"], model$sampler
    ),
    sampling = list(
      chains = pooled$table, trace = pooled$trace,
      feature_draws = matrix(pooled$draws, length(labels))
    ),
    edges = if (is_full && length(model[["k"]]) != 1) {
      list(list(arg = "k", value = last$k, is_top = TRUE))
    },
    extras = list(compendium = compendium)
  )
}

# Typed data whose samples are the data sets.
correlation_data <- function(by_gene, compendium) {
  source <- list(
    n_samples = nrow(by_gene), n_features = ncol(by_gene), sample_names = names(compendium$sources),
    feature_names = compendium$query, assay = compendium$assay, arg = compendium$arg
  )
  part <- list(family = "correlation", features = seq_len(ncol(by_gene)), values = by_gene)
  new_schema(source, rep("correlation", ncol(by_gene)), NULL, list(part))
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
