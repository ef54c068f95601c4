# The data and priors of the block model, checked, in the form that the core reads.

# The most clusters on a side, unless `k` or `g` asks for more.
most_searched_blocks <- 50L

lbm_model <- function(dataset, k = NULL, g = NULL, family = NULL, effects = "none", prior = NULL) {
  candidates <- list(check_candidates(k, dataset), check_candidates(g, dataset, "g", "feature"))
  sizes <- c(dataset$n_samples, dataset$n_features)
  allowed <- Map(
    function(given, n) given %||% seq_len(min(n, most_searched_blocks)), candidates, sizes
  )
  prepared <- prepare_blocks(dataset, family, effects)
  prior <- lbm_prior(prior, prepared$preparation)
  c(
    core_lbm_model(prepared$preparation, prepared$data, prior, allowed),
    prepared,
    list(prior = prior, allowed = allowed, candidates = candidates)
  )
}

core_lbm_model <- function(preparation, data, prior, allowed) {
  c(block_cells(preparation, data), list(
    block_prior = core_block_prior(prior, preparation), alphas = c(prior$alpha, prior$beta),
    log_numbers = lapply(allowed, truncated_poisson), kernels = chosen_kernels(),
    constant = block_constant(preparation, data)
  ))
}

# The log of Poisson(1) on the numbers `allowed`, for 1 up to the largest.
truncated_poisson <- function(allowed) {
  log_weights <- lfactorial(min(allowed)) - lfactorial(allowed)
  replace(rep(-Inf, max(allowed)), allowed, log_weights - log(sum(exp(log_weights))))
}

# The defaults, replaced by what is `given`. All are in the data's units.
lbm_prior <- function(given, preparation) {
  scale <- preparation$scale
  prior <- c(list(alpha = 1, beta = 1), switch(preparation$family,
    bernoulli = list(gamma = 1, delta = 1),
    categorical = list(gamma = 1),
    poisson = list(shape = 1, rate = 1 / preparation$mean),
    gaussian = list(
      xi = preparation$middle, tau2 = 100, gamma = 0.02 * preparation$spread^2,
      delta = 0.02
    )
  ))
  named <- names(given) %||% rep("", length(given))
  if (!all(named %in% names(prior)) || anyDuplicated(named)) {
    fail("argument", c(
      "For the family {.val {preparation$family}}, {.arg prior} must be a list with some of the
       names {.field {names(prior)}}, once each.",
      x = "Its names are {list_some(named)}."
    ))
  }
  for (name in named) {
    # Relative to the data's scale, the range is the same for all.
    unit <- if (preparation$family == "gaussian" && name == "gamma") preparation$spread^2 else 1
    range <- if (name == "xi") prior$xi + c(-1e8, 1e8) * scale else c(1e-8, 1e8) * unit
    prior[[name]] <- check_between(given[[name]], range[1], range[2], arg = paste0("prior$", name))
  }
  prior
}

core_block_prior <- function(prior, preparation) {
  switch(preparation$family,
    bernoulli = c(prior$delta, prior$gamma),
    categorical = rep(prior$gamma, preparation$n_stats),
    poisson = c(prior$shape, prior$rate),
    gaussian = c(
      (prior$xi - preparation$centre) / preparation$scale, prior$tau2,
      prior$gamma / preparation$scale^2, prior$delta
    )
  )
}

check_lbm_memory <- function(model, tasks, threads, sweeps = 0) {
  sizes <- as.double(lengths(model$weights))
  most <- vapply(model$allowed, max, 0)
  stored <- if (isS4(model$values)) length(model$values@x) else sum(model$values != 0, na.rm = TRUE)
  running <- 16 * model$n_stats * sum(sizes * rev(most)) + 32 * sum(sizes * most)
  check_memory(
    24 * stored + 24 * 2^20 + min(tasks, threads) * running + tasks * 60 * sweeps,
    "This fit", "Use a smaller {.arg k} or {.arg g}, fewer levels, or fewer {.arg threads}."
  )
}
