#' Bicluster data with a method that suits them
#'
#' Gives the data their usual [preparation], picks a method, and says in a message what it did. The
#' fit records both, as `fit$method` and `fit$preparation`; [settings_table()] lists them.
#'
#' | Data | Method |
#' |---|---|
#' | binary, or sparse counts such as those of single cells | [fit_bbc1()] |
#' | genotypes | [fit_hbbc()] |
#' | other levels, with or without numbers beside them | [fit_bbc2()] |
#' | other counts, and measurements | [fit_sslb()] |
#' | a list of layers, or a MultiAssayExperiment | [fit_gbc()] |
#'
#' If that method lacks an argument that you give, the first that has all of them is used. So
#' `k_max` picks [fit_sslb()], `graph` picks [fit_gbc()] and `query` picks [fit_modules()].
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
#' @param prepare `TRUE` or `FALSE`: whether to give the data their usual [preparation]. `NULL`
#'   prepares them for `method = "auto"`. For a named method it leaves them as they are, except that
#'   sparse counts are binarized for BBC1, BBC2 and HBBC.
#' @return The fitter's fit.
#' @examples
#' fit <- bicluster(house_votes[-1], k = 2, seed = 1)
#' table(sample_clusters(fit), house_votes$party)
#' plot(fit)
#' @export
bicluster <- function(x, method = "auto", ..., family = NULL, assay = NULL, samples_in = NULL,
                      prepare = NULL) {
  method <- check_choice(method, c("auto", model_names()))
  if (!is.null(prepare)) check_flag(prepare)
  given <- setdiff(rlang::names2(list(...)), "")
  if (method == "modules" || (method == "auto" && "query" %in% given)) {
    if (!is.null(family)) reject_argument("family", "NULL for co-expression modules", family)
    if (isTRUE(prepare)) {
      reject_argument("prepare", "NULL or FALSE for co-expression modules", prepare)
    }
    if (method == "auto") {
      tell("method", c(i = "Data sets with a query: fitting with {.fn fit_modules}."))
    }
    return(fit_modules(x, ..., assay = assay, samples_in = samples_in))
  }
  takes_layers <- method == "auto" || spec_named(method)$takes_layers
  dataset <- as_oriented(x, samples_in, if (takes_layers) as_layers else as_dataset, assay)
  if (is.null(family)) dataset <- with_types(dataset)
  dataset$is_announced <- method == "auto"
  spec <- spec_named(if (method == "auto") choose_method(dataset, given, family) else method)
  prepare <- prepare %||% (method == "auto" || has_own_steps(spec, dataset))
  if ("family" %in% names(formals(spec$fitter))) {
    return(spec$fitter(dataset, ..., family = family, prepare = prepare))
  }
  check_family(family, spec$rules()$families, dataset)
  spec$fitter(dataset, ..., prepare = prepare)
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

# Whether the data are counts that the model cannot do without its own steps for.
has_own_steps <- function(spec, dataset) {
  are_counts <- !is.null(dataset$types) && all(dataset$types$families == "poisson")
  are_counts && !is.null(spec$steps(list(family = "poisson", values = as_numbers(dataset))))
}

# Of the methods for the data, and then of all, the first that has all the `arguments`.
choose_method <- function(dataset, arguments, family) {
  suited <- suited_methods(dataset, family)
  methods <- if (is.null(dataset$layers)) {
    union(suited, c("sslb", "bbc2", model_names()))
  } else {
    suited
  }
  takes_all <- function(method) all(arguments %in% names(formals(spec_named(method)$fitter)))
  c(Filter(takes_all, setdiff(methods, "modules")), suited)[1]
}

suited_methods <- function(dataset, family) {
  if (!is.null(dataset$layers) || any(family %in% c("binomial", "negbin"))) {
    return("gbc")
  }
  types <- dataset$types
  families <- check_family(family, bbc_rules()$families, dataset) %||%
    types$families[!types$is_aside]
  if (all(families == "bernoulli")) {
    return("bbc1")
  }
  if (all(families %in% level_families)) {
    is_assay <- is.null(family) && length(families) >= least_assay_features &&
      !any(text_features(dataset))
    return(c(if (is_assay && are_genotypes(describe_features(dataset))) "hbbc", "bbc2"))
  }
  if (length(unique(families)) > 1) {
    return("bbc2")
  }
  c(if (has_own_steps(spec_named("bbc1"), dataset)) "bbc1", "sslb")
}
