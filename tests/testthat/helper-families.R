# BBC1 and BBC2 for features of any family, in plain R and in the data's own units. A `case` has
# the `method`, a data frame `x`, and each feature's `family`.

mixed_case <- function(method, family, n = 6, missing = 0, null_prior = 0, concentration = 1,
                       seed = 1) {
  withr::local_seed(seed)
  groups <- rep_len(1:3, n)
  sizes <- runif(n, 0.5, 2)
  columns <- lapply(family, function(one) {
    column <- switch(one,
      gaussian = 50 + 10 * (rnorm(3, sd = 2)[groups] + rnorm(n)),
      poisson = rpois(n, sizes * rexp(3, 1 / 4)[groups]) + (seq_len(n) == 1),
      categorical = factor(c(1:3, ifelse(runif(n) < 0.8, groups, 1)[-(1:3)]))
    )
    replace(column, 3 + sample.int(n - 3, missing), NA)
  })
  list(
    method = method, x = as.data.frame(columns, col.names = paste0("f", seq_along(family))),
    family = family, sizes = if (any(family == "poisson")) sizes / mean(sizes),
    null_prior = null_prior, feature_prior = 0.3, concentration = concentration
  )
}

# Each is a chain of predictive densities, and so shares no formula with the package's.
chained_marginals <- list(
  gaussian = function(cells, sizes, all, all_sizes, weight) {
    centre <- mean(all)
    shape <- weight / 2 + 1
    rate <- var(all) * shape * weight / (weight + 1)
    total <- 0
    for (x in cells) {
      scale <- sqrt(rate * (weight + 1) / (shape * weight))
      total <- total + dt((x - centre) / scale, 2 * shape, log = TRUE) - log(scale)
      rate <- rate + weight * (x - centre)^2 / (2 * weight + 2)
      centre <- (weight * centre + x) / (weight + 1)
      weight <- weight + 1
      shape <- shape + 1 / 2
    }
    total
  },
  poisson = function(cells, sizes, all, all_sizes, weight) {
    shapes <- weight * sum(all) / sum(all_sizes) + cumsum(cells) - cells
    rates <- weight + cumsum(sizes) - sizes
    sum(dnbinom(cells, shapes, rates / (rates + sizes), log = TRUE))
  },
  categorical = function(cells, sizes, all, all_sizes, weight) {
    before <- ave(seq_along(cells), cells, FUN = seq_along) - 1
    sum(log((weight + before) / (weight * nlevels(all) + seq_along(cells) - 1)))
  }
)

log_marginal_of <- function(case, j, members, weight) {
  column <- case$x[[j]]
  sizes <- case$sizes %||% rep(1, length(column))
  seen <- !is.na(column)
  chained_marginals[[case$family[j]]](
    column[members & seen], sizes[members & seen], column[seen], sizes[seen], weight
  )
}

# `own` and `shared` are the weights of the clusters' prior and of the background's.
mixed_log_joint <- function(case, labels, k, own = case$concentration, shared = own) {
  patterns <- selection_patterns(case$method, k)
  is_bbc1 <- case$method == "bbc1"
  priors <- dbinom(patterns[, if (is_bbc1) 1 else TRUE, drop = FALSE], 1, case$feature_prior)
  by_feature <- vapply(seq_along(case$x), function(j) {
    alone <- vapply(0:k, function(label) log_marginal_of(case, j, labels == label, own), 0)
    log_sum_exp(rowSums(log(priors)) + apply(patterns, 1, function(pattern) {
      # In BBC1 the null cluster has its own distribution for a marker.
      is_own <- c(is_bbc1 && pattern[1] == 1, pattern == 1)
      sum(alone[is_own]) + log_marginal_of(case, j, !is_own[labels + 1], shared)
    }))
  }, 0)
  sum(by_feature) + log_label_prior(case, labels, k)
}

mixed_log_evidence <- function(case, k, ...) {
  partitions <- all_partitions(nrow(case$x), k, case$null_prior > 0)
  log_joint <- apply(partitions, 1, mixed_log_joint, case = case, k = k, ...)
  log_sum_exp(log_joint + lfactorial(k) - lfactorial(k - apply(partitions, 1, max)))
}
