# The two designs of Yan, Wu, Li and Liu (2022).

draw_labels <- function(n_samples, n_features, k) {
  check_size(check_whole(n_samples), check_whole(n_features))
  sample.int(check_whole(k, max = n_samples), n_samples, replace = TRUE)
}

simulate_bbc1 <- function(..., n_samples = 200, n_features = 1000, k = 5, n_markers = 20) {
  check_no_extras(...)
  labels <- draw_labels(n_samples, n_features, k)
  n_markers <- check_whole(n_markers, min = 0, max = n_features)
  is_marker <- seq_len(n_features) %in% sample.int(n_features, n_markers)
  rates <- matrix(stats::runif(n_features), k, n_features, byrow = TRUE)
  rates[, is_marker] <- stats::rbeta(k * n_markers, 0.2, 0.2)
  list(
    x = matrix(stats::rbinom(n_samples * n_features, 1, rates[labels, ]), n_samples),
    samples = one_hot(labels, k), features = matrix(is_marker, n_features, k)
  )
}

simulate_bbc2 <- function(..., n_samples = 300, n_features = 3000, k = 3, n_levels = 3,
                          feature_prior = 0.15) {
  check_no_extras(...)
  labels <- draw_labels(n_samples, n_features, k)
  check_whole(n_levels, min = 2, max = limits$levels)
  own <- matrix(stats::runif(n_features * k) < check_between(feature_prior, 0, 1), n_features)
  x <- vapply(seq_len(n_features), function(j) {
    weights <- matrix(stats::rexp(n_levels * (k + 1)), n_levels)
    bounds <- apply(weights, 2, function(one) cumsum(one) / sum(one))
    source <- ifelse(own[j, ], seq_len(k), k + 1)[labels]
    passed <- bounds[-n_levels, source, drop = FALSE] <
      rep(stats::runif(n_samples), each = n_levels - 1)
    as.integer(colSums(passed))
  }, integer(n_samples))
  if (k > 1) own[rowSums(own) == k - 1, ] <- TRUE
  list(x = matrix(x, n_samples), samples = one_hot(labels, k), features = own)
}
