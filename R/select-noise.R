# Keeps the default prior from finding clusters in noise.
#
# A flat prior expects some features to have rare levels. If none has, more clusters explain the
# features' totals better, because a mean over clusters lies nearer the centre, and the evidence
# rises with K on data that have no clusters at all. So one cluster gets a head start on the best
# larger K: what that K earns from the totals alone, its Monte Carlo error, and odds of 20 to 1.
favour_one_cluster <- function(summaries, model) {
  best <- summaries[summaries$selected, ]
  if (summaries$k[1] > 1 || best$k == 1) {
    return(summaries)
  }
  head_start <- max(gain_from_totals(model, best$k), 0) + error_margin(best$se) + log(20)
  log_weights <- summaries$log_evidence + bbc_log_prior[[model$method]](summaries$k)
  log_weights[1] <- log_weights[1] + head_start
  summaries[c("selected", "posterior")] <- choose_by(log_weights)
  if (summaries$selected[1]) {
    tell("noise", c(
      i = "Keeping one cluster: K = {best$k} gains
           {signif(best$log_evidence - summaries$log_evidence[1], 2)} in log evidence, and noise
           could gain {signif(head_start, 2)}.",
      " " = "To choose by the evidence alone, use {.code concentration = 1}."
    ))
  }
  summaries
}

# About log P(the features' level totals | k clusters of equal size) - log P(the totals | 1). A mean
# of Dirichlet draws is taken for a Dirichlet of the same variance.
gain_from_totals <- function(model, k) {
  levels <- model$levels
  counts <- cpp_count_levels(model$codes, model$n_levels, rep(1L, nrow(model$codes)), 1L)
  totals <- drop(sum_by_feature(counts, levels))
  log_marginal <- function(variance_share) {
    weight <- (model$n_levels * model$concentration + 1) / variance_share - 1
    each <- (weight / model$n_levels)[feature_of_rows(levels)]
    drop(sum_by_feature(lgamma(counts + each) - lgamma(each), levels)) -
      lgamma(totals + weight) + lgamma(weight)
  }
  one_cluster <- log_marginal(1)
  trials <- if (model$method == "bbc1") 1 else k
  ratio <- 0
  for (selected in 0:trials) {
    own <- selected * k / trials
    ratio <- ratio + stats::dbinom(selected, trials, model$feature_prior) *
      exp(pmin(log_marginal((own + (k - own)^2) / k^2) - one_cluster, 600))
  }
  sum(log(ratio))
}
