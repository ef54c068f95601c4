# Pools a sampler's chains. Labels are 0 for the null cluster.

# The cluster order[k] becomes k.
rename_draws <- function(draws, order) as.raw(c(0, order(order)))[as.integer(draws) + 1L]

# items x `k`: the share of the `draws`, items x draws, in which each item is in each cluster. A
# label above `k` counts for none. Without draws it is NULL.
label_shares <- function(draws, k) {
  if (length(draws) == 0) {
    return(NULL)
  }
  n <- nrow(draws)
  matrix(tabulate(seq_len(n) + n * (as.integer(draws) - 1L), n * k), n) / ncol(draws)
}

# Chains whose sample probabilities differ by more, in mean total variation, are in different modes.
most_chain_distance <- 0.1

# Renames a chain's clusters to agree with the items x K matrix `target`. A chain has its `draws`,
# its items' `probabilities`, and perhaps a row of `features` for each cluster.
align_chain <- function(chain, target) {
  k <- ncol(target)
  order <- best_matching(crossprod(target, chain$probabilities[, seq_len(k), drop = FALSE]))
  chain$probabilities[, seq_len(k)] <- chain$probabilities[, order]
  if (NROW(chain$features) == k) chain$features <- chain$features[order, , drop = FALSE]
  chain$draws <- rename_draws(chain$draws, order)
  chain
}

# The chains under the names that `labels` give the clusters of the `best` one. Returns the `table`
# that compares them by their first `k_shown` clusters, their `trace`, and the mean `probabilities`
# and `features` and the `draws` of those that agree. Only those that `may_agree` can.
pool_chains <- function(chains, best, labels, k_shown = chains[[best]]$k, may_agree = TRUE) {
  k <- chains[[best]]$k
  leader <- align_chain(chains[[best]], one_hot(labels, k))$probabilities
  chains <- lapply(chains, align_chain, leader[, seq_len(k), drop = FALSE])
  distance <- vapply(chains, function(chain) {
    gaps <- (chain$probabilities - leader)[, seq_len(k_shown), drop = FALSE]
    (sum(abs(gaps)) + sum(abs(rowSums(gaps)))) / (2 * nrow(gaps))
  }, 0)
  agrees <- may_agree & distance <= most_chain_distance
  average <- function(name) Reduce(`+`, lapply(chains[agrees], `[[`, name)) / sum(agrees)
  list(
    probabilities = average("probabilities"), features = average("features"),
    draws = pluck(chains[agrees], "draws"), trace = do.call(cbind, lapply(chains, `[[`, "trace")),
    table = data.frame(
      chain = seq_along(chains), log_joint = pluck(chains, "log_joint"), distance, agrees
    )
  )
}

# A block model's chain moves between numbers of clusters, so its shares of them differ more.
most_model_distance <- 2 * most_chain_distance

# Whether each chain's `trace`, kept sweeps x chains, overlaps the highest. One that stays well
# below is stuck in a poorer mode.
overlaps_best <- function(trace) {
  means <- colMeans(trace)
  spreads <- sqrt(colMeans(sweep(trace, 2, means)^2))
  best <- which.max(means)
  means[best] - means <= 2 * sqrt(spreads^2 + spreads[best]^2) + 1
}

describe_chains <- function(fit) {
  if (!all(fit$sampling$chains$agrees)) "The chains disagree: see chain_table()."
}
