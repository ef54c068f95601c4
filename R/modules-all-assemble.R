# The result of the search without a query. Its parameters hold:
#   features     the positions of those that are in a module, with their `centre` and `scale`
#   members      a sparse matrix of those x the modules
#   spread, cut, noise  by module: the standard deviation of its features' mean, the activity that
#                parts its samples from the others, and one feature's variance around the activity
#   means        every feature's
#   factors      as in driver-factors.R, with each module's mean `correlation` and its `evidence`
#   datasets     from dataset_supports(), and `samples`, each one's data set if there were several

# The `modules` have positions among the `columns`.
all_modules_result <- function(modules, columns, data, settings) {
  k <- length(modules)
  sizes <- lengths(lapply(modules, `[[`, "features"))
  cells <- cbind(columns$owners[pluck(modules, "features")], rep(seq_len(k), sizes))
  described <- describe_data(as_comparable_data(data))
  features <- sort(unique(cells[, 1]))
  parameters <- list(
    features = features, centre = described$mean[features],
    scale = sqrt(described$variance[features]), means = described$mean,
    members = Matrix::sparseMatrix(
      match(cells[, 1], features), cells[, 2],
      x = rep(1, nrow(cells)), dims = c(length(features), k)
    ),
    samples = settings$stack$dataset
  )
  means <- member_means(parameters, data)
  spread <- sqrt(colSums(means$values^2) / (data$n_samples - 1))
  scores <- means$values / at_features(means$values, spread)
  correlation <- pmin((sizes * spread^2 - 1) / (sizes - 1), 1)
  parameters[c("spread", "cut", "noise")] <- list(
    spread, pmax(vapply(as_columns(scores), two_means_cut, 0), 0),
    pmax(1 - correlation, 1e-6) / spread^2
  )
  by_feature <- function(values) replace(matrix(0, data$n_features, k), cells, values)
  prob <- by_feature(pluck(modules, "probability"))
  slopes <- member_slopes(parameters, data, scores)
  explained <- colSums(matrix(slopes / parameters$scale, ncol = k)^2) / length(data$tested)
  samples <- activity_side(parameters, means, data$sample_names)
  evidence <- as.double(pluck(modules, "evidence"))
  parameters$factors <- data.frame(
    kind = rep("bicluster", k), n_samples = as.integer(colSums(samples$hard)), n_features = sizes,
    support = module_supports(evidence), reason = rep(NA_character_, k), explained, correlation,
    evidence
  )
  loadings <- expand_rows(slopes, features, data$n_features)
  side <- side_with_factors(prob, loadings, data$feature_names)
  list(
    samples = samples, features = side, parameters = parameters,
    settings = settings[names(settings) != "stack"], extras = list(variant = "all")
  )
}

# The values of the modules' features that the `data` have, and their places `at` in the parameters.
member_columns <- function(parameters, data) {
  if (!any(pluck(data$parts, "features") %in% parameters$features)) {
    return(list(values = matrix(0, data$n_samples, 0), at = integer()))
  }
  columns <- data_columns(as_comparable_data(data), parameters$features)
  list(values = columns$values, at = match(columns$owners, parameters$features))
}

# samples x modules: the mean of the standardised `values` of a module's features, and the `counts`
# of those that were observed.
member_means <- function(parameters, data) {
  columns <- member_columns(parameters, data)
  values <- columns$values
  members <- parameters$members[columns$at, , drop = FALSE]
  weights <- members / parameters$scale[columns$at]
  sums <- as.matrix(without_missing(values) %*% weights) -
    sum_over_observed(values, weights * parameters$centre[columns$at])
  counts <- sum_over_observed(values, members)
  list(values = unname(sums * (counts > 0) / pmax(counts, 1)), counts = unname(counts))
}

# The modules' features x the modules: a member's slope on the activity, and otherwise 0.
member_slopes <- function(parameters, data, scores) {
  columns <- member_columns(parameters, data)
  slopes <- matrix(0, length(columns$at), ncol(scores))
  for (b in seq_len(ncol(scores))) {
    own <- which(parameters$members[columns$at, b] > 0)
    values <- with_means(select_cells(columns$values, columns = own))
    centred <- cbind(scores[, b] - mean(scores[, b]))
    slopes[columns$at[own], b] <- cell_product(values, centred, TRUE) / sum(centred^2)
  }
  slopes
}

# The border between the low and the high `values` that leaves the least variance within them.
two_means_cut <- function(values) {
  values <- sort(values)
  n_low <- as.double(seq_len(length(values) - 1))
  between <- cumsum(values - mean(values))[n_low]^2 / (n_low * (length(values) - n_low))
  mean(values[which.max(between) + 0:1])
}

# A sample's probability is that of an activity above the cut, given the noise in a mean of so many
# features. With none observed, its activity is the average, and it is no member.
activity_side <- function(parameters, means, names) {
  each <- function(by_module) at_features(means$values, by_module)
  scores <- means$values / each(parameters$spread)
  errors <- sqrt(each(parameters$noise) / means$counts)
  prob <- scores
  prob[] <- stats::pnorm((scores - each(parameters$cut)) / errors)
  side <- side_with_factors(prob, scores, names)
  replace(side, "clusters", new_side(side$hard, prob, names, scores)["clusters"])
}

predict_all_modules <- function(fit, data) {
  activity_side(fit$parameters, member_means(fit$parameters, data), data$sample_names)
}

# A feature follows the module that it correlates with most.
expected_in_modules <- function(fit) {
  own <- one_hot(fit$features$clusters, ncol(fit$features$hard))
  tcrossprod(
    cbind(1, fit$samples$factors), cbind(fit$parameters$means, fit$features$factors * own)
  )
}
