# BBC1 and BBC2 in plain R, from the paper's equations 14 and 18. A `case` has the `method`,
# a matrix `x` of the levels 0 to `n_levels` - 1, and the priors. The label 0 is the null cluster.

log_sum_exp <- function(x) max(x) + log(sum(exp(x - max(x))))

tiny_case <- function(method, n = 7, p = 5, n_levels = 2, missing = 0, null_prior = 0,
                      feature_prior = 0.3, concentration = 1, seed = 1, share_prior = NULL) {
  withr::local_seed(seed)
  centres <- matrix(sample.int(n_levels, 3 * p, replace = TRUE) - 1, 3)
  x <- centres[rep_len(1:3, n), , drop = FALSE]
  noisy <- runif(n * p) < 0.25
  x[noisy] <- sample.int(n_levels, sum(noisy), replace = TRUE) - 1
  x[sample.int(n * p, missing)] <- NA
  x[seq_len(n_levels)] <- seq_len(n_levels) - 1
  list(
    method = method, x = x, n_levels = n_levels, null_prior = null_prior,
    feature_prior = rep_len(feature_prior, p), concentration = concentration,
    share_prior = share_prior
  )
}

fit_case <- function(case, k, ...) {
  fitter <- list(bbc1 = fit_bbc1, bbc2 = fit_bbc2)[[case$method]]
  quietly(fitter(
    case$x, k,
    feature_prior = case$feature_prior, null_prior = case$null_prior,
    concentration = case$concentration, share_prior = case$share_prior, seed = 1, ...
  ))
}

model_of_case <- function(case) {
  data <- type_data(as_dataset(case$x), bbc_rules(case$family, case$sizes))
  bbc_core(bbc_model(
    case$method, data, case$feature_prior, case$null_prior, case$concentration, case$share_prior
  ))
}

# For each row of counts.
log_dirichlet_marginal <- function(counts, case) {
  a <- case$concentration
  rowSums(lgamma(counts + a) - lgamma(a)) -
    lgamma(rowSums(counts) + a * case$n_levels) + lgamma(a * case$n_levels)
}

# For the labels 0 to k, features x levels.
counts_by_label <- function(case, labels, k) {
  lapply(0:k, function(label) {
    members <- case$x[labels == label, , drop = FALSE]
    counts <- lapply(seq_len(case$n_levels) - 1, function(l) colSums(members == l, na.rm = TRUE))
    do.call(cbind, counts)
  })
}

# A row for each pattern of selection over the k clusters.
selection_patterns <- function(method, k) {
  if (method == "bbc1") rbind(rep(0, k), 1) else unname(as.matrix(expand.grid(rep(list(0:1), k))))
}

# features x patterns: log P(the pattern, the feature's cells | labels).
log_pattern_joints <- function(case, labels, k) {
  counts <- counts_by_label(case, labels, k)
  marginals <- lapply(counts, log_dirichlet_marginal, case)
  joints <- apply(selection_patterns(case$method, k), 1, function(pattern) {
    ones <- if (case$method == "bbc1") pattern[1] else sum(pattern)
    trials <- if (case$method == "bbc1") 1 else k
    own <- c(FALSE, pattern == 1)
    background <- Reduce(`+`, counts[!own])
    log(case$feature_prior^ones * (1 - case$feature_prior)^(trials - ones)) +
      Reduce(`+`, marginals[own], log_dirichlet_marginal(background, case))
  })
  matrix(joints, ncol(case$x))
}

# With Dirichlet weights, the labels are drawn one by one from an urn.
log_label_prior <- function(case, labels, k) {
  alpha <- case$share_prior
  alike <- ave(labels, labels, FUN = seq_along) - 1
  shares <- if (is.null(alpha)) 1 / k else (alike + alpha) / (cumsum(labels > 0) - 1 + k * alpha)
  sum(log(ifelse(labels == 0, case$null_prior, (1 - case$null_prior) * shares)))
}

reference_log_joint <- function(case, labels, k) {
  sum(apply(log_pattern_joints(case, labels, k), 1, log_sum_exp)) + log_label_prior(case, labels, k)
}

# log P(Y, C | the auxiliary variables), up to a constant: BBC1's markers, or BBC2's background as
# a features x levels matrix.
reference_log_conditional <- function(case, labels, k, auxiliary) {
  counts <- counts_by_label(case, labels, k)
  terms <- vapply(0:k, function(label) {
    own <- log_dirichlet_marginal(counts[[label + 1]], case)
    if (case$method == "bbc1") {
      return(sum(own[auxiliary == 1]))
    }
    shared <- rowSums(counts[[label + 1]] * log(auxiliary))
    prior <- if (label == 0) 0 else case$feature_prior
    sum(log(prior * exp(own) + (1 - prior) * exp(shared)))
  }, 0)
  sum(terms) + log_label_prior(case, labels, k)
}

partition_key <- function(labels) paste(match(labels, unique(c(0, labels))) - 1, collapse = "")

# Every partition into at most k clusters, by row, with clusters numbered as they first appear.
all_partitions <- function(n, k, has_null) {
  partitions <- matrix(0L, 1, 0)
  for (i in seq_len(n)) {
    used <- apply(cbind(0L, partitions), 1, max)
    options <- lapply(used, function(m) seq(if (has_null) 0L else 1L, min(m + 1L, k)))
    partitions <- cbind(
      partitions[rep(seq_along(used), lengths(options)), , drop = FALSE], unlist(options)
    )
  }
  partitions
}

enumerate <- function(case, k) {
  partitions <- all_partitions(nrow(case$x), k, case$null_prior > 0)
  log_joint <- apply(partitions, 1, reference_log_joint, case = case, k = k)
  log_mass <- log_joint + lfactorial(k) - lfactorial(k - apply(partitions, 1, max))
  list(
    partitions = partitions, log_joint = log_joint, log_evidence = log_sum_exp(log_mass),
    posterior = setNames(exp(log_mass - log_sum_exp(log_mass)), apply(partitions, 1, partition_key))
  )
}

# Between the partitions of draws x samples labels and the probabilities `posterior`.
total_variation <- function(draws, posterior) {
  keys <- factor(apply(draws, 1, partition_key), names(posterior))
  sum(abs(tabulate(keys, length(posterior)) / nrow(draws) - posterior)) / 2 + mean(is.na(keys)) / 2
}
