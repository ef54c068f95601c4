#' Find the groups of samples, or that there are none
#'
#' @description
#' Divides the samples into groups, gives each group its own markers, and says how sure each group
#' is. It is the default of [bicluster()], and takes tables of mixed types, bulk and
#' single-cell expression, genotypes, documents and lists of layers.
#'
#' Features that vary together make a gradient, and any clustering method can cut a gradient into
#' pieces. So each split is compared with simulated data that have the same correlations and shapes,
#' but a single mode. If no split stands out from those, the answer is one group.
#'
#' @section How sure each group is:
#' The search is repeated on 8 to 16 resamples of 80% of the samples. [tidy()] gives each group's
#' `stability`, the mean Jaccard index with which it came back in those, and its `verdict`:
#'
#' * `"distinct"`: it comes back, and a gap parts it from every other group.
#' * `"touching"`: it comes back, and runs into its `nearest` group without a gap. Their border is a
#'   convenience, as between the stages of a trajectory.
#' * `"uncertain"`: it does not come back reliably.
#'
#' A group comes back if its stability, less two standard errors, is at least 0.75. There is a gap
#' if the density between two groups falls below 10% of the lower peak. One group alone has no
#' verdict. [consensus_matrix()] shows the same resamples for pairs of samples.
#'
#' @section The tree and the fine level:
#' The default reports the main groups. `k = "fine"`, or `cut_tree(fit, "fine")`, searches each of
#' them again with its own features and components. It keeps every part that is supported, comes
#' back, and has a dip between it and the others.
#'
#' The groups form a tree in which those with a gap between them part first. [cut_tree()] gives any
#' cut of it, and [tree_splits()] describes the splits:
#'
#' * `support` runs from 0 to 1. It is 1 less the chance that data with one mode would look as
#'   clustered as the samples of that split do. A split needs 0.95 to be supported, and has no more
#'   support than the one above it. A curved gradient can be supported too.
#' * `in_cut` says whether the reported groups include the split.
#' * `kind` is the verdict on such a split. It is `"finer"` for a supported split below the cut,
#'   which has not been resampled, and `"gradient"` for one that is not supported.
#' * `separation` is the distance between the sides' nearest groups, in standard deviations.
#'
#' @section Your own groups:
#' With `labels` the fit has your groups and their names, each with its markers and its verdict.
#' Unlabelled samples go to their likeliest group. Labels that were cut from the same data always
#' differ in them, so a group is not judged by its markers. It comes back if the search, which does
#' not see the labels, finds it again in resamples, whole or in pieces. Print says which groups to
#' merge with [merge_biclusters()], and which to divide with [subcluster()]. That search has the
#' components of all samples. Types that show only in their own features can be uncertain there, so
#' before you merge them, compare them with a fit that has `k = "fine"` in place of `labels`.
#'
#' A labelled sample keeps its label. Its probabilities come from the other samples, so a low one
#' points to a wrong label. If the labels are numbers, a number that you give to another function
#' means that label. A group of one or two samples is always uncertain.
#'
#' @section Your own space:
#' With `embedding`, the groups, the tree and the verdicts come from your own components, such as
#' Harmony's. They are not scaled, and of more than 50 the leading 50 directions are used. The
#' markers, the scores and `predict()` still come from the features. So give `covariates` too, if
#' the markers are to be free of the batches. Do not give a UMAP, whose gaps are not in the data.
#'
#' @section Latent classes:
#' A table of 3 to 50 questions or other levels, with 30 to 20,000 samples, is first tried as latent
#' classes, within each of which the answers are independent. That is not done with `covariates`,
#' `labels` or `embedding`. If up to 8 classes fit, [fit_bbc1()] chooses their number and gives
#' their probabilities, markers, `coef()` and draws. [model_table()] then has the `log_evidence`,
#' the `bic` (lower is better) and the `entropy` (1 is best) for each number. If one continuous
#' trait fits better, the answer is one group. If neither fits, the table is searched as any other.
#'
#' @section Probabilities and markers:
#' A sample's probabilities come from a mixture of normal groups in the leading principal
#' components, and are averaged over the resamples. So they are low where a border moves.
#' [predict.bicluster_fit()] says how new samples get theirs.
#'
#' A marker is a feature in which a group differs from most of the other groups. Features that the
#' [preparation] left out of the search are tested too, except in latent classes. [marker_table()]
#' ranks the markers and gives their directions. The same data chose the groups, so a marker's
#' probability is no test of whether the groups are real.
#'
#' [sample_scores()] and [feature_loadings()] have a column for each group, if there are several,
#' and then one for each gradient within the groups. [confounders()] lists the gradients.
#'
#' [model_table()] has a row for each cut, with the `support` of its last split and the share of the
#' variance that it has `explained`. It and the other tables also have some columns of the other
#' methods, with `NA` where they do not apply. [partition_draws()] come from a short run of Gibbs
#' sampling that starts at the reported groups, and is made when you ask for them.
#'
#' @inheritParams fit_bbc1
#' @param x A matrix, sparse Matrix, DelayedArray or data frame, with samples in rows; a
#'   SummarizedExperiment, ExpressionSet or Seurat object; the path of a file; a named list of
#'   those, whose samples are matched by name; or a MultiAssayExperiment.
#' @param k `NULL` for the default cut, `"fine"` for the fine level, or a whole number: the groups
#'   to report, whether or not they are supported. Of several numbers, the nearest to the default is
#'   taken, or for latent classes the one with the most evidence. With `labels` it must be `NULL`.
#' @param family `NULL` to read it from the values, or strings among `"bernoulli"`, `"ordinal"`,
#'   `"categorical"`, `"poisson"` and `"gaussian"`: one for all features, one each, or one for each
#'   layer by name. Counts are always logged, and other values with a stated family are not.
#' @param components A whole number: the most principal components in which groups are looked for.
#'   Raise it if you expect more than 30 groups.
#' @param size_factors `NULL` or positive numbers, one a sample: the depths of its counts.
#' @param sweeps,burn_in,thin,chains Whole numbers, as in [fit_bbc1()], for the draws of the labels.
#'   They do not change the groups. `NULL` sweeps are 150, and fewer for large data. Latent classes
#'   take the defaults of BBC1 instead.
#' @param BPPARAM `NULL`, or a BiocParallel back end to spread the nodes of the tree over, and the
#'   blocks of data on disk.
#' @param sketch A whole number or `Inf`. Counts or measurements with over twice as many samples are
#'   read in blocks, and their preparation is learned from so many: see [large_data]. `Inf` works on
#'   all samples at once.
#' @param exclude `NULL`, or features by name, by position or as logicals. They stay out of the
#'   search and out of the samples' depths, and can still be markers.
#' @param labels `NULL`, or your own groups: a vector or factor with a label for each sample, or the
#'   name of such a column of `x` or of its table of samples. `NA` is an unlabelled sample.
#' @param embedding `NULL`, or your own components to search in: a matrix or data frame of numbers
#'   with a row for each sample, the name of a reduction of `x`, or the names of columns.
#' @return A fit of class `groups_fit` and `bicluster_fit`.
#' @references
#' Cai, Li, Chi, Poor and Chen (2021). Subspace estimation from unbalanced and incomplete data
#' matrices.
#'
#' Langsrud (2005). Rotation tests.
#' @examples
#' fit <- fit_groups(iris[1:4], seed = 1)
#' fit
#' tidy(fit)
#' table(cut_tree(fit, 3), iris$Species)
#' plot(fit, "tree")
#'
#' # Correlated features, but no groups.
#' set.seed(1)
#' fit_groups(rnorm(100) + matrix(rnorm(100 * 20), 100), seed = 1)
#' @export
fit_groups <- function(x, k = NULL, ..., covariates = NULL, prepare = TRUE, family = NULL,
                       components = 30, size_factors = NULL, sweeps = NULL, burn_in = NULL,
                       thin = 1, chains = 2, assay = NULL, seed = NULL,
                       threads = getOption("bayesbiclust.threads", 2),
                       progress = interactive(),
                       BPPARAM = NULL, # nolint: object_name_linter.
                       checkpoint = NULL, keep_data = TRUE, sketch = 20000, exclude = NULL,
                       labels = NULL, embedding = NULL) {
  fit_model("groups")
}

