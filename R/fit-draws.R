#' The chains of a fit, for the posterior package
#'
#' Gives the draws of the chosen model, with the chains apart, and without the burn-in or the sweeps
#' that `thin` leaves out. It has all chains, also those that disagree. Clusters may swap their
#' numbers from draw to draw, so the variables are those that do not depend on them:
#'
#' * `log_probability`: the log probability that the `"trace"` plot draws, to 10 digits.
#' * `k`, `g`: for the block model, the numbers of clusters.
#' * `occupied`, `largest_share`: the number of clusters that have a member, and the share of the
#'   samples, or of a module fit's genes, in the largest. They are there if the fit holds the labels
#'   of every draw of every chain: see [partition_draws()].
#'
#' SSLB, GBC, MFA and modules without a query have no draws. Nor has BBC with K = 1, whose evidence
#' is exact. HBBC runs a sampler at each split, and [chain_table()] compares their chains.
#'
#' This function hands any object on to [posterior::as_draws()], so the two packages may be attached
#' in either order. `posterior::as_draws_df()`, `posterior::summarise_draws()` and the like also
#' take a fit.
#'
#' @param x A fit from [fit_groups()], [fit_bbc1()], [fit_bbc2()], [fit_modules()] with a query, or
#'   the sampler of [fit_lbm()].
#' @param ... For a fit, it must be empty.
#' @return A `draws_array` of iterations x chains x variables.
#' @examplesIf requireNamespace("posterior", quietly = TRUE)
#' fit <- fit_bbc2(house_votes[-1], k = 3, seed = 1)
#' posterior::summarise_draws(as_draws(fit))
#' @export
as_draws <- function(x, ...) {
  check_given(x)
  need_package("posterior", "to hold the draws")
  posterior::as_draws(x, ...)
}

#' @exportS3Method posterior::as_draws
as_draws.bicluster_fit <- function(x, ...) { # nolint: object_name_linter.
  check_no_extras(...)
  variables <- chain_variables(check_fit(x))
  if (length(variables) == 0) {
    fail("argument", c("This fit has no draws.", i = why_no_draws(x)))
  }
  posterior::as_draws_array(array(
    unlist(variables), c(dim(variables[[1]]), length(variables)), list(NULL, NULL, names(variables))
  ))
}

why_no_draws <- function(fit) {
  if (has_tree(fit)) {
    "It is a tree with a sampler at each split. {.fn chain_table} compares their chains."
  } else if (was_sampled(fit)) {
    "With one cluster there is nothing to sample. Give a larger {.arg k} to see its chains."
  } else {
    "It does not come from a sampler. {.fn model_table} describes its candidates."
  }
}

# A named list of kept sweeps x chains, which is empty if nothing was sampled.
chain_variables <- function(fit) {
  sampling <- with_draws(fit)[["sampling"]]
  settings <- fit$settings
  if (!identical(nrow(sampling[["trace"]]), as.integer(settings[["sweeps"]]))) {
    return(list())
  }
  kept <- seq(settings$burn_in + 1, settings$sweeps, by = settings$thin)
  # The rounding error of running sums would pass for a drift in a chain that stands still.
  traces <- c(list(log_probability = signif(sampling$trace, 10)), sampling$numbers)
  traces <- lapply(traces, function(trace) trace[kept, , drop = FALSE])
  labels <- sampling[["draws"]] %||% sampling[["feature_draws"]]
  if (ncol(labels) == length(traces[[1]])) {
    traces <- c(traces, lapply(partition_statistics(labels), matrix, length(kept)))
  }
  stats::setNames(traces, tolower(names(traces)))
}

# `labels` is items x draws, with 0 for the null cluster.
partition_statistics <- function(labels) {
  sizes <- apply(labels, 2, function(draw) tabulate(as.integer(draw), limits$clusters))
  list(occupied = colSums(sizes > 0), largest_share = apply(sizes, 2, max) / nrow(labels))
}

# For summary(): a `table` of R-hat and effective sample sizes, and `notes` to print below it.
chain_diagnostics <- function(fit) {
  variables <- chain_variables(fit)
  if (length(variables) == 0) {
    return(NULL)
  }
  if (!has_posterior()) {
    return(list(
      notes = "R-hat and effective sample sizes need the package posterior: install it from CRAN."
    ))
  }
  is_constant <- vapply(variables, function(draws) all(draws == draws[1]), NA)
  diagnose <- function(statistic) {
    # Its only warning is that it has capped an effective sample size.
    values <- unname(suppressWarnings(vapply(variables[!is_constant], statistic, 0)))
    replace(values, is.nan(values), NA)
  }
  table <- data.frame(
    variable = names(variables)[!is_constant], rhat = diagnose(rhat_of),
    ess_bulk = diagnose(posterior::ess_bulk), ess_tail = diagnose(posterior::ess_tail)
  )
  list(table = table, notes = c(
    constant = if (any(is_constant)) {
      paste("The same in every draw:", toString(names(which(is_constant))))
    },
    if (any(table$rhat > 1.05, na.rm = TRUE)) "R-hat is above 1.05: raise `sweeps`, or `chains`."
  ))
}

has_posterior <- function() requireNamespace("posterior", quietly = TRUE)

# posterior's is NA where all draws are equally far from the median, as for two chains stuck apart.
rhat_of <- function(draws) {
  rhat <- posterior::rhat(draws)
  if (is.na(rhat)) posterior::rhat_basic(draws) else rhat
}
