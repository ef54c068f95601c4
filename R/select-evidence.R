# From the chains' estimates of the evidence to a choice of K.

pluck <- function(items, name) unlist(lapply(items, `[[`, name))

# Each row of log weights as probabilities.
softmax_rows <- function(log_weights) {
  highest <- log_weights[cbind(seq_len(nrow(log_weights)), max.col(log_weights, "first"))]
  weights <- exp(log_weights - highest)
  weights / rowSums(weights)
}

# A standard error beyond this comes from runs that are short for the chain's memory, and the true
# error may be several times as large. From a single draw it is infinite, hence the cap.
most_reliable_se <- 0.7

error_margin <- function(se) pmin(se, 5) * ifelse(se <= most_reliable_se, 3, 10)

# Whether each chain's estimate is within Monte Carlo error, or one nat, of the best. A chain that
# is stuck sees too little of the posterior, so its estimate is the lower one.
agrees_with_best <- function(chains) {
  estimates <- pluck(chains, "log_evidence")
  variances <- pluck(chains, "variance")
  best <- which.max(estimates)
  estimates[best] - estimates <= pmax(1, error_margin(sqrt(variances + variances[best])))
}

# The mean over the chains that agree. Its error is never less than their spread implies.
pool_evidence <- function(chains) {
  chains <- chains[agrees_with_best(chains)]
  estimates <- pluck(chains, "log_evidence")
  variance <- max(mean(pluck(chains, "variance")), stats::var(estimates), na.rm = TRUE)
  se <- sqrt(variance / length(chains))
  labels <- chains[[which.max(pluck(chains, "log_joint"))]]$labels
  list(
    occupied = length(setdiff(labels, 0)), log_evidence = mean(estimates), se = se,
    reliable = sqrt(variance) <= most_reliable_se && all(pluck(chains, "reliable"))
  )
}

choose_by <- function(log_weights) {
  list(
    selected = seq_along(log_weights) == which.max(log_weights),
    posterior = drop(softmax_rows(t(log_weights)))
  )
}

# The model table: one row for each K, in order.
summarise_evidence <- function(chains, log_prior) {
  ks <- as.integer(sort(unique(pluck(chains, "k"))))
  pooled <- unname(lapply(split(chains, match(pluck(chains, "k"), ks)), pool_evidence))
  log_evidence <- pluck(pooled, "log_evidence")
  choice <- choose_by(log_evidence + log_prior(ks))
  data.frame(
    k = ks, selected = choice$selected, log_evidence = log_evidence,
    se = pluck(pooled, "se"), posterior = choice$posterior, occupied = pluck(pooled, "occupied"),
    reliable = pluck(pooled, "reliable")
  )
}

warn_about_selection <- function(fit, n_samples) {
  table <- model_table(fit)
  k <- table$k[table$selected]
  at_top <- k == max(table$k) && k < n_samples
  if (nrow(table) > 1 && (at_top || (k == min(table$k) && k > 1))) {
    caution("edge", c(
      "The best K, {k}, is at the edge of the range that was tried.",
      i = "Try {if (at_top) 'larger' else 'smaller'} values of {.arg k} too."
    ))
  }
  rivals <- doubtful_rivals(table)
  if (length(rivals) > 0) {
    caution("evidence", c(
      "The evidence is too imprecise to choose between K = {k} and K = {list_some(rivals)}.",
      i = "Raise {.arg sweeps}. {.fn model_table} shows the standard errors."
    ))
  }
  chains <- chain_table(fit)
  if (!all(chains$agrees)) {
    caution("chains", c(
      "The chains for K = {k} disagree, so the probabilities may be overconfident.",
      i = "The fit rests on the best {sum(chains$agrees)} of {nrow(chains)}; {.fn chain_table}
           compares them. Raise {.arg sweeps} or {.arg chains}."
    ))
  }
}

# The K that an unreliable estimate, its own or the chosen one's, may have cost the choice.
doubtful_rivals <- function(table) {
  best <- which(table$selected)
  gap <- log(table$posterior[best]) - log(table$posterior)
  doubtful <- !table$reliable | !table$reliable[best]
  table$k[!table$selected & doubtful & gap < 3 * sqrt(table$se^2 + table$se[best]^2)]
}
