#' Bicluster data with a method that suits them
#'
#' Picks a method and a preparation from the data, and says in a message what it chose.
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
#'
#' Genotypes go to [fit_bbc2()], and single-cell counts to [fit_sslb()], if `family` is given or an
#' argument that only those take, such as `k` or `k_max`. Single-cell counts are also binarized for
#' the methods `"bbc1"`, `"bbc2"` and `"hbbc"`, unless `family` is given. The fit then has all
#' features, but can select only the most variable, and `predict()` takes raw counts. The
#' prior is then the flat one, `concentration = 1`: genes that vary together within a cell type
#' would lead a learned prior to cut it into parts.
#'
#' @inheritParams fit_bbc1
#' @param x A matrix, sparse Matrix, data frame, SummarizedExperiment, ExpressionSet or Seurat
#'   object.
#' @param family `NULL`, or strings: a family that one of the fitters takes, which then picks it.
#' @param method `"auto"`, `"bbc1"`, `"bbc2"`, `"hbbc"`, `"lbm"`, `"sslb"`, `"gbc"` or `"mfa"`.
#' @param ... Arguments of the fitter, such as `k` and `seed`.
#' @return The fitter's fit.
#' @examples
#' fit <- bicluster(house_votes[-1], k = 2, seed = 1)
#' table(sample_clusters(fit), house_votes$party)
#' plot(fit)
#' @export
bicluster <- function(x, method = "auto", ..., family = NULL, assay = NULL) {
  method <- check_choice(method, c("auto", names(fitters_by_name())))
  given <- rlang::names2(list(...))
  if (method == "gbc") {
    return(fit_gbc(x, ..., family = family, assay = assay))
  }
  if (method == "auto" && needs_gbc(x, given, family)) {
    dataset <- as_layers(x, assay)
    choose_method(list(what = "with layers, a graph or sizes", methods = "gbc"), dataset, given)
    return(fit_gbc(dataset, ..., family = family))
  }
  dataset <- as_dataset(x, assay)
  mixtures <- c("bbc1", "bbc2", "hbbc")
  if (method == "auto" || (method %in% mixtures && is.null(family))) {
    kind <- recognise_data(dataset, family)
    if (method == "auto") method <- choose_method(kind, dataset, given)
    if (isTRUE(kind$binarize) && method %in% mixtures) {
      dataset <- binarize_for_fit(dataset)
      if (!"concentration" %in% given) {
        return(fitters_by_name()[[method]](dataset, ..., concentration = 1))
      }
    }
  }
  if (method == "mfa") {
    check_family(family, "gaussian", dataset)
    return(fit_mfa(dataset, ...))
  }
  fitters_by_name()[[method]](dataset, ..., family = family)
}

needs_gbc <- function(x, arguments, family) {
  is_layered(x) || any(c("graph", "size") %in% arguments) ||
    (is.character(family) && any(family %in% c("binomial", "negbin")))
}

fitters_by_name <- function() {
  list(
    bbc1 = fit_bbc1, bbc2 = fit_bbc2, hbbc = fit_hbbc, lbm = fit_lbm, sslb = fit_sslb,
    gbc = fit_gbc, mfa = fit_mfa
  )
}

# The first of the methods for this kind of data that has all the `arguments` by name, or the last.
choose_method <- function(kind, dataset, arguments) {
  takes_all <- function(method) all(arguments %in% names(formals(fitters_by_name()[[method]])))
  method <- c(Filter(takes_all, kind$methods), rev(kind$methods))[1]
  tell("method", c(
    i = "{count_of(dataset$n_samples, 'sample')} x {count_of(dataset$n_features, 'feature')},
         {kind$what}: fitting {toupper(method)} with {.fn {paste0('fit_', method)}}.",
    " " = "Choose another model with {.arg method}."
  ))
  method
}

binarize_for_fit <- function(dataset) {
  recipe <- binarize_recipe(dataset)
  tell("binarize", c(
    i = "Thinning the counts to {with_commas(round(recipe$target * sum(recipe$means)))} a sample,
         cutting each feature at its mean, and using the {with_commas(length(recipe$kept))} most
         variable, with a flat prior.",
    " " = "For other settings use {.fn binarize}; for the counts, {.code family = \"poisson\"}."
  ))
  dataset <- apply_recipe(recipe, dataset)
  dataset$recipe <- recipe
  dataset
}

# `what` the data are, in words; the `methods` for them, the best first; whether to `binarize`.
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
    return(list(what = "of sparse counts", methods = c("bbc1", "sslb"), binarize = TRUE))
  }
  list(what = "of counts", methods = "sslb")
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
