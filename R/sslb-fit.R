#' Spike-and-slab lasso biclustering of measurements and counts
#'
#' @description
#' Finds overlapping biclusters with the factor model of Moran, Rockova and George (2021): the data
#' are scores times loadings plus noise, both sparse, and a bicluster is a factor's samples and
#' features. An EM algorithm finds a mode of the posterior.
#'
#' `start = "random", membership = "paper", intercept = FALSE` is the published procedure, on the
#' data as they are; for counts add `family = "gaussian"`. With any other settings each feature is
#' scaled to unit noise inside, so its units do not matter.
#'
#' @section Data:
#' Missing cells are left out of the likelihood. Features that do not vary are set aside, with a
#' message. Data that are mostly zeros are held sparse.
#'
#' With `family = "poisson"`, a count's mean is its sample's depth times the linear model. The mode
#' takes the count's variance to be the depth times a constant for each feature, and calibrated
#' memberships take it to be in proportion to the fitted mean. Both allow for overdispersion.
#'
#' With `family = "negbin"`, the logarithm of a count's mean is its sample's size factor plus the
#' linear model. The likelihood is that family's normal approximation, on the log scale that makes
#' its variance constant. [fit_gbc()] has the exact one, and takes longer.
#'
#' @section Biclusters and confounders:
#' A factor is a bicluster if its scores fall into two groups, and it has at least three samples and
#' two features. Its `support`, from 0 to 1, is 1 less the chance that noise or a gradient would
#' look so, and must reach 0.95. Even then it is set aside if it repeats stronger biclusters, or if
#' it has under a tenth of the samples and at least half of the features. The factors that are set
#' aside stay in the model, and [confounders()] gives the reason for each.
#' Beside an intercept, a shift in most samples is the opposite shift in the others, and is reported
#' as that.
#'
#' A large group of real samples is often spread over several gradients. So the tests of
#' [fit_groups()] look for groups among the confounders, unless `k` is given or the family is
#' Poisson. A new group that they support becomes a bicluster too, if it has markers and is sharper
#' than a cut through a gradient. A sample's score is the mean of its probability and of what the
#' confounders predict for that.
#'
#' With `membership = "paper"`, no groups are sought. A factor is then a confounder if it covers
#' half of the samples or of the features, or if it has fewer than two of either.
#'
#' @section Patterns:
#' A factor finds samples in which some features are high or low. With `patterns = TRUE`, which
#' `bicluster(x, overlap = TRUE)` sets, two other kinds of bicluster are sought first. The column
#' `pattern` of [tidy()] then says which kind each bicluster is.
#'
#' | `pattern` | Inside the bicluster |
#' |---|---|
#' | `level` | The features are higher or lower than in the other samples. This is a factor. |
#' | `constant` | All cells have one value. |
#' | `constant features` | Each feature has one value in all the samples. |
#' | `constant samples` | Each sample has one value in all the features. |
#' | `shift` | The features follow one profile, each plus a constant of its own. |
#' | `scale` | They follow one profile, each times a constant of its own. |
#' | `shift and scale` | Both. It may also be the samples that follow a profile of the features. |
#' | `trend` | They rise or fall through the samples in one order, but not in proportion. |
#' | `added` | The same amount is added to every count. |
#'
#' The kinds from `constant` to `trend` are *coherent*: their values need not be large, but they lie
#' close to the pattern. Their noise must have under a third of the variance that is found around
#' them, and less than any block of their size would have by chance. They are sought in measurements
#' of up to 10 million cells, and hold at least six and at most half of the samples and of the
#' features. The factors are fitted to the other cells. A coherent bicluster's scores and loadings
#' are those of the one factor that is most like it, and `fitted()` gives the pattern itself.
#'
#' Coherent patterns are not sought in counts or in a sparse Matrix. The search also leaves out the
#' features that have under ten distinct values, or that are missing in over a quarter of the
#' samples.
#'
#' If counts are a sum of blocks that each add a constant, the blocks are reported in place of
#' factors, and the counts are not corrected for depth. This needs at least 20 samples and 20
#' features, at most 5 million cells, and no missing cell. It is turned off by `covariates`,
#' `exclude`, `family = "negbin"`, or naming a kind of data in `prepare`.
#'
#' @inheritParams fit_bbc1
#' @param x A matrix, sparse Matrix or data frame of numbers, with samples in rows. It may also be
#'   one of the [input_objects], or the path of a file that [read_matrix()] reads.
#' @param k_max A whole number of at most 250, or `NULL`: the most factors. If the data would take
#'   more there is a warning, and `NULL` grows it instead.
#' @param k A whole number or `NULL`: the biclusters to report, from the strongest. The others stay
#'   in the model as confounders, and there is a warning if it finds fewer. `NULL` reports all.
#' @param family `"gaussian"`, `"poisson"`, `"negbin"`, or `NULL` to read it from the values. Counts
#'   are then negative binomial if they are deep and vary more than Poisson counts, and otherwise
#'   Poisson. With `membership = "paper"` or `intercept = FALSE`, they are always read as Poisson.
#' @param prior `"ibp"`, `"pitman_yor"` or `"beta_binomial"`: the prior on the share of samples in
#'   each factor.
#' @param start `"svd"` for rotated singular vectors, or `"random"` for the paper's normal loadings.
#' @param membership `"calibrated"` for probabilities from a two-group mixture on each side of each
#'   factor. `"paper"` takes the non-zero loadings, and the scores that are likelier in the slab.
#' @param intercept `TRUE` or `FALSE`: whether each feature has an intercept.
#' @param spikes Rising numbers of at least 1, or `NULL`: the ladder of the loadings' spike
#'   parameter. `NULL` is the paper's, from 1 to \eqn{10^7}, with `membership = "paper"` or a random
#'   start, and 200, 500 otherwise.
#' @param patterns `TRUE` or `FALSE`: whether to look for coherent patterns too, and for blocks of
#'   counts that add up. It needs the default `k`, `membership` and `intercept`.
#' @param starts A whole number: the fits to make. The one with the lowest BIC is kept.
#' @param max_iter A whole number: the most iterations on each rung of the ladder.
#' @param tol A number: a rung ends when the loadings change by less than this, relatively.
#'   With the default `start` and `membership`, the rungs before the last end at ten times this.
#' @param BPPARAM `NULL`, or a BiocParallel back end to spread the starts over.
#' @return A fit of class `sslb_fit` and `bicluster_fit`. Read it with [biclusters()],
#'   [sample_scores()], [plot()][plot.bicluster_fit] and [predict()][predict.bicluster_fit].
#' @references
#' Moran, Rockova and George (2021). Spike-and-slab Lasso biclustering.
#' @examples
#' sim <- simulate_biclusters("sslb2", n_samples = 150, n_features = 300, k = 7, seed = 1)
#' fit <- fit_sslb(sim$x, seed = 1)
#' summary(fit)
#' compare_biclusters(fit, sim$truth)
#' plot(fit, "supports")
#' @export
fit_sslb <- function(x, k_max = NULL, family = NULL,
                     prior = c("ibp", "pitman_yor", "beta_binomial"), start = c("svd", "random"),
                     membership = c("calibrated", "paper"), intercept = TRUE, ..., spikes = NULL,
                     starts = 1, max_iter = 500, tol = 0.001, assay = NULL, seed = NULL,
                     threads = getOption("bayesbiclust.threads", 2), progress = interactive(),
                     BPPARAM = NULL, # nolint: object_name_linter.
                     checkpoint = NULL, keep_data = TRUE, prepare = FALSE, k = NULL,
                     covariates = NULL, patterns = FALSE) {
  fit_model("sslb")
}

