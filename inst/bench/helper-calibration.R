# Simulation-based calibration. A trial draws a truth and data, fits them, and returns its claims:
# the `probability` that the fit gave to each of some statements, and whether it is `right`.

claims <- function(about, probability, right) {
  data.frame(about = rep(about, length(right)), probability = c(probability), right = c(right))
}

# The claims of some trials, each with its own seed.
run_trials <- function(trial, trials, ...) {
  do.call(rbind, lapply(seq_len(trials), function(seed) {
    made <- withr::with_seed(seed, suppressMessages(suppressWarnings(trial(...))))
    data.frame(made, trial = rep(seed, nrow(made)))
  }))
}

# A row for each kind of claim and each bin of probability. One trial's claims depend on each other,
# so `se`, of `right` less `stated`, comes from the spread between trials.
tabulate_claims <- function(made, breaks = c(0, 0.1, 0.3, 0.5, 0.7, 0.9, 1)) {
  made$bin <- cut(pmin(made$probability, 1), breaks, include.lowest = TRUE)
  do.call(rbind, lapply(split(made, made[c("bin", "about")], drop = TRUE), function(one) {
    errors <- one$right - one$probability
    by_trial <- rowsum(errors - mean(errors), one$trial)
    data.frame(
      one[1, c("about", "bin")],
      claims = nrow(one), stated = mean(one$probability), right = mean(one$right),
      se = sqrt(stats::var(c(by_trial)) * length(by_trial)) / nrow(one)
    )
  }))
}

# That two items share a cluster, which no naming of the clusters affects. 0 is no cluster.
pair_claims <- function(about, draws, labels) {
  together <- function(draws) {
    shared <- lapply(seq_len(max(draws, 1)), function(label) crossprod(draws == label))
    (Reduce(`+`, shared) / nrow(draws))[upper.tri(diag(ncol(draws)))]
  }
  claims(about, together(draws), together(t(labels)) == 1)
}

# For each column of `probabilities`, the true cluster that it stands for. The truth is renamed as a
# sampler's draws are, to agree best, since under the prior it is one more draw from the posterior.
matched_clusters <- function(probabilities, labels, k) {
  bayesbiclust:::best_matching(crossprod(probabilities, outer(labels, seq_len(k), "==")))
}

member_claims <- function(about, probabilities, labels, k) {
  claims(about, probabilities, outer(labels, matched_clusters(probabilities, labels, k), "=="))
}

# From the draws, with a column for every cluster, whether the fit reports it or not.
drawn_claims <- function(about, draws, labels, k) {
  shares <- vapply(seq_len(k), function(label) colMeans(draws == label), numeric(ncol(draws)))
  member_claims(about, shares, labels, k)
}

# Binary data from BBC1 or BBC2, with uniform priors on the probabilities.
bbc_trial <- function(method, n = 30, p = 20, k = 3, feature_prior = 0.4, ...) {
  labels <- sample.int(k, n, TRUE)
  n_indicators <- if (method == "bbc1") p else p * k
  selected <- matrix(stats::runif(n_indicators) < feature_prior, p, k)
  chances <- ifelse(selected, stats::runif(p * k), stats::runif(p))
  x <- matrix(stats::rbinom(n * p, 1, t(chances)[labels, ]), n)
  fitter <- if (method == "bbc1") fit_bbc1 else fit_bbc2
  fit <- fitter(x, k, "bernoulli", feature_prior, concentration = 1, threads = 1, ...)
  samples <- sample_membership(fit, "prob")
  features <- feature_membership(fit, "prob")
  if (method == "bbc1") {
    selection <- claims("features", features[, 1], selected[, 1])
  } else {
    # A cluster that alone follows the background counts as having its own distribution.
    occupied <- unique(labels)
    selected[rowSums(!selected[, occupied, drop = FALSE]) == 1, occupied] <- TRUE
    selection <- claims("features", features, selected[, matched_clusters(samples, labels, k)])
  }
  rbind(
    pair_claims("sample pairs", partition_draws(fit), labels),
    drawn_claims("samples, by draws", partition_draws(fit), labels, k),
    member_claims("samples", samples, labels, k), selection
  )
}

