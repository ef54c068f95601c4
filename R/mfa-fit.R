#' Mixtures of factor analyzers that group the features
#'
#' @description
#' Clusters the samples and, inside each cluster, groups the features that vary together (Tu and
#' Subedi 2020). A cluster is a normal component with the covariance \eqn{B T B' + D}. \eqn{B} puts
#' each feature in one of `q` groups, \eqn{T} holds the variance of each group's factor, and
#' \eqn{D} each feature's noise. A bicluster is a component with one of its groups.
#'
#' Every combination of `models`, `k` and `q` is fitted, and BIC chooses among them.
#'
#' @section Choosing among the K that come back:
#' Where the model fits badly, BIC makes up for it with components that another sample would not
#' show. With `criterion = "stability"`, each K's best candidate is refitted to ten pairs of halves
#' as in [stability()], from the highest BIC down. The first is chosen whose components all have a
#' `sample_agreement` of 0.6 or more. One component always passes. If no K does, BIC's choice stays,
#' with a warning. A real cluster that half of the samples cannot show is lost by this rule.
#'
#' @section Models:
#' A model's four letters say whether `B`, `T` and `D` are the same in all components, and whether
#' `D` is the same for all features: `C` for constrained, `U` for unconstrained. A second letter
#' `I`, as in `"UIUU"`, fixes `T` at the identity. That gives the families of Martella, Alfo and
#' Vichi (2008) and of Wong, Mutch and McNicholas (2017).
#'
#' Where the first two letters are `UU` or `UI`, components may differ in `q`. The search moves
#' from the best fits with equal `q` by one component at a time.
#'
#' @section Results:
#' Components are numbered from the largest. Biclusters are numbered by component, and within one
#' by the variance that their factors explain. [sample_clusters()] gives the components, and
#' [feature_clusters()] the groups of the first; [feature_membership()] has those of all. A
#' feature's probabilities are given the other features' groups. A component that is no sample's
#' likeliest is left out, with a message.
#'
#' [model_table()] has a row for each candidate, with these columns. Criteria are in the data's
#' units.
#' * `k`, `model`, and whether it was `selected`.
#' * `q`, the most groups in a component, and `groups`, the number in each as text.
#' * `log_likelihood`, and `df`, the paper's count of parameters. Signs add none.
#' * `bic`: twice the log-likelihood less `df` times log n. **Higher is better**: it is minus what
#'   [BIC()] gives. `icl` adds twice the sum of the log probabilities of the samples' clusters.
#' * `iterations` and `converged`, of the best start.
#' * `starts`, and how many `failed`, mostly since a component shrank below two samples. If all
#'   did, the criteria are `NA`.
#' * With `criterion = "stability"`, the lowest `agreement` of a component, and whether all come
#'   back, as `comes_back`. They are `NA` for the candidates that were not refitted.
#'
#' `coef()` gives a list, in the data's units: the `proportions`; the features x components
#' matrices `means`, `noise` and `groups`; and lists by component of `loadings` and
#' `factor_variances`. A component's covariance is \eqn{B T B' + D} with the loadings as \eqn{B}.
#' `fitted()` weighs the components' means by each sample's probabilities.
#'
#' @section Data:
#' Missing cells are integrated out. Features that do not vary are set aside, with a message.
#' Sparse data are made dense. Put skewed data, such as intensities and counts, on a log scale.
#'
#' @inheritParams fit_sslb
#' @param k Whole numbers: the candidates for the number of components. `NULL` goes up from 1 until
#'   two in a row bring no gain.
#' @param q Whole numbers: the candidates for the number of groups in a component. `NULL` is 1 to 8,
#'   or to the number of features. A list of vectors gives each component's number, as in
#'   `list(c(3, 3, 2))`, and so the number of components.
#' @param models Strings such as `"UUCU"`, or `NULL` for the 16 from `"UUUU"` to `"CCCC"`.
#' @param signed `TRUE` or `FALSE`: whether a group may hold features that vary in opposite ways.
#' @param standardize `TRUE` or `FALSE`: whether the model is for features scaled to a variance of
#'   1. A group's features share one covariance, so their units matter.
#' @param equal_q `TRUE` or `FALSE`: whether to keep to the same `q` in all components.
#' @param min_variance A number: the least noise variance, as a share of the feature's variance.
#'   Features with many tied values get a higher floor.
#' @param starts A whole number: the fresh starts for each candidate. `NULL` is from 2 to 10, more
#'   for few candidates and small data. Candidates also start from each other's fits.
#' @param max_iter A whole number: the most iterations of a start.
#' @param tol A number: a start ends when Aitken's estimate of its final log-likelihood, and the
#'   log-likelihood itself, change by less than this.
#' @param criterion A string: `"bic"` chooses the highest BIC, and `"stability"` the highest among
#'   the K whose clusters all come back in halves of the samples.
#' @return A fit of class `mfa_fit` and `bicluster_fit`. Read it with [biclusters()],
#'   [model_table()], [plot()][plot.bicluster_fit] and [predict()][predict.bicluster_fit].
#' @references
#' Tu and Subedi (2020). A family of mixture models for biclustering.
#' @examples
#' sim <- simulate_biclusters("mfa2", n_samples = 500, seed = 1)
#' fit <- fit_mfa(sim$x, k = 2:3, q = 2:3, standardize = FALSE, seed = 1)
#' fit
#' coef(fit)$groups
#' plot(fit, "bic")
#' plot(fit, "correlation")
#' @export
fit_mfa <- function(x, k = 1:4, q = NULL, models = NULL, signed = FALSE, standardize = TRUE, ...,
                    equal_q = FALSE, min_variance = 1e-4, starts = NULL, max_iter = 1000,
                    tol = 0.01, assay = NULL, seed = NULL,
                    threads = getOption("bayesbiclust.threads", 2), progress = interactive(),
                    BPPARAM = NULL, # nolint: object_name_linter.
                    checkpoint = NULL, keep_data = TRUE, prepare = FALSE,
                    covariates = NULL, criterion = c("bic", "stability")) {
  fit_model("mfa")
}

