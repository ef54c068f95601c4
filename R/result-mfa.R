# Builds the fit of a mixture of factor analyzers. Its parameters are:
#
#   preparation  as from numeric_preparation()
#   components   the core's, on the prepared scale: each has its `share`, `mean`, `noise`,
#                `factor_variances`, and the features' `places`, which are groups times signs
#   trace        the log-likelihood after each iteration
#   log_likelihood, df

new_mfa_fit <- function(search, problem, preparation, data, dataset, settings) {
  best <- search$best
  components <- order_components(best$components, best$model)
  parameters <- structure(
    list(
      preparation = preparation, components = components, log_likelihood = best$log_likelihood,
      df = best$df, trace = best$trace + problem$log_jacobian
    ),
    class = "bicluster_analyzers"
  )
  expand <- function(parts) {
    expand_rows(do.call(cbind, parts), preparation$used, dataset$n_features)
  }
  hard <- expand(lapply(components, group_members)) == 1
  prob <- expand(cpp_mfa_group_probabilities(problem, components, best$model))
  new_fit(
    "mfa", "Mixture of factor analyzers",
    samples = analyzer_side(parameters, problem$values, dataset$sample_names),
    features = new_side(hard, prob, dataset$feature_names, strength = -col(hard)),
    models = search$models, parameters = parameters, data = data, dataset = dataset,
    settings = settings
  )
}

group_members <- function(component) {
  one_hot(abs(component$places), length(component$factor_variances))
}

# Components from the largest, and groups by the variance that they explain. Groups that share
# their features or their variance keep one number. Most of a group's signs are positive.
order_components <- function(components, model) {
  components <- components[order(-pluck(components, "share"))]
  explained <- lapply(components, function(one) {
    one$share * one$factor_variances * colSums(group_members(one))
  })
  if (!allows_unequal_q(model)) explained <- list(Reduce(`+`, explained))
  Map(function(one, explained) {
    order <- order(-explained)
    groups <- abs(one$places)
    flipped <- (rowsum(sign(one$places), groups) < 0)[groups]
    one$places <- match(groups, order) * ifelse((one$places < 0) != flipped, -1L, 1L)
    one$factor_variances <- one$factor_variances[order]
    one
  }, components, explained)
}

# The used features of `data`, dense, centred and scaled.
analyzer_values <- function(data, preparation) {
  values <- number_cells(data, seq_len(nrow(data$values)), preparation$used)
  shift_and_scale(values, preparation$centre, 1 / preparation$scale)
}

analyzer_side <- function(parameters, values, names) {
  problem <- list(values = values, floors = numeric(ncol(values)))
  log_densities <- cpp_mfa_log_densities(problem, parameters$components)
  lost <- which(!is.finite(rowSums(log_densities)))
  if (length(lost) > 0) {
    fail("input", c(
      "These samples are too far from the fitted data to be scored:
       {list_some(names_or_positions(names, lost))}.",
      i = "Check their units."
    ))
  }
  prob <- softmax_rows(log_densities)
  q <- lengths(lapply(parameters$components, `[[`, "factor_variances"))
  block_side(max.col(prob, "first"), prob, names, rep(seq_along(q), q))
}

has_analyzers <- function(fit) inherits(fit$parameters, "bicluster_analyzers")

# Each bicluster's component, its group there, and the mean absolute correlation in the model.
#' @export
bicluster_columns.mfa_fit <- function(fit) { # nolint: object_name_linter.
  correlations <- lapply(fit$parameters$components, function(one) {
    roots <- group_members(one) * sqrt(shared_shares(one))
    sizes <- colSums(group_members(one))
    ifelse(sizes > 1, (colSums(roots)^2 - colSums(roots^2)) / (sizes * (sizes - 1)), NA_real_)
  })
  data.frame(
    sample_cluster = fit$samples$columns, group = sequence(lengths(correlations)),
    correlation = unlist(correlations)
  )
}

# The share of each feature's variance that is its factor's.
shared_shares <- function(component) {
  shared <- component$factor_variances[abs(component$places)]
  shared / (shared + component$noise)
}

# features x components, in the data's units. A feature that was set aside has its one value.
component_means <- function(parameters) {
  preparation <- parameters$preparation
  means <- matrix(preparation$means, length(preparation$means), length(parameters$components))
  means[preparation$used, ] <- preparation$centre +
    pluck(parameters$components, "mean") / preparation$scale
  means
}

# nolint start: object_name_linter. The generics are in result-predict.R and result-print.R.

#' @export
prepare_data.bicluster_analyzers <- function(parameters, dataset, found) {
  describe_features(dataset)
  list(values = as_numbers(dataset), found = found)
}

#' @export
predict_side.bicluster_analyzers <- function(parameters, data, names) {
  analyzer_side(parameters, analyzer_values(data, parameters$preparation), names)
}

#' @export
expected_values.bicluster_analyzers <- function(parameters, samples) {
  tcrossprod(samples$prob, component_means(parameters))
}

#' @export
data_values.bicluster_analyzers <- function(parameters, data, samples, features, labelled = FALSE) {
  values <- number_cells(data, samples, features)
  if (labelled) z_scores(values) else c(values)
}

#' @export
coefficients_of.bicluster_analyzers <- function(parameters, features) {
  components <- stats::setNames(parameters$components, seq_along(parameters$components))
  scale <- parameters$preparation$scale
  p <- nrow(features$hard)
  named <- function(values) `dimnames<-`(values, list(rownames(features$hard), col(values)[1, ]))
  by_feature <- function(values) {
    named(expand_rows(matrix(values, length(scale)), parameters$preparation$used, p))
  }
  list(
    proportions = vapply(components, `[[`, 0, "share"), means = named(component_means(parameters)),
    noise = by_feature(pluck(components, "noise") / scale^2),
    groups = by_feature(abs(pluck(components, "places"))),
    loadings = lapply(components, function(one) {
      by_feature(group_members(one) * sign(one$places) / scale)
    }),
    factor_variances = lapply(components, `[[`, "factor_variances")
  )
}

# A long search shows its best candidates.
#' @export
printed_models.mfa_fit <- function(fit) {
  models <- model_table(fit)
  if (nrow(models) <= 60) {
    return(NextMethod())
  }
  list(table = models[order(-models$bic), c("k", "model", "groups", "df", "bic", "icl")], most = 10)
}

#' @export
describe_choice.mfa_fit <- function(fit) {
  models <- model_table(fit)
  chosen <- models[models$selected, ]
  paste0(
    "Model ", chosen$model, ", K = ", chosen$k, ", q = (", chosen$groups, "); BIC ",
    sprintf("%.1f", chosen$bic),
    if (nrow(models) > 1) paste(", the highest of", count_of(nrow(models), "candidate")),
    if (!chosen$converged) "; not converged"
  )
}

# nolint end
