# Keeps the default prior from finding clusters in noise.
#
# Its weights are fitted to the clusters that were found, so on noise the evidence of a larger K
# can come out a little above that of one cluster. One cluster thus gets a head start on the best
# larger K: that K's Monte Carlo error, and odds of 20 to 1.
favour_one_cluster <- function(summaries, model) {
  best <- summaries[summaries$selected, ]
  if (summaries$k[1] > 1 || best$k == 1) {
    return(summaries)
  }
  head_start <- error_margin(best$se) + log(20)
  log_weights <- summaries$log_evidence + bbc_log_prior[[model$method]](summaries$k)
  log_weights[1] <- log_weights[1] + head_start
  summaries[c("selected", "posterior")] <- choose_by(log_weights)
  if (summaries$selected[1]) {
    tell("noise", c(
      i = "Keeping one cluster: K = {best$k} gains
           {signif(best$log_evidence - summaries$log_evidence[1], 2)} in log evidence, and noise
           could gain {signif(head_start, 2)}.",
      " " = "To see those clusters, use {.code k = {best$k}}."
    ))
  }
  summaries
}

# Beyond the true K the posterior is diffuse, and an unreliable estimate can come out ahead by
# chance. To beat a smaller K whose estimate is reliable, it has to do so by its error margin.
favour_reliable <- function(summaries, model) {
  best <- summaries[summaries$selected, ]
  rivals <- summaries$reliable & summaries$k > 1 & summaries$k < best$k
  if (best$reliable || !any(rivals)) {
    return(summaries)
  }
  log_weights <- summaries$log_evidence + bbc_log_prior[[model$method]](summaries$k) -
    ifelse(summaries$reliable, 0, error_margin(summaries$se))
  choice <- choose_by(log_weights)
  if (any(choice[[1]] & rivals)) {
    summaries[c("selected", "posterior")] <- choice
    tell("unreliable", c(
      i = "Keeping K = {summaries$k[summaries$selected]}: the evidence for K = {best$k} is higher,
           but by less than its Monte Carlo error could be.",
      " " = "To settle it, raise {.arg sweeps}."
    ))
  }
  summaries
}
