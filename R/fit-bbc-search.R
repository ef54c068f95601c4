# Runs BBC1's and BBC2's chains over the candidates for K.

bbc_log_prior <- list(
  bbc1 = function(k) numeric(length(k)),
  bbc2 = function(k) stats::dpois(k - 1, 0.05, log = TRUE)
)

# Returns the `chains`, and their `summaries` by K. With no `candidates` it searches.
search_bbc <- function(model, candidates, run) {
  k_max <- max(candidates %||% largest_searched_k(nrow(model$codes)))
  ks <- candidates %||% first_candidates(k_max)
  check_bbc_memory(model, ks, run$threads)
  model$views <- cpp_bbc_views(model, run)
  chains <- list()
  while (length(ks) > 0) {
    check_bbc_memory(model, ks, run$threads)
    chains <- c(chains, run_bbc_chains(ks, chains, model, run))
    summaries <- summarise_evidence(chains, bbc_log_prior[[model$method]])
    ks <- if (is.null(candidates)) next_candidates(summaries, k_max)
  }
  list(chains = chains, summaries = summaries)
}

# A start for every K and chain, then the chains, each with the starts of the nearest K on either
# side to learn from. Chains of different numbers share nothing, so their agreement means something.
run_bbc_chains <- function(ks, earlier, model, run) {
  grid <- expand.grid(chain = seq_len(model$sampler$chains), k = sort(ks, decreasing = TRUE))
  tasks <- Map(list, k = grid$k, chain = grid$chain)
  label <- paste("K =", list_some(sort(ks)))
  starts <- run_tasks(cpp_bbc_starts, tasks, model, run, paste("Finding starts for", label))
  known <- c(starts, lapply(earlier, `[`, c("k", "chain", "labels")))
  tasks <- lapply(starts, function(start) {
    others <- known[pluck(known, "chain") == start$chain]
    gaps <- pluck(others, "k") - start$k
    nearest <- gaps %in% c(max(gaps[gaps < 0], -Inf), min(gaps[gaps > 0], Inf))
    c(start, list(neighbours = others[nearest & pluck(others, "k") > 1]))
  })
  steps <- as.double(length(tasks)) * model$sampler$sweeps
  run_tasks(cpp_bbc_chains, tasks, model, run, paste("Sampling", label), steps)
}
