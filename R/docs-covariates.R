#' Batches and other covariates
#'
#' Samples differ by their batch, donor, site or age as well as by their biology. Give those as
#' `covariates`, and the groups and biclusters are found as if all samples had the same values of
#' them.
#'
#' @section What to give:
#' Give a data frame with a row for each sample, or one vector. You can also name columns of the
#' table of samples in a SummarizedExperiment, ExpressionSet, MultiAssayExperiment or Seurat object,
#' or columns of a data frame, which are then no longer features. No value may be missing.
#'
#' Text, factors and logicals are levels, each with its own effect. So are whole numbers that have
#' at most 8 values, or a name such as `batch`. Other numbers and dates have a steady effect. The
#' message says how each was read.
#'
#' @section How they are allowed for:
#' Subtracting each batch's mean would destroy a group that one batch lacks. So the groups and the
#' effects are first estimated together, as [fit_groups()] would find the groups. Then each
#' feature's effects are estimated within those groups, on that feature's own scale:
#'
#' * Measurements have the effects subtracted.
#' * Counts, and other values that are mostly zeros, are divided by the effects. Zeros stay zeros.
#' * For a model that needs whole counts, each feature is instead thinned at random to the level of
#'   its lowest batch. This loses some of the counts.
#' * Levels stay as they are, and the model takes their effects into account. Only [fit_groups()]
#'   and [fit_gbc()] can do that, and the other fitters refuse covariates for such data.
#'
#' [fit_groups()] also allows for an effect that differs from group to group. A state that only some
#' donors have stays a group if there are three donors or more, and if it lies three times as far
#' from its sister as those donors differ in any other group. [fit_modules()] takes covariates only
#' without a query, and takes their effects out across all samples, with no groups.
#'
#' Markers, heatmaps and [stability()] use the adjusted values, though levels are shown as they are.
#' `fitted()` includes the effects, so `residuals()` are free of them. `predict()` needs the
#' covariates of the new samples. It estimates the effect of a new batch from that batch's samples,
#' so give them all in one call. A new batch of under 5 samples is taken to be like the average one.
#'
#' @section Confounding:
#' Only samples of one group in different batches can show a batch's effect. If a covariate explains
#' over a third of who is in a group, a warning names it. If all cases are in one batch and all
#' controls in another, no method can tell the two apart. The answer is then one group, with a
#' warning.
#' @examples
#' set.seed(1)
#' type <- rep(1:2, 30)
#' batch <- rep(c("May", "June"), each = 30)
#' x <- matrix(rnorm(60 * 200), 60) + 2 * outer(type == 1, 1:200 <= 20) +
#'   outer(batch == "May", rnorm(200))
#' table(sample_clusters(bicluster(x, seed = 1)), type)
#' table(sample_clusters(bicluster(x, covariates = data.frame(batch), seed = 1)), type)
#' @name covariates
NULL
