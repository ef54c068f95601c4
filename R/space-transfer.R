# New samples in the groups of a reference. They may come from another batch or platform, with
# another mix of the groups, and with kinds of samples that the reference lacks.
#
# An alignment says where the groups lie among the new samples: at the reference's centres times a
# `scale` plus a `shift`, with `variance` times its spread, and with these `shares`.

# Each new sample's `prob` of the groups, which sum to the chance that it is of any, and its aligned
# `scores`. Unless they are judged `together`, no sample's answer depends on the others. Each has
# its `noise` relative to the reference's, and its `observed` share of the variance. Also gives the
# length of the `shift` in standard deviations, and whether the samples `are_varied` enough to show
# one.
transfer_groups <- function(reference, scores, together, noise = 1, observed = 1) {
  classifier <- as_classifier(reference)
  points <- scores %*% classifier$whitening
  rows <- scattered(nrow(points), transfer_rules$samples)
  own <- list(shift = numeric(ncol(points)), scale = 1, variance = 1, shares = classifier$sizes)
  if (together) own <- align_to_reference(classifier, points[rows, , drop = FALSE], own)
  # New samples are narrower only in components that are noise, which makes no call surer.
  wide <- replace(own, "variance", max(own$variance, own$scale^2))
  densities <- log_densities(aligned_distances(wide, classifier, points), classifier$shapes)
  densities <- densities * observed / classifier$temperature
  prob <- softmax_rows(with_log_shares(densities, classifier$sizes))
  points <- less_centre(points, own$shift) / own$scale
  known <- reference$scores %*% classifier$whitening
  variance <- own$variance / own$scale^2
  distances <- sample_distances(known, points, pmax(noise, variance))
  calls <- max.col(prob, "first")
  for (group in if (together) unique(calls)) {
    at <- which(calls == group)
    distances[at] <- pmax(distances[at], neighbourhood_distances(
      known[reference$labels == group, , drop = FALSE], points[at, , drop = FALSE], variance
    ))
  }
  # A sample with missing cells is placed only roughly, and so is a group of few samples.
  sizes <- classifier$sizes[calls]
  distances <- distances * observed^2 * sizes / (sizes + transfer_rules$doubted_size)
  is_known <- stats::plogis(distances, unknown_distance$half, unknown_distance$width, FALSE)
  list(
    prob = prob * pmax(is_known, 1e-12), scores = points %*% solve(classifier$whitening),
    shift = sqrt(sum(own$shift^2)), are_varied = isTRUE(own$are_varied)
  )
}

aligned_distances <- function(alignment, classifier, points) {
  centres <- less_centre(classifier$centres * alignment$scale, -alignment$shift)
  shaped_distances(points, centres, classifier$shapes) / alignment$variance
}

# The likeliest alignment, if the samples hold several groups and it beats none by the BIC. From one
# group, a shift could not be told from a kind that the reference lacks.
align_to_reference <- function(classifier, points, none) {
  q <- ncol(points)
  still <- fit_alignment(none, classifier, points, moves = FALSE)
  starts <- list(none, replace(none, "shift", list(colMeans(points))))
  moved <- lapply(starts, fit_alignment, classifier, points, moves = TRUE)
  moved <- moved[[which.max(pluck(moved, "log_likelihood"))]]
  # The reference's centres have errors of their own.
  n <- nrow(points)
  cost <- (q + 1) / 2 * log(n) * (1 + n / sum(classifier$sizes))
  is_better <- moved$log_likelihood - still$log_likelihood > cost
  moved$are_varied <- are_varied(classifier, moved)
  still$are_varied <- are_varied(classifier, still)
  if (is_better && moved$are_varied) moved else still
}

are_varied <- function(classifier, alignment) {
  sizes <- alignment$sizes
  sizes[sizes < max(least_varied$samples, least_varied$share * sum(sizes))] <- 0
  if (sum(sizes > 0) < 2 || alignment$scale < least_varied$scale) {
    return(FALSE)
  }
  shares <- proportions(sizes)
  around <- less_centre(classifier$centres, colSums(classifier$centres * shares))
  alignment$scale^2 * sum(shares * around^2) >= least_varied$variance * alignment$variance
}

