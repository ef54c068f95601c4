#' Methods for a fit of modules
#'
#' @description
#' A fit from [fit_modules()] without a query has the [usual methods][predict.bicluster_fit].
#' `predict(type = "scores")` gives the modules' activities in new samples, from those of their
#' features that were measured. If the fit was of several data sets, `newdata` is one or more whole
#' data sets, and each one's activities are relative to its own mean. `coef()` has each feature's
#' mean and loadings, and a fitted value follows the module that the feature correlates with most.
#' The plot `"activity"` shows the samples by the 40 strongest modules.
#'
#' With a query the samples are data sets, and the features are the query genes.
#'
#' * `predict()` gives the support of new data sets for the fit's modules.
#' * `coef()` is a data sets x modules matrix of the expected correlation within each module, after
#'   a column for the `background`.
#' * `fitted()` and `residuals()` are data sets x genes, and concern a gene's mean
#'   Fisher-transformed correlation with the rest of its module. For a gene in no module, it is with
#'   the rest of the query.
#' * `logLik()` is that of the transformed correlations, given the modules and their data sets.
#' * [tidy()], [glance()] and [augment()] are as for other fits.
#'
#' A data set with too few samples or genes has `NA` for these values.
#'
#' @section Plots with a query:
#' * `"heatmap"`: the correlations of the query genes, with each module outlined. A pair's is
#'   averaged over the data sets that support the module of either gene, or over all if neither has
#'   one. With an `annotation` of the data sets, it is the next plot.
#' * `"datasets"`: by data set, each gene's mean correlation with its module.
#' * `"evidence"`: each K's best log joint probability, less the chosen one's.
#' * The others, and the arguments, are as for [other fits][plot.bicluster_fit].
#'
#' @param object A fit from [fit_modules()].
#' @param newdata New data sets, as `fit_modules()` takes them, or a single one. `NULL` gives the
#'   fitted ones.
#' @param type `"cluster"` for each data set's best supported module, or 0, or `"prob"` or
#'   `"cluster_prob"` for the probabilities of support. Without a query these concern samples, whose
#'   cluster is their most active module, and `"scores"` gives the activities.
#' @param covariates,assay,samples_in As in `fit_modules()`, for `newdata`. A `NULL` assay is the
#'   fit's.
#' @param ... Must be empty.
#' @return `predict()`: a named integer vector, or a matrix with a column for each module.
#' @examples
#' sim <- simulate_biclusters("modules", seed = 1)
#' fit <- fit_modules(sim$x[1:25], sim$query, seed = 1)
#' round(predict(fit, sim$x[26:30], type = "prob"), 2)
#' head(coef(fit))
#' plot(fit, "datasets")
#' @export
predict.modules_fit <- function(object, newdata = NULL,
                                type = c("cluster", "prob", "scores", "cluster_prob"), ...,
                                covariates = NULL, assay = NULL, samples_in = NULL) {
  check_no_extras(...)
  type <- check_choice(type, c("cluster", "prob", "scores", "cluster_prob"))
  if (!has_query(check_fit(object))) {
    return(predict_activities(object, newdata, type, covariates, assay, samples_in))
  }
  if (type == "scores") reject_argument("type", "\"cluster\" or \"prob\" with a query", type)
  if (!is.null(covariates)) reject_argument("covariates", "NULL with a query", covariates)
  side <- check_fit(object)$samples
  if (!is.null(newdata)) {
    if (!is.null(dim(newdata))) newdata <- list(newdata = newdata)
    fitted <- object$compendium
    compendium <- new_compendium(
      newdata, fitted$query, assay, samples_in, fitted$min_detected, "newdata"
    )
    compendium$assay <- assay %||% fitted$assay
    prepared <- prepare_modules(compendium, run_settings(0, 1, interactive(), NULL))
    check_measured(prepared, compendium$query)
    support <- support_of(prepared$pairs, object$parameters$labels, object$parameters)
    side <- support_side(support, names(compendium$sources))
  }
  if (type == "cluster") side$clusters else side$prob
}

has_query <- function(fit) is.null(fit[["variant"]])

# Data sets x (the background, then the modules), on Fisher's scale.
module_means <- function(parameters) {
  support <- parameters$support
  parameters$datasets$centre +
    parameters$datasets$scale * cbind(0, support$probability * support$mean)
}

module_coefficients <- function(fit) {
  names <- list(rownames(fit$parameters$datasets), c("background", colnames(fit$features$hard)))
  `dimnames<-`(tanh(module_means(fit$parameters)), names)
}

describe_modules <- function(fit) {
  models <- model_table(fit)
  chosen <- models[models$selected, ]
  n_unused <- sum(!fit$parameters$datasets$is_used)
  n_screened <- chosen$occupied - n_biclusters(fit)
  c(
    paste0(
      "Samples are data sets", if (n_unused > 0) paste0(" (", with_commas(n_unused), " set aside)"),
      ", and features are query genes"
    ),
    if (!is.null(fit$parameters$pools)) {
      "The modules come from the data sets pooled, with their largest components damped"
    },
    paste0(
      "K = ", chosen$k, if (chosen$occupied < chosen$k) sprintf(" (%d occupied)", chosen$occupied),
      if (nrow(models) > 1) sprintf(", the MAP among %d candidates", nrow(models)),
      if (n_screened > 0) paste0("; ", count_of(n_screened, "module"), " left out as chance")
    ),
    describe_chains(fit)
  )
}

#' The data sets that support each module
#'
#' @param fit A fit from [fit_modules()].
#' @return A data frame with a row for each module and data set, the best supported first:
#' * `module`, `dataset`, and the data set's `n_samples`.
#' * `n_pairs`: the pairs of the module's genes that it measures.
#' * `probability` of support, and its `log_bayes_factor`, which still tells data sets apart where
#'   the probabilities round to 1. It is `-Inf` where the correlations are too low for support.
#' * `correlation`, the mean over those pairs, and `background`, that of random genes. With a
#'   query both are averaged on Fisher's scale.
#'
#' Without a query, a single matrix is one data set, named `"data"`. The same data chose the
#' modules, so the evidence is overstated where there are few data sets.
#' @examples
#' sim <- simulate_biclusters("modules", seed = 1)
#' support <- module_support(fit_modules(sim$x, sim$query, seed = 1))
#' head(support[support$module == 2, ])
#' @export
module_support <- function(fit) {
  fit <- check_method(fit, "modules")
  table <- if (has_query(fit)) query_supports(fit) else fit$parameters$datasets
  `rownames<-`(table[order(table$module, -table$log_bayes_factor), ], NULL)
}

query_supports <- function(fit) {
  support <- fit$parameters$support
  datasets <- fit$parameters$datasets[c(row(support$count)), ]
  mean <- c(support$sum / replace(support$count, support$count == 0, NA))
  data.frame(
    module = c(col(support$count)), dataset = names(sample_clusters(fit))[row(support$count)],
    n_samples = datasets$n_samples, n_pairs = as.integer(support$count),
    probability = c(support$probability), log_bayes_factor = c(support$log_factor),
    correlation = tanh(datasets$centre + datasets$scale * mean), background = tanh(datasets$centre)
  )
}
