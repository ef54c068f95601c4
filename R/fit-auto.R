#' Bicluster data with a method that suits them
#'
#' Binary data go to [fit_bbc1()], and data with more levels to [fit_bbc2()]. A message says what
#' was chosen.
#'
#' @inheritParams fit_bbc1
#' @param method `"auto"`, `"bbc1"` or `"bbc2"`.
#' @param ... Arguments of the fitter, such as `k` and `seed`.
#' @return The fitter's fit.
#' @examples
#' fit <- bicluster(house_votes[-1], k = 2, seed = 1)
#' table(sample_clusters(fit), house_votes$party)
#' plot(fit)
#' @export
bicluster <- function(x, method = "auto", ..., family = NULL, assay = NULL) {
  fitters <- list(bbc1 = fit_bbc1, bbc2 = fit_bbc2)
  method <- check_choice(method, c("auto", names(fitters)))
  dataset <- as_dataset(x, assay)
  if (method == "auto") method <- choose_method(dataset, family)
  fitters[[method]](dataset, ..., family = family)
}

choose_method <- function(dataset, family) {
  stated <- check_family(family, c("bernoulli", "categorical"), dataset)
  most_levels <- max(lengths(find_levels(dataset, stated)))
  method <- if (most_levels <= 2) "bbc1" else "bbc2"
  tell("method", c(
    i = "{count_of(dataset$n_samples, 'sample')} x {count_of(dataset$n_features, 'feature')},
         {if (most_levels <= 2) 'all binary' else paste('with up to', most_levels, 'levels')}:
         fitting {toupper(method)} with {.fn {paste0('fit_', method)}}.",
    " " = "Choose another model with {.arg method}."
  ))
  method
}
