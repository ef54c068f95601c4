# The two fitters differ only in the model that they hand to the core.
bbc_fitter <- function(method) {
  function(x, k = NULL, family = NULL, feature_prior = 0.1, null_prior = 0, concentration = NULL,
           ..., sweeps = NULL, burn_in = NULL, thin = 1, chains = 2,
           evidence = c("chib", "frequency"), size_factors = NULL, assay = NULL, seed = NULL,
           threads = getOption("bayesbiclust.threads", 2), progress = interactive(),
           BPPARAM = NULL, # nolint: object_name_linter.
           checkpoint = NULL, keep_data = TRUE, prepare = FALSE, share_prior = NULL,
           covariates = NULL) {
    fit_model(method)
  }
}

#' Bayesian biclustering of levels, measurements and counts
#'
#' @description
#' Clusters the samples, selects the features that define each cluster, and chooses the number of
#' clusters K by its evidence. The models are those of Yan, Wu, Li and Liu (2022).
#'
#' * `fit_bbc1()`: a feature is either a *marker*, with its own distribution in every cluster, or
#'   has one distribution in all. All biclusters thus have the same features.
#' * `fit_bbc2()`: for each feature, each cluster has either its own distribution or the feature's
#'   background. Each bicluster has its own features.
#'
#' @section Data:
#' Samples are the rows of a matrix or data frame, and the columns of a SummarizedExperiment,
#' SingleCellExperiment, ExpressionSet or Seurat object. Missing cells are left out of the
#' likelihood. A first column of unique text gives the sample names.
#'
#' | `family` | For | A cluster has its own |
#' |---|---|---|
#' | `"bernoulli"`, `"categorical"` | binary features, ratings and other levels | proportions |
#' | `"poisson"` | counts | rate, per unit of the sample's size factor |
#' | `"gaussian"` | measurements | mean and variance |
#'
#' Each feature may have its own family, and [preparation] says how it is read from the values.
#' Counts that vary much more than Poisson counts give too many clusters: use `prepare = TRUE`.
#'
#' The path of a file is read by [read_matrix()]. [large_data] states the limits of size.
#'
#' @section What is reported:
#' The clusters are the maximum a posteriori (MAP) labels for the chosen K. Some of the K may be
#' empty, and are not reported. A feature is in a bicluster if its probability exceeds 1/2.
#' In BBC2 a cluster that alone follows the background counts as having its own distribution.
#'
#' `log_evidence` in [model_table()] is log P(data | K), summed over all labelings. The prior on K
#' is flat for BBC1, and K - 1 ~ Poisson(0.05) for BBC2. The paper's prior on labels expects
#' clusters of like size, so it may miss a rare cluster, or cut a very large one into similar parts.
#' With `share_prior = 1`, clusters of any size are equally welcome.
#'
#' Each K first gets a rough estimate of its evidence, and those that could win or show in the
#' posterior then get a thorough one. The column `rough` marks the others, whose `log_evidence` may
#' be far too low. The chosen K is never rough, nor is a `k` that is fitted alone.
#'
#' The models take features to be independent within a cluster, so they cut a gradient into clusters
#' that look certain. A message says when neighbouring clusters have no gap between them.
#' [fit_groups()] allows for correlated features.
#'
#' There is a warning if the best K is at the edge of the candidates, if the chains for it
#' disagree, or if the evidence is too imprecise to choose by.
#'
#' @param x A matrix, sparse Matrix, data frame, SummarizedExperiment, ExpressionSet or Seurat
#'   object, of logicals, numbers, text or factors; or the path of a file.
#' @param k Whole numbers or `NULL`. One number fixes K and several are candidates. `NULL` searches
#'   from coarse to fine, up to a twentieth of the samples (at least 10, at most 50). A fit from
#'   [fit_hbbc()] starts that search at its number of leaves.
#' @param family `NULL`, or strings, one for all features or one each: see Data. `NULL` reads it
#'   from the values.
#' @param feature_prior Numbers from 0 to 1, one for all features or one each: the prior
#'   probability that a feature is selected.
#' @param null_prior A number from 0 to below 1: the prior probability that a sample is in no
#'   cluster. Such samples follow the background.
#' @param concentration A number of at least 0.01, or `NULL`: each level's weight in the paper's
#'   symmetric Dirichlet prior, or for numbers the prior's weight in samples. `NULL` centres the
#'   prior on each feature's pooled distribution, and learns its weight. For counts that the
#'   preparation binarized, the default is 1.
#' @param share_prior A number of at least 0.01, or `NULL`: each cluster's weight in a symmetric
#'   Dirichlet prior on the clusters' shares of the samples. `NULL` is the paper's equal shares.
#' @param ... Only `exclude`, as in [fit_groups()], for a fitter that has `prepare`. The arguments
#'   after it are given by their full names.
#' @param sweeps A whole number or `NULL`: the sweeps of each chain, burn-in included. `NULL` is
#'   900, falling to 200 as the data grow from 1 to 4.5 million cells. A K then has short pilot
#'   chains first, and whole ones only if it is in contention. Giving `sweeps` or `burn_in` gives
#'   every K whole chains.
#' @param burn_in A whole number or `NULL`: the first sweeps, to discard. `NULL` is a third.
#' @param thin A whole number: the sweeps from one kept draw to the next.
#' @param chains A whole number: the chains for each K, each from its own start.
#' @param evidence `"chib"` for a Rao-Blackwellised estimate from further, reduced runs, or
#'   `"frequency"` for the paper's, which counts visits to the mode and fails if they are few.
#' @param size_factors `NULL` or positive numbers, one a sample: the exposure of its counts. `NULL`
#'   is the sample's total over the count features, or 1 if they are fewer than 10.
#' @param assay A string, a whole number or `NULL`: the assay to use. `NULL` is the object's usual
#'   one: see [input_objects].
#' @param seed A whole number, which fixes the result and leaves R's random stream alone, or `NULL`
#'   to draw one from that stream.
#' @param threads A whole number: the most threads to use. It never changes the result.
#' @param progress `TRUE` or `FALSE`: whether to show a progress bar. None is shown while knitting.
#' @param BPPARAM `NULL`, or a BiocParallel back end to spread the candidates and chains over:
#'   see [large_data].
#' @param checkpoint `NULL`, or the path of a folder for the finished tasks. The same call then goes
#'   on from them: see [large_data].
#' @param keep_data `TRUE` or `FALSE`: whether the fit keeps the data. If not, what needs them, such
#'   as markers and heatmaps, takes them as `data`.
#' @param covariates `NULL`, or batches and other [covariates] to allow for: a data frame or a
#'   vector with a value for each sample, or strings that name columns of `x` or of its table of
#'   samples.
#' @param prepare `TRUE` or `FALSE`: whether to give the data their usual [preparation] first. A
#'   string such as `"cells"` also names their kind, in place of the guess.
#' @return A fit of class `bbc1_fit` or `bbc2_fit`, and `bicluster_fit`. Read it with
#'   [biclusters()] and the other accessors, [summary()][summary.bicluster_fit],
#'   [plot()][plot.bicluster_fit] and [predict()][predict.bicluster_fit].
#' @references
#' Yan, Wu, Li and Liu (2022). Bayesian bi-clustering methods with applications in computational
#' biology.
#'
#' Chib (1995). Marginal likelihood from the Gibbs output.
#' @examples
#' sim <- simulate_biclusters("bbc1", n_samples = 100, n_features = 200, k = 3, seed = 1)
#' fit <- fit_bbc1(sim$x, k = 2:4, seed = 1)
#' fit
#' model_table(fit)
#' compare_biclusters(fit, sim$truth)
#'
#' votes <- fit_bbc2(house_votes[-1], k = 2, seed = 1)
#' table(sample_clusters(votes), house_votes$party)
#' @export
fit_bbc1 <- bbc_fitter("bbc1")

