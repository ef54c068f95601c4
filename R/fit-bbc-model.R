# The data and priors of BBC1 or BBC2, checked. `sets` and `data` are as from prepare_sets().
bbc_model <- function(method, dataset, family = NULL, feature_prior = 0.1, null_prior = 0,
                      concentration = NULL, size_factors = NULL) {
  feature_prior <- stats::setNames(
    check_between(feature_prior, 0, 1, single = FALSE), names(feature_prior)
  )
  feature_prior <- per_feature(feature_prior, dataset)
  if (!is.null(dataset$recipe)) feature_prior[-dataset$recipe$kept] <- 0
  if (!is_numbers(null_prior, single = TRUE) || null_prior < 0 || null_prior >= 1) {
    reject_argument("null_prior", "a number from 0 to below 1", null_prior)
  }
  if (!is.null(concentration)) concentration <- check_between(concentration, 0.01, 1e6)
  c(prepare_sets(dataset, family, size_factors), list(
    method = method, n_samples = dataset$n_samples, feature_prior = feature_prior,
    null_prior = as.double(null_prior), concentration = concentration
  ))
}

# The same model for some of the samples.
model_of_samples <- function(model, samples) {
  model$data <- lapply(model$data, function(data) {
    if (!is.list(data)) {
      return(data[samples, , drop = FALSE])
    }
    data$values <- data$values[samples, , drop = FALSE]
    if (!is.null(data$sizes)) data$sizes <- data$sizes[samples]
    data
  })
  model$n_samples <- length(samples)
  model
}

# The model as the core reads it. Features that cannot be selected, or say nothing about the
# clusters, enter only `log_reference`, the evidence of one cluster. The core's sets are the model's
# at `set_positions`, and its features are those at `features`.
bbc_core <- function(model) {
  described <- Map(core_set, model$sets, model$data, list(model$concentration))
  priors <- Map(function(set, core) {
    model$feature_prior[set$features] * core$informative
  }, model$sets, described)
  kept <- lapply(priors, function(prior) which(prior > 0))
  if (all(lengths(kept) == 0)) kept[[1]] <- 1L
  positions <- which(lengths(kept) > 0)
  sets <- Map(function(core, prior, kept) {
    if (length(kept) < length(prior)) core$values <- core$values[, kept, drop = FALSE]
    list(
      family = core$family, values = core$values, sizes = core$sizes,
      n_levels = core$n_levels[kept], feature_prior = prior[kept]
    )
  }, described[positions], priors[positions], kept[positions])
  c(model[c("method", "n_samples", "null_prior", "concentration")], list(
    sets = sets, set_positions = positions, kernels = chosen_kernels(), sampler = model$sampler,
    features = unlist(Map(function(set, kept) set$features[kept], model$sets, kept)),
    log_reference = sum(pluck(described, "log_reference"))
  ))
}

# A set's `family`, `values`, `n_levels` or `sizes`, `log_reference`, and which features are
# `informative`. Without a `concentration`, the reference has that of 1.
core_set <- function(set, data, concentration) UseMethod("core_set")

# nolint start: object_name_linter.

#' @export
core_set.bicluster_profiles <- function(set, data, concentration) {
  n_levels <- lengths(set$levels)
  counts <- cpp_count_levels(data, n_levels, rep(1L, nrow(data)), 1L)
  weight <- concentration %||% 1
  totals <- sum_by_feature(counts, set$levels)
  list(
    family = "categorical", values = data, n_levels = n_levels,
    informative = !is.null(concentration) | drop(sum_by_feature(sign(counts), set$levels)) > 1,
    log_reference = sum(lgamma(counts + weight) - lgamma(weight)) -
      sum(lgamma(totals + weight * n_levels) - lgamma(weight * n_levels))
  )
}

#' @export
core_set.bicluster_normals <- function(set, data, concentration) {
  standard <- standardise(data$values)
  n <- standard$n[standard$varies]
  prior <- normal_prior(concentration %||% 1)
  shape <- prior$shape + n / 2
  log_marginals <- lgamma(shape) - lgamma(prior$shape) + prior$shape * log(prior$rate) -
    shape * log(prior$rate + (n - 1) / 2) - log1p(n / prior$weight) / 2 -
    n * log(sqrt(2 * pi) * standard$scale[standard$varies])
  list(
    family = "gaussian", values = standard$values, sizes = rep(1, nrow(data$values)),
    informative = standard$varies, log_reference = sum(log_marginals)
  )
}

#' @export
core_set.bicluster_rates <- function(set, data, concentration) {
  sizes <- data$sizes / mean(data$sizes)
  pooled <- group_moments(data$values, rep(1L, length(sizes)), 1L, sizes)
  informative <- drop(pooled$sum > 0)
  weight <- concentration %||% 1
  shape <- weight * pooled$sum / pooled$size
  log_marginals <- (lgamma(shape + pooled$sum) - (shape + pooled$sum) * log(weight + pooled$size) +
    shape * log(weight))[informative] - lgamma(shape[informative])
  list(
    family = "poisson", values = data$values, sizes = sizes, informative = informative,
    log_reference = sum(log_marginals, log_count_factors(data$values, sizes))
  )
}

# nolint end

check_bbc_memory <- function(model, ks, threads) {
  n <- as.double(model$n_samples)
  p <- as.double(length(model$feature_prior))
  is_number <- vapply(model$data, is.list, NA)
  cells <- lapply(model$data, function(data) if (is.list(data)) data$values else data)
  stored <- sum(vapply(cells, function(x) as.double(length(stored_values(x))), 0))
  slots <- sum(lengths(unlist(lapply(model$sets, `[[`, "levels"), FALSE)) + 1) +
    8 * length(pluck(model$sets[is_number], "features"))
  sampler <- model$sampler
  running <- (max(ks) + 4) * (40 * slots + 40 * p + 48 * n) + 24 * sampler$sweeps
  results <- sum(16 * (ks + 1) * (n + p) + 16 * sampler$sweeps + 2 * min(n * sampler$sweeps, 2^22))
  tasks <- length(ks) * sampler$chains
  shared <- 24 * stored + 768 * n
  check_memory(
    shared + min(threads, tasks) * running + sampler$chains * results,
    "This fit", "Use a smaller {.arg k}, fewer {.arg chains} or {.arg threads}, or fewer features."
  )
}
