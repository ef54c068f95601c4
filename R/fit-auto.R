#' Bicluster data with a method that suits them
#'
#' Picks a method and a preparation from the data, and says in a message what it chose. The fit
#' records both, as `fit$method` and `fit$preparation`; [settings_table()] lists them.
#'
#' | Data | Recognised by | Method |
#' |---|---|---|
#' | binary | two levels | [fit_bbc1()] |
#' | genotypes | 100 or more features of 0, 1, 2, near Hardy-Weinberg proportions | [fit_hbbc()] |
#' | levels | text, factors, or up to 10 distinct whole numbers | [fit_bbc2()] |
#' | single-cell counts | 500 or more features, half the cells zero | [binarize()], [fit_bbc1()] |
#' | other counts, measurements | | [fit_sslb()] |
#' | mixed | levels beside numbers | [fit_bbc2()] |
#' | several layers | a list, a MultiAssayExperiment, or `graph` or `size` given | [fit_gbc()] |
#' | several data sets | `query` given | [fit_modules()] |
#'
#' Genotypes go to [fit_bbc2()], and single-cell counts to [fit_sslb()], if `family` is given or an
#' argument that only those take, such as `k` or `k_max`. Single-cell counts are also binarized for
#' the methods `"bbc1"`, `"bbc2"` and `"hbbc"`, unless `family` is given. The fit then has all
#' features, but can select only the most variable, and `predict()` takes raw counts. The
#' prior is then the flat one, `concentration = 1`: genes that vary together within a cell type
#' would lead a learned prior to cut it into parts.
#'
#' @inheritParams fit_bbc1
#' @param x A matrix, sparse Matrix, DelayedArray, data frame, SummarizedExperiment, ExpressionSet
#'   or Seurat object; the path of a file or folder that [read_matrix()] reads; or a named list of
#'   those, or a MultiAssayExperiment.
#' @param samples_in `NULL`, `"rows"` or `"columns"`: where the samples are in a plain table's file.
#'   `predict()` reads a file the same way.
#' @param family `NULL`, or strings: a family that one of the fitters takes, which then picks it.
#' @param method `"auto"`, `"bbc1"`, `"bbc2"`, `"hbbc"`, `"modules"`, `"lbm"`, `"sslb"`, `"gbc"`
#'   or `"mfa"`.
#' @param ... Arguments of the fitter, such as `k` and `seed`.
#' @return The fitter's fit.
#' @examples
#' fit <- bicluster(house_votes[-1], k = 2, seed = 1)
#' table(sample_clusters(fit), house_votes$party)
#' plot(fit)
#' @export
bicluster <- function(x, method = "auto", ..., family = NULL, assay = NULL, samples_in = NULL) {
  method <- check_choice(method, c("auto", names(fitters_by_name())))
  given <- rlang::names2(list(...))
  if (method == "modules" || (method == "auto" && "query" %in% given)) {
    if (!is.null(family)) reject_argument("family", "NULL for co-expression modules", family)
    if (method == "auto") tell_choice("Data sets with a query", "modules")
    return(fit_modules(x, ..., assay = assay, samples_in = samples_in))
  }
  takes_layers <- method == "gbc" || (method == "auto" && needs_gbc(x, given, family))
  dataset <- as_oriented(x, samples_in, if (takes_layers) as_layers else as_dataset, assay)
  plan <- plan_fit(dataset, method, given, family, takes_layers)
  if (plan$binarize) dataset <- binarize_for_fit(dataset)
  if (method == "auto" || plan$binarize) {
    size <- describe_size(c(dataset$n_samples, dataset$n_features))
    tell_choice(paste0(size, ", ", plan$what), plan$method, dataset$preparation)
  }
  fitter <- fitters_by_name()[[plan$method]]
  if (plan$method == "mfa") {
    check_family(family, "gaussian", dataset)
    fitter(dataset, ...)
  } else if (plan$binarize && !"concentration" %in% given) {
    fitter(dataset, ..., concentration = 1)
  } else {
    fitter(dataset, ..., family = family %||% plan$family)
  }
}

# The dataset that `read` makes of `x`, whose samples may be said to be its columns.
as_oriented <- function(x, samples_in, read, assay) {
  if (is.null(samples_in)) {
    return(read(x, assay))
  }
  samples_in <- check_choice(samples_in, c("rows", "columns"))
  if (!is_path(x)) {
    reject_argument(
      "samples_in", "NULL unless `x` is the path of a file", samples_in,
      "Samples are the rows of a matrix or data frame. Transpose it with {.code t(x)}."
    )
  }
  replace(read(read_matrix(x, samples_in), assay), "samples_in", samples_in)
}

