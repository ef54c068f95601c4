#' Hand a fit to the biclust package
#'
#' Gives the biclusters as the `Biclust` class of Kaiser and Leisch (2008), for that package's plots
#' and measures. Its rows are the samples and its columns the features, so the matrix to use beside
#' it has samples in rows. biclust has left CRAN; its archive and conda-forge have it.
#'
#' @param fit A fit.
#' @return An object of class `Biclust`. Its `info` holds the probabilities, as `samples` and
#'   `features`.
#' @examplesIf requireNamespace("biclust", quietly = TRUE)
#' as_biclust(fit_bbc2(house_votes[-1], k = 3, seed = 1))
#' @export
as_biclust <- function(fit) {
  slots <- biclust_slots(fit)
  need_package("biclust", "to make its objects", "archive")
  do.call(methods::new, c(methods::getClass("Biclust", where = asNamespace("biclust")), slots))
}

biclust_slots <- function(fit) {
  list(
    Parameters = list(
      Call = call("bicluster", quote(x), method = check_fit(fit)$method), Method = fit_title(fit)
    ),
    RowxNumber = sample_membership(fit), NumberxCol = t(feature_membership(fit)),
    Number = n_biclusters(fit),
    info = list(
      samples = sample_membership(fit, "prob"), features = feature_membership(fit, "prob")
    )
  )
}
