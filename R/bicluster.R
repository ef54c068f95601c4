#' Find the groups in your data, and what marks each
#'
#' @description
#' Gives the data their usual [preparation], and says in a message what it did.
#'
#' * `bicluster(x)` asks which groups the samples fall into, or whether there are none. It uses
#'   [fit_groups()] for every kind of data.
#' * `bicluster(x, labels = mine)` asks whether your own groups are real, and what marks each.
#' * `bicluster(x, overlap = TRUE)` asks which patterns cut across the samples, so that a sample may
#'   be in several biclusters or in none. It uses [fit_sslb()] with `patterns = TRUE`, or
#'   [fit_gbc()] for layers, for levels and for features of different types.
#'
#' The fourth question, which features vary together, is that of [fit_modules()].
#'
#' An argument that the usual fitter lacks picks a method that has it. So `k_max` picks
#' [fit_sslb()], `graph` picks [fit_gbc()] and `query` picks [fit_modules()]. The fit records the
#' method and the preparation as `fit$method` and `fit$preparation`, and [settings_table()] lists
#' them.
#'
#' @inheritParams fit_bbc1
#' @param x A matrix, sparse Matrix, DelayedArray, data frame, SummarizedExperiment, ExpressionSet
#'   or Seurat object; the path of a file or folder that [read_matrix()] reads; or a named list of
#'   those, or a MultiAssayExperiment.
#' @param samples_in `NULL`, `"rows"` or `"columns"`: where the samples are in a plain table's file.
#'   `predict()` reads a file the same way.
#' @param family `NULL` to read it from the values, or strings: a family that the method takes.
#'   `"binomial"` and `"negbin"` pick [fit_gbc()].
#' @param method `"auto"`, `"groups"`, `"bbc1"`, `"bbc2"`, `"hbbc"`, `"modules"`, `"lbm"`, `"sslb"`,
#'   `"gbc"` or `"mfa"`.
#' @param ... Arguments of the fitter, such as `k`, `labels`, `embedding` and `seed`.
#' @param overlap `TRUE` or `FALSE`: whether biclusters may share samples.
#' @param prepare `TRUE` or `FALSE`: whether to give the data their usual [preparation]. A string
#'   such as `"cells"` names their kind in place of the guess, and layers take a string each, by
#'   name. `NULL` prepares the data for `"auto"`, `"groups"` and `"modules"`, unless there is a
#'   `query`. For another method it leaves them as they are, except that sparse counts are binarized
#'   for BBC1, BBC2 and HBBC.
#' @param exclude `NULL`, or features by name, by position or as logicals. They stay out of the
#'   search and out of the samples' depths. [marker_table()] can still list them.
#' @return The fitter's fit.
#' @examples
#' fit <- bicluster(house_votes[-1], seed = 1)
#' fit
#' table(sample_clusters(fit), house_votes$party)
#' plot(fit)
#' @export
bicluster <- function(x, method = "auto", ..., overlap = FALSE, covariates = NULL, family = NULL,
                      assay = NULL, samples_in = NULL, prepare = NULL, exclude = NULL) {
  check_given(x)
  method <- check_choice(method, c("auto", model_names()))
  check_overlap(overlap, method)
  given <- setdiff(rlang::names2(list(...)), "")
  if (method == "modules" || (method == "auto" && "query" %in% given)) {
    return(bicluster_modules(
      x, method, family, ...,
      covariates = covariates, prepare = prepare, exclude = exclude, assay = assay,
      samples_in = samples_in
    ))
  }
  is_usual <- if (method == "auto") suits_groups(given, family, overlap) else method == "groups"
  takes_layers <- method == "auto" || spec_named(method)$takes_layers
  dataset <- as_oriented(
    x, samples_in, if (takes_layers) as_layers else as_dataset, assay,
    most_fitted_whole(if (is_usual) list(...)[["sketch"]] %||% formals(fit_groups)$sketch)
  )
  taken <- take_covariates(dataset, covariates)
  dataset <- if (is.null(family) && !is_usual) with_types(taken$dataset) else taken$dataset
  if (!is.null(covariates)) covariates <- list2DF(check_covariate_values(taken$columns, dataset))
  dataset$is_announced <- method == "auto"
  spec <- spec_named(
    if (method == "auto") choose_method(dataset, given, family, overlap) else method
  )
  prepare <- prepare %||%
    (method == "auto" || formals(spec$fitter)$prepare || has_own_steps(spec, dataset))
  fitter <- if (overlap) spec$overlap_fitter(list(...)) else spec$fitter
  if ("family" %in% names(formals(spec$fitter))) {
    return(fitter(
      dataset, ...,
      family = family, covariates = covariates, prepare = prepare, exclude = exclude
    ))
  }
  check_family(family, spec$rules()$families, dataset)
  fitter(dataset, ..., covariates = covariates, prepare = prepare, exclude = exclude)
}