sslb_rules <- function(family = NULL) {
  data_rules(c("gaussian", "poisson", "negbin"), family, is_uniform = TRUE, least_for_depth = 1)
}

# Deep counts vary by a factor, as a negative binomial with a log link does. The published procedure
# takes the data as they are.
sslb_needs <- function(part, data, membership, intercept) {
  if (part$family != "poisson") {
    return(NULL)
  }
  features <- summary_of(part)
  is_deep <- !is.null(data$inferred) && identical(membership[1], "calibrated") &&
    isTRUE(intercept) &&
    stats::median(features$mean) >= least_deep_count && overdispersion(part) > 0
  if (is_deep || "negbin" %in% data$families) c("size_factors", "log_negbin")
}

check_sslb <- function(data, k, k_max, prior, start, membership, intercept, spikes, starts,
                       max_iter, tol, patterns) {
  settings <- c(solver_settings(starts, max_iter, tol), list(
    prior = check_choice(prior, c("ibp", "pitman_yor", "beta_binomial")),
    start = check_choice(start, c("svd", "random")),
    membership = check_choice(membership, c("calibrated", "paper")),
    intercept = check_flag(intercept), patterns = check_flag(patterns)
  ))
  if (patterns && !allows_patterns(k, settings$membership, intercept)) {
    reject_argument(
      "patterns", "FALSE with `k`, `membership = \"paper\"` or `intercept = FALSE`", patterns
    )
  }
  settings$standardize <- settings$start == "svd" || settings$membership != "paper" || intercept
  c(settings, list(
    ladder = spike_ladder(spikes, settings), family = data$parts[[1]]$family,
    k = if (!is.null(k)) check_candidates(check_whole(k), data),
    k_max = if (!is.null(k_max)) check_candidates(check_whole(k_max), data, "k_max")
  ))
}

