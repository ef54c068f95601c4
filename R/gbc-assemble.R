# The result of GBC. Its parameters add to those of driver-factors.R:
#
#   preparation  as from link_preparation(), with the final sizes
#   state        the core's mode, without the scores
#   offsets      as from link_offsets()
#   nu4, edges, is_full, log_likelihood, df
#   trace        the log posterior after each iteration of the chosen setting, up to a constant.
#                With discrete features, those between the second and the last are lower bounds.

gbc_result <- function(results, preparation, edges, data, settings) {
  tables <- Map(gbc_table, results, seq_len(settings$starts), preparation$log_jacobian)
  finalists <- do.call(rbind, lapply(tables, function(table) table[table$selected, ]))
  best <- order(finalists$lost, finalists$bic)[1]
  for (other in seq_along(tables)[-best]) tables[[other]]$selected <- FALSE
  result <- results[[best]]
  supports <- factor_supports(result, data$n_features)
  preparation$sizes <- result$sizes
  estimated <- preparation$size_is_free
  preparation$links$size[preparation$used[estimated]] <- result$sizes[estimated]
  state <- result$state
  state[c("scores", "log_rates")] <- list(state$scores[0, , drop = FALSE])
  parameters <- c(factor_layout(result, supports), list(
    preparation = preparation, state = state, nu4 = finalists$nu4[best], edges = edges,
    is_full = result$is_full, trace = result$trace, log_likelihood = finalists$log_likelihood[best],
    df = finalists$nonzero[best] + length(preparation$used) + preparation$n_gaussian +
      sum(estimated) + length(state$depths)
  ))
  parameters$offsets <- link_offsets(data, preparation$used)
  list(
    title = if (nrow(edges) > 0) "Generalized biclustering (sGBC)",
    samples = factor_side(parameters, result$state$scores, supports$samples, data$sample_names),
    features = loading_side(parameters, result, supports, data), models = do.call(rbind, tables),
    parameters = parameters, settings = settings, used = preparation$used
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

# On the scale of each feature's link. A feature that was set aside has its one value.
link_intercepts <- function(parameters) {
  preparation <- parameters$preparation
  replace(
    preparation$means, preparation$used,
    preparation$centre + parameters$state$intercept / preparation$scale
  )
}

# samples x `features`, which must be among the used ones.
link_means <- function(fit, features) {
  parameters <- fit$parameters
  preparation <- parameters$preparation
  at <- match(features, preparation$used)
  means <- tcrossprod(cbind(1, fit$samples$factors, parameters$state$depths), cbind(
    link_intercepts(parameters)[features], fit$features$factors[features, , drop = FALSE],
    preparation$layers[at, , drop = FALSE]
  ))
  offsets <- parameters$offsets
  if (!is.null(offsets)) {
    means <- means + tcrossprod(offsets$design, offsets$effects[at, , drop = FALSE])
  }
  counts <- preparation$is_count[at]
  has_trials <- !counts & at > preparation$n_gaussian
  means[, counts] <- exp(means[, counts])
  means[, has_trials] <- stats::plogis(means[, has_trials]) *
    rep(preparation$sizes[at[has_trials]], each = nrow(means))
  means
}

predict_gbc <- function(fit, data) {
  parameters <- fit$parameters
  links <- parameters$preparation$links
  links$size[links$is_guess] <- NA
  check_links(links, describe_data(data), data)
  new <- cpp_gbc_predict(
    gbc_problem(data, parameters$preparation), parameters$state, parameters$nu4,
    parameters$calibration, default_threads()
  )
  finish_side(factor_side(parameters, new$scores, new$members, data$sample_names), parameters, data)
}

expected_in_gbc <- function(fit) {
  preparation <- fit$parameters$preparation
  values <- outer(rep(1, fit$schema$n_samples), preparation$means)
  values[, preparation$used] <- link_means(fit, preparation$used)
  # The model reads two levels as 0 and 1.
  for (part in Filter(function(part) !is.null(part$levels), fit$schema$parts)) {
    ends <- vapply(part$levels, function(one) range(level_values(list(one))), numeric(2))
    values[, part$features] <- t(ends[1, ] + (ends[2, ] - ends[1, ]) * t(values[, part$features]))
  }
  values
}