groups_rules <- function(family = NULL, size_factors = NULL) {
  data_rules(c(level_families, "poisson", "gaussian"), family, size_factors)
}

check_groups <- function(data, k, components, sweeps, burn_in, thin, chains) {
  if (!is.null(data$labels) && !is.null(k)) reject_argument("k", "NULL if there are `labels`", k)
  # A sweep's cost grows with the samples, and the posterior's spread shrinks.
  usual <- round(clamp(3e5 / data$n_samples, c(30, 150)))
  c(
    list(
      k = if (identical(k, "fine")) k else check_candidates(k, data),
      components = check_whole(components, max = limits$clusters)
    ),
    sampler_settings(sweeps %||% sweeps_after(burn_in, usual), burn_in, thin, chains)
  )
}

run_groups <- function(data, settings, run) {
  space <- search_space(data, settings$components, run)
  if (!is.null(data$labels)) {
    return(labelled_result(space, data, settings, run))
  }
  asked <- if (is.numeric(settings[["k"]])) settings[["k"]]
  classes <- if (is.null(data$places)) find_classes(data, space, asked, settings, run)
  if (!is.null(classes$partition)) {
    return(classes_result(classes, space, data, settings, run))
  }
  tree <- if (is.null(classes)) default_tree(space, run) else undivided_tree(space)
  if (identical(settings[["k"]], "fine") && is.null(classes)) {
    return(fine_result(tree, space, data, settings, run))
  }
  tree <- split_further(tree, space, max(asked, 0), run)
  if (!is.null(classes)) tree <- without_later_support(tree)
  k <- choose_cut(tree, asked)
  is_fixed <- !is.null(asked) || !is.null(classes)
  partition <- judge_in_space(cut_partition(tree, k, space), space, if (is_fixed) k, run)
  result <- groups_result(tree, partition, space, data, settings, run)
  if (is.null(classes)) result else with_class_table(result, classes$table)
}

choose_cut <- function(tree, candidates) {
  n_leaves <- nrow(tree$paths)
  possible <- (candidates %||% tree$k)[(candidates %||% tree$k) <= n_leaves]
  if (length(possible) == 0) {
    reject_argument(
      "k", paste0("at most ", n_leaves, ", the number of samples that differ"), candidates
    )
  }
  possible[which.min(abs(possible - tree$k))]
}
