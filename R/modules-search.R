# The MAP of the labels and of K (Yan, Wu, Li and Liu, equation 21).

# Returns the table of `models`, and the `chains` of the selected one.
search_modules <- function(model, candidates, run) {
  k_max <- min(model$n_genes %/% 2, 50)
  ks <- candidates %||% first_candidates(k_max)
  chains <- list()
  while (length(ks) > 0) {
    chains <- c(chains, run_module_chains(ks, model, run))
    models <- tabulate_modules(chains)
    ks <- if (is.null(candidates)) next_candidates(models, k_max)
  }
  list(models = models, chains = chains[pluck(chains, "k") == models$k[models$selected]])
}

run_module_chains <- function(ks, model, run) {
  sampler <- model$sampler
  grid <- expand.grid(chain = seq_len(sampler$chains), k = sort(ks, decreasing = TRUE))
  links <- 24 * max(ks) * model$n_genes * nrow(model$pairs)
  results <- 16 * sampler$sweeps + 2 * min(model$n_genes * as.double(sampler$sweeps), 2^22)
  check_memory(
    min(run$threads, nrow(grid)) * links + nrow(grid) * results, "This fit",
    "Use a smaller {.arg k}, or fewer {.arg threads}, {.arg chains} or {.arg sweeps}."
  )
  run_tasks(
    cpp_modules_chains, Map(list, k = grid$k, chain = grid$chain), model, run,
    paste("Sampling K =", list_some(sort(ks))), as.double(nrow(grid)) * sampler$sweeps
  )
}

# The labels that two or more genes have. A gene on its own has no pair, as in the null cluster.
module_labels <- function(labels) which(tabulate(labels) > 1)

best_chain <- function(chains) chains[[which.max(round(pluck(chains, "log_joint"), 6))]]

# With no module every K ties, up to rounding, and the smallest is selected.
tabulate_modules <- function(chains) {
  best <- unname(lapply(split(chains, pluck(chains, "k")), best_chain))
  log_joint <- pluck(best, "log_joint")
  data.frame(
    k = pluck(best, "k"), selected = seq_along(best) == which.max(round(log_joint, 6)),
    log_joint = log_joint,
    occupied = vapply(best, function(chain) length(module_labels(chain$labels)), 0L)
  )
}
