# What the models with factors share: how the core reads their data, and how its factors are shown.
#
# Their parameters include:
#   preparation  as from numeric_preparation(), with the final scale
#   state, calibration  the core's, without the samples, for predictions
#   order, signs  how the core's factors are shown: biclusters first, the strongest first, and with
#                 most of their samples' scores positive
#   factors      a row for each shown factor: its `kind`, sizes and share `explained`

# As describe_columns(), for all features. One that was set aside has no cell.
describe_data <- function(data) {
  parts <- do.call(
    rbind, lapply(data$parts, function(part) as.matrix(describe_columns(part$values)))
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
  order <- order(supports$factors$kind != "bicluster", -result$explained)
  calibration <- result$calibration
  if (!is.null(calibration)) calibration[c("scores", "samples", "features")] <- NULL
  list(
    calibration = calibration, order = order,
    signs = ifelse(colSums(sign(result$state$scores) * supports$samples) < 0, -1, 1)[order],
    factors = data.frame(supports$factors, explained = result$explained)[order, ]
  )
}

# Membership probabilities of the `samples` and `features`, and the `factors`' kinds and sizes.
factor_supports <- function(result, p) {
  samples <- result$calibration$samples %||% result$state$in_slab %||%
    ((result$state$scores != 0) * 1)
  features <- result$calibration$features %||% ((result$state$loadings != 0) * 1)
  n_samples <- as.integer(colSums(samples > 0.5))
  n_features <- as.integer(colSums(features > 0.5))
  kind <- rep("bicluster", ncol(samples))
  kind[pmin(n_samples, n_features) < 2 | lacks_distinct_members(result$calibration)] <- "diffuse"
  kind[n_samples >= nrow(samples) / 2 | n_features >= p / 2] <- "dense"
  list(samples = samples, features = features, factors = data.frame(kind, n_samples, n_features))
}

# Members that chance could have picked, or that are only the tail of a gradient over all samples.
lacks_distinct_members <- function(calibration) {
  if (is.null(calibration)) {
    return(FALSE)
  }
  mixtures <- as.data.frame(calibration$sample_mixtures)
  calibration$excess_gains <= 0 | mixtures$gap < 4 * sqrt(mixtures$background_variance)
}

# The core's factors as they are shown.
shown_factors <- function(parameters, values) {
  values[, parameters$order, drop = FALSE] * rep(parameters$signs, each = nrow(values))
}

# A side with its `factors`, from the core's values and membership probabilities.
factor_side <- function(parameters, values, members, names) {
  b <- sum(parameters$factors$kind == "bicluster")
  values <- shown_factors(parameters, values)
  confounder_names <- sprintf("confounder%d", seq_len(ncol(values) - b))
  dimnames(values) <- list(names, if (ncol(values) > 0) c(seq_len(b), confounder_names))
  prob <- members[, parameters$order[seq_len(b)], drop = FALSE]
  side <- new_side(prob > 0.5, prob, names, prob * abs(values[, seq_len(b), drop = FALSE]))
  c(side, list(factors = values))
}

# The features' side, from the core's `result` for those that were used.
loading_side <- function(parameters, result, supports, data) {
  expand <- function(values) expand_rows(values, parameters$preparation$used, data$n_features)
  loadings <- expand(result$state$loadings / parameters$preparation$scale)
  factor_side(parameters, loadings, expand(supports$features), data$feature_names)
}
