# The block model in plain R, from the paper's equation 4 and appendix B.

lbm_cases <- function() {
  withr::local_seed(1)
  pattern <- outer(c(1, 1, 0, 0, 1), c(1, 0, 1, 0)) == 1
  holed <- function(x) replace(x, c(2, 13), NA)
  binary <- (pattern != (runif(20) < 0.1)) * 1
  levels <- ifelse(pattern, 2, rbinom(20, 1, 0.3))
  counts <- matrix(rpois(20, ifelse(pattern, 6, 1)), 5)
  values <- 40 + 7 * (3 * pattern + rnorm(20))
  list(
    bernoulli = list(x = binary, family = "bernoulli"),
    bernoulli_missing = list(
      x = holed(binary), family = "bernoulli",
      prior = list(gamma = 0.4, delta = 0.7, alpha = 2, beta = 0.5)
    ),
    categorical = list(x = levels, family = "categorical", prior = list(gamma = 0.5)),
    gaussian = list(x = values, family = "gaussian"),
    gaussian_missing = list(
      x = holed(values), family = "gaussian", prior = list(xi = 30, tau2 = 4, gamma = 90, delta = 3)
    ),
    poisson = list(x = counts, family = "poisson"),
    poisson_effects = list(
      x = holed(counts), family = "poisson", effects = "both", prior = list(shape = 2, rate = 3)
    )
  )
}

lbm_case_model <- function(case, k = NULL, g = NULL) {
  effects <- case$effects %||% "none"
  data <- type_data(as_dataset(case$x), lbm_rules(case$family, effects))
  lbm_model(data, k, g, effects, case$prior)
}

log_block_marginal <- function(y, exposure, model) {
  exposure <- exposure[!is.na(y)]
  y <- y[!is.na(y)]
  n <- length(y)
  prior <- model$prior
  switch(model$family,
    bernoulli = lbeta(sum(y) + prior$gamma, n - sum(y) + prior$delta) -
      lbeta(prior$gamma, prior$delta),
    categorical = sum(lgamma(tabulate(y + 1, 3) + prior$gamma) - lgamma(prior$gamma)) -
      lgamma(n + 3 * prior$gamma) + lgamma(3 * prior$gamma),
    poisson = sum(y * log(exposure) - lfactorial(y)) + prior$shape * log(prior$rate) +
      lgamma(sum(y) + prior$shape) - lgamma(prior$shape) -
      (sum(y) + prior$shape) * log(sum(exposure) + prior$rate),
    gaussian = {
      rest <- sum(y^2) + prior$xi^2 / prior$tau2 + prior$gamma -
        prior$tau2 * (sum(y) + prior$xi / prior$tau2)^2 / (n * prior$tau2 + 1)
      prior$delta / 2 * log(prior$gamma) + lgamma((n + prior$delta) / 2) - lgamma(prior$delta / 2) -
        n / 2 * log(pi) - log(n * prior$tau2 + 1) / 2 - (n + prior$delta) / 2 * log(rest)
    }
  )
}

lbm_log_likelihood <- function(x, model, samples, features) {
  block <- outer(samples, features, paste)
  exposure <- outer(model$weights[[1]], model$weights[[2]])
  sum(mapply(log_block_marginal, split(x, block), split(exposure, block), list(model)))
}

# As probe_lbm_weights(), for the last step of `path`.
plain_lbm_weights <- function(x, model, features, path, k) {
  labels <- rep(NA, nrow(x))
  labels[path[, 1]] <- path[, 2]
  item <- path[nrow(path), 1]
  labels[item] <- NA
  exposure <- outer(model$weights[[1]], model$weights[[2]])
  score <- function(rows) {
    sum(vapply(split(seq_along(features), features), function(columns) {
      log_block_marginal(c(x[rows, columns]), c(exposure[rows, columns]), model)
    }, 0))
  }
  gains <- vapply(seq_len(k), function(cluster) {
    score(c(item, which(labels == cluster))) - score(which(labels == cluster))
  }, 0)
  proportions(exp(gains - max(gains)))
}

# For one labeling, with K among those `allowed`.
lbm_log_prior <- function(labels, k, allowed, alpha) {
  dpois(k, 1, log = TRUE) - log(sum(dpois(allowed, 1))) + lgamma(alpha * k) -
    lgamma(length(labels) + alpha * k) + sum(lgamma(table(labels) + alpha) - lgamma(alpha))
}

lbm_log_posterior <- function(x, model, state) {
  priors <- Map(lbm_log_prior, state$labels, state$numbers, model$allowed, model$alphas)
  sum(unlist(priors)) + lbm_log_likelihood(x, model, state$labels[[1]], state$labels[[2]])
}

set_partitions <- function(n) {
  grow <- function(one) lapply(seq_len(max(one) + 1), function(label) c(one, label))
  Reduce(function(all, i) unlist(lapply(all, grow), FALSE), seq_len(n - 1), list(1L))
}

# Each side's `states`, a partition with a K, and the `joint` posterior of the two sides' states.
enumerate_lbm <- function(x, model) {
  partitions <- lapply(dim(x), set_partitions)
  states <- Map(function(all, allowed, alpha) {
    grid <- expand.grid(partition = seq_along(all), k = allowed)
    grid$m <- vapply(all, max, 0)[grid$partition]
    grid <- grid[grid$m <= grid$k, ]
    grid$log_prior <- lfactorial(grid$k) - lfactorial(grid$k - grid$m) +
      mapply(lbm_log_prior, all[grid$partition], grid$k, list(allowed), alpha)
    grid
  }, partitions, model$allowed, model$alphas)
  fits <- outer(partitions[[1]], partitions[[2]], Vectorize(function(samples, features) {
    lbm_log_likelihood(x, model, samples, features)
  }))
  logs <- fits[states[[1]]$partition, states[[2]]$partition, drop = FALSE] +
    outer(states[[1]]$log_prior, states[[2]]$log_prior, "+")
  list(partitions = partitions, states = states, joint = proportions(exp(logs - max(logs))))
}

# The total variation between the exact and drawn distributions of a pair of the states' columns.
lbm_distance <- function(exact, column, drawn) {
  pairs <- outer(exact$states[[1]][[column]], exact$states[[2]][[column]], paste)
  expected <- tapply(exact$joint, pairs, sum)
  observed <- table(factor(paste(drawn[[1]], drawn[[2]]), names(expected))) / length(drawn[[1]])
  (sum(abs(observed - expected)) + 1 - sum(observed)) / 2
}

# `moves` are Gibbs, reallocation, split and combine, and the draw of K.
run_lbm_chains <- function(model, starts, sweeps, moves = rep(TRUE, 4), most_draws = 1,
                           most_always_dealt = 16) {
  model$sampler <- list(
    sweeps = sweeps, burn_in = 0, thin = 1, most_draws = most_draws, moves = moves,
    most_always_dealt = most_always_dealt
  )
  tasks <- Map(c, starts, chain = seq_along(starts))
  cpp_lbm_chains(tasks, model, list(seed = 1, threads = 2, report = NULL))
}

single_block <- function(model) {
  list(
    numbers = vapply(model$allowed, min, 0L), labels = lapply(lengths(model$weights), rep, x = 1L)
  )
}
