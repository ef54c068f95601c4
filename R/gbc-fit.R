#' Generalized biclustering of mixed data, with a graph of the features
#'
#' @description
#' Finds overlapping biclusters in features of different types, such as several omics layers on the
#' same samples (Li, Chang, Kundu and Long 2020). A cell's natural parameter is its feature's
#' intercept plus scores times loadings, both sparse. An EM algorithm finds a mode of the posterior,
#' and BIC chooses the penalties. With a `graph`, neighbours tend to be selected together.
#'
#' @section Data:
#' Without `family`, each feature's is read from its values as [preparation] describes:
#'
#' | Values | Family |
#' |---|---|
#' | any two values | `"bernoulli"` |
#' | genotypes, and counts that vary less than a Poisson's | `"binomial"`, up to the largest count |
#' | other counts | `"negbin"`, with its size estimated |
#' | measurements, and ratings that are not binomial | `"gaussian"` |
#'
#' A layer's features are read together. Among sparse counts, a rare feature that has only 0 and 1
#' is a count too. If under 15% of a layer's counts look binomial, they are read as `"negbin"`. If
#' the fit then shows that many are binomial after all, it is made again, with a message.
#'
#' In a layer with ten or more Poisson or negative binomial features, each sample has a depth, which
#' is fitted with its scores. Missing cells are left out of the likelihood, and so are the layers
#' that a sample lacks. Features that do not vary are set aside, with a message.
#'
#' If a feature's name repeats, or a layer has no names, all names become `layer:name`. In `graph`,
#' a bare name then stands for its feature in every layer.
#'
#' @section Results:
#' Biclusters are told from [confounders()] as in [fit_sslb()]. [feature_table()] gives each
#' feature's layer, family and size. `fitted()` is on the data's scale.
#'
#' [model_table()] has a row for each setting that was tried:
#' * `k`, the factors of its `start`, and `n_factors`, those that are left at the mode.
#' * The penalties `nu1` and `nu4`, and the number of `nonzero` scores and loadings.
#' * `bic`: `nonzero` times the log of the number of observed cells, less twice the
#'   `log_likelihood`. The lowest is `selected`, among the settings that have `lost` no factor. If
#'   all have lost some, each start offers its lightest setting that lost the fewest, and these are
#'   compared by `lost` and then by `bic`. A factor counts as lost only if its members fitted better
#'   than chance at the start. With `membership = "paper"` and no `k`, BIC alone decides.
#' * `iterations`, and whether it `converged`.
#'
#' @inheritParams fit_sslb
#' @param x One data set, as in [fit_sslb()]; a named list of those, whose samples are matched by
#'   name; or a MultiAssayExperiment.
#' @param k Whole numbers: the candidates for the number of factors; those that fit only noise
#'   may still vanish. `NULL` takes those that stand above the noise, up to 50.
#' @param family `NULL`, or strings among `"gaussian"`, `"bernoulli"`, `"binomial"`, `"poisson"` and
#'   `"negbin"`: one for all features, one each, or one for each layer by name.
#' @param size `NULL`, or numbers, given as `family` is: a binomial's trials or a negative
#'   binomial's size. `NA` leaves it to the data. The other families ignore it.
#' @param graph `NULL`; a two-column matrix or data frame of features' names or positions; an
#'   adjacency matrix; or an igraph. Directions, weights, loops and repeated edges are ignored.
#' @param membership `"calibrated"` for probabilities from a two-group mixture on each side of each
#'   factor, or `"paper"` for the non-zero entries.
#' @param nu1,nu4 Numbers, or `NULL` to search: the candidates for the mean log rate of the
#'   loadings' Laplace prior, and for the scale of the scores' rates. Higher is sparser. The factors
#'   have a fixed scale here, so useful values are lower than the paper's: about 3 and 20. One
#'   penalty is changed at a time, so not every pair of candidates is tried.
#' @param starts A whole number: the fits to make for each `k`.
#' @param max_iter A whole number: the most iterations for a setting.
#' @param tol A number: a setting ends when an iteration raises the log posterior by less than this
#'   for each sample and feature.
#' @return A fit of class `gbc_fit` and `bicluster_fit`. Read it with [biclusters()],
#'   [sample_scores()], [plot()][plot.bicluster_fit] and [predict()][predict.bicluster_fit].
#' @references
#' Li, Chang, Kundu and Long (2020). Bayesian generalized biclustering analysis via adaptive
#' structured shrinkage.
#' @examples
#' sim <- simulate_biclusters("gbc", family = "mixed", n_features = 300, k = 3, seed = 1)
#' fit <- fit_gbc(sim$x, graph = sim$graph, seed = 1)
#' fit
#' compare_biclusters(fit, sim$truth)
#' head(feature_table(fit))
#' @export
fit_gbc <- function(x, k = NULL, family = NULL, size = NULL, graph = NULL,
                    membership = c("calibrated", "paper"), ..., nu1 = NULL, nu4 = NULL, starts = 1,
                    max_iter = 500, tol = 0.001, assay = NULL, seed = NULL,
                    threads = getOption("bayesbiclust.threads", 2), progress = interactive(),
                    BPPARAM = NULL, # nolint: object_name_linter.
                    checkpoint = NULL, keep_data = TRUE, prepare = FALSE,
                    covariates = NULL) {
  fit_model("gbc")
}