check_mfa <- function(data, k, q, models, signed, standardize, equal_q, min_variance, starts,
                      max_iter, tol, criterion, given) {
  settings <- c(solver_settings(starts %||% 1, max_iter, tol), list(
    models = check_mfa_models(models), signed = check_flag(signed),
    standardize = check_flag(standardize), equal_q = check_flag(equal_q),
    min_variance = check_between(min_variance, 1e-10, 0.5),
    criterion = check_choice(criterion, c("bic", "stability"))
  ))
  if (settings$criterion == "stability" && data$n_samples < least_halved) {
    wanted <- paste("\"bic\" with fewer than", least_halved, "samples")
    reject_argument("criterion", wanted, settings$criterion)
  }
  if (is.null(starts)) settings$starts <- NA_integer_
  n_varying <- sum(describe_data(data)$variance[data$tested] > 0)
  settings$q <- check_mfa_q(q, if (n_varying > 0) n_varying else Inf, settings$models)
  settings$k <- mfa_components(k, !"k" %in% given, settings$q, data)
  settings
}

# `judge(result, data, run)` says whether a result's clusters come back: see choose_stable().
run_mfa <- function(data, settings, run, judge) {
  features <- describe_data(data)
  preparation <- numeric_preparation(data, features, FALSE, TRUE, settings$standardize)
  preparation$centre <- preparation$means[preparation$used]
  used <- features[preparation$used, ]
  check_mfa_memory(data$n_samples, nrow(used), settings, run$threads)
  values <- analyzer_values(data, preparation)
  shares <- pmax(apply(values, 2, rounding_share), settings$min_variance)
  problem <- c(settings, list(
    values = values, floors = shares * used$variance * preparation$scale^2,
    log_jacobian = sum(used$n * log(preparation$scale))
  ))
  search <- search_mfa(problem, run)
  if (settings$criterion == "stability") {
    search <- choose_stable(search, function(search) {
      result <- suppressMessages(
        mfa_result(search, problem, preparation, data), "bayesbiclust_message"
      )
      judge(c(result, list(settings = settings)), data, run)
    })
  }
  report_failed_starts(search$models, values, data)
  check_for_gradients(mfa_result(search, problem, preparation, data), data, run)
}

