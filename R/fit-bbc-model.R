# The data and priors of BBC1 or BBC2, checked, in the form that the core reads.
bbc_model <- function(method, dataset, family = NULL, feature_prior = 0.1, null_prior = 0,
                      concentration = NULL) {
  feature_prior <- stats::setNames(
    check_between(feature_prior, 0, 1, single = FALSE), names(feature_prior)
  )
  feature_prior <- per_feature(feature_prior, dataset)
  if (!is_numbers(null_prior, single = TRUE) || null_prior < 0 || null_prior >= 1) {
    reject_argument("null_prior", "a number from 0 to below 1", null_prior)
  }
  concentration <- if (is.null(concentration)) 1 else check_between(concentration, 0.01, 1e6)
  levels <- find_levels(dataset, check_family(family, c("bernoulli", "categorical"), dataset))
  report_odd_levels(levels)
  list(
    method = method, codes = encode(dataset, levels), levels = levels, n_levels = lengths(levels),
    feature_prior = feature_prior, null_prior = as.double(null_prior),
    concentration = concentration, kernels = chosen_kernels()
  )
}

check_bbc_memory <- function(model, ks, threads) {
  n <- as.double(nrow(model$codes))
  p <- as.double(ncol(model$codes))
  slots <- sum(model$n_levels + 1)
  sampler <- model$sampler
  running <- (max(ks) + 4) * (40 * slots + 40 * p + 48 * n) + 24 * sampler$sweeps
  results <- sum(16 * (ks + 1) * (n + p) + 16 * sampler$sweeps + 2 * min(n * sampler$sweeps, 2^22))
  tasks <- length(ks) * sampler$chains
  check_memory(
    24 * length(model$codes@x) + min(threads, tasks) * running + sampler$chains * results,
    "This fit", "Use a smaller {.arg k}, fewer {.arg chains} or {.arg threads}, or fewer features."
  )
}
