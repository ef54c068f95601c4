# The module model in plain R. `pairs` is data sets x pairs, standardised, as the core reads it.

# The log marginal density of `values` under a normal-inverse-gamma prior, as a product of t's.
plain_log_marginal <- function(values, prior) {
  total <- 0
  for (value in values) {
    spread <- sqrt(prior$scale * (prior$weight + 1) / (prior$shape * prior$weight))
    total <- total + dt((value - prior$mean) / spread, 2 * prior$shape, log = TRUE) - log(spread)
    prior$scale <- prior$scale + prior$weight * (value - prior$mean)^2 / (2 * (prior$weight + 1))
    prior$mean <- (prior$weight * prior$mean + value) / (prior$weight + 1)
    prior$weight <- prior$weight + 1
    prior$shape <- prior$shape + 0.5
  }
  total
}

plain_log_factor <- function(values, prior) {
  values <- values[!is.na(values)]
  if (length(values) > 0 && mean(values) < prior$least_mean) {
    return(-Inf)
  }
  plain_log_marginal(values, prior) - sum(dnorm(values, log = TRUE))
}

plain_module_score <- function(model, members) {
  inside <- outer(members, members, "&")[upper.tri(diag(model$n_genes))]
  factors <- apply(model$pairs[, inside, drop = FALSE], 1, plain_log_factor, model$prior)
  sum(log(1 - model$support_prior + model$support_prior * exp(factors)))
}

plain_modules_joint <- function(model, labels, k, score = plain_module_score) {
  sum(log(ifelse(labels == 0, model$null_prior, (1 - model$null_prior) / k))) +
    sum(vapply(seq_len(k), function(module) score(model, labels == module), 0))
}

# Weak correlations with some missing, so that the posterior is spread out.
tiny_modules_model <- function(n_genes, seed, ...) {
  withr::local_seed(seed)
  pairs <- matrix(rnorm(4 * choose(n_genes, 2), 0.7, 1.1), 4)
  pairs[sample(length(pairs), 5)] <- NA
  c(modules_model(n_genes, support_prior = 0.4, ...), list(pairs = pairs))
}

# Every labeling by row, and its log joint.
enumerate_modules <- function(model, k) {
  labelings <- as.matrix(expand.grid(rep(list(0:k), model$n_genes)))
  subsets <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), model$n_genes)))
  scores <- apply(subsets, 1, plain_module_score, model = model)
  look_up <- function(model, members) scores[sum(2^(which(members) - 1)) + 1]
  list(
    labelings = labelings,
    log_joint = apply(labelings, 1, plain_modules_joint, model = model, k = k, score = look_up)
  )
}

# The same for labelings that differ only in the modules' names.
modules_key <- function(labels) paste(match(labels, unique(c(0, labels))), collapse = "")

small_compendium <- function(..., seed = 1) {
  simulate_biclusters(
    "modules",
    n_datasets = 12, n_samples = c(25, 40), n_features = 120, sizes = c(8, 5), ..., seed = seed
  )
}

quick_modules <- function(datasets, query, ...) {
  fit_modules(datasets, query, sweeps = 60, seed = 1, ...)
}

# Normal features, of which each of the `sets` shares an activity that gives it the correlation `r`.
planted_modules <- function(sets, n = 80, p = 200, r = 0.6, seed = 1) {
  withr::local_seed(seed)
  x <- matrix(rnorm(n * p), n, dimnames = list(NULL, paste0("g", seq_len(p))))
  activities <- matrix(rnorm(n * length(sets)), n)
  for (b in seq_along(sets)) x[, sets[[b]]] <- x[, sets[[b]]] + sqrt(r / (1 - r)) * activities[, b]
  list(x = x, activities = activities)
}

module_sets <- function(fit) lapply(biclusters(fit), function(one) unname(one$features))

expect_same_modules <- function(fit, reference) {
  parts <- c("samples", "features", "models", "parameters")
  expect_equal(fit[parts], reference[parts])
}