check_gbc <- function(data, k, family, size, graph, membership, nu1, nu4, starts, max_iter, tol) {
  features <- describe_data(data)
  c(solver_settings(starts, max_iter, tol), list(
    k = check_candidates(k, data), membership = check_choice(membership, c("calibrated", "paper")),
    nu1 = check_penalties(nu1, -10, 50), nu4 = check_penalties(nu4, 1e-3, 1e9),
    inputs = list(
      is_inferred = is.null(family), features = features, edges = as_edges(graph, data),
      links = describe_links(data, features, family, size)
    )
  ))
}

run_gbc <- function(data, settings, run) {
  inputs <- settings$inputs
  settings$inputs <- NULL
  fit_links <- function(links) {
    preparation <- link_preparation(data, inputs$features, links)
    tasks <- gbc_tasks(settings, data$n_samples, length(preparation$used), nrow(inputs$edges))
    model <- c(settings, list(problem = gbc_problem(data, preparation, inputs$edges)))
    results <- run_tasks(cpp_gbc_fits, tasks, model, run, "Tuning the penalties")
    gbc_result(results, preparation, inputs$edges, data, settings)
  }
  result <- fit_links(inputs$links)
  hidden <- if (inputs$is_inferred) hidden_binomials(result, data)
  if (length(hidden) > 0) {
    inputs$links[hidden, ] <- list("binomial", inputs$features$max[hidden], TRUE)
    tell(c("families", "family"), c(i = "Fitting again with {count_of(length(hidden), 'feature')} as
                                         binomial, since they vary less than counts do."))
    result <- suppressMessages(fit_links(inputs$links), classes = "bayesbiclust_message")
  }
  if (result$parameters$is_full && min(data$n_samples, data$n_features) > 2 * most_gbc_factors) {
    caution("k", c(
      "The search is limited to {most_gbc_factors} factors, and there may be more biclusters.",
      i = "Give a larger {.arg k}."
    ))
  }
  finish_factors(result, data, settings, run)
}

most_gbc_factors <- 50

check_penalties <- function(x, min, max, arg = rlang::caller_arg(x)) {
  if (is.null(x)) numeric() else sort(unique(check_between(x, min, max, single = FALSE, arg = arg)))
}

gbc_tasks <- function(settings, n, p, n_edges) {
  if (any(settings$k > p)) {
    reject_argument("k", paste("at most the number of features that vary,", p), max(settings$k))
  }
  ks <- settings$k %||% min(max(min(n, p) %/% 2, 1), most_gbc_factors)
  by_item <- 200 * max(ks) + 50 * sum(ks) * settings$starts
  check_memory(
    32 * as.double(n) * p + 200 * n_edges + by_item * (n + p),
    "This fit", "Use a smaller {.arg k}, or fewer features: see {.fn select_variable}."
  )
  grid <- expand.grid(start = seq_len(settings$starts), k = ks)
  Map(list, k = grid$k, start = grid$start, is_fixed = !is.null(settings$k))
}
