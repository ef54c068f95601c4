# The data and priors of the block model, checked, in the form that the core reads.

# The most clusters on a side, unless `k` or `g` asks for more.
most_searched_blocks <- 50L

lbm_model <- function(data, k = NULL, g = NULL, effects = "none", prior = NULL) {
  part <- parts_with(data, data$tested)[[1]]
  sizes <- dim(part$values)
  counts <- list(n_samples = sizes[1], n_features = sizes[2])
  candidates <- list(check_candidates(k, counts), check_candidates(g, counts, "g", "feature"))
  allowed <- Map(
    function(given, n) given %||% seq_len(min(n, most_searched_blocks)), candidates, sizes
  )
  preparation <- block_preparation(part, data$families[part$features], effects)
  prior <- lbm_prior(prior, preparation)
  c(
    core_lbm_model(preparation, part, prior, allowed),
    list(preparation = preparation, prior = prior, allowed = allowed, candidates = candidates)
  )
}

core_lbm_model <- function(preparation, part, prior, allowed) {
  cells <- block_cells(preparation, part)
  family <- block_family(preparation)
  c(cells, list(
    block_prior = family$core_prior(prior, preparation), alphas = c(prior$alpha, prior$beta),
    log_numbers = lapply(allowed, truncated_poisson), kernels = chosen_kernels(),
    constant = family$constant(cells)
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
  prior <- c(list(alpha = 1, beta = 1), block_family(preparation)$prior(preparation))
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
