#' Modules of co-expressed features
#'
#' @description
#' A module is a set of features that vary together.
#'
#' * `fit_modules(x)` finds all the modules of one data set, or of a list of them. Modules may share
#'   features, and need no groups among the samples. Each has an activity in every sample, which
#'   [sample_scores()] gives, and is a bicluster with the samples in which that is high.
#' * `fit_modules(datasets, query)` sorts a list of genes into modules, finds the data sets in which
#'   each is co-expressed, and leaves the other query genes in a null cluster. The model is that of
#'   Yan, Wu, Li and Liu (2022, section 3.4). [expand_modules()] then scores all other genes. In the
#'   accessors, *features* are the query genes and *samples* are the data sets.
#'
#' @section All modules, without a query:
#' The data get their usual [preparation], which searches at most 5,000 features of bulk samples and
#' 2,000 genes of cells. The largest programmes, such as growth or cell type, are damped so that
#' they do not hide the smaller ones. A tree of the features then proposes the tight modules, and
#' independent components propose the broad and the overlapping ones. The features of a module rise
#' and fall together, so those that go the opposite way are a module of their own.
#'
#' Modules are numbered by their evidence. [tidy()] gives each one's mean `correlation`, the share
#' of the variance that it has `explained`, and its `support`. That is 1 less a bound on the chance
#' that independent features would give any set as convincing, and must reach 0.95. It says that the
#' features are correlated, not why: a batch that is not among the `covariates` makes modules too.
#' Features that only a single sample has raised are no module.
#'
#' A module's activity is the mean of its standardised features, scaled to a variance of 1. Its
#' samples are those above the border that best parts the activities in two, and above the average.
#' On a gradient that border is a convenience. A feature's probability is that of going with the
#' module's other features, against being independent of them. It is 0 outside the module, and so is
#' its loading, which is otherwise its slope on the activity. A feature that was not searched has
#' the probability `NA`.
#'
#' The data sets of a list have their own samples, and share features by name. Each is prepared on
#' its own, and the differences between their means are taken out. So a contrast between two data
#' sets makes no module; to keep such contrasts, give one matrix. [module_support()] says which data
#' sets show each module, and [tidy()] counts them as `n_datasets`.
#'
#' [model_table()] counts the sets of features that were `proposed`, the modules that are
#' `supported`, the principal `components`, and those of them `above_noise`.
#'
#' @section Data for a query:
#' Data sets have their own samples, and share genes by name. Give all genes, normalised and on a
#' log scale: the background of a data set is the correlation of two random genes in it. A pair
#' that a data set lacks is left out of the likelihood. With missing cells, a pair's correlation is
#' over the samples that have both genes, if there are 10, or 3 in a data set of under 10.
#'
#' A data set with under 3 samples, or under 10 genes that vary, is set aside with a message. It
#' keeps its place in the results, with the prior probability of support.
#'
#' Files are read in turn. They are `.rds` files of any form of data set, or files and folders
#' that [read_matrix()] reads; tables need a header. A table's first column also gives its row names
#' if it holds any text or the query's names. `samples_in` does not apply to a format that fixes
#' where its samples are. To see how a file is read, or to set that, call [read_matrix()] on it.
#'
#' @section Pooling:
#' In most real compendia a few large programmes make unrelated genes correlate, and a small study
#' says little on its own. The data sets are then joined, each whole, into pools of about 600
#' samples, in which those programmes are damped, and the model finds the modules in the pools. Each
#' data set's support still comes from its own correlations. A module that only one of many data
#' sets has may be lost in its pool: `pool = FALSE` looks in each data set separately, as the paper
#' does.
#'
#' @section Priors for a query:
#' Correlations are Fisher-transformed, and measured from the mean of their data set's background
#' in its standard deviations. On that scale a supported module's correlations are normal, and
#' `prior` names what it replaces:
#'
#' | Quantity | Prior | Defaults |
#' |---|---|---|
#' | Their mean | N(`mean`, their variance / `weight`) | 2, 0.1 |
#' | Their variance | inverse Gamma(`shape`, `scale`) | 2, 1 |
#' | Their observed mean | at least `least_mean`; `-Inf` is the paper's model | 0.5 |
#' | Each, in the search | raised to `floor` if lower; `-Inf` is the paper's model | -2 |
#'
#' Without the last two, a module may hold genes that correlate negatively, since the background
#' explains those even less.
#'
#' @section What is reported for a query:
#' The modules and K are those of the highest posterior probability (MAP), under a flat prior on K.
#' A module has at least two genes. Modules are numbered by their evidence against the background.
#' A gene's probabilities come from the draws, and a data set's are given the reported modules.
#' The model takes a data set's pairs as independent, so the probabilities are surer than they
#' should be. [module_support()] ranks the data sets by their Bayes factors.
#'
#' For the same reason the MAP finds modules in noise, where many query genes meet few samples.
#' With `screen`, a module must also be 20 times likelier than independent genes for each gene set
#' of its size in the query, by a likelihood that allows for the pairs' dependence.
#'
#' [model_table()] has each K's best `log_joint`, log P(data, labels | K) less the log-likelihood
#' of the background, and how many modules are `occupied` before the screen. [chain_table()] has
#' each chain's, the `distance` in total variation of its genes' probabilities from the best
#' chain's, and whether it `agrees`, at a distance of at most 0.1. Only these chains enter the
#' probabilities.
#'
#' @inheritParams fit_bbc1
#' @param datasets A named list, each a matrix, sparse Matrix, data frame, SummarizedExperiment,
#'   ExpressionSet or Seurat object, or the path of a file; or a character vector of paths. A file
#'   with no name takes its own. Without a query it may also be a single one of those.
#' @param query `NULL` for all modules, or a character vector: the names of two or more genes. The
#'   arguments `pool`, `null_prior`, `prior`, `min_detected`, `screen`, `checkpoint` and those of
#'   the chains need a query.
#' @param k Whole numbers or `NULL`. Without a query, one number keeps that many of the strongest
#'   modules. With one, it fixes K, the most modules, and several are candidates; `NULL` searches up
#'   to half the query, and at most 50.
#' @param covariates Without a query: `NULL`, or [covariates] whose effects are to make no module.
#'   For several data sets, give the names of columns that each has, or a list with the covariates
#'   of some of them under their names.
#' @param prepare Without a query: `NULL` or `TRUE` for the usual [preparation], `FALSE` for none,
#'   or a string that names the kind of data. Counts are logged in any case.
#' @param exclude Without a query: `NULL`, or the features to keep out of all modules, by name, by
#'   position or as logicals.
#' @param min_size Without a query: a whole number, the fewest features of a module.
#' @param components A whole number: the most principal components in which features are compared,
#'   without a query or in a pool.
#' @param pool `TRUE`, `FALSE` or `NULL`: whether to pool the data sets. `NULL` does if the typical
#'   one has under 10 samples, or a background with 1.5 times the variance of independent genes.
#' @param support_prior A number between 0 and 1: the prior probability that a data set supports a
#'   module.
#' @param null_prior A number between 0 and 1, or `NULL`: the prior probability that a gene is in no
#'   module. `NULL` gives odds of twice the number of query genes to one, so that a longer query
#'   does not bring more modules by chance. In pools it gives even odds.
#' @param prior `NULL`, or a named list of numbers: see below.
#' @param samples_in `"rows"`, `"columns"` or `NULL`: where the samples are in matrices, data frames
#'   and tables. `NULL` is rows, unless a file's row names are query genes or [read_matrix()] finds
#'   its features in rows.
#' @param min_detected A whole number. A gene counts in a data set if it is above its lowest value
#'   in this many samples, or in a third of them. Rarer genes correlate strongly by chance. 1 keeps
#'   all genes that vary, as the paper does.
#' @param screen `TRUE` or `FALSE`: whether to leave out, with a message, the modules that chance
#'   can explain. `FALSE` reports the MAP as it is, as the paper does.
#' @param sweeps A whole number or `NULL`: each chain's sweeps, burn-in included. `NULL` is 300, or
#'   200 more than a `burn_in` that you give.
#' @param BPPARAM `NULL`, or a BiocParallel back end to spread a query's data sets and chains over.
#' @param keep_data `TRUE` or `FALSE`: whether the fit keeps the data that came in memory, for
#'   markers and [expand_modules()]. With a query it always keeps all that its plots need, and it
#'   keeps the paths if every data set is a file.
#' @return A fit of class `modules_fit` and `bicluster_fit`. [predict.modules_fit()] describes its
#'   methods.
#' @references
#' Yan, Wu, Li and Liu (2022). Bayesian bi-clustering methods with applications in computational
#' biology.
#' @examples
#' sim <- simulate_biclusters("modules", seed = 1)
#' modules <- fit_modules(sim$x, seed = 1)
#' modules
#' top_features(modules, 3)
#' head(sample_scores(modules))
#' plot(modules, "activity")
#'
#' fit <- fit_modules(sim$x, sim$query, seed = 1)
#' fit
#' feature_clusters(fit)
#' head(module_support(fit))
#' head(expand_modules(fit))
#' plot(fit)
#' @export
fit_modules <- function(datasets, query = NULL, k = NULL, ..., covariates = NULL, prepare = NULL,
                        exclude = NULL, min_size = 5, components = 100, pool = NULL,
                        support_prior = 0.1, null_prior = NULL, prior = NULL, samples_in = NULL,
                        min_detected = 10, screen = TRUE, sweeps = NULL, burn_in = NULL, thin = 1,
                        chains = 2, assay = NULL, seed = NULL,
                        threads = getOption("bayesbiclust.threads", 2), progress = interactive(),
                        BPPARAM = NULL, # nolint: object_name_linter.
                        checkpoint = NULL, keep_data = TRUE) {
  check_given(datasets)
  if (!is.null(query)) {
    if (!is.null(covariates)) refuse_covariates("With a query, fit_modules()")
    if (!isFALSE(prepare %||% FALSE)) reject_argument("prepare", "NULL with a `query`", prepare)
    refuse_changed(c("exclude", "min_size"), "with")
    return(fit_model("modules"))
  }
  check_no_extras(...)
  refuse_changed(c(
    "pool", "null_prior", "prior", "min_detected", "screen", "sweeps", "burn_in", "thin", "chains",
    "checkpoint"
  ), "without")
  if (!is.null(samples_in)) samples_in <- check_choice(samples_in, c("rows", "columns"))
  reading <- list(
    covariates = covariates, prepare = prepare %||% TRUE, assay = assay, samples_in = samples_in
  )
  stack <- if (is_compendium(datasets)) guard_memory(read_stack(datasets, reading))
  if (is.null(stack)) {
    x <- datasets
    if (!inherits(x, "bicluster_data")) x <- oriented_dataset(x, reading, "datasets")
    return(fit_all_modules(
      x, k, covariates, reading$prepare, exclude, min_size, components, support_prior, seed,
      threads, progress, BPPARAM, keep_data, NULL
    ))
  }
  tell("datasets", c(i = "{stack$words}."))
  fit <- fit_all_modules(
    as_dataset(stack$values, arg = "datasets"), k, stack_covariates(stack), FALSE, exclude,
    min_size, components, support_prior, seed, threads, progress, BPPARAM, keep_data,
    stack[c("dataset", "are_centred", "has_depths")]
  )
  fit$preparation <- paste(c(stack$words, setdiff(fit$preparation, "none")), collapse = ". ")
  if (!is.character(covariates)) reading$covariates <- NULL
  fit$reading <- c(reading, stack["are_centred"])
  fit
}

