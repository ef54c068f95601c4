#' Bicluster data with a method that suits them
#'
#' Binary data go to [fit_bbc1()], data with a few more levels to [fit_bbc2()], and measurements and
#' counts to [fit_sslb()]. Whole numbers are counts if they take more than 10 values. A message says
#' what was chosen.
#'
#' @inheritParams fit_bbc1
#' @param x A matrix, sparse Matrix, data frame, SummarizedExperiment, ExpressionSet or Seurat
#'   object.
#' @param family `NULL`, or strings: a family that one of the fitters takes, which then picks it.
#' @param method `"auto"`, `"bbc1"`, `"bbc2"`, `"lbm"` or `"sslb"`.
#' @param ... Arguments of the fitter, such as `k` and `seed`.
#' @return The fitter's fit.
#' @examples
#' fit <- bicluster(house_votes[-1], k = 2, seed = 1)
#' table(sample_clusters(fit), house_votes$party)
#' plot(fit)
#' @export
bicluster <- function(x, method = "auto", ..., family = NULL, assay = NULL) {
  fitters <- list(bbc1 = fit_bbc1, bbc2 = fit_bbc2, lbm = fit_lbm, sslb = fit_sslb)
  method <- check_choice(method, c("auto", names(fitters)))
  dataset <- as_dataset(x, assay)
  if (method == "auto") method <- choose_method(dataset, family)
  fitters[[method]](dataset, ..., family = family)
}

choose_method <- function(dataset, family) {
  stated <- check_family(family, c("bernoulli", "categorical", "gaussian", "poisson"), dataset)
  numeric <- numeric_kind(dataset, stated)
  most_levels <- if (is.null(numeric)) max(lengths(find_levels(dataset, stated)))
  choice <- if (!is.null(numeric)) {
    c(method = "sslb", data = numeric)
  } else if (most_levels <= 2) {
    c(method = "bbc1", data = "all binary")
  } else {
    c(method = "bbc2", data = paste("with up to", most_levels, "levels"))
  }
  tell("method", c(
    i = "{count_of(dataset$n_samples, 'sample')} x {count_of(dataset$n_features, 'feature')},
         {choice[['data']]}: fitting {toupper(choice[['method']])} with
         {.fn {paste0('fit_', choice[['method']])}}.",
    " " = "Choose another model with {.arg method}."
  ))
  choice[["method"]]
}

# What the data are if they are not levels, or NULL.
numeric_kind <- function(dataset, family) {
  if (!is.null(family)) {
    return(if (any(family %in% c("gaussian", "poisson"))) paste("of the family", family[1]))
  }
  if (any(text_features(dataset))) {
    return(NULL)
  }
  found <- cpp_distinct_numbers(dataset$values, dataset$n_samples, limits$levels)
  if (any(found != round(found)) || length(found) > most_implied_levels) {
    if (all(found == round(found) & found >= 0)) "of counts" else "of measurements"
  }
}
