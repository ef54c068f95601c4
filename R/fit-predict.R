#' Predictions, fitted values and parameters
#'
#' These use the posterior means of the parameters. BBC1, BBC2, HBBC and the block model's sampler
#' take them at the clusters' statistics averaged over the draws, so a doubtful sample counts in
#' each cluster by its probability. Those of [fit_groups()], of a query's modules, and of the block
#' model with `summary = "map"` or `engine = "vem"`, are given the reported clusters, except that
#' latent classes have those of BBC1. SSLB and GBC use the posterior mode, confounders included, and
#' MFA the maximum of the likelihood.
#'
#' `predict()` matches features by name where both sides have names, and by position otherwise.
#' Features that `newdata` lacks, and levels that the fit has not seen, count as missing, with a
#' message. It repeats the fit's [preparation], so give new samples in the form in which the fitted
#' ones came. There is a warning if their values are on another scale.
#'
#' `fitted()` and `residuals()` are on the scale of the numbers that you gave, unless the
#' preparation binarized them or weighted them as terms of documents. Text and factor levels count
#' as 0, 1, ... in their order, so for two levels a fitted value is the probability of the second.
#' `coef()` and `logLik()` are on the scale of the prepared data. Unless all its rows are plain
#' means, or all are probabilities, `coef()` says in a message which scale each is on.
#'
#' @section New samples in a fit of groups:
#' Ten or more new samples are taken to be one batch, and are judged together. Give each batch in a
#' call of its own. Messages say what was done, and which samples got no group.
#'
#' * If they hold several of the groups and are shifted, as on another platform, they are aligned
#'   to the fitted samples. Their mix of the groups may differ. Samples of one group are never
#'   shifted, since they could as well be of a new kind.
#' * A sample's probabilities sum to the chance that it is of any known group. They are low for a
#'   kind that the fit has not seen, and under a half the sample gets the cluster 0. A new kind that
#'   lies very near a known one can still be taken for it.
#' * If they lack a tenth of what was searched, as a [marker_panel()] does, the groups are learned
#'   again from the features that both have. This needs `keep_data = TRUE`.
#' * Missing cells and very few counts make a sample's probabilities vaguer. One with under 5% of
#'   what a fitted sample has gets the cluster 0.
#'
#' A fitted sample gets the answer that it has in the fit. Latent classes are never aligned or
#' learned again, since they allow for missing answers themselves.
#'
#' @param object A fit.
#' @param newdata New samples, in any form that the fitter takes, or a vector for one sample. `NULL`
#'   gives the fitted samples.
#' @param type `"cluster"`; `"prob"`, as in [sample_membership()]; `"cluster_prob"`, as in
#'   [cluster_probabilities()]; or `"scores"`, as in [sample_scores()].
#' @param size_factors `NULL` or positive numbers: those of `newdata`, if the fit was given any.
#' @param covariates The [covariates] of `newdata`, if the fit was given any, in any form that the
#'   fitter takes. `NULL` looks for columns of the same names in `newdata`.
#' @param assay A string, a whole number or `NULL`: the assay of `newdata`. `NULL` is the fit's.
#' @param align `TRUE` or `FALSE`: whether a fit of groups judges the new samples together. With
#'   `FALSE`, no sample's answer depends on the others.
#' @param data The fitted data, needed only after `keep_data = FALSE`.
#' @param ... Must be empty.
#' @return
#' * `predict()`: an integer vector with 0 for no cluster, which is a factor if the biclusters have
#'   names; or a samples x biclusters matrix of probabilities or scores.
#' * `fitted()`, `residuals()`: a samples x features matrix. A missing cell has a fitted value, and
#'   no residual.
#' * `coef()`: level probabilities, with a column for each bicluster. If all features are binary
#'   there is a row for each one's second level, and otherwise a row for every level. A measurement
#'   has a row for its mean, and a count for its rate. For SSLB, GBC and modules without a query,
#'   the intercepts and then the loadings. For the block model, the K x G matrix of block means, or
#'   with more than two levels an array of their probabilities. For MFA, a list: see [fit_mfa()].
#' * `logLik()`: the log-likelihood of the reported clusters or factors at those parameters, with
#'   the number of free ones. For SSLB's counts it is that of the normal approximation, for MFA that
#'   of the mixture, and for modules without a query `NA`. Choose K by [model_table()].
#' @examples
#' fit <- fit_bbc1(house_votes[1:400, -1], k = 2, seed = 1)
#' predict(fit, house_votes[401:405, -1], type = "prob")
#' round(coef(fit), 2)
#' fitted(fit)[1:3, 1:3]
#' @export
predict.bicluster_fit <- function(object, newdata = NULL,
                                  type = c("cluster", "prob", "scores", "cluster_prob"), ...,
                                  size_factors = NULL, covariates = NULL, assay = NULL,
                                  align = TRUE) {
  check_no_extras(...)
  type <- check_choice(type, c("cluster", "prob", "scores", "cluster_prob"))
  fit <- if (type == "scores") check_factors(object) else check_fit(object)
  side <- predict_side(
    fit, newdata,
    size_factors = size_factors, covariates = covariates, assay = assay, align = align
  )
  switch(type,
    cluster = shown_clusters(side, fit),
    prob = shown_columns(side_matrix(side, "prob"), fit),
    cluster_prob = if (is.null(side$columns)) shown_columns(side$prob, fit) else side$prob,
    scores = shown_columns(side$factors, fit)
  )
}

