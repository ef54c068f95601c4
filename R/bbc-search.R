# Runs BBC1's and BBC2's chains over the candidates for K.

bbc_log_prior <- list(
  bbc1 = function(k) numeric(length(k)),
  bbc2 = function(k) stats::dpois(k - 1, 0.05, log = TRUE)
)

# Returns the `chains`, their `summaries` by K, and bbc_core()'s `features`, `set_positions` and
# `log_reference`. With no `candidates` it searches, from the `guess` if there is one.
search_bbc <- function(model, candidates, run, guess = NULL) {
  k_max <- max(candidates %||% largest_searched_k(model$data$n_samples, guess))
  ks <- candidates %||% first_candidates(k_max, guess)
  check_bbc_memory(model, ks, run$threads)
  core <- bbc_core(model)
  core$views <- cpp_bbc_views(core, run)
  starts <- chains <- list()
  while (length(ks) > 0) {
    check_bbc_memory(model, ks, run$threads)
    label <- paste("K =", list_some(sort(ks)))
    found <- find_bbc_starts(ks, starts, core, run, paste("Finding starts for", label))
    steps <- as.double(length(found)) * core$sampler$sweeps
    done <- run_tasks(cpp_bbc_chains, found, core, run, paste("Sampling", label), steps)
    chains <- c(chains, done)
    starts <- c(starts, lapply(done, `[`, c("k", "chain", "labels", "weights", "log_joint")))
    summaries <- summarise_evidence(chains, bbc_log_prior[[model$method]])
    ks <- if (is.null(candidates)) next_candidates(summaries, k_max)
  }
  c(
    core[c("features", "set_positions", "log_reference")],
    list(chains = chains, summaries = summaries)
  )
}

# A start for every K and chain, which then learns from those of the nearest K on either side.
# Chains of different numbers share no labels, so their agreement means something. They do share
# the prior: its weights are those of the best start for their K.
find_bbc_starts <- function(ks, earlier, core, run, label) {
  grid <- expand.grid(chain = seq_len(core$sampler$chains), k = sort(ks, decreasing = TRUE))
  starts <- run_tasks(cpp_bbc_starts, Map(list, k = grid$k, chain = grid$chain), core, run, label)
  known <- c(starts, earlier)
  tasks <- lapply(starts, function(start) {
    others <- known[pluck(known, "chain") == start$chain]
    gaps <- pluck(others, "k") - start$k
    nearest <- gaps %in% c(max(gaps[gaps < 0], -Inf), min(gaps[gaps > 0], Inf))
    c(start, list(neighbours = others[nearest & pluck(others, "k") > 1]))
  })
  if (length(pluck(tasks, "neighbours")) > 0) {
    starts <- run_tasks(cpp_bbc_improve, tasks, core, run, label)
  }
  lapply(starts, function(start) {
    peers <- starts[pluck(starts, "k") == start$k]
    replace(start, "weights", peers[[which.max(pluck(peers, "log_joint"))]]["weights"])
  })
}