# Where there are samples enough, starts fail because a component closes in on an outlier.
report_failed_starts <- function(models, values, dataset) {
  k <- models$k[models$selected] + 1
  rivals <- models[models$k == k, ]
  if (nrow(values) >= 10 * k && sum(rivals$failed) > 0.25 * sum(rivals$starts)) {
    at <- which.max(rowSums(scale(values)^2, na.rm = TRUE))
    furthest <- names_or_positions(dataset$sample_names, at) # nolint: object_usage_linter.
    caution("starts", c(
      "With {k} components, {sum(rivals$failed)} of {sum(rivals$starts)} starts failed, so there may
       be more than were found.",
      i = "Look for outliers; the furthest sample is {list_some(furthest)}."
    ))
  }
}

# The share of a feature's variance that rounding would explain, were rounding the cause of its
# ties. Without this floor, a component could gain without end by collecting tied samples.
rounding_share <- function(values) {
  values <- values[!is.na(values)]
  counts <- as.double(tabulate(match(values, values)))
  (sum(counts * (counts - 1)) / length(values)^2)^2
}

mfa_model_names <- function(second_letters) {
  letters <- expand.grid(c("U", "C"), c("U", "C"), second_letters, c("U", "C"))
  do.call(paste0, rev(letters))
}

check_mfa_models <- function(models) {
  if (is.null(models)) {
    return(mfa_model_names(c("U", "C")))
  }
  known <- mfa_model_names(c("U", "C", "I"))
  if (!is.character(models) || length(models) == 0 || !all(models %in% known)) {
    reject_argument(
      "models", "NULL, or names of four letters such as \"UUCU\"",
      if (is.character(models)) setdiff(models, known) else models,
      "Each letter is U or C, and the second may be I."
    )
  }
  unique(models)
}

allows_unequal_q <- function(models) substr(models, 1, 2) %in% c("UU", "UI")

# Sorted candidates, or a list of each component's number.
check_mfa_q <- function(q, n_features, models) {
  if (is.null(q)) {
    return(seq_len(min(n_features, 8)))
  }
  if (length(q) == 0) reject_argument("q", "NULL, whole numbers, or a list of them", q)
  each <- lapply(if (is.list(q)) unname(q) else list(q), check_whole, max = limits$clusters,
                 single = FALSE, arg = "q")
  if (max(unlist(each)) > n_features) {
    reject_argument(
      "q", paste("at most the number of features that vary,", n_features), max(unlist(each)),
      "Use a smaller {.arg q}. If the samples are columns, transpose with {.code t(x)}."
    )
  }
  if (!is.list(q)) {
    return(sort(unique(each[[1]])))
  }
  if (any(lengths(lapply(each, unique)) > 1) && !any(allows_unequal_q(models))) {
    reject_argument("models", "one that starts with UU or UI when components differ in `q`", models)
  }
  unique(each)
}

# The default keeps to the numbers that the samples can fill.
mfa_components <- function(k, is_default, q, dataset) {
  if (is.list(q)) {
    implied <- sort(unique(lengths(q)))
    if (!is_default && !is.null(k) && !setequal(check_candidates(k, dataset), implied)) {
      reject_argument("k", paste("the lengths of the vectors in `q`,", list_some(implied)), k)
    }
    return(check_candidates(implied, dataset))
  }
  check_candidates(if (is_default) k[k <= max(dataset$n_samples / 2, 1)] else k, dataset)
}

check_mfa_memory <- function(n, p, settings, threads) {
  k <- max(settings$k %||% 10)
  n_fits <- length(settings$models) * length(settings$q) * max(settings$starts, 4, na.rm = TRUE)
  by_sample <- p * (5 + threads) + 3 * threads * k * max(unlist(settings$q))
  check_memory(
    8 * as.double(n) * by_sample + 100 * n_fits * k * p,
    "This fit", "Use fewer candidates, or fewer features: see {.fn select_variable}."
  )
}
