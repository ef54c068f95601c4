mfa_data <- function(n = 120, seed = 1, missing = 0, design = "mfa2") {
  x <- simulate_biclusters(design, n_samples = n, seed = seed)$x
  withr::with_seed(seed, replace(x, runif(length(x)) < missing, NA))
}

covariance_of <- function(coefficients, k) {
  loadings <- coefficients$loadings[[k]]
  loadings %*% (coefficients$factor_variances[[k]] * t(loadings)) +
    diag(coefficients$noise[, k], nrow(loadings))
}

# samples x components: the log of the share times the density of the observed cells.
dense_log_densities <- function(coefficients, x) {
  vapply(seq_along(coefficients$proportions), function(k) {
    covariance <- covariance_of(coefficients, k)
    apply(x, 1, function(cells) {
      seen <- !is.na(cells)
      if (!any(seen)) {
        return(0)
      }
      root <- chol(covariance[seen, seen, drop = FALSE])
      whitened <- backsolve(root, (cells - coefficients$means[, k])[seen], transpose = TRUE)
      -sum(whitened^2) / 2 - sum(log(diag(root))) - sum(seen) * log(2 * pi) / 2
    }) + log(coefficients$proportions[[k]])
  }, numeric(nrow(x)))
}

dense_log_likelihood <- function(coefficients, x) {
  sum(log(rowSums(exp(dense_log_densities(coefficients, x)))))
}

quick_mfa <- function(x, k = 3, q = 3, models = "UUUU", starts = 1, seed = 1, ...) {
  fit_mfa(x, k = k, q = q, models = models, starts = starts, seed = seed, ...)
}
