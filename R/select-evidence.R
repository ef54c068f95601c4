# From the chains' estimates of the evidence to a choice of K.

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

# The model table: one row for each K, in order. `adjusted` starts as the posterior.
summarise_evidence <- function(chains, log_prior) {
  ks <- as.integer(sort(unique(pluck(chains, "k"))))
  by_k <- unname(split(chains, match(pluck(chains, "k"), ks)))
  pooled <- lapply(by_k, pool_evidence)
  log_evidence <- pluck(pooled, "log_evidence")
  posterior <- drop(softmax_rows(t(log_evidence + log_prior(ks))))
  data.frame(
    k = ks, selected = seq_along(ks) == which.max(posterior), log_evidence = log_evidence,
    se = pluck(pooled, "se"), posterior, occupied = pluck(pooled, "occupied"),
    reliable = pluck(pooled, "reliable"), adjusted = posterior,
    rough = vapply(by_k, function(own) any(pluck(own, "is_rough")), NA)
  )
}

# At these odds against it, a K does not show in the posterior's first three decimals.
hopeless_odds <- 2000

# Of the rough K, the best that could win or show in the posterior, or none. They are credited
# with the `gains` that other K have had from a thorough estimate, so that like meets like.
best_contender <- function(table, log_prior, gains) {
  credit <- if (length(gains) > 0) max(mean(gains), 0) else 0
  scores <- table$log_evidence + log_prior(table$k) + table$rough * credit
  best <- which.max(scores)
  margins <- error_margin(pmax(table$se, table$se[best])) + log(hopeless_odds)
  open <- which(table$rough & scores[best] - scores <= margins)
  table$k[open[which.max(scores[open])]]
}

# The table, choosing by the posterior after each K gains its `margins`.
adjust_choice <- function(table, log_prior, margins) {
  table$adjusted <- drop(softmax_rows(t(table$log_evidence + log_prior(table$k) + margins)))
  table$selected <- seq_along(table$k) == which.max(table$adjusted)
  table
}

# The usual mark of strong evidence.
decisive_odds <- 20

# A learned prior is fitted to the clusters that were found, so on noise the evidence of a larger K
# can come out a little above that of one cluster. One cluster thus gets a head start on the best
# larger K: that K's Monte Carlo error, and decisive odds.
favour_one_cluster <- function(table, log_prior) {
  best <- table[table$selected, ]
  if (table$k[1] > 1 || best$k == 1) {
    return(table)
  }
  head_start <- error_margin(best$se) + log(decisive_odds)
  table <- adjust_choice(table, log_prior, head_start * (table$k == 1))
  if (table$selected[1]) {
    tell("noise", c(
      i = "Keeping one cluster: K = {best$k} gains
           {signif(best$log_evidence - table$log_evidence[1], 2)} in log evidence, and noise
           could gain {signif(head_start, 2)}.",
      " " = "To see those clusters, use {.code k = {best$k}}."
    ))
  }
  table
}

# Beyond the true K the posterior is diffuse, and an unreliable estimate can come out ahead by
# chance. To beat a smaller K whose estimate is reliable, it has to do so by its error margin.
favour_reliable <- function(table, log_prior) {
  best <- table[table$selected, ]
  rivals <- table$reliable & table$k > 1 & table$k < best$k
  adjusted <- adjust_choice(table, log_prior, -ifelse(table$reliable, 0, error_margin(table$se)))
  if (best$reliable || !any(adjusted$selected & rivals)) {
    return(table)
  }
  tell("unreliable", c(
    i = "Keeping K = {adjusted$k[adjusted$selected]}: the evidence for K = {best$k} is higher,
         but by less than its Monte Carlo error could be.",
    " " = "To settle it, raise {.arg sweeps}."
  ))
  adjusted
}

# The K that an unreliable estimate, its own or the chosen one's, may have cost the choice.
doubtful_rivals <- function(table) {
  best <- which(table$selected)
  gap <- log(table$adjusted[best]) - log(table$adjusted)
  doubtful <- !table$reliable | !table$reliable[best]
  table$k[!table$selected & doubtful & gap < 3 * sqrt(table$se^2 + table$se[best]^2)]
}