allows_patterns <- function(k = NULL, membership = NULL, intercept = TRUE) {
  is.null(k) && !identical(membership, "paper") && isTRUE(intercept)
}

# With `overlap`, SSLB looks for patterns unless the `arguments` rule that out.
sslb_for_overlap <- function(arguments) {
  is_open <- !"patterns" %in% names(arguments) && call_with(allows_patterns, arguments)
  if (is_open) function(...) fit_sslb(..., patterns = TRUE) else fit_sslb
}

run_sslb <- function(data, settings, run) {
  if (!is.null(data$foreseen)) {
    return(finish_factors(plaid_result(data$foreseen, data), data, settings, run))
  }
  hidden <- hide_patterns(if (settings$patterns) find_patterns(data, run), data)
  rest <- hidden$data
  features <- describe_data(rest)
  preparation <- numeric_preparation(
    rest, features, settings$family == "poisson", settings$intercept, settings$standardize
  )
  problem <- numeric_problem(rest, preparation)
  results <- sslb_starts(c(settings, list(problem = problem)), settings[["k_max"]], features, run)
  result <- sslb_result(results, problem, settings, rest)
  result <- finish_factors(result, data, settings, run, hidden)
  result$models[result$models$selected, c("k", "n_factors")] <-
    list(ncol(result$samples$hard), ncol(result$samples$factors))
  result
}

# Rungs by row: the loadings' spike, and the scores', which the paper freezes at 5.
spike_ladder <- function(spikes, settings) {
  published <- settings$start == "random" || settings$membership == "paper"
  spikes <- spikes %||% if (published) c(1, 5, 10, 50, 100, 500, 10^(3:7)) else c(200, 500)
  if (is.unsorted(check_between(spikes, 1, 1e12, single = FALSE))) {
    reject_argument("spikes", "in rising order", spikes)
  }
  cbind(as.double(spikes), pmin(spikes, 5))
}

# One result for each start. Without `k_max`, the SVD takes the factors that it needs, and a random
# start doubles them while a fit keeps all.
sslb_starts <- function(model, k_max, features, run) {
  problem <- model$problem
  most <- min(limits$clusters, max(min(length(problem$baseline), length(problem$used)) %/% 2, 1))
  k <- k_max %||% if (model$start == "svd") most else min(50, most)
  repeat {
    check_sslb_memory(problem, features[problem$used, ], k_max %||% min(k, 100), model$starts)
    tasks <- lapply(seq_len(model$starts), function(start) list(start = start, k_max = k))
    label <- paste("Fitting up to", count_of(k, "factor"))
    results <- run_tasks(cpp_sslb_fits, tasks, model, run, label, model$starts * nrow(model$ladder))
    is_full <- any(pluck(results, "is_full"))
    if (!is_full || !is.null(k_max) || k == most) break
    k <- min(2 * k, most)
  }
  # Where the data's own size is the bound, there is nothing to raise.
  if (is_full && (k < most || k == limits$clusters)) {
    caution("k_max", c(
      "The fit fills all {count_of(k, 'factor')}, so there may be more biclusters.",
      i = if (is.null(k_max)) "That is the limit." else "Raise {.arg k_max}, or leave it NULL."
    ))
  }
  results
}

check_sslb_memory <- function(problem, features, k, starts) {
  n <- as.double(length(problem$baseline))
  missing <- sum(n - features$n)
  cells <- if (problem$sparse) 36 * (sum(features$nonzero) + missing) else 8 * n * nrow(features)
  moments <- 8 * (k + 1)^2 * (64 + min(n, missing))
  check_memory(
    cells + 24 * missing + moments + (120 + 48 * starts) * (k + 5) * (n + nrow(features)),
    "This fit", "Use a smaller {.arg k_max}, or fewer features: see {.fn select_variable}."
  )
}
