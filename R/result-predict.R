# R's model methods. They work for any fit whose `parameters` have methods for these generics.

# New data in the form of the fit's `data`. `found` is as from match_newdata().
prepare_data <- function(parameters, dataset, found) UseMethod("prepare_data")

# The samples of `data`, as from new_side().
predict_side <- function(parameters, data, names) UseMethod("predict_side")

# samples x features, for the fit's side `samples`.
expected_values <- function(parameters, samples) UseMethod("expected_values")

# Some cells of `data`, by column: on the scale of expected_values(), or `labelled` for display.
data_values <- function(parameters, data, samples, features, labelled = FALSE) {
  UseMethod("data_values")
}

# A matrix with a column for each bicluster, for the fit's side `features`.
coefficients_of <- function(parameters, features) UseMethod("coefficients_of")

#' Predictions, fitted values and parameters
#'
#' These use the posterior means of the parameters given the fit's clusters, and for SSLB the
#' posterior mode, confounders included. MFA uses the maximum of the likelihood.
#'
#' `predict()` matches features by name where both sides have names, and by position otherwise.
#' Features that `newdata` lacks, and levels that the fit has not seen, count as missing, with a
#' message.
#'
#' `fitted()` and `residuals()` are on the scale of the data's numbers. Text and factor levels count
#' as 0, 1, ... in their order, so for two levels a fitted value is the probability of the second.
#'
#' @param object A fit.
#' @param newdata New samples, in any form that the fitter takes, or a vector for one sample. `NULL`
#'   gives the fitted samples.
#' @param type `"cluster"`; `"prob"`, as in [sample_membership()]; `"cluster_prob"`, as in
#'   [cluster_probabilities()]; or, for SSLB, `"scores"`.
#' @param size_factors `NULL` or positive numbers: those of `newdata`, if the fit was given any.
#' @param assay A string, a whole number or `NULL`: the assay of `newdata`. `NULL` is the fit's.
#' @param data The fitted data, needed only after `keep_data = FALSE`.
#' @param ... Must be empty.
#' @return
#' * `predict()`: a named integer vector with 0 for no cluster, or a samples x biclusters matrix of
#'   probabilities or scores.
#' * `fitted()`, `residuals()`: a samples x features matrix. A missing cell has a fitted value, and
#'   no residual.
#' * `coef()`: level probabilities, with a column for each bicluster. If all features are binary
#'   there is a row for each one's second level, and otherwise a row for every level. A
#'   measurement has a row for its mean, and a count for its rate. For SSLB, the intercepts and then
#'   the loadings. For the block model, the K x G matrix of block means, or with more than two
#'   levels an array of their probabilities. For MFA, a list: see [fit_mfa()].
#' * `logLik()`: the log-likelihood given the clusters or factors, with the number of free
#'   parameters. For SSLB's counts it is that of the normal approximation, and for MFA that of the
#'   mixture.
#'   Choose K by [model_table()].
#' @examples
#' fit <- fit_bbc1(house_votes[1:400, -1], k = 2, seed = 1)
#' predict(fit, house_votes[401:405, -1], type = "prob")
#' round(coef(fit), 2)
#' fitted(fit)[1:3, 1:3]
#' @export
predict.bicluster_fit <- function(object, newdata = NULL,
                                  type = c("cluster", "prob", "scores", "cluster_prob"), ...,
                                  size_factors = NULL, assay = NULL) {
  check_no_extras(...)
  type <- check_choice(type, c("cluster", "prob", "scores", "cluster_prob"))
  if (type == "scores") check_factors(object)
  side <- check_fit(object)$samples
  if (!is.null(size_factors) && (is.null(newdata) || !has_size_factors(object$parameters))) {
    wanted <- "NULL, unless the fit had them and there is `newdata`"
    reject_argument("size_factors", wanted, size_factors)
  }
  if (!is.null(newdata)) {
    matched <- match_newdata(object, newdata, assay)
    matched$dataset$size_factors <- size_factors
    data <- prepare_data(object$parameters, matched$dataset, matched$found)
    side <- predict_side(object$parameters, data, matched$dataset$sample_names)
  }
  switch(type,
    cluster = side$clusters,
    prob = side_matrix(side, "prob"),
    cluster_prob = side$prob,
    scores = side$factors
  )
}

#' @rdname predict.bicluster_fit
#' @export
fitted.bicluster_fit <- function(object, ...) {
  check_no_extras(...)
  check_memory(
    24 * prod(fit_dim(object)), "The fitted values", "{.fn coef} gives them by bicluster."
  )
  values <- expected_values(object$parameters, object$samples)
  names <- list(names(sample_clusters(object)), names(feature_clusters(object)))
  dimnames(values) <- if (any(lengths(names) > 0)) names
  values
}

#' @rdname predict.bicluster_fit
#' @export
residuals.bicluster_fit <- function(object, ..., data = NULL) {
  check_no_extras(...)
  expected <- stats::fitted(object)
  fit_values(object, seq_len(nrow(expected)), seq_len(ncol(expected)), data) - expected
}

#' @rdname predict.bicluster_fit
#' @export
coef.bicluster_fit <- function(object, ...) {
  check_no_extras(...)
  coefficients_of(check_fit(object)$parameters, object$features)
}

#' @rdname predict.bicluster_fit
#' @export
logLik.bicluster_fit <- function(object, ...) {
  parameters <- check_fit(object)$parameters
  structure(
    parameters$log_likelihood,
    df = parameters$df, nobs = fit_dim(object)[1], class = "logLik"
  )
}

#' @importFrom stats nobs
#' @export
nobs.bicluster_fit <- function(object, ...) fit_dim(object)[1]

# The accessor for a fit's data: see data_values(). `data` stands in if the fit kept none.
fit_values <- function(fit, samples, features, data = NULL, labelled = FALSE) {
  fitted <- fit_data(fit, data)
  data_values(fit$parameters, fitted$prepared, fitted$rows[samples], features, labelled)
}

# The `prepared` data, and the `rows` that the fit's samples have in them.
fit_data <- function(fit, data) {
  if (!is.null(data)) {
    matched <- match_newdata(fit, data, arg = "data")
    dataset <- matched$dataset
    rows <- match_samples(fit, dataset$n_samples, dataset$sample_names, "data")
    return(list(prepared = prepare_data(fit$parameters, dataset, matched$found), rows = rows))
  }
  if (is.null(fit$data)) {
    fail("data", c(
      "This needs the data, and the fit was made with {.code keep_data = FALSE}.",
      i = "Pass them as {.arg data}."
    ))
  }
  list(prepared = fit$data, rows = seq_len(fit_dim(fit)[1]))
}
