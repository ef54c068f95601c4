# Builds the fit of GBC. Beside those of factor_layout(), its parameters are:
#
#   preparation  as from link_preparation(), with the final sizes
#   state        the core's mode, without the scores
#   nu4, edges, is_full, log_likelihood, df
#   trace        the log posterior after each iteration of the chosen setting, up to a constant

new_gbc_fit <- function(results, preparation, edges, dataset, settings) {
  tables <- Map(gbc_table, results, seq_len(settings$starts), preparation$log_jacobian)
  finalists <- do.call(rbind, lapply(tables, function(table) table[table$selected, ]))
  best <- order(finalists$lost, finalists$bic)[1]
  for (other in seq_along(tables)[-best]) tables[[other]]$selected <- FALSE
  result <- results[[best]]
  p <- dataset$n_features
  supports <- factor_supports(result, p)
  preparation$sizes <- result$sizes
  estimated <- preparation$size_is_free
  preparation$links$size[preparation$used[estimated]] <- result$sizes[estimated]
  state <- result$state
  state[c("scores", "log_rates")] <- list(state$scores[0, , drop = FALSE])
  parameters <- structure(
    c(factor_layout(result, supports), list(
      preparation = preparation, state = state, nu4 = finalists$nu4[best], edges = edges,
      is_full = result$is_full, trace = result$trace,
      log_likelihood = finalists$log_likelihood[best],
      df = finalists$nonzero[best] + length(preparation$used) + preparation$n_gaussian +
        sum(estimated) + length(state$depths)
    )),
    class = "bicluster_links"
  )
  expand <- function(values) expand_rows(values, preparation$used, p)
  new_fit(
    "gbc", paste0("Generalized biclustering (", if (nrow(edges) > 0) "s", "GBC)"),
    samples = factor_side(parameters, result$state$scores, supports$samples, dataset$sample_names),
    features = factor_side(
      parameters, expand(state$loadings / preparation$scale), expand(supports$features),
      dataset$feature_names
    ),
    models = do.call(rbind, tables), parameters = parameters, data = NULL, dataset = dataset,
    settings = settings
  )
}

gbc_table <- function(result, start, log_jacobian) {
  path <- as.data.frame(result$path)
  counts <- c("n_factors", "lost", "nonzero", "iterations")
  path[counts] <- lapply(path[counts], as.integer)
  path$nu4 <- signif(path$nu4, 12)
  path$log_likelihood <- path$log_likelihood + log_jacobian
  path$bic <- path$bic - 2 * log_jacobian
  path$converged <- path$converged == 1
  data.frame(k = result$k, selected = seq_len(nrow(path)) == result$chosen, start, path)
}

#' The features of a generalized biclustering
#'
#' @param fit A fit from [fit_gbc()].
#' @return A data frame with a row for each `feature`: its `layer`, if the data had layers; its
#'   `family`; its `size`, as given or estimated; its `degree` in the graph; and its strongest
#'   `bicluster`, or 0.
#' @examples
#' sim <- simulate_biclusters("gbc", family = "mixed", n_features = 200, k = 2, seed = 1)
#' layers <- list(first = sim$x[, 1:75], second = sim$x[, -(1:75)])
#' features <- feature_table(fit_gbc(layers, seed = 1))
#' table(features$layer, features$bicluster)
#' @export
feature_table <- function(fit) {
  if (!inherits(check_fit(fit), "gbc_fit")) reject_argument("fit", "a fit from `fit_gbc()`", fit)
  clusters <- feature_clusters(fit)
  table <- data.frame(feature = names_or_positions(names(clusters), seq_along(clusters)))
  table$layer <- fit$input$layers
  data.frame(
    table, fit$parameters$preparation$links[c("family", "size")],
    degree = tabulate(fit$parameters$edges, length(clusters)), bicluster = unname(clusters)
  )
}

# On the scale of each feature's link. A feature that was set aside has its one value.
link_intercepts <- function(parameters) {
  preparation <- parameters$preparation
  replace(
    preparation$means, preparation$used,
    preparation$centre + parameters$state$intercept / preparation$scale
  )
}

# samples x `features`, which must be among the used ones.
link_means <- function(parameters, samples, features) {
  preparation <- parameters$preparation
  at <- match(features, preparation$used)
  state <- parameters$state
  loadings <- shown_factors(parameters, state$loadings / preparation$scale)
  by_feature <- cbind(loadings, preparation$layers)
  means <- tcrossprod(
    cbind(1, samples$factors, state$depths),
    cbind(link_intercepts(parameters)[features], by_feature[at, , drop = FALSE])
  )
  counts <- preparation$is_count[at]
  has_trials <- !counts & at > preparation$n_gaussian
  means[, counts] <- exp(means[, counts])
  means[, has_trials] <- stats::plogis(means[, has_trials]) *
    rep(preparation$sizes[at[has_trials]], each = nrow(means))
  means
}

# nolint start: object_name_linter. The generics are in result-predict.R and result-print.R.

#' @export
prepare_data.bicluster_links <- function(parameters, dataset, found) {
  links <- parameters$preparation$links[found, ]
  links$size[links$is_guess] <- NA
  check_links(links, describe_features(dataset), dataset)
  list(values = as_numbers(dataset), found = found)
}

#' @export
predict_side.bicluster_links <- function(parameters, data, names) {
  problem <- gbc_problem(data$values, parameters$preparation, found = data$found)
  new <- cpp_gbc_predict(
    problem, parameters$state, parameters$nu4, parameters$calibration, default_threads()
  )
  factor_side(parameters, new$scores, new$members, names)
}

#' @export
expected_values.bicluster_links <- function(parameters, samples) {
  preparation <- parameters$preparation
  values <- outer(rep(1, nrow(samples$factors)), preparation$means)
  values[, preparation$used] <- link_means(parameters, samples, preparation$used)
  values
}

#' @export
data_values.bicluster_links <- function(parameters, data, samples, features, labelled = FALSE) {
  values <- number_cells(data, samples, features)
  if (!labelled) {
    return(c(values))
  }
  counts <- parameters$preparation$links$family[features] %in% c("poisson", "negbin")
  layers <- expand_rows(
    parameters$preparation$layers, parameters$preparation$used, length(parameters$preparation$means)
  )
  depths <- tcrossprod(
    parameters$state$depths[samples, , drop = FALSE], layers[features, , drop = FALSE]
  )
  values[, counts] <- log1p(values[, counts] / exp(depths[, counts]))
  z_scores(values)
}

#' @export
coefficients_of.bicluster_links <- function(parameters, features) {
  cbind(intercept = link_intercepts(parameters), features$factors)
}

#' @export
describe_choice.gbc_fit <- function(fit) {
  layers <- table(fit$input$layers)
  n_edges <- nrow(fit$parameters$edges)
  c(
    paste0(
      "Features: ", count_families(fit$parameters$preparation$links$family),
      if (n_edges > 0) paste0("; ", count_of(n_edges, "edge"))
    ),
    if (length(layers) > 0) {
      paste("Layers:", toString(paste0(names(layers), " (", with_commas(c(layers)), ")")))
    },
    describe_factors(fit)
  )
}

# nolint end
