# Counts that are a sum of blocks: see src/patterns/plaid.h.
#
# Such blocks change their samples' totals, so a correction for depth would spread each over all
# features. They are therefore sought in the counts as they came. A plaid has the 0 or 1 of its
# `samples` and `features`, and the `heights`, each with the background first.

# The multiplications that each of the two searches may spend, which take a second or two.
plaid_work <- 1e10
most_plaid_blocks <- 80

# Samples and features that are alike are searched as one, in at most this many classes. Those are
# learned from at most so many items, each seen in as many cells.
most_plaid_classes <- 150
most_classed_items <- 1500

# The search holds the counts in dense form, and needs enough of them to tell their noise.
plaid_limits <- list(most_cells = 5e6, least_items = 20)

# The plaid, or NULL if the data are not counts that it describes.
find_plaid <- function(data, patterns) {
  counts <- if (isTRUE(patterns)) plaid_counts(data)
  if (is.null(counts)) {
    return(NULL)
  }
  roots <- sqrt(probe_cells(counts))
  noise <- root_noise(roots)
  depths <- mean((roots - sqrt(outer(rowSums(roots^2), colSums(roots^2)) / sum(roots^2)))^2)
  # In a sum of a few blocks, each feature has a near twin. That is far quicker to see.
  gaps <- squared_distances(t(roots), t(roots)) + diag(Inf, ncol(roots))
  if (!explains_counts(mean(apply(gaps, 2, min)) / (2 * nrow(roots)), depths, noise, "twins")) {
    return(NULL)
  }
  plaid <- search_plaid(counts, noise)
  misfit <- mean((roots - sqrt(probe_cells(plaid_means(plaid))))^2)
  plaid <- supported_blocks(plaid, counts)
  is_found <- length(plaid$heights) > 1 && explains_counts(misfit, depths, noise, "blocks")
  if (is_found && !spells_levels(plaid$samples, roots, noise)) plaid
}

plaid_counts <- function(data) {
  part <- data$parts[[1]]
  size <- c(data$n_samples, length(part$features))
  are_counts <- part$family == "poisson" && !"negbin" %in% data$families
  fits <- min(size) >= plaid_limits$least_items && prod(size) <= plaid_limits$most_cells
  if (are_counts && fits) {
    counts <- unname(as.matrix(part$values)) + 0
    if (!anyNA(counts) && any(probe_cells(counts) > 0)) counts
  }
}

# The variance of the roots' noise, from their median singular value. Poisson counts have a quarter.
root_noise <- function(roots) {
  shape <- min(dim(roots)) / max(dim(roots))
  max(stats::median(svd(roots, 0, 0)$d)^2 / max(dim(roots)) / (1 - shape / 3), 1 / 4)
}

search_plaid <- function(counts, noise) {
  roots <- sqrt(counts)
  classes <- list(classes_of(roots, noise), classes_of(t(roots), noise))
  sizes <- lapply(classes, tabulate)
  means <- t(rowsum(t(rowsum(counts, classes[[1]])), classes[[2]])) / outer(sizes[[1]], sizes[[2]])
  # As a step of the preparation, the search does not depend on the fit's seed.
  options <- list(noise = mean(counts), most_blocks = most_plaid_blocks, seed = 1)
  start <- list(samples = matrix(1, nrow(means)), features = matrix(1, ncol(means)), heights = 0)
  plaid <- cpp_fit_plaid(list(cells = means, weights = sizes), start, c(options, work = plaid_work))
  plaid[1:2] <- Map(function(side, class) side[class, , drop = FALSE], plaid[1:2], classes)
  # Classes can hide blocks, so the search goes on among the items themselves.
  cpp_fit_plaid(plain_table(counts), plaid, c(options, work = plaid_work))
}

plain_table <- function(counts) list(cells = counts, weights = lapply(dim(counts), rep, x = 1))

# Ward's classes of the rows, merged while they differ by no more than the best cut of noise would.
classes_of <- function(roots, noise) {
  roots <- roots[, spaced(ncol(roots), most_classed_items), drop = FALSE]
  some <- roots[spaced(nrow(roots), most_classed_items), , drop = FALSE]
  tree <- stats::hclust(stats::as.dist(squared_distances(some, some)), "ward.D")
  k <- sum(tree$height / 2 > noise * sum(sqrt(dim(some)))^2) + 1
  labels <- stats::cutree(tree, min(k, most_plaid_classes))
  nearest <- max.col(-squared_distances(roots, rowsum(some, labels) / tabulate(labels)), "first")
  match(nearest, unique(nearest))
}

plaid_means <- function(plaid) plaid$samples %*% (plaid$heights * t(plaid$features))