# Fails if the caller, fit_modules(), has any of these `arguments` at other than its default.
refuse_changed <- function(arguments, how, frame = parent.frame()) {
  for (name in arguments) {
    if (!isTRUE(all.equal(frame[[name]], formals(fit_modules)[[name]]))) {
      fail("argument", c(
        "{.arg {name}} does not apply {how} a {.arg query}.",
        i = "Leave it out, or {if (how == 'with') 'leave out the' else 'give a'} {.arg query}."
      ))
    }
  }
}

read_modules <- function(datasets, query, assay, samples_in, min_detected, checkpoint) {
  compendium <- new_compendium(datasets, check_query(query), assay, samples_in, min_detected)
  list(prepared = compendium, identity = if (!is.null(checkpoint)) compendium_identity(compendium))
}

check_modules <- function(data, k, pool, components, support_prior, null_prior, prior, screen,
                          sweeps, burn_in, thin, chains, keep_data) {
  most <- min(length(data$query), limits$clusters)
  c(modules_model(length(data$query), support_prior, null_prior, prior), list(
    k = if (!is.null(k)) sort(unique(check_whole(k, max = most, single = FALSE))),
    pool = if (!is.null(pool)) check_flag(pool), components = check_whole(components, max = 1000),
    screen = check_flag(screen), keep_data = keep_data, has_null_prior = !is.null(null_prior),
    sampler = sampler_settings(sweeps %||% sweeps_after(burn_in, 300), burn_in, thin, chains)
  ))
}

