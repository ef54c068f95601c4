# A mixture of normal groups with one covariance, in which each sample is judged by the others.
#
#   whitening  what makes that covariance the identity
#   centres    groups x components, after it
#   sizes      the groups' expected numbers of samples

most_mixture_rounds <- 20

# A sphere as wide as the leading directions keeps the noisy last ones from deciding, but it hides
# groups that lie across a strong gradient. So the width is that which best gives the labels back.
sphere_widths <- 4^-(0:3)

# Errors within a hundredth of a sample are a tie, which the widest wins. And once no probability
# moves by as much, the mixture has settled.
mixture_tolerance <- 0.01

# A mixture for each of the `tasks`, from the `labels` of its `rows` of the points, in up to so many
# `rounds`. Each result has the `mixture`, its samples' `log_weights` and `probabilities`, and the
# `rounds` that it took. `blur` is as in space.R.
fit_mixtures <- function(points, tasks, blur = 0, rounds = most_mixture_rounds) {
  options <- list(
    blur = as_blur(blur, points), widths = sphere_widths, rounds = rounds,
    tolerance = mixture_tolerance
  )
  cpp_space_mixtures(unname(tasks), points, options, pass_threads())
}

# The same for all the points.
fit_mixture <- function(points, labels, blur = 0, rounds = most_mixture_rounds) {
  fit_mixtures(points, list(list(rows = seq_along(labels), labels = labels)), blur, rounds)[[1]]
}

as_blur <- function(blur, points) matrix(blur, ncol(points), ncol(points))

# The mixture whose groups have these `shares` of the samples: see src/space/mixture.h.
estimate_groups <- function(points, shares, width = 1, blur = 0) {
  cpp_space_estimate(points, shares, as_blur(blur, points), width)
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
  cpp_space_probabilities(mixture, points, pass_threads())
}

# compare_odds() for each of the `pairs` of two sets of samples.
compare_groups <- function(points, pairs, blur = 0) {
  tasks <- lapply(pairs, function(pair) {
    list(rows = unlist(pair, use.names = FALSE), labels = rep(1:2, lengths(pair)))
  })
  Map(function(found, task) {
    compare_odds(found$log_weights[, 1] - found$log_weights[, 2], task$labels)
  }, fit_mixtures(points, tasks, blur, 1), tasks)
}

# The nearest two of the groups with these `centres`, one of the `first` and one of the `second`.
nearest_pair <- function(centres, first, second) {
  distances <- squared_distances(centres[first, , drop = FALSE], centres[second, , drop = FALSE])
  at <- arrayInd(which.min(distances), dim(distances))
  c(first[at[1]], second[at[2]])
}