needs_gbc <- function(x, arguments, family) {
  is_layered(x) || any(c("graph", "size") %in% arguments) ||
    (is.character(family) && any(family %in% c("binomial", "negbin")))
}

fitters_by_name <- function() {
  list(
    bbc1 = fit_bbc1, bbc2 = fit_bbc2, hbbc = fit_hbbc, modules = fit_modules, lbm = fit_lbm,
    sslb = fit_sslb, gbc = fit_gbc, mfa = fit_mfa
  )
}

# The `method`, whether to `binarize`, and if the data were looked at, `what` they are and perhaps
# their `family`. Of the methods for them, the first that has all the `arguments` wins, or the last.
plan_fit <- function(dataset, method, arguments, family, takes_layers) {
  mixtures <- c("bbc1", "bbc2", "hbbc")
  kind <- if (takes_layers) {
    list(what = "with layers, a graph or sizes", methods = "gbc")
  } else if (method == "auto" || (method %in% mixtures && is.null(family))) {
    recognise_data(dataset, family)
  }
  takes_all <- function(method) all(arguments %in% names(formals(fitters_by_name()[[method]])))
  chosen <- if (method == "auto") c(Filter(takes_all, kind$methods), rev(kind$methods))[1]
  method <- chosen %||% method
  list(
    method = method, what = kind$what, family = if (identical(chosen, "sslb")) kind$family,
    binarize = isTRUE(kind$binarize) && method %in% mixtures
  )
}

tell_choice <- function(data, method, preparation = NULL) {
  is_prepared <- !is.null(preparation)
  tell(c("method", if (is_prepared) "binarize"), c(
    i = "{data}: fitting {toupper(method)} with {.fn {paste0('fit_', method)}}.",
    " " = if (is_prepared) "{preparation}.",
    " " = if (is_prepared) {
      "To change this, set {.arg method} or {.arg family}, or call {.fn binarize} first."
    } else {
      "The values go in as they are. To change this, set {.arg method} or {.arg family}."
    }
  ))
}

binarize_for_fit <- function(dataset) {
  recipe <- binarize_recipe(dataset)
  dataset <- apply_recipe(recipe, dataset)
  dataset$recipe <- recipe
  dataset$preparation <- sprintf(
    "Thinning to %s counts a sample, then binarizing the %s most variable",
    with_commas(round(recipe$target * sum(recipe$means))), with_commas(length(recipe$kept))
  )
  dataset
}

# `what` the data are, in words; the `methods` for them, the best first; whether to `binarize`; and
# for counts, their `family`.
recognise_data <- function(dataset, family) {
  stated <- check_family(family, mixture_families, dataset)
  families <- stated %||% infer_families(dataset)
  is_number <- families %in% c("gaussian", "poisson")
  if (!any(is_number)) {
    return(recognise_levels(dataset, families))
  }
  if (!is.null(stated) && all(stated == stated[1])) {
    return(list(what = paste("of the family", stated[1]), methods = "sslb"))
  }
  if (!is.null(stated) || any(text_features(dataset))) {
    return(list(what = "of mixed types", methods = "bbc2"))
  }
  features <- describe_features(dataset)
  if (!all(are_counts(features))) {
    return(list(what = "of measurements", methods = "sslb"))
  }
  if (dataset$n_features >= 500 && sum(features$nonzero) <= sum(features$n) / 2) {
    return(list(
      what = "of sparse counts", methods = c("bbc1", "sslb"), family = "poisson", binarize = TRUE
    ))
  }
  list(what = "of counts", methods = "sslb", family = "poisson")
}

recognise_levels <- function(dataset, family) {
  levels <- find_levels(dataset, family)
  most <- max(lengths(levels))
  if (most <= 2) {
    list(what = "all binary", methods = "bbc1")
  } else if (is.null(family) && are_genotypes(dataset, levels)) {
    list(what = "of genotypes", methods = c("hbbc", "bbc2"))
  } else {
    list(what = paste("with up to", most, "levels"), methods = "bbc2")
  }
}

# A genotype's variance is that of a binomial with two trials, or a little more across populations.
are_genotypes <- function(dataset, levels) {
  if (dataset$n_features < 100 || !all(vapply(levels, identical, NA, c(0, 1, 2)))) {
    return(FALSE)
  }
  features <- describe_features(dataset)
  ratios <- features$variance / (features$mean * (1 - features$mean / 2))
  isTRUE(stats::median(abs(ratios - 1), na.rm = TRUE) < 0.2)
}
