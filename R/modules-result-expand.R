#' Score the genes outside the query for each module
#'
#' In one data set, a gene's correlations with a module's genes are either like those within the
#' module or like the background. Its score is the log ratio of these two predictive densities,
#' summed over data sets, each weighted by its probability of supporting the module. A positive
#' score favours membership. As the pairs are taken to be independent, the ranks mean more than the
#' sizes. A gene whose correlations with the module are below the background on average scores no
#' higher than if they were level with it.
#'
#' If the fit pooled the data sets, each pool takes the place of a data set here too. Data sets are
#' read in turn, and only those whose probability for some module is at least 0.001. The copies of a
#' name within a data set are averaged, and genes with no name are left out, each with a message.
#'
#' @inheritParams fit_modules
#' @param fit A fit from [fit_modules()] with a query.
#' @param datasets `NULL`, or the fitted data sets again, under the same names. They are needed only
#'   after `keep_data = FALSE`, or if their files have moved.
#' @param BPPARAM `NULL`, or a BiocParallel back end to spread the data sets over.
#' @return A data frame of `feature`, `module` and `score`, by module and from the highest score. It
#'   has every gene of those data sets that is not in the query. The score is `NA` for a gene that
#'   is absent, constant or rarely detected in all that support the module. If no module is
#'   supported, the table has no rows.
#' @examples
#' sim <- simulate_biclusters("modules", seed = 1)
#' scores <- expand_modules(fit_modules(sim$x, sim$query, seed = 1))
#' scores[which(scores$score > 0), ]
#' sim$withheld
#' @export
expand_modules <- function(fit, datasets = NULL, ...,
                           threads = getOption("bayesbiclust.threads", 2), progress = interactive(),
                           BPPARAM = NULL) { # nolint: object_name_linter.
  check_no_extras(...)
  fit <- check_method(fit, "modules")
  if (!has_query(fit)) {
    reject_argument(
      "fit", "a fit with a query", fit,
      "Without one, all features were searched. {.fn feature_membership} gives the modules."
    )
  }
  parameters <- fit$parameters
  run <- run_settings(0, threads, progress, BPPARAM)
  pools <- parameters$pools
  support <- (pools %||% parameters)$support
  weights <- support$probability
  weights[weights < 1e-3 | support$count == 0] <- 0
  needed <- which(rowSums(weights) > 0)
  if (length(needed) == 0) {
    tell("modules", c(i = "The fit has no supported module, so there is nothing to expand."))
    return(data.frame(feature = character(), module = integer(), score = double()))
  }
  names <- if (is.null(pools)) rownames(parameters$datasets)[needed] else pools$batches[needed]
  compendium <- fitted_compendium(fit, datasets, unlist(names))
  shared <- c(parameters, list(weights = weights, query = compendium$query))
  total <- if (is.null(pools)) {
    over_datasets(compendium, score_genes, shared, run, "Scoring genes", fold = add_scores)
  } else {
    shared$components <- fit$settings$components
    Reduce(add_scores, over_pools(compendium, names, score_pool, shared, run, "Scoring genes"))
  }
  report_notes(total$notes)
  scores <- replace(total$scores, total$counts == 0, NA)
  table <- data.frame(
    feature = rep(total$genes, ncol(scores)), module = c(col(scores)), score = c(scores)
  )
  `rownames<-`(table[order(table$module, -table$score), ], NULL)
}

# The fit's compendium, with only the `needed` data sets.
fitted_compendium <- function(fit, datasets, needed, arg = "datasets") {
  compendium <- fit$compendium
  if (is.null(datasets) && is.null(compendium$sources)) {
    fail("data", c(
      "This needs the data sets, and the fit was made with {.code keep_data = FALSE}.",
      i = "Pass them as {.arg {arg}}."
    ))
  }
  sources <- check_sources(datasets %||% compendium$sources[needed], arg)
  absent <- setdiff(needed, names(sources))
  if (length(absent) > 0) {
    fail("input", c(
      "{.arg {arg}} lacks {count_of(length(absent), 'needed data set')}: {list_some(absent)}.",
      i = "Give the fitted data sets, under the same names."
    ))
  }
  compendium$sources <- sources[needed]
  compendium
}