#' @rdname fit_bbc1
#' @export
fit_bbc2 <- bbc_fitter("bbc2")

check_bbc <- function(method) {
  function(data, k, feature_prior, null_prior, concentration, sweeps, burn_in, thin, chains,
           evidence, share_prior, given) {
    guess <- if (inherits(k, "hbbc_fit")) ncol(k$samples$hard)
    has_usual_sweeps <- is.null(sweeps) && is.null(burn_in)
    sweeps <- sweeps %||% sweeps_after(burn_in, usual_sweeps(data))
    concentration <- usual_concentration(data, concentration, given)
    c(bbc_model(method, data, feature_prior, null_prior, concentration, share_prior), list(
      guess = guess, candidates = if (is.null(guess)) check_candidates(k, data),
      sampler = bbc_sampler(sweeps, burn_in, thin, chains, evidence),
      has_usual_sweeps = has_usual_sweeps
    ))
  }
}

run_bbc <- function(data, model, run) {
  search <- search_bbc(model, model$candidates, run, model$guess)
  if (is.null(model$concentration)) {
    log_prior <- bbc_log_prior[[model$method]]
    search$summaries <- favour_reliable(favour_one_cluster(search$summaries, log_prior), log_prior)
  }
  check_for_gradients(bbc_result(search, model), data, run)
}

# With more cells the posterior is sharper, and a chain has less to explore.
usual_sweeps <- function(data) round(min(900, max(200, 900 * 1e6 / n_tested_cells(data))))

n_tested_cells <- function(data) as.double(data$n_samples) * length(data$tested)

bbc_sampler <- function(sweeps, burn_in, thin, chains, evidence) {
  sampler <- sampler_settings(sweeps, burn_in, thin, chains)
  c(sampler, list(evidence = check_choice(evidence, c("chib", "frequency"))))
}
