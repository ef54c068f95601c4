# Combines the chains of one K. Labels are 0 for the null cluster, which is the last column of a
# chain's sample probabilities where there is one.

# Each row's column in the one-to-one matching with the largest sum, or NA if it has none.
best_matching <- function(gains) {
  if (nrow(gains) <= ncol(gains)) {
    return(cpp_assignment(gains))
  }
  match(seq_len(nrow(gains)), cpp_assignment(t(gains)))
}

one_hot <- function(labels, n_labels) outer(labels, seq_len(n_labels), "==")

# Renames a chain's clusters to agree with the samples x K matrix `target`.
align_chain <- function(chain, target) {
  k <- chain$k
  order <- best_matching(crossprod(target, chain$samples[, seq_len(k), drop = FALSE]))
  chain$samples[, seq_len(k)] <- chain$samples[, order]
  if (nrow(chain$features) == k) chain$features <- chain$features[order, , drop = FALSE]
  chain$draws <- rename_draws(chain$draws, order)
  chain
}

# The cluster order[k] becomes k.
rename_draws <- function(draws, order) as.raw(c(0, order(order)))[as.integer(draws) + 1L]

# Chains whose sample probabilities differ by more, in mean total variation, are in different modes.
most_chain_distance <- 0.1

# The MAP `labels`, and the mean `samples` and `features` probabilities and the `draws` of the
# chains that agree with the best, all under the same names. `table` compares the chains.
combine_chains <- function(chains) {
  pooled <- agrees_with_best(chains)
  best <- which.max(ifelse(pooled, pluck(chains, "log_joint"), -Inf))
  k <- chains[[best]]$k
  leader <- align_chain(chains[[best]], one_hot(chains[[best]]$labels, k))
  chains <- lapply(chains, align_chain, leader$samples[, seq_len(k), drop = FALSE])
  distance <- vapply(chains, function(chain) sum(abs(chain$samples - leader$samples)), 0) /
    (2 * nrow(leader$samples))
  agrees <- pooled & distance <= most_chain_distance
  average <- function(name) Reduce(`+`, lapply(chains[agrees], `[[`, name)) / sum(agrees)
  list(
    labels = leader$labels, samples = average("samples"), features = t(average("features")),
    draws = pluck(chains[agrees], "draws"),
    trace = do.call(cbind, lapply(chains, `[[`, "trace")),
    table = data.frame(
      chain = seq_along(chains), log_evidence = pluck(chains, "log_evidence"),
      se = sqrt(pluck(chains, "variance")), log_joint = pluck(chains, "log_joint"),
      distance = distance, agrees = agrees
    )
  )
}