# The plaid with its `dispersion`, and without the blocks that noise could give, as their `support`
# says.
supported_blocks <- function(plaid, counts) {
  means <- plaid_means(plaid)
  plaid$dispersion <- max(sum((counts - means)^2) / sum(means), 1)
  sizes <- rbind(colSums(plaid$samples), colSums(plaid$features))
  totals <- colSums(plaid$samples * (means %*% plaid$features))
  z <- plaid$heights * sizes[1, ] * sizes[2, ] / sqrt(plaid$dispersion * pmax(totals, 1))
  choices <- colSums(lchoose(dim(counts), sizes))
  plaid$support <- 1 - exp(pmin(choices + stats::pnorm(-z, log.p = TRUE), 0))
  kept <- union(1, which(plaid$support >= least_support))
  plaid[1:2] <- lapply(plaid[1:2], function(side) side[, kept, drop = FALSE])
  plaid[c("heights", "support")] <- lapply(plaid[c("heights", "support")], `[`, kept)
  plaid
}

# samples x blocks: the probability of being a member, given the sample's other blocks. A count's
# variance is the dispersion times its mean.
plaid_probabilities <- function(plaid, counts) {
  means <- plaid_means(plaid)
  ways <- 1 - 2 * plaid$samples
  sums <- function(cells) cells %*% plaid$features
  half_steps <- t(t(ways) * plaid$heights * colSums(plaid$features)) / 2
  levels <- pmax(t(t(sums(means) + half_steps) / pmax(colSums(plaid$features), 1)), 1)
  log_odds <- t(t(sums(counts - means) - half_steps) * plaid$heights) / (plaid$dispersion * levels)
  stats::plogis(log_odds)[, -1, drop = FALSE]
}

# The plaid with `n_biclusters` blocks after the background, and then those of an overall level.
with_levels_last <- function(plaid) {
  is_level <- colMeans(plaid$features)[-1] >= least_level_share
  order <- c(1, 1 + order(is_level))
  plaid[1:2] <- lapply(plaid[1:2], function(side) side[, order, drop = FALSE])
  plaid[c("heights", "support")] <- lapply(plaid[c("heights", "support")], `[`, order)
  c(plaid, n_biclusters = sum(!is_level))
}

plaid_result <- function(plaid, data) {
  counts <- plaid_counts(data)
  used <- data$parts[[1]]$features
  plaid <- with_levels_last(plaid)
  plaid$used <- used
  own <- seq_len(plaid$n_biclusters)
  expand <- function(values) expand_rows(values, used, data$n_features)
  turned <- replace(plaid, c("samples", "features"), plaid[c("features", "samples")])
  sizes <- lapply(plaid[1:2], function(side) as.integer(colSums(side)[-1]))
  squares <- plaid$heights[-1]^2 * sizes$samples * sizes$features
  means <- pmax(plaid_means(plaid), 1e-3)
  k <- length(squares)
  why <- factor_reasons[ifelse(seq_len(k) %in% own, "bicluster", "level"), ]
  parameters <- list(
    plaid = plaid, preparation = list(counts = TRUE), depths = 1,
    intercept = c(expand(cbind(rep(plaid$heights[1], length(used))))),
    factors = data.frame(
      kind = why$kind, n_samples = sizes$samples, n_features = sizes$features,
      support = plaid$support[-1], reason = why$reason,
      explained = proportions(squares) * (1 - sum((counts - means)^2) / sum(counts^2))
    ),
    log_likelihood = sum(
      stats::dnbinom(counts, means / max(plaid$dispersion - 1, 1e-6), mu = means, log = TRUE)
    ),
    df = sum(unlist(sizes)) + k + 2
  )
  list(
    title = "Blocks of counts that add up (plaid model)", parameters = parameters, used = used,
    samples = plaid_side(plaid, data),
    features = side_with_factors(
      expand(plaid_probabilities(turned, t(counts))[, own, drop = FALSE]),
      expand(t(t(plaid$features) * plaid$heights)[, -1, drop = FALSE]), data$feature_names
    ),
    models = data.frame(
      k = length(own), selected = TRUE, start = 1L, n_factors = k, iterations = NA_integer_,
      converged = TRUE,
      bic = parameters$df * log(data$n_samples) - 2 * parameters$log_likelihood
    )
  )
}

# Each sample starts with the blocks of the fitted sample that it is most like. That sample's
# means also stand in for its missing cells.
plaid_side <- function(plaid, data) {
  counts <- data_cells(data, plaid$used)
  known <- unique(plaid$samples)
  means <- plaid_means(replace(plaid, "samples", list(known)))
  is_seen <- !is.na(counts)
  nearest <- max.col(
    2 * tcrossprod(without_missing(counts), means) - tcrossprod(is_seen, means^2), "first"
  )
  plaid$samples <- known[nearest, , drop = FALSE]
  counts[!is_seen] <- means[nearest, , drop = FALSE][!is_seen]
  plaid$samples <- cpp_fit_plaid(plain_table(counts), plaid, list())$samples
  side_with_factors(
    plaid_probabilities(plaid, counts)[, seq_len(plaid$n_biclusters), drop = FALSE],
    plaid$samples[, -1, drop = FALSE], data$sample_names
  )
}

describe_plaid <- function(fit) {
  sprintf(
    "The counts are a sum of %s, so they were not corrected for depth",
    count_of(ncol(fit$samples$factors), "block")
  )
}
