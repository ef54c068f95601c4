# The starts that the search gives its candidates: see mfa-search.R.

# From `labels`, or from the probabilities under the components `from`, and perhaps their groups.
mfa_start <- function(candidate, labels = integer(), from = list(), keeps_groups = FALSE,
                      by_components = FALSE) {
  list(
    model = candidate$model, q = candidate$q, labels = labels, from = from,
    keeps_groups = rep_len(keeps_groups, length(candidate$q)), by_components = by_components
  )
}

# A candidate's first start is the paper's. Its others take turns with a few partitions.
fresh_starts <- function(candidates, k, problem, run) {
  starts <- problem$starts
  if (is.na(starts)) {
    starts <- max(ceiling(min(100 / length(candidates), 2e6 / length(problem$values), 10)), 2)
  }
  n_partitions <- max(starts - 1, min((starts - 1) * length(candidates), 24)) + 1
  partitions <- run_tasks(
    cpp_mfa_partitions, lapply(seq_len(n_partitions), function(start) c(k, start)), problem, run,
    "Partitioning the samples"
  )
  c(
    lapply(candidates, mfa_start, partitions[[1]], by_components = TRUE),
    if (starts > 1) {
      others <- rep(candidates, each = starts - 1)
      Map(mfa_start, others, rep_len(partitions[-1], length(others)))
    }
  )
}

best_of <- function(fits) fits[[which.max(pluck(fits, "bic"))]]

# Each candidate starts from the best fit with its `q`, groups and all, and from the samples'
# probabilities in the best fit of all.
borrowed_starts <- function(pool) {
  leader <- best_of(pool)
  by_q <- split(unname(pool), vapply(pool, function(fit) paste(fit$q, collapse = " "), ""))
  unlist(recursive = FALSE, use.names = FALSE, lapply(by_q, function(fits) {
    lender <- best_of(fits)
    takers <- if (lender$bic > -Inf) fits[pluck(fits, "model") != lender$model]
    c(
      lapply(takers, mfa_start, from = lender$components, keeps_groups = TRUE),
      lapply(fits, mfa_start, from = leader$components)
    )
  }))
}

# The three best fits, and the best of each model whose components may differ in `q`.
leading_fits <- function(pool) {
  ranked <- pool[order(-pluck(pool, "bic"))]
  models <- pluck(ranked, "model")
  leads <- seq_along(ranked) <= 3 | (allows_unequal_q(models) & !duplicated(models))
  ranked[leads & pluck(ranked, "bic") > -Inf]
}

# Starts that differ from `fit` in one thing: the model; or, for the components that must change
# together, new groups or the next `q` either way.
nearby_starts <- function(fit, problem) {
  k <- length(fit$q)
  near <- function(model = fit$model, q = fit$q, keeps_groups = TRUE) {
    mfa_start(list(model = model, q = q), from = fit$components, keeps_groups = keeps_groups)
  }
  together <- function(alone) if (alone) as.list(seq_len(k)) else list(seq_len(k))
  regrouped <- lapply(together(startsWith(fit$model, "U")), function(changed) {
    near(keeps_groups = !seq_len(k) %in% changed)
  })
  steps <- together(allows_unequal_q(fit$model) && !problem$equal_q)
  stepped <- lapply(if (!is.list(problem$q)) steps, function(changed) {
    at <- match(fit$q[changed[1]], problem$q) + c(-1, 1)
    lapply(problem$q[at[at %in% seq_along(problem$q)]], function(q) {
      near(q = replace(fit$q, changed, q))
    })
  })
  others <- setdiff(problem$models, fit$model)
  others <- others[utils::adist(others, fit$model) == 1]
  c(
    rep(c(regrouped, unlist(stepped, recursive = FALSE)), 2),
    lapply(others[all(fit$q == fit$q[1]) | allows_unequal_q(others)], near)
  )
}