# One data set's `genes`, their weighted `scores` by module, and the `counts` of pairs behind them.
score_genes <- function(data, name, fitted, threads) {
  d <- match(name, rownames(fitted$datasets))
  background <- fitted$datasets[d, ]
  is_nameless <- data$genes %in% c(NA, "")
  others <- which(!is_nameless & !data$genes %in% fitted$query)
  scored <- others %in% data$varying
  scores <- counts <- matrix(0, length(others), ncol(fitted$weights))
  for (module in which(fitted$weights[d, ] > 0)) {
    members <- intersect(match(fitted$query[fitted$labels == module], data$genes), data$varying)
    own <- vapply(fitted$support[c("count", "sum", "squares")], function(all) all[d, module], 0)
    pairs <- if (length(members) > 1) cpp_modules_correlate(data, members) else diag(0)
    check_unchanged(name, pairs, own, background)
    links <- cpp_modules_links(
      data, others[scored], members, background$centre, background$scale, threads
    )
    gains <- predictive_ratios(links, own, fitted$prior)
    scores[scored, module] <- fitted$weights[d, module] * gains
    counts[scored, module] <- links[, "count"]
  }
  genes <- data$genes[others]
  repeats <- anyDuplicated(genes) > 0
  if (repeats) {
    copies <- rowsum((counts > 0) * 1, genes, reorder = FALSE)
    scores <- rowsum(scores, genes, reorder = FALSE) / pmax(copies, 1)
    counts <- copies
  }
  notes <- list(c(if (repeats) "repeats", if (any(is_nameless)) "nameless"))
  list(genes = unique(genes), scores = scores, counts = counts, notes = `names<-`(notes, name))
}

# The same for a pool, from open_pool().
score_pool <- function(pool, fitted) {
  d <- which(vapply(fitted$pools$batches, identical, NA, pool$names))
  genes <- setdiff(pool$genes, fitted$query)
  others <- match(genes, rownames(pool$points))
  scores <- counts <- matrix(0, length(others), ncol(fitted$weights))
  for (module in which(fitted$weights[d, ] > 0)) {
    members <- intersect(fitted$query[fitted$labels == module], rownames(pool$points))
    own <- vapply(fitted$pools$support[c("count", "sum", "squares")], `[`, 0, d, module)
    background <- fitted$pools$datasets[d, ]
    check_unchanged(pool$names, pool_similarities(pool, members, members), own, background)
    links <- (pool_similarities(pool, others, members) - background$centre) / background$scale
    links <- pair_moments(links, TRUE)
    scores[, module] <- fitted$weights[d, module] * predictive_ratios(links, own, fitted$prior)
    counts[, module] <- links[, "count"]
  }
  list(genes = genes, scores = scores, counts = counts, notes = pool$notes)
}

# The log predictive ratio of each row of `links`, given the moments of the module's `own` pairs.
predictive_ratios <- function(links, own, prior) {
  # Support is given here, so a gene cannot take the module below its least mean.
  prior$least_mean <- -Inf
  ratios <- function(links) {
    cpp_modules_bayes_factors(links + rep(own, each = nrow(links)), prior) -
      cpp_modules_bayes_factors(t(own), prior)
  }
  # The predictive density has the heavier tails, and would favour a gene that opposes the module.
  shortfall <- pmin(links[, "sum"], 0)
  raised <- links - cbind(0 * shortfall, shortfall, shortfall^2 / pmax(links[, "count"], 1))
  pmin(ratios(links), ratios(raised))
}

check_unchanged <- function(names, pairs, moments, background) {
  total <- sum(pairs[upper.tri(pairs)] - background$centre, na.rm = TRUE) / background$scale
  if (abs(total - moments[["sum"]]) > 1e-3 * moments[["count"]]) {
    fail("input", c(
      "{if (length(names) > 1) 'One of the data sets' else 'The data set'} {list_some(names)} is not
       the one that was fitted: its correlations differ.",
      i = "Give the fitted data sets, or fit again."
    ))
  }
}

# The sum of two results of score_genes(), over the genes of either.
add_scores <- function(total, more) {
  if (is.null(total)) {
    return(more)
  }
  genes <- union(total$genes, more$genes)
  at <- match(more$genes, genes)
  add <- function(name) {
    sums <- rbind(total[[name]], matrix(0, length(genes) - length(total$genes), ncol(more[[name]])))
    sums[at, ] <- sums[at, ] + more[[name]]
    sums
  }
  list(
    genes = genes, scores = add("scores"), counts = add("counts"),
    notes = c(total$notes, more$notes)
  )
}
