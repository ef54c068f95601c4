#' The factors of a fit
#'
#' The posterior mode of [fit_sslb()] or [fit_gbc()]. In SSLB a fitted value is the feature's
#' intercept plus scores times loadings, confounders included, and for Poisson counts that times the
#' sample's depth. Loadings are in the units of the prepared data. So they are on a log scale if the
#' preparation took logs, as it does for SSLB's negative binomial counts. In GBC they are on the
#' scale of the feature's link.
#' The cells of a coherent pattern have that pattern's values instead. Calibrated memberships also
#' weigh the entries that the mode shrinks to zero, so they need not be the non-zero entries.
#'
#' In a fit from [fit_groups()], a group's score says how far a sample lies toward that group, and
#' its loading is a feature's mean there less that in the other samples. Their place as confounders
#' is taken by the gradients within the groups, named gradient1, gradient2, .... A gradient's
#' loading is a feature's slope on its score. With one group there are only the gradients. For
#' [fit_modules()] without a query, a module's score is its activity.
#'
#' @param fit A fit from [fit_sslb()], [fit_gbc()], [fit_groups()], or [fit_modules()] without a
#'   query.
#' @param confounders `TRUE` or `FALSE`: whether to include the confounders.
#' @param by_layer `TRUE` or `FALSE`: whether to give the shares for each layer of the data.
#' @return
#' * `sample_scores()`, `feature_loadings()`: a matrix with a column for each bicluster, named 1, 2,
#'   ..., then one for each confounder, named confounder1, ....
#' * `variance_explained()`: each one's share of the variance, with all features at the same noise.
#'   Correlated factors share some. With `by_layer` it is a matrix with a column for each layer, of
#'   the factor's mean squared correlation with that layer's features.
#' * `confounders()`: a data frame with a row for each factor that is no bicluster. It has the
#'   number of the `confounder`, the share of the variance that it has `explained`, and the `reason`
#'   in words. Its `kind` is `"diffuse"` if it has no distinct members, `"dense"` if it is too
#'   broad, and `"surplus"` if it is weaker than the `k` biclusters that were asked for. It is
#'   `"twin"` if a stronger bicluster has the same samples or the same few features, or if it is
#'   only several stronger ones together. `n_samples` and `n_features` count the members that stand
#'   out from the background. `support` is as in [fit_sslb()], and is `NA` with `membership =
#'   "paper"`. A gradient of [fit_groups()] has the kind `"gradient"`, covers all samples, and has
#'   no reason or support. `n_core` is the size of a factor's [core][feature_membership()], and
#'   `core` names the five features of that with the largest loadings.
#' @examples
#' sim <- simulate_biclusters("sslb2", n_samples = 150, n_features = 300, k = 7, seed = 1)
#' fit <- fit_sslb(sim$x, seed = 1)
#' head(sample_scores(fit))
#' variance_explained(fit)
#' confounders(fit)
#' @export
sample_scores <- function(fit, confounders = TRUE) {
  scores <- check_factors(fit)$samples$factors
  shown_columns(scores[, wanted_factors(fit, confounders), drop = FALSE], fit)
}

#' @rdname sample_scores
#' @export
feature_loadings <- function(fit, confounders = TRUE) {
  loadings <- check_factors(fit)$features$factors
  shown_columns(loadings[, wanted_factors(fit, confounders), drop = FALSE], fit)
}

#' @rdname sample_scores
#' @export
variance_explained <- function(fit, confounders = TRUE, by_layer = FALSE) {
  parameters <- check_factors(fit)$parameters
  if (check_flag(by_layer)) {
    if (is.null(parameters$by_layer)) {
      reject_argument("by_layer", "FALSE, unless the fit has groups or factors of layers", TRUE)
    }
    return(
      t(
        shown_columns(t(parameters$by_layer), fit)
      )[wanted_factors(fit, confounders), , drop = FALSE]
    )
  }
  shares <- parameters$factors$explained
  stats::setNames(shares, colnames(sample_scores(fit)))[wanted_factors(fit, confounders)]
}

#' @rdname sample_scores
#' @export
confounders <- function(fit) {
  fit <- check_factors(fit)
  columns <- which(fit$parameters$factors$kind != "bicluster")
  is_member <- without_missing(fit$features$factors[, columns, drop = FALSE]) != 0
  data.frame(
    confounder = seq_along(columns), fit$parameters$factors[columns, ],
    describe_cores(fit, columns, core_loadings(fit, columns, is_member), 5), row.names = NULL
  )
}

n_confounders <- function(fit) sum(fit$parameters$factors$kind != "bicluster")

wanted_factors <- function(fit, confounders) {
  which(check_flag(confounders) | fit$parameters$factors$kind == "bicluster")
}

has_factors <- function(fit) !is.null(fit$samples$factors)

# Whether a bicluster's members may go either way along its factor.
has_signs <- function(fit) has_factors(fit) && spec_of(fit)$overlaps

check_factors <- function(fit) {
  fit <- check_fit(fit)
  if (!has_factors(fit)) {
    fail("argument", c(
      "This kind of fit has no scores and loadings: {fit_title(fit)}.",
      i = "Use {.fn sample_membership} and {.fn coef}, or fit with {.fn fit_sslb}."
    ))
  }
  fit
}

describe_factors <- function(fit) {
  model <- model_table(fit)[model_table(fit)$selected, ]
  others <- n_confounders(fit)
  paste0(
    count_of(others + n_biclusters(fit), "factor"),
    sprintf(" explaining %.0f%% of the variance", 100 * sum(variance_explained(fit))),
    if (others > 0) paste0(", with ", count_of(others, "confounder")),
    if (!model$converged) "; not converged"
  )
}

explained_column <- function(fit) {
  shown <- seq_len(n_biclusters(fit))
  by_layer <- fit$parameters$by_layer[shown, , drop = FALSE]
  kinds <- pattern_kinds(fit)
  c(
    list(explained = unname(variance_explained(fit, confounders = FALSE))),
    if (!all(is.na(fit$parameters$factors$support))) {
      list(support = fit$parameters$factors$support[shown])
    },
    if (!is.null(kinds)) list(pattern = kinds),
    if (!is.null(by_layer)) stats::setNames(as_columns(by_layer), paste0("in_", colnames(by_layer)))
  )
}

factor_sureness <- function(fit) {
  others <- n_confounders(fit)
  c(
    if (n_biclusters(fit) > 0 && !all(is.na(fit$parameters$factors$support))) {
      "Each bicluster stands out more than noise or a smooth gradient would."
    },
    if (others > 0) {
      paste(
        "The model has", count_of(others, "other pattern"),
        "too, such as smooth gradients, which have no distinct members and are not reported."
      )
    }
  )
}

factor_methods <- function(fit) {
  if (!is.null(fit$parameters$plaid)) {
    return(paste(
      "The counts were fitted as a sum of blocks that each add a constant (the plaid model of",
      "Lazzeroni and Owen 2002), without a correction for depth. A block was reported if it stood",
      "out from noise at the 5% level."
    ))
  }
  paste0(
    "The data were fitted with a sparse factor model: ", fit_title(fit), ". ",
    if (all(is.na(fit$parameters$factors$support))) {
      "Factors with under half of the samples and features were reported as biclusters."
    } else {
      paste(
        "A factor was reported as a bicluster if its scores fell into two groups, at the 5% level",
        "against noise and against gradients. Members had a probability above 0.5."
      )
    },
    if (length(fit$parameters$patterns) > 0) {
      paste(
        " Blocks whose cells followed one pattern more closely than chance allows, at the 5%",
        "level, were reported too, and their cells were left out of the factor model."
      )
    }
  )
}
