# The means of covariates in groups whose members are uncertain.
#
# Some of a reported group's samples are of another, which draws its mean toward the others'. Given
# its features, a sample's expected value is the groups' means weighted by its probabilities. So
# the regression on those gives the means (Bolck, Croon and Hagenaars 2004).

# With fewer samples expected in a wrong group, the reported groups are taken as they are.
least_misplaced <- 0.02

# The samples x clusters probabilities by which a fit's means are corrected, or NULL. The user's
# labels are certain, and overlapping biclusters are no classes.
uncertain_memberships <- function(fit) {
  prob <- fit$samples$prob
  if (spec_of(fit)$overlaps || !is.null(fit$parameters$divisible) || ncol(prob) < 2) {
    return(NULL)
  }
  prob <- cbind(prob, pmax(1 - rowSums(prob), 0) * any(fit$samples$clusters == 0))
  misplaced <- 1 - mean(do.call(pmax, as_columns(prob)))
  if (misplaced >= least_misplaced) structure(unname(prob), misplaced = misplaced)
}

# Samples x 2: the weights whose sums over any values are their means inside the `cluster` and
# outside it. NULL if the probabilities do not tell the clusters apart.
side_weights <- function(prob, cluster) {
  sizes <- colSums(prob)
  used <- which(sizes >= 1)
  design <- qr(prob[, used, drop = FALSE])
  if (!cluster %in% used || length(used) < 2 || design$rank < length(used)) {
    return(NULL)
  }
  sides <- proportions(cbind(used == cluster, sizes[used] * (used != cluster)), 2)
  qr.Q(design) %*% backsolve(qr.R(design), sides, transpose = TRUE)
}

# A `test` of levels or numbers, whose estimates allow for the uncertain members.
with_side_weights <- function(test, values, weights) {
  if (is.null(weights) || any(is.infinite(values))) {
    return(test)
  }
  if (is.factor(values)) {
    # The correction can overshoot, so a share stays half a sample from 0 and from 1.
    ends <- c(0.5, length(values) - 0.5) / length(values)
    shares <- clamp(crossprod(outer(as.character(values), test$level, "=="), weights), ends)
    odds <- shares / (1 - shares)
    found <- list(shares[, 1], shares[, 2], shares[, 1] - shares[, 2], odds[, 1] / odds[, 2])
    return(replace(test, c("inside", "outside", "effect", "odds_ratio"), found))
  }
  means <- clamp(drop(values %*% weights), range(values))
  effect <- 2 * sum(rank(values) * (weights[, 1] - weights[, 2])) / length(values)
  replace(test, c("inside", "outside", "effect"), c(means, clamp(effect, c(-1, 1))))
}