run_modules <- function(compendium, model, run) {
  prepared <- prepare_modules(compendium, run)
  measured <- check_measured(prepared, compendium$query)
  model$pool <- model$pool %||% needs_pooling(prepared)
  pools <- if (model$pool) prepare_pools(compendium, prepared$datasets, model$components, run)
  # A pool gives each pair one value, where many data sets give many, so it has less to outweigh.
  if (model$pool && !model$has_null_prior) model$null_prior <- 1 / 2
  pairs <- if (model$pool) capped_pairs(pools) else prepared$pairs
  core <- c(model, list(pairs = pmax(pairs, model$prior$floor)))
  search <- search_modules(core, model[["k"]], run)
  modules_result(search, model, prepared, pools, measured, compendium)
}

modules_model <- function(n_genes, support_prior = 0.1, null_prior = NULL, prior = NULL) {
  list(
    n_genes = n_genes, support_prior = check_chance(support_prior, "support_prior"),
    null_prior = check_chance(null_prior %||% (2 * n_genes / (2 * n_genes + 1)), "null_prior"),
    prior = modules_prior(prior)
  )
}

modules_prior <- function(prior) {
  full <- list(mean = 2, weight = 0.1, shape = 2, scale = 1, least_mean = 0.5, floor = -2)
  given <- rlang::names2(prior)
  if (!all(given %in% names(full)) || anyDuplicated(given)) {
    wanted <- paste("a list with names among", list_some(names(full)))
    reject_argument("prior", wanted, names(prior) %||% prior)
  }
  for (name in given) {
    value <- prior[[name]]
    lowest <- if (name %in% c("mean", "least_mean", "floor")) -1e6 else 1e-6
    is_unbounded <- name %in% c("least_mean", "floor") && identical(value, -Inf)
    full[[name]] <- if (is_unbounded) {
      value
    } else {
      check_between(value, lowest, if (name == "floor") 0 else 1e6, arg = paste0("prior$", name))
    }
  }
  full
}