bicluster_modules <- function(.x, .method, .family, ...) {
  if (!is.null(.family)) reject_argument("family", "NULL for co-expression modules", .family)
  if (.method == "auto") {
    tell("method", c(i = "Data sets with a query: fitting with {.fn fit_modules}."))
  }
  fit_modules(.x, ...)
}

check_overlap <- function(overlap, method) {
  if (check_flag(overlap) && method != "auto" && !spec_named(method)$overlaps) {
    reject_argument("method", "\"auto\", \"sslb\" or \"gbc\" with `overlap = TRUE`", method)
  }
}

# The dataset that `read` makes of `x`, whose samples may be said to be its columns.
as_oriented <- function(x, samples_in, read, assay, most_read) {
  if (is.null(samples_in)) {
    return(read(x, assay, most_read = most_read))
  }
  samples_in <- check_choice(samples_in, c("rows", "columns"))
  if (!is_path(x)) {
    reject_argument(
      "samples_in", "NULL unless `x` is the path of a file", samples_in,
      "Samples are the rows of a matrix or data frame. Transpose it with {.code t(x)}."
    )
  }
  read_dataset(new_request(x, samples_in, assay = assay), most_read = most_read)
}

# Whether the fitter of the `method` has all the `arguments`.
takes_all <- function(method, arguments) {
  all(arguments %in% names(formals(spec_named(method)$fitter)))
}

needs_gbc <- function(family) any(family %in% c("binomial", "negbin"))

suits_groups <- function(arguments, family, overlap) {
  !overlap && !needs_gbc(family) && takes_all("groups", arguments)
}

# Whether the data are counts that the model cannot do without its own steps for.
has_own_steps <- function(spec, dataset) {
  are_counts <- !is.null(dataset$types) && all(dataset$types$families == "poisson")
  are_counts && !is.null(spec$steps(list(family = "poisson", values = as_numbers(dataset))))
}

# The usual method, or else the first that has all the `arguments`: of those that suit the data, and
# then of all.
choose_method <- function(dataset, arguments, family, overlap) {
  if (suits_groups(arguments, family, overlap)) {
    return("groups")
  }
  suited <- if (needs_gbc(family) || !is.null(dataset$layers)) {
    "gbc"
  } else {
    suited_methods(dataset, family, overlap)
  }
  others <- if (overlap) c("sslb", "gbc") else c("sslb", "bbc2", setdiff(model_names(), "modules"))
  tried <- union(suited, if (is.null(dataset$layers)) others)
  c(Filter(function(one) takes_all(one, arguments), tried), if (!overlap) "groups", suited)[1]
}

suited_methods <- function(dataset, family, overlap) {
  types <- dataset$types
  families <- check_family(family, family_names, dataset) %||% types$families[!types$is_aside]
  is_uniform <- length(unique(families)) == 1
  if (overlap) {
    return(if (is_uniform && !families[1] %in% level_families) "sslb" else "gbc")
  }
  if (all(families == "bernoulli")) {
    return("bbc1")
  }
  if (all(families %in% level_families)) {
    is_assay <- is.null(family) && length(families) >= least_assay_features &&
      !any(text_features(dataset))
    return(c(if (is_assay && are_genotypes(describe_features(dataset))) "hbbc", "bbc2"))
  }
  if (is_uniform) c(if (has_own_steps(spec_named("bbc1"), dataset)) "bbc1", "sslb") else "bbc2"
}
