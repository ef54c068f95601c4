# The features as points, whose inner products are their correlations once the largest components
# are damped. The searches with and without a query both work on them.
#
# They read a `table`: the `values`, `n_samples`, an orthonormal `basis` of what is regressed out of
# every feature, and the degrees of `freedom` that are left.

# `n_centred` is the number of sets of samples that were centred already.
new_table <- function(values, design = NULL, n_centred = 1) {
  decomposition <- qr(cbind(rep(1, nrow(values)), design))
  list(
    values = values, n_samples = nrow(values),
    basis = qr.Q(decomposition)[, seq_len(decomposition$rank), drop = FALSE],
    freedom = max(nrow(values) - decomposition$rank - n_centred + 1, 0)
  )
}

# As modules::Components, with the number `n_strong` that stand above the noise, each one's share
# of `signal`, and the `points`.
feature_profiles <- function(table, most, run) {
  values <- table$values
  is_sparse <- isS4(values) && length(values@x) < prod(dim(values)) / 4
  check_memory(
    (if (is_sparse) 24 * length(values@x) else 8 * prod(dim(values))) +
      8 * sum(dim(values)) * (10 * most + 200),
    "This fit", "Use fewer {.arg components}, samples or features."
  )
  found <- cpp_modules_components(table, is_sparse, most, run)
  noise <- spectrum_noise(found$values, table$freedom, sum(found$scales > 0))
  factors <- pmin(noise$edge / found$values, 1)^((1 - damping_power) / 2)
  points <- found$loadings * at_features(found$loadings, factors)
  # What the components leave of a feature is its own, and counts in its length.
  lengths <- sqrt(rowSums(points^2) + pmax(1 - rowSums(found$loadings^2), 0))
  c(found, list(
    n_strong = noise$n_strong, signal = pmax(1 - noise$edge / found$values, 0),
    points = points / lengths
  ))
}

# The number of `values` of a correlation matrix that exceed the largest that the remaining variance
# would give as noise (Marchenko and Pastur 1967), and that `edge`. Half are always left as noise.
spectrum_noise <- function(values, freedom, n_features) {
  k <- seq_len(min(length(values), freedom %/% 2, n_features %/% 2))
  n <- freedom - k
  p <- n_features - k
  edges <- pmax(n_features - cumsum(values[k]), 0) * (sqrt(n) + sqrt(p))^2 / (n * p)
  n_strong <- sum(cumsum(values[k] <= noise_margin * edges) == 0)
  edge <- max(c(Inf, edges)[n_strong + 1], values[n_strong + 1], 1e-6, na.rm = TRUE)
  list(n_strong = n_strong, edge = edge)
}

# Data sets one above the other, with their features matched by name: the `values`, each sample's
# `dataset`, and whether they `are_centred`. Each data set is divided by its typical spread, and not
# each feature by its own, so a feature's correlations come from where it responds. Dense values are
# centred, and are missing where a data set lacks the feature. Sparse ones are 0 there.
stack_datasets <- function(matrices, features, are_centred = !any(vapply(matrices, isS4, NA))) {
  blocks <- lapply(unname(matrices), function(values) {
    described <- describe_columns(values)
    typical <- stats::median(described$variance[described$variance > 0], na.rm = TRUE)
    if (are_centred) values <- less_centre(as.matrix(values), described$mean)
    values <- cbind(values / sqrt(replace(typical, is.na(typical), 1)), if (are_centred) NA else 0)
    at <- match(features, utils::head(colnames(values), -1), ncol(values))
    values[, at, drop = FALSE]
  })
  list(
    values = `dimnames<-`(bind_rows(blocks), list(NULL, features)), are_centred = are_centred,
    dataset = factor(rep(names(matrices), vapply(blocks, nrow, 0L)), names(matrices))
  )
}