# Binary blocks under the default priors, with K and G drawn from their candidates.
lbm_trial <- function(n = 20, p = 12, k = 3, g = 2, ...) {
  draw_side <- function(n_items, candidates) {
    number <- candidates[sample.int(length(candidates), 1, prob = 1 / factorial(candidates))]
    list(number = number, labels = sample.int(number, n_items, TRUE, stats::rexp(number)))
  }
  samples <- draw_side(n, k)
  features <- draw_side(p, g)
  chances <- matrix(stats::runif(samples$number * features$number), samples$number)
  x <- matrix(stats::rbinom(n * p, 1, chances[samples$labels, features$labels]), n)
  fit <- fit_lbm(x, k, g, "bernoulli", threads = 1, ...)
  models <- model_table(fit)
  if (nrow(models) > 1) {
    is_true <- models$k == samples$number & models$g == features$number
    return(claims("(K, G)", models$posterior, is_true))
  }
  side_claims <- function(item, true) {
    side <- paste0(item, "s")
    draws <- partition_draws(fit, side)
    rbind(
      pair_claims(paste(item, "pairs"), draws, true$labels),
      drawn_claims(paste0(side, ", by draws"), draws, true$labels, true$number),
      member_claims(side, cluster_probabilities(fit, side), true$labels, true$number)
    )
  }
  rbind(side_claims("sample", samples), side_claims("feature", features))
}

# Expression data whose first genes have exactly these standardised correlations, in the order of
# upper.tri(). The other genes' bring the mean of all pairs to 0 and their variance to 1.
expression_with <- function(pairs, n_genes = 30, scale = 0.01) {
  n_pairs <- choose(n_genes, 2)
  others <- stats::rnorm(n_pairs - length(pairs))
  centre <- -sum(pairs) / length(others)
  squares <- n_pairs - sum(pairs^2) - length(others) * centre^2
  others <- centre + c(base::scale(others)) * sqrt(squares / (length(others) - 1))
  correlations <- diag(n_genes)
  correlations[upper.tri(correlations)] <- tanh(scale * c(pairs, others))
  root <- chol(correlations)
  `colnames<-`(rbind(root, -root), paste0("gene", seq_len(n_genes)))
}

# Correlations from the paper's model of modules, in which pairs are independent.
modules_trial <- function(n = 10, n_datasets = 4, k = 2, ...) {
  prior <- list(mean = 1.5, weight = 4, shape = 10, scale = 9, least_mean = -Inf, floor = -Inf)
  null_prior <- 0.3
  support_prior <- 0.5
  labels <- sample(0:k, n, TRUE, c(null_prior, rep((1 - null_prior) / k, k)))
  module_of_pair <- (labels * outer(labels, labels, "=="))[upper.tri(diag(n))]
  supported <- matrix(stats::runif(n_datasets * k) < support_prior, n_datasets)
  datasets <- lapply(seq_len(n_datasets), function(dataset) {
    sds <- sqrt(prior$scale / stats::rgamma(k, prior$shape))
    means <- stats::rnorm(k, prior$mean, sds / sqrt(prior$weight))
    at <- 1 + module_of_pair * c(FALSE, supported[dataset, ])[1 + module_of_pair]
    expression_with(stats::rnorm(length(at), c(0, means)[at], c(1, sds)[at]))
  })
  fit <- fit_modules(
    stats::setNames(datasets, seq_len(n_datasets)), paste0("gene", seq_len(n)), k,
    support_prior = support_prior, null_prior = null_prior, prior = prior, min_detected = 1,
    screen = FALSE, threads = 1, ...
  )
  pairs <- pair_claims("gene pairs", partition_draws(fit, "features"), labels)
  if (n_biclusters(fit) == 0) {
    return(pairs)
  }
  genes <- feature_membership(fit, "prob")
  matched <- matched_clusters(genes, labels, k)
  support <- sample_membership(fit, "prob")
  is_exact <- colSums(feature_membership(fit) != outer(labels, matched, "==")) == 0
  rbind(
    pairs, member_claims("genes", genes, labels, k),
    claims("data sets", support, supported[, matched]),
    claims("data sets, of exact modules", support[, is_exact], supported[, matched[is_exact]])
  )
}

# A design's data, plus normal `noise`, fitted with the defaults. Each bicluster stands for the true
# one that it is matched to by shared cells. If there is none, all of its members are wrong.
factor_trial <- function(fitter, design, noise = 0, ...) {
  sim <- simulate_biclusters(design, ...)
  fit <- fitter(sim$x + stats::rnorm(length(sim$x), sd = noise), threads = 1)
  if (n_biclusters(fit) == 0) {
    return(claims(character(), numeric(), logical()))
  }
  readers <- list(samples = sample_membership, features = feature_membership)
  found <- lapply(readers, function(read) read(fit, "prob"))
  true <- lapply(readers, function(read) read(sim$truth))
  matched <- bayesbiclust:::best_matching(Reduce(`*`, Map(crossprod, found, true)))
  do.call(rbind, Map(function(about, found, true) {
    claims(about, found, true[, matched] %in% TRUE)
  }, names(readers), found, true))
}
