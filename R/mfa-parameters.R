# The result of a mixture of factor analyzers. Its parameters are:
#
#   preparation  as from numeric_preparation()
#   components   the core's, on the prepared scale: each has its `share`, `mean`, `noise`,
#                `factor_variances`, and the features' `places`, which are groups times signs
#   trace        the log-likelihood after each iteration
#   log_likelihood, df

mfa_result <- function(search, problem, preparation, data) {
  best <- without_empty_components(search$best, problem)
  components <- order_components(best$components, best$model)
  parameters <- list(
    preparation = preparation, components = components, log_likelihood = best$log_likelihood,
    df = best$df, trace = best$trace + problem$log_jacobian
  )
  expand <- function(parts) expand_rows(do.call(cbind, parts), preparation$used, data$n_features)
  hard <- expand(lapply(components, group_members)) == 1
  prob <- expand(cpp_mfa_group_probabilities(problem, components, best$model))
  list(
    samples = analyzer_side(parameters, problem$values, data$sample_names),
    features = new_side(hard, prob, data$feature_names, strength = -col(hard)),
    models = search$models, parameters = parameters, used = preparation$used
  )
}

# With more components than the data have distinct samples, some are copies of others, or hold no
# sample. The rest take their share.
without_empty_components <- function(fit, problem) {
  k <- length(fit$components)
  repeat {
    log_densities <- cpp_mfa_log_densities(problem, fit$components)
    likeliest <- max.col(signif(log_densities, 12), "first")
    kept <- sort(unique(likeliest))
    if (length(kept) == length(fit$components)) break
    shares <- rowsum(softmax_rows(log_densities), likeliest)
    fit$components <- Map(replace, fit$components[kept], "share", proportions(rowSums(shares)))
    fit$q <- fit$q[kept]
  }
  if (length(kept) < k) {
    tell(
      "empty", c(i = "Leaving out {count_of(k - length(kept), 'component')} of {k} with no sample.")
    )
    highest <- apply(log_densities, 1, max)
    fit$log_likelihood <- sum(highest + log(rowSums(exp(log_densities - highest)))) +
      problem$log_jacobian
    fit$df <- mfa_df(fit$model, fit$q, ncol(problem$values))
  }
  fit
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
  shift_and_scale(data_cells(data, preparation$used), preparation$centre, 1 / preparation$scale)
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

# Each bicluster's component, its group there, and the mean absolute correlation in the model.
analyzer_columns <- function(fit) {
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

analyzer_coefficients <- function(fit) {
  parameters <- fit$parameters
  features <- fit$features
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
