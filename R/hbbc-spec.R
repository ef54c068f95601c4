hbbc_spec <- function() {
  mixture_spec(
    "hbbc", "Hierarchical Bayesian biclustering", fit_hbbc,
    check = check_hbbc, fit = run_hbbc, predict = predict_tree, describe = describe_splits,
    plots = function(fit) {
      list(
        evidence = offer_evidence(plot_evidence),
        convergence = offer_convergence(
          plot_split_chains, if (!was_sampled(fit)) "split with chains"
        ),
        tree = offer_plot(plot_tree, "The splits of the samples.", "choice")
      )
    },
    refit = function(fit, n) list(min_size = max(fit$settings$min_size %/% 2, 1))
  )
}

describe_splits <- function(fit) {
  factors <- tree_splits(fit)$log_bayes_factor
  if (length(factors) == 0) {
    return("No split is supported.")
  }
  c(
    paste0(
      count_of(length(factors), "split"), ", the weakest with log Bayes factor ",
      formatC(min(factors), digits = 1, format = "f"), ": see tree_splits()."
    ),
    if (!all(chain_table(fit)$agrees)) "At some splits the chains disagree: see chain_table()."
  )
}
