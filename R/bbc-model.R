# The priors of BBC1 or BBC2, checked, with the `data`.
bbc_model <- function(method, data, feature_prior = 0.1, null_prior = 0, concentration = NULL,
                      share_prior = NULL) {
  feature_prior <- stats::setNames(
    check_between(feature_prior, 0, 1, single = FALSE), names(feature_prior)
  )
  feature_prior <- replace(per_feature(feature_prior, data), -data$tested, 0)
  if (!is_numbers(null_prior, single = TRUE) || null_prior < 0 || null_prior >= 1) {
    reject_argument("null_prior", "a number from 0 to below 1", null_prior)
  }
  if (!is.null(concentration)) concentration <- check_between(concentration, 0.01, 1e6)
  if (!is.null(share_prior)) share_prior <- check_between(share_prior, 0.01, 1e6)
  list(
    method = method, data = data, feature_prior = feature_prior,
    null_prior = as.double(null_prior), concentration = concentration, share_prior = share_prior
  )
}

bbc_rules <- function(family = NULL, size_factors = NULL) {
  families <- c("bernoulli", "categorical", "gaussian", "poisson")
  data_rules(families, family, size_factors, refine = function(families, dataset) {
    # Size factors say that there are counts, even in a table of other things.
    at <- which(families == "gaussian")
    if (is.null(size_factors) || "poisson" %in% families || length(at) == 0) {
      return(families)
    }
    replace(families, at[are_counts(describe_features(select_features(dataset, at)))], "poisson")
  })
}

# Sparse counts vary far more than Poisson counts do, and are fitted as binary.
bbc_steps <- function(part) {
  if (part$family == "poisson" && is_sparse_assay(summary_of(part))) "binarize"
}

# Genes that vary together within a cell type would lead a learned prior to cut it into parts.
usual_concentration <- function(data, concentration, given) {
  is_binarized <- any(data$inferred == "poisson" & data$families == "bernoulli", na.rm = TRUE)
  if (is_binarized && !"concentration" %in% given) 1 else concentration
}

# The same model for some of the samples.
model_of_samples <- function(model, samples) {
  replace(model, "data", list(select_samples(model$data, samples)))
}

# The model as the core reads it. Features that cannot be selected, or say nothing about the
# clusters, enter only `log_reference`, the evidence of one cluster. The core's sets are the data's
# parts at `set_positions`, and its features are those at `features`.
bbc_core <- function(model) {
  parts <- model$data$parts
  described <- lapply(parts, function(part) family_of(part$family)$core(part, model$concentration))
  priors <- Map(function(part, core) {
    model$feature_prior[part$features] * core$informative
  }, parts, described)
  kept <- lapply(priors, function(prior) which(prior > 0))
  if (all(lengths(kept) == 0)) kept[[1]] <- 1L
  positions <- which(lengths(kept) > 0)
  sets <- Map(function(part, core, prior, kept) {
    if (length(kept) < length(prior)) core$values <- core$values[, kept, drop = FALSE]
    list(
      family = part$family, values = core$values, sizes = core$sizes,
      n_levels = core$n_levels[kept], feature_prior = prior[kept]
    )
  }, parts[positions], described[positions], priors[positions], kept[positions])
  c(model[c("method", "null_prior", "concentration", "share_prior")], list(
    n_samples = model$data$n_samples, sets = sets, set_positions = positions,
    kernels = chosen_kernels(), sampler = model$sampler,
    features = unlist(Map(function(part, kept) part$features[kept], parts, kept)),
    log_reference = sum(pluck(described, "log_reference"))
  ))
}

check_bbc_memory <- function(model, ks, threads) {
  n <- as.double(model$data$n_samples)
  p <- as.double(length(model$feature_prior))
  stored <- sum(vapply(model$data$parts, function(part) length(stored_values(part$values)) + 0, 0))
  slots <- sum(vapply(model$data$parts, function(part) {
    if (is.null(part$levels)) 8 * length(part$features) else sum(lengths(part$levels) + 1)
  }, 0))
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
