#' The latent block model
#'
#' @description
#' Clusters the samples and the features together into a chessboard, in which the cells of a block
#' share one distribution. The sampler is that of Wyse and Friel (2012): the blocks' parameters are
#' integrated out, and the numbers of clusters, K for samples and G for features, are drawn with the
#' labels. Every block is a bicluster.
#'
#' @section Data:
#' All features are of one family and on one scale. Missing cells are left out of the likelihood,
#' and [fitted()][predict.bicluster_fit] imputes them. Sparse data cost time and memory by their
#' non-zeros. Features with different levels are matched by label, or by position if each has two.
#'
#' @section Priors:
#' K and G are Poisson(1), limited to the candidates, and count empty clusters too. `prior` names
#' what it replaces, in the data's units:
#'
#' | Family | Prior | Defaults |
#' |---|---|---|
#' | All | shares of the sample clusters, Dirichlet(`alpha`); of the others, `beta` | 1, 1 |
#' | Bernoulli | Beta(`gamma`, `delta`) | 1, 1 |
#' | Categorical | Dirichlet(`gamma`) | 1 |
#' | Poisson | Gamma(`shape`, `rate`) | 1, 1 / the mean rate |
#' | Gaussian mean | N(`xi`, `tau2` times the block's variance) | the median feature's mean, 100 |
#' | Gaussian variance | inverse Gamma(`delta` / 2, `gamma` / 2) | 0.02, 0.02 times its variance |
#'
#' @section What is reported:
#' The sampler's [model_table()] has the `posterior` of each (K, G) that was visited, its Monte
#' Carlo error `se`, and the mean numbers of occupied clusters. Its [chain_table()] has, by chain:
#' * The modal `k` and `g`, the mean `log_posterior`, and the best, `map_log_posterior`.
#' * `iat`: the integrated autocorrelation time of (K, G), in kept draws.
#' * `distance`: the total variation between its posterior of (K, G) and the highest chain's.
#' * `pooled`: whether its log posterior overlaps that chain's. Only these chains enter the fit.
#' * `agrees`: whether it is pooled, at a distance of at most 0.2. If not, there is a warning.
#' * The acceptance rates of the moves that reallocate, split and combine, on each side.
#'
#' With `engine = "vem"` the table has each candidate's `icl`, which is log P(data, labels | K, G),
#' the paper's `aic3`, where lower is better, and the variational `bound`.
#'
#' Clusters that are no item's likeliest are not reported. [block_table()] gives the parameters with
#' credible intervals, and [cluster_probabilities()] the probabilities on both sides.
#'
#' @inheritParams fit_bbc1
#' @param x A matrix, sparse Matrix, data frame, SummarizedExperiment, ExpressionSet or Seurat
#'   object; or the path of a file.
#' @param k,g Whole numbers or `NULL`. One number fixes that side's number of clusters, and several
#'   are its candidates. `NULL` allows 1 to 50.
#' @param family `NULL`, `"bernoulli"`, `"categorical"`, `"poisson"` or `"gaussian"`. `NULL` reads
#'   it from the values: see [preparation].
#' @param engine `"mcmc"` for the sampler, or `"vem"` for the variational algorithm BEM2 of Govaert
#'   and Nadif (2008).
#' @param effects `"none"`, `"samples"`, `"features"` or `"both"`: for counts, whose mean is then a
#'   block's rate times the sample's relative total, the feature's mean count, or both.
#' @param prior `NULL`, or a named list of numbers: see below.
#' @param summary For the sampler: `"modal"` reports the most probable (K, G) with each item's
#'   likeliest cluster, after relabelling the draws. `"map"` reports the most probable state, with
#'   probabilities at its estimated parameters.
#' @param start `"vem"` starts each chain from its own search by BEM2, and `"one"` from a single
#'   block, as the paper does.
#' @param sweeps A whole number or `NULL`: the sweeps of each chain, burn-in included. `NULL` is
#'   10,000, falling to 400 as the data and the number of blocks grow.
#' @param burn_in A whole number or `NULL`: the first sweeps, to discard. `NULL` is a third, falling
#'   to an eleventh in long runs.
#' @param chains A whole number: the chains, each from its own start.
#' @param criterion For BEM2: `"icl"` or `"aic3"`, which chooses K and G. A side with no candidates
#'   is searched step by step from the best start.
#' @param starts,max_iter,tol For BEM2: the whole numbers of starts for each candidate and of
#'   iterations, and the relative gain in the bound below which it stops.
#' @return A fit of class `lbm_fit` and `bicluster_fit`.
#' @references
#' Wyse and Friel (2012). Block clustering with collapsed latent block models.
#'
#' Govaert and Nadif (2008). Block clustering with Bernoulli mixture models: comparison of different
#' approaches.
#' @examples
#' fit <- fit_lbm(house_votes[-1], sweeps = 1000, seed = 1)
#' fit
#' table(sample_clusters(fit), house_votes$party)
#' plot(fit)
#' plot(fit, "posterior")
#' @export
fit_lbm <- function(x, k = NULL, g = NULL, family = NULL, engine = c("mcmc", "vem"), ...,
                    effects = c("none", "samples", "features", "both"), prior = NULL,
                    summary = c("modal", "map"), start = c("vem", "one"), sweeps = NULL,
                    burn_in = NULL, thin = 1, chains = 2, criterion = c("icl", "aic3"), starts = 2,
                    max_iter = 200, tol = 1e-7, assay = NULL, seed = NULL,
                    threads = getOption("bayesbiclust.threads", 2), progress = interactive(),
                    BPPARAM = NULL, # nolint: object_name_linter.
                    checkpoint = NULL, keep_data = TRUE, prepare = FALSE,
                    covariates = NULL) {
  fit_model("lbm")
}

check_lbm <- function(data, k, g, engine, effects, prior, summary, start, sweeps, burn_in, thin,
                      chains, criterion, starts, max_iter, tol, given) {
  engine <- check_choice(engine, c("mcmc", "vem"))
  check_engine_arguments(engine, given)
  summary <- check_choice(summary, c("modal", "map"))
  # The default for `sweeps` has to wait for the starts.
  sampler <- sampler_settings(sweeps %||% sweeps_after(burn_in, 10000), burn_in, thin, chains)
  sampler[c("sweeps", "burn_in")] <- list(sweeps, burn_in)
  list(
    engine = engine, effects = check_effects(effects), sampler = sampler,
    summary = if (engine == "vem") "modal" else summary,
    start = check_choice(start, c("vem", "one")), solver = solver_settings(starts, max_iter, tol),
    criterion = check_choice(criterion, names(criteria)),
    model = lbm_model(data, k, g, check_effects(effects), prior)
  )
}

run_lbm <- function(data, settings, run) {
  result <- switch(settings$engine,
    mcmc = sample_lbm(settings$model, settings$sampler, settings$start, run),
    vem = search_vem(settings$model, settings$solver, settings$criterion, run)
  )
  lbm_result(result, settings$model, settings[c("engine", "effects", "summary")], data)
}

check_engine_arguments <- function(engine, given) {
  others <- switch(engine,
    mcmc = c("criterion", "starts", "max_iter", "tol"),
    vem = c("summary", "start", "sweeps", "burn_in", "thin", "chains")
  )
  unused <- intersect(given, others)
  if (length(unused) > 0) {
    caution("unused", c(
      "{.arg {unused}} {?has/have} no effect with {.code engine = \"{engine}\"}.",
      i = "Change {.arg engine}, or leave such arguments out."
    ))
  }
}
