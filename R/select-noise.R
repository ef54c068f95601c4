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
