# What the models with factors share: how the core reads their data, and how its factors are shown.
#
# Their parameters include:
#   preparation  as from numeric_preparation(), with the final scale
#   state, calibration  the core's, without the samples, for predictions
#   order, signs  how the core's factors are shown: biclusters first, and with
#                 most of their samples' scores positive
#   factors      a row for each shown factor: its `kind`, sizes, `support`, `reason` for being no
#                bicluster, and share `explained`
#   groups, patterns  see driver-factor-groups.R and driver-patterns.R. Their factors are shown, but
#                are none of the core's.
#   ranking      the biclusters from the strongest, among the core's, the groups and the patterns in
#                that order. Without it they are shown in that order.

# As describe_columns(), for all features. One that was set aside has no cell.
describe_data <- function(data) {
  parts <- do.call(
    rbind, lapply(data$parts, function(part) as.matrix(summary_of(part)))
  )
  features <- expand_rows(parts, pluck(data$parts, "features"), data$n_features)
  as.data.frame(`colnames<-`(features, colnames(parts)))
}

# What stays the same for new samples: the features that are `used`, and their `centre` and `scale`.
numeric_preparation <- function(data, features, counts, intercept, standardize) {
  is_tested <- seq_len(data$n_features) %in% data$tested
  is_used <- features$variance > 0 & is_tested
  if (!any(is_used)) {
    fail("input", c(
      "No feature of {.arg {data$arg}} varies between samples, so there is nothing to fit.",
      i = "Give at least two samples that differ."
    ))
  }
  is_constant <- is_tested & !is_used
  if (any(is_constant)) {
    tell("constant", c(i = "Setting aside {count_of(sum(is_constant), 'feature')} that
      {if (sum(is_constant) == 1) 'does' else 'do'} not vary: {list_features(data, is_constant)}."))
  }
  used <- features[is_used, ]
  # Above a third, a sparse matrix by rows and by columns is the larger.
  sparse <- sum(used$nonzero + data$n_samples - used$n) < nrow(used) / 3 * data$n_samples
  list(
    used = which(is_used), means = features$mean, sparse = sparse,
    counts = counts, intercept = intercept,
    centre = used$mean * (intercept && !sparse && !counts),
    scale = if (standardize) 1 / sqrt(used$variance) else rep(1, nrow(used))
  )
}

# The data as the core reads them.
numeric_problem <- function(data, preparation) {
  numbers <- data_numbers(data)
  c(preparation, list(
    values = numbers$values, source = match(preparation$used, numbers$found, 0L),
    baseline = sqrt(if (preparation$counts) data$parts[[1]]$exposure else rep(1, data$n_samples))
  ))
}

# The parameters that every factor model has.
factor_layout <- function(result, supports) {
  factors <- supports$factors
  order <- order(factors$kind != "bicluster", -round(factors$support, 2), -result$explained)
  calibration <- result$calibration
  if (!is.null(calibration)) calibration[c("scores", "samples", "features")] <- NULL
  list(
    calibration = calibration, order = order,
    signs = ifelse(colSums(sign(result$state$scores) * supports$samples) < 0, -1, 1)[order],
    factors = data.frame(supports$factors, explained = result$explained)[order, ]
  )
}

# Membership probabilities of the `samples` and `features`, and the table of `factors`.
factor_supports <- function(result, p) {
  samples <- result$calibration$samples %||% result$state$in_slab %||%
    ((result$state$scores != 0) * 1)
  features <- result$calibration$features %||% ((result$state$loadings != 0) * 1)
  judge_factors(samples, features, p, result)
}

# The core's factors as they are shown.
shown_factors <- function(parameters, values) {
  values[, parameters$order, drop = FALSE] * rep(parameters$signs, each = nrow(values))
}

# The places of the biclusters among the core's shown factors.
own_biclusters <- function(parameters) {
  seq_len(length(parameters$order) - sum(parameters$factors$kind != "bicluster"))
}

# A side with its `factors`, from the core's values and membership probabilities.
factor_side <- function(parameters, values, members, names) {
  prob <- members[, parameters$order[own_biclusters(parameters)], drop = FALSE]
  side_with_factors(prob, shown_factors(parameters, values), names)
}

side_with_factors <- function(prob, values, names) {
  b <- ncol(prob)
  confounder_names <- sprintf("confounder%d", seq_len(ncol(values) - b))
  dimnames(values) <- list(names, if (ncol(values) > 0) c(seq_len(b), confounder_names))
  side <- new_side(prob > 0.5, prob, names, prob * abs(values[, seq_len(b), drop = FALSE]))
  c(side, list(factors = values))
}

# A sample's cluster is the largest of its biclusters, so that the smaller ones that cut across a
# large one do not scatter it. Of equally large ones it is the likeliest.
by_largest <- function(side, factors) {
  sizes <- factors$n_samples[seq_len(ncol(side$prob))]
  strength <- side$prob + rep(sizes, each = nrow(side$prob))
  replace(
    side, "clusters", new_side(side$hard, side$prob, names(side$clusters), strength)["clusters"]
  )
}

# The features' side, from the core's `result` for those that were used.
loading_side <- function(parameters, result, supports, data) {
  expand <- function(values) expand_rows(values, parameters$preparation$used, data$n_features)
  loadings <- expand(result$state$loadings / parameters$preparation$scale)
  factor_side(parameters, loadings, expand(supports$features), data$feature_names)
}

# factors x layers: the share of each layer's variance that a factor's scores explain alone. NULL
# without layers.
explained_by_layer <- function(result, data) {
  if (is.null(data$layers)) {
    return(NULL)
  }
  scores <- without_missing(scale(result$samples$factors) / sqrt(data$n_samples - 1))
  sums <- lapply(parts_with(as_comparable_data(data), result$used), function(part) {
    columns <- part_columns(part, data$families)
    features <- describe_columns(columns$values)
    products <- as.matrix(Matrix::crossprod(with_means(columns$values, features$mean), scores))
    squares <- pmax(features$variance * (features$n - 1), 1e-300)
    list(shares = products^2 / squares, owners = columns$owners)
  })
  layers <- droplevels(data$layers[pluck(sums, "owners")])
  t(rowsum(do.call(rbind, lapply(sums, `[[`, "shares")), layers) / tabulate(layers))
}

# The last steps of a factor model's result, and of the side of its new samples. `hidden` is from
# hide_patterns(), and has the data that the model saw.
finish_factors <- function(result, data, settings, run, hidden = list(data = data)) {
  if (settings$membership == "paper") {
    result$parameters$by_layer <- explained_by_layer(result, data)
    return(result)
  }
  # The tests read counts as logs, which factors that add to a rate do not follow.
  if (is.null(settings[["k"]]) && !result$parameters$preparation$counts) {
    result <- with_factor_groups(result, hidden$data, run)
  }
  result <- with_patterns(result, hidden$patterns, data, hidden$data)
  factors <- result$parameters$factors
  ranking <- order(-factors$explained[factors$kind == "bicluster"])
  result$parameters$factors[seq_along(ranking), ] <- factors[ranking, ]
  result$parameters$ranking <- ranking
  result$samples <- by_largest(ranked_side(result$samples, ranking), result$parameters$factors)
  result$features <- ranked_side(result$features, ranking)
  result$parameters$by_layer <- explained_by_layer(result, data)
  result
}

finish_side <- function(side, parameters, data, patterns = NULL) {
  groups <- parameters$groups
  if (!is.null(groups)) {
    points <- place_samples(groups$map, data)$points
    shares <- pmin(group_probabilities(groups$mixture, points) %*% groups$nodes, 1)
    side <- with_group_scores(side, shares, groups)
  }
  if (length(patterns) > 0) side <- with_pattern_scores(side, patterns)
  if (!is.null(parameters$ranking)) side <- ranked_side(side, parameters$ranking)
  if (all(is.na(parameters$factors$support))) side else by_largest(side, parameters$factors)
}

ranked_side <- function(side, ranking) {
  side$factors[, seq_along(ranking)] <- side$factors[, ranking]
  side_with_factors(side$prob[, ranking, drop = FALSE], side$factors, names(side$clusters))
}
