# Runs BBC1's and BBC2's chains over the candidates for K.

bbc_log_prior <- list(
  bbc1 = function(k) numeric(length(k)),
  bbc2 = function(k) stats::dpois(k - 1, 0.05, log = TRUE)
)

# Returns the `chains`, their `summaries` by K, and bbc_core()'s `features`, `set_positions` and
# `log_reference`. With no `candidates` it searches, from the `guess` if there is one. Where there
# is a choice, every K first gets a rough estimate, and those in contention then a thorough one.
search_bbc <- function(model, candidates, run, guess = NULL) {
  k_max <- max(candidates %||% largest_searched_k(model$data$n_samples, guess))
  ks <- candidates %||% first_candidates(k_max, guess)
  check_bbc_memory(model, ks, run$threads)
  core <- bbc_core(model)
  if (is.null(run$pool)) {
    core$held <- cpp_bbc_hold(core)
    on.exit(cpp_bbc_release(core$held))
  }
  core$views <- cpp_bbc_views(core, run)
  core$effort <- "thorough"
  first <- if (length(ks) > 1) for_rough_estimates(core, model) else core
  log_prior <- bbc_log_prior[[model$method]]
  chains <- list()
  gains <- numeric()
  repeat {
    if (length(ks) > 0) {
      check_bbc_memory(model, ks, run$threads)
      starts <- find_bbc_starts(ks, lapply(chains, as_start), core, run)
      chains <- c(chains, run_bbc_chains(starts, first, run))
    } else {
      k <- best_contender(summaries, log_prior, gains)
      if (length(k) == 0) break
      at <- which(pluck(chains, "is_rough") & pluck(chains, "k") == k)
      chains[at] <- complete_bbc_chains(chains[at], first$effort, core, run)
      after <- pool_evidence(chains[pluck(chains, "k") == k])
      gains <- c(gains, after$log_evidence - summaries$log_evidence[summaries$k == k])
    }
    summaries <- summarise_evidence(chains, log_prior)
    ks <- if (is.null(candidates)) next_candidates(summaries, k_max)
  }
  c(
    core[c("features", "set_positions", "log_reference")],
    list(chains = chains, summaries = summaries)
  )
}

# A pilot chain starts from a search, so a few sweeps show roughly what its K is worth. With fewer
# than the least, it could not tell which samples are in doubt.
pilot_share <- 0.05
least_pilot_sweeps <- 20L

# With fewer cells, a rough estimate saves too little time to be worth its error.
least_cells_for_rough <- 1000

# The `core` for each K's first chains. They are pilots unless the user has set their length.
for_rough_estimates <- function(core, model) {
  sampler <- core$sampler
  if (sampler$evidence != "chib" || n_tested_cells(model$data) < least_cells_for_rough) {
    return(core)
  }
  if (!model$has_usual_sweeps) {
    return(replace(core, "effort", "rough"))
  }
  sweeps <- max(round(pilot_share * sampler$sweeps), least_pilot_sweeps)
  core$sampler <- bbc_sampler(sweeps, NULL, 1, sampler$chains, sampler$evidence)
  replace(core, "effort", "pilot")
}

as_start <- function(chain) chain[c("k", "chain", "labels", "weights", "log_joint")]

name_ks <- function(verb, ks) paste(verb, "K =", list_some(sort(unique(ks))))

run_bbc_chains <- function(starts, core, run) {
  steps <- as.double(length(starts)) * core$sampler$sweeps
  run_tasks(cpp_bbc_chains, starts, core, run, name_ks("Sampling", pluck(starts, "k")), steps)
}

# A pilot gives way to a whole chain from its best labels. A whole chain keeps its draws.
complete_bbc_chains <- function(chains, effort, core, run) {
  if (effort == "pilot") {
    return(run_bbc_chains(lapply(chains, as_start), core, run))
  }
  tasks <- lapply(chains, function(chain) {
    c(replace(as_start(chain), "labels", chain["reference"]), chain["probabilities"])
  })
  label <- name_ks("Weighing", pluck(chains, "k"))
  Map(utils::modifyList, chains, run_tasks(cpp_bbc_evidence, tasks, core, run, label))
}

# A start for every K and chain. One between two `earlier` K is made from their labels. Any other is
# found afresh, and then learns from those of the nearest K on either side. Chains of different
# numbers share no labels, so their agreement means something. They do share the prior: its weights
# are those of the best start for their K.
find_bbc_starts <- function(ks, earlier, core, run) {
  label <- name_ks("Finding starts for", ks)
  grid <- expand.grid(chain = seq_len(core$sampler$chains), k = sort(ks, decreasing = TRUE))
  tasks <- lapply(Map(list, k = grid$k, chain = grid$chain), with_neighbours, earlier)
  fresh <- which(lengths(lapply(tasks, `[[`, "neighbours")) < 2)
  tasks[fresh] <- lapply(tasks[fresh], `[`, c("k", "chain"))
  starts <- run_tasks(cpp_bbc_starts, tasks, core, run, label)
  tasks <- lapply(starts[fresh], with_neighbours, c(starts, earlier))
  if (length(pluck(tasks, "neighbours")) > 0) {
    starts[fresh] <- run_tasks(cpp_bbc_improve, tasks, core, run, label)
  }
  lapply(starts, function(start) {
    peers <- starts[pluck(starts, "k") == start$k]
    replace(start, "weights", peers[[which.max(pluck(peers, "log_joint"))]]["weights"])
  })
}

# The `task` with the `known` starts of its chain at the nearest K on either side, nearest first.
# One cluster has nothing to teach.
with_neighbours <- function(task, known) {
  others <- Filter(function(other) other$chain == task$chain && other$k > 1, known)
  gaps <- vapply(others, `[[`, 0, "k") - task$k
  nearest <- which(gaps %in% c(max(gaps[gaps < 0], -Inf), min(gaps[gaps > 0], Inf)))
  c(task, list(neighbours = others[nearest[order(abs(gaps[nearest]))]]))
}