# By the EM algorithm, from the `alignment`. The shift and the scale stay unless it `moves`.
fit_alignment <- function(alignment, classifier, points, moves) {
  q <- ncol(points)
  centres <- classifier$centres
  for (round in seq_len(transfer_rules$rounds)) {
    distances <- aligned_distances(alignment, classifier, points)
    log_weights <- with_log_shares(log_densities(distances, classifier$shapes), alignment$shares)
    prob <- softmax_rows(log_weights)
    alignment$log_likelihood <-
      sum(log_row_sums(log_weights)) - length(points) / 2 * log(alignment$variance)
    # A far sample counts less in the estimates of a t distribution.
    weights <- prob * (transfer_rules$freedom + q) / (transfer_rules$freedom + distances)
    alignment[c("sizes", "shares")] <- list(colSums(prob), colSums(prob) + 1)
    alignment$variance <- alignment$variance *
      (sum(weights * distances) / q + 1) / (sum(weights) + 1)
    if (!moves) next
    sizes <- colSums(weights)
    middles <- lapply(list(rowSums(weights) %*% points, sizes %*% centres), `/`, sum(sizes))
    around <- less_centre(centres, middles[[2]])
    # The 1s keep the scale of a single group at 1.
    alignment$scale <- (sum(crossprod(weights, less_centre(points, middles[[1]])) * around) + 1) /
      (sum(sizes * around^2) + 1)
    alignment$shift <- drop(middles[[1]] - alignment$scale * middles[[2]])
  }
  alignment
}

# For each of the `points`, the rows of its nearest among the `known`.
nearest_among <- function(known, points) {
  k <- n_neighbours(nrow(known))
  near <- cpp_space_neighbours(rbind(known, points), nrow(known), k, pass_threads())
  near[-seq_len(nrow(known)), , drop = FALSE]
}

# A third of a group's samples can still be a kind of their own.
n_neighbours <- function(n) clamp(n %/% 3, c(1, usual_neighbours))

mean_over <- function(values, near) {
  total <- 0
  for (rows in as_columns(near)) total <- total + values[rows, , drop = FALSE]
  total / ncol(near)
}

# The `mean` of the points `near` each sample, and its squared `error`. One more point has the
# `usual` variance, so that a single one has an error too.
local_means <- function(points, near, usual) {
  mean <- mean_over(points, near)
  squares <- pmax(drop(mean_over(cbind(rowSums(points^2)), near)) - rowSums(mean^2), 0)
  list(mean = mean, error = (squares + usual / ncol(near)) / ncol(near))
}

# A new kind comes as a cluster, whose mean shows far more clearly than any one sample. This is how
# far each point's neighbours lie from its `known` ones, beyond chance. Both are of one group, in
# which the points have `variance` in each component.
neighbourhood_distances <- function(known, points, variance) {
  q <- ncol(points)
  rows <- scattered(nrow(points), transfer_rules$samples)
  near <- nearest_among(points[rows, , drop = FALSE], points)
  near[] <- rows[near]
  new <- local_means(points, near, q * variance)
  old <- local_means(known, nearest_among(known, points), q)
  # What chance gives, and one standard deviation of that.
  chance <- (new$error + old$error) * (1 + sqrt(2 / q))
  drop(mean_over(cbind(sqrt(pmax(rowSums((new$mean - old$mean)^2) - chance, 0))), near))
}

# The same for each point alone: how far it lies beyond nearly all `known` ones with its `noise`.
sample_distances <- function(known, points, noise) {
  k <- min(n_neighbours(nrow(known)), nrow(known) - 1)
  usual <- rowSums((known - mean_over(known, cpp_space_neighbours(known, nrow(known), k, 1)))^2)
  squares <- rowSums((points - mean_over(known, nearest_among(known, points)))^2)
  sqrt(pmax(squares - noise * stats::quantile(usual, 0.99, names = FALSE), 0))
}
