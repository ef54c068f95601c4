# A mixture of normal groups with one covariance, in which each sample is judged by the others.
#
#   whitening  what makes that covariance the identity
#   centres    groups x components, after it
#   sizes      the groups' expected numbers of samples

most_mixture_rounds <- 20

# From `labels`, for up to `rounds` rounds. Returns the `mixture`, its samples' `log_weights` and
# `probabilities`, and the `rounds` that it took. `blur` is as in groups-space.R.
fit_mixture <- function(points, labels, blur = 0, rounds = most_mixture_rounds) {
  shares <- one_hot(labels, max(labels)) * 1
  scatter <- crossprod(points) + nrow(points) * blur
  width <- choose_width(points, shares, scatter)
  for (round in seq_len(rounds)) {
    mixture <- estimate_groups(points, shares, width, scatter)
    log_weights <- held_out_weights(mixture, points %*% mixture$whitening, shares)
    before <- shares
    shares <- softmax_rows(log_weights)
    if (max(abs(shares - before)) < 0.01) break
  }
  list(mixture = mixture, log_weights = log_weights, probabilities = shares, rounds = round)
}

# A sphere as wide as the leading directions keeps the noisy last ones from deciding, but it hides
# groups that lie across a strong gradient. So the width is that which best gives the labels back.
sphere_widths <- 4^-(0:3)

# Errors within a hundredth of a sample are a tie, which the widest wins.
choose_width <- function(points, shares, scatter) {
  errors <- vapply(sphere_widths, function(width) {
    mixture <- estimate_groups(points, shares, width, scatter)
    sum((softmax_rows(held_out_weights(mixture, points %*% mixture$whitening, shares)) - shares)^2)
  }, 0)
  sphere_widths[which(errors <= min(errors) + 0.01)[1]]
}

# The covariance is shrunk toward a sphere, with the weight of one sample for each dimension. The
# sphere's variance is `width` times that of the leading directions.
estimate_groups <- function(points, shares, width = 1, scatter = crossprod(points)) {
  n <- nrow(points)
  q <- ncol(points)
  sizes <- colSums(shares) + 1e-9
  centres <- crossprod(shares, points) / sizes
  freedom <- max(n - ncol(shares), 1)
  within <- (scatter - crossprod(centres * sqrt(sizes))) / freedom
  spreads <- pmax(diag(within), 1e-9 * mean(diag(scatter)) / n, 1e-300)
  shrinkage <- q / (q + n)
  sphere <- width * sum(spreads * proportions(spreads))
  covariance <- (1 - shrinkage) * within + diag(shrinkage * sphere, q)
  whitening <- if (q > 0) backsolve(chol(covariance), diag(q)) else diag(0)
  list(
    whitening = whitening, centres = centres %*% whitening, sizes = sizes,
    own_weight = (1 - shrinkage) / freedom, width = width
  )
}

squared_distances <- function(whitened, centres) {
  rowSums(whitened^2) - 2 * tcrossprod(whitened, centres) +
    rep(rowSums(centres^2), each = nrow(whitened))
}

# A centre that rests on few samples is itself uncertain, which widens its group.
predictive_weights <- function(distances, sizes, q) {
  widths <- 1 + 1 / sizes
  log1p(sizes) - distances / widths / 2 - q * log(widths) / 2
}

# samples x groups, for new samples.
group_weights <- function(mixture, points) {
  distances <- squared_distances(points %*% mixture$whitening, mixture$centres)
  predictive_weights(distances, rep(mixture$sizes, each = nrow(points)), ncol(points))
}

# The same for the fitted samples, with each one's `shares` taken out of the centres, and by the
# formula of Sherman and Morrison its residual out of the covariance.
held_out_weights <- function(mixture, whitened, shares) {
  centres <- mixture$centres
  along <- tcrossprod(whitened, centres)
  # Each sample's residual times its difference from each centre, and times itself.
  products <- rowSums(whitened^2) - rowSums(shares * along) - along + shares %*% tcrossprod(centres)
  room <- pmax(1 - mixture$own_weight * rowSums(shares * products), 0.05)
  distances <- squared_distances(whitened, centres) + mixture$own_weight * products^2 / room
  sizes <- rep(mixture$sizes, each = nrow(whitened))
  left <- pmax(sizes - shares, 1e-3)
  predictive_weights(distances * (sizes / left)^2, left, ncol(whitened))
}

# compare_odds() for two sets of samples.
compare_groups <- function(points, first, second, blur = 0) {
  sides <- rep(1:2, c(length(first), length(second)))
  points <- points[c(first, second), , drop = FALSE]
  log_weights <- fit_mixture(points, sides, blur, 1)$log_weights
  compare_odds(log_weights[, 1] - log_weights[, 2], sides)
}

# The nearest two of the groups with these `centres`, one of the `first` and one of the `second`.
nearest_pair <- function(centres, first, second) {
  distances <- squared_distances(centres[first, , drop = FALSE], centres[second, , drop = FALSE])
  at <- arrayInd(which.min(distances), dim(distances))
  c(first[at[1]], second[at[2]])
}