predict_side <- function(fit, newdata, ..., size_factors = NULL, covariates = NULL, assay = NULL,
                         align = TRUE) {
  check_no_extras(...)
  check_flag(align)
  if (!is.null(size_factors) && (is.null(newdata) || !has_size_factors(fit$schema))) {
    wanted <- "NULL, unless the fit had them and there is `newdata`"
    reject_argument("size_factors", wanted, size_factors)
  }
  if (!is.null(covariates) && (is.null(newdata) || is.null(fit$schema$covariates))) {
    reject_argument(
      "covariates", "NULL, unless the fit had them and there is `newdata`", covariates
    )
  }
  if (is.null(newdata)) {
    return(fit$samples)
  }
  data <- read_newdata(fit, newdata, assay, size_factors, covariates)
  if (is.null(size_factors)) report_guessed_sizes(data)
  spec_of(fit)$predict(fit, replace(
    apply_recipe(fit$recipe, data), c("is_together", "depth_shares"),
    list(align, depth_shares(fit$schema, data))
  ))
}

report_guessed_sizes <- function(data) {
  if (has_size_factors(data) && !data$is_prepared) {
    tell("size_factors", c(
      i = "The fit has size factors. Without {.arg size_factors}, these samples' sizes are taken
           {if (any(pluck(data$parts, 'has_depth'))) 'from their totals' else 'to be the mean'}."
    ))
  }
}

#' @rdname predict.bicluster_fit
#' @export
fitted.bicluster_fit <- function(object, ...) {
  check_no_extras(...)
  check_memory(
    24 * prod(fit_dim(object)), "The fitted values", "{.fn coef} gives them by bicluster."
  )
  fit <- check_fit(object)
  values <- spec_of(fit)$expected(fit)
  if (can_undo(fit$recipe)) values <- undo_recipe(fit$recipe, values)
  values[, is.na(fit$schema$families)] <- NA
  names <- list(names(sample_clusters(object)), names(feature_clusters(object)))
  dimnames(values) <- if (any(lengths(names) > 0)) names
  values
}

#' @rdname predict.bicluster_fit
#' @export
residuals.bicluster_fit <- function(object, ..., data = NULL) {
  check_no_extras(...)
  fit <- check_fit(object)
  expected <- stats::fitted(fit)
  data_cells(fit_data(fit, data, !can_undo(fit$recipe)), seq_len(ncol(expected))) - expected
}

#' @rdname predict.bicluster_fit
#' @export
coef.bicluster_fit <- function(object, ...) {
  check_no_extras(...)
  fit <- check_fit(object)
  report_scales(fit)
  coefficients <- spec_of(fit)$coef(fit)
  if (is.null(fit$samples$columns)) shown_columns(coefficients, fit) else coefficients
}

#' @rdname predict.bicluster_fit
#' @export
logLik.bicluster_fit <- function(object, ...) {
  parameters <- check_fit(object)$parameters
  structure(
    parameters$log_likelihood %||% NA_real_,
    df = parameters$df %||% NA_real_, nobs = fit_dim(object)[1], class = "logLik"
  )
}

#' @importFrom stats nobs
#' @export
nobs.bicluster_fit <- function(object, ...) fit_dim(object)[1]
