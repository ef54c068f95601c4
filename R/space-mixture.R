# A mixture of normal groups with one covariance, in which each sample is judged by the others.
#
#   whitening  what makes that covariance the identity
#   centres    groups x components, after it
#   sizes      the groups' expected numbers of samples

most_mixture_rounds <- 20

# From `labels`, for up to `rounds` rounds. Returns the `mixture`, its samples' `log_weights` and
# `probabilities`, and the `rounds` that it took. `blur` is as in space.R.
fit_mixture <- function(points, labels, blur = 0, rounds = most_mixture_rounds, threads = 1) {
  shares <- one_hot(labels, max(labels)) * 1
  scatter <- cpp_scatter(points) + nrow(points) * blur
  sums <- expand_rows(rowsum(points, labels), sort(unique(labels)), max(labels))
  step <- function(width) {
    mixture <- estimate_groups(points, shares, width, scatter, sums)
    c(list(mixture = mixture), cpp_space_weigh(mixture, points, shares, threads))
  }
  # Errors within a hundredth of a sample are a tie, which the widest wins.
  errors <- vapply(sphere_widths, function(width) step(width)$error, 0)
  width <- sphere_widths[which(errors <= min(errors) + 0.01)[1]]
  for (round in seq_len(rounds)) {
    found <- step(width)
    if (found$moved < 0.01) break
    shares <- found$probabilities
    sums <- found$sums
  }
  c(found[c("mixture", "log_weights", "probabilities")], rounds = round)
}

# A sphere as wide as the leading directions keeps the noisy last ones from deciding, but it hides
# groups that lie across a strong gradient. So the width is that which best gives the labels back.
sphere_widths <- 4^-(0:3)

# The covariance is shrunk toward a sphere, with the weight of one sample for each dimension. The
# sphere's variance is `width` times that of the leading directions.
estimate_groups <- function(points, shares, width = 1, scatter = cpp_scatter(points),
                            sums = crossprod(shares, points)) {
  n <- nrow(points)
  q <- ncol(points)
  sizes <- colSums(shares) + 1e-9
  centres <- sums / sizes
  freedom <- max(n - ncol(shares), 1)
  within <- (scatter - crossprod(centres * sqrt(sizes))) / freedom
  spreads <- pmax(diag(within), 1e-9 * mean(diag(scatter)) / n, 1e-300)
  shrinkage <- q / (q + n)
  sphere <- width * sum(spreads * proportions(spreads))
  covariance <- (1 - shrinkage) * within + diag(shrinkage * sphere, q)
  whitening <- inverse_root(covariance)
  list(
    whitening = whitening, centres = centres %*% whitening, sizes = sizes,
    own_weight = (1 - shrinkage) / freedom, width = width
  )
}

inverse_root <- function(covariance) {
  q <- ncol(covariance)
  if (q > 0) backsolve(chol(covariance), diag(q)) else diag(0)
}

squared_distances <- function(whitened, centres) {
  rowSums(whitened^2) - 2 * tcrossprod(whitened, centres) +
    rep(rowSums(centres^2), each = nrow(whitened))
}

# samples x groups, for new samples.
group_probabilities <- function(mixture, points) {
  cpp_space_weigh(mixture, points, matrix(0, nrow(points), 0), 1)$probabilities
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
