# Tells modules from chance. The model takes a data set's pairs as independent, so the evidence for
# m genes grows as m^2, and among many genes in few samples it finds a module in noise.

# The prior of a module's true correlation: these values, from 0.008 to 0.999, are equally likely.
screen_correlations <- tanh(2^seq(-7, 2, by = 0.25))

# The positions of the modules that chance can explain. A likelihood ratio averages 1 on noise, so
# the chance that any of N gene sets has one above 20 N is at most 1 in 20. That is approximate
# here, since the ratio comes from a mean of correlations.
chance_modules <- function(labels, n_measured, prepared, model) {
  support <- support_of(prepared$pairs, labels, model)
  evidence <- vapply(seq_len(max(labels)), function(module) {
    seen <- support$count[, module] > 0
    count <- support$count[seen, module]
    scale <- pmax(prepared$datasets$scale[seen], prepared$least_scale %||% 0)
    log_factors <- shared_factor_evidence(
      n_genes = (1 + sqrt(1 + 8 * count)) / 2,
      correlation = tanh(scale * support$sum[seen, module] / count),
      # What the background's spread implies. For independent genes it is the samples less one.
      freedom = 1 / scale^2 + 2
    )
    sum(sum_out_support(log_factors, model$support_prior))
  }, 0)
  which(evidence < log(decisive_odds) + lchoose(n_measured, tabulate(labels, max(labels))))
}

# By data set, the log likelihood ratio of normal genes with one positive correlation against
# independent genes, given their mean `correlation`. The ratio is averaged over the true one.
shared_factor_evidence <- function(n_genes, correlation, freedom) {
  others <- n_genes - 1
  ratios <- lapply(screen_correlations, function(rho) {
    along <- 1 + others * rho
    trace <- (1 + others * correlation) / along + others * (1 - correlation) / (1 - rho)
    freedom / 2 * (n_genes - trace - log(along) - others * log1p(-rho))
  })
  top <- do.call(pmax, ratios)
  top + log(rowMeans(exp(do.call(cbind, ratios) - top)))
}

# The labels, with the genes of such modules in the null cluster.
screen_modules <- function(labels, measured, prepared, model, query) {
  by_chance <- chance_modules(labels, sum(measured), prepared, model)
  if (length(by_chance) > 0) {
    tell("noise", c(
      i = "Leaving out {count_of(length(by_chance), 'module')} that chance can explain, with the
           genes {list_some(query[labels %in% by_chance])}.",
      " " = "Use {.code screen = FALSE} to keep all modules."
    ))
  }
  match(labels, setdiff(seq_len(max(labels)), by_chance), 0L)
}
