# The fit: plain R data, which every method fills in the same way.
#
#   format_version  raised when a saved fit needs a migration
#   method, title   the fitter's name without `fit_`, and its name in print
#   preparation     in words, what bicluster() did to the data before the fitter had them
#   samples, features  a side each, from new_side(); a factor model adds its `factors`
#   models          the model table
#   parameters      an S3 object with methods for the generics in result-predict.R
#   data            the data in the form that `parameters` reads, or NULL
#   input           the assay, the column of names, the layers and a file's `samples_in`
#   settings        what the fit was asked for, with defaults filled in
#   sampling        a sampler's `chains`, `trace` and `draws`, for the chosen model

current_format <- 1L

new_fit <- function(method, title, samples, features, models, parameters, data, dataset, settings,
                    sampling = NULL) {
  structure(
    list(
      format_version = current_format, method = method, title = title,
      preparation = dataset$preparation %||% "none", samples = samples,
      features = features, models = models, parameters = parameters, data = data,
      input = c(
        list(assay = dataset$assay, name_column = dataset$name_column),
        dataset[intersect(c("layers", "prefixed", "samples_in"), names(dataset))]
      ),
      settings = settings, sampling = sampling
    ),
    class = c(paste0(method, "_fit"), "bicluster_fit")
  )
}

# `hard`, `prob` and `strength` are items x biclusters. An item's cluster is its strongest.
new_side <- function(hard, prob, names, strength = prob) {
  dimnames(hard) <- dimnames(prob) <- list(names, bicluster_names(ncol(hard)))
  strength[!hard] <- -Inf
  clusters <- if (ncol(hard) == 0) integer(nrow(hard)) else max.col(strength, "first")
  clusters[rowSums(hard) == 0] <- 0L
  list(hard = hard, prob = prob, clusters = stats::setNames(clusters, names))
}

# Where biclusters share their clusters, as blocks do, a side holds the clusters alone. Its
# `columns` give each bicluster's cluster. These are any side's columns, by bicluster.
side_columns <- function(side) side$columns %||% seq_len(ncol(side$hard))

side_matrix <- function(side, type) {
  if (is.null(side$columns)) {
    return(side[[type]])
  }
  `colnames<-`(side[[type]][, side$columns, drop = FALSE], bicluster_names(length(side$columns)))
}

bicluster_names <- function(n) if (n > 0) as.character(seq_len(n))

# A simulation's truth has the two sides of a fit, and nothing else.
check_fit <- function(fit, or_truth = FALSE, arg = rlang::caller_arg(fit)) {
  if (!inherits(fit, c("bicluster_fit", if (or_truth) "bicluster_truth"))) {
    reject_argument(arg, "a fit, such as `bicluster()` returns", fit)
  }
  if (!isTRUE(fit$format_version <= current_format)) {
    fail("format", c(
      "This fit has format version {describe(fit$format_version)}, and this release reads up to
       {current_format}.",
      i = "Update bayesbiclust."
    ))
  }
  fit
}
