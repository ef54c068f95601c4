# Which of a model's factors are biclusters, and why the others are not.

# Members lie this many of the background's standard deviations from it. Nearer ones are only the
# tail of a gradient.
least_member_gap <- 4

# A smaller share of the samples that differs in most features is an outlier or a batch.
least_broad_share <- 0.1

# Two biclusters whose samples have this Jaccard index are one.
least_twin_overlap <- 0.75

# So are two whose features have that index, if those are at most this many and a tenth of all.
# Among so few, a second factor only tells the high samples of one signature from the very high.
most_signature_features <- 20

# A core feature's loading is this many times the root mean square of all the factor's loadings, as
# in the usual reading of independent components. The `top` members are in the core in any case.
# Many like features would hide each other, so it is enough to reach a `share` of the top's mean, if
# that stands out so far from the loadings below it.
core_rule <- list(deviations = 3, top = 10, share = 0.5)

# From the sizes of `all` loadings, and of the `members`' among them.
least_core_loading <- function(all, members) {
  bar <- function(sizes) core_rule$deviations * sqrt(sum(sizes^2) / max(length(sizes), 1))
  top <- utils::head(sort(members, decreasing = TRUE), core_rule$top)
  plateau <- core_rule$share * mean(top)
  min(bar(all), if (isTRUE(plateau >= bar(all[all < plateau]))) plateau else top)
}

# The `kind` and the words for each reason that a factor may have.
factor_reasons <- data.frame(
  row.names = c("bicluster", "gradient", "chance", "outliers", "half", "twin", "surplus", "level"),
  kind = c("bicluster", "diffuse", "diffuse", "dense", "dense", "twin", "surplus", "dense"),
  reason = c(
    NA, "a gradient, with no gap between members and the rest",
    "no more than chance or a few outlying cells", "a few samples that differ in most features",
    "covering half of the samples or features", "a repeat of a stronger bicluster",
    "weaker than the k biclusters that were asked for", "a higher level in all features"
  )
)

# From the membership probabilities of the `samples` and of the used ones of `p` features. Returns
# those, with each twin's features given to its bicluster, and the table of `factors`.
judge_factors <- function(samples, features, p, result) {
  n <- nrow(samples)
  n_samples <- as.integer(colSums(samples > 0.5))
  n_features <- colSums(features > 0.5)
  why <- rep("bicluster", ncol(samples))
  support <- rep(NA_real_, ncol(samples))
  if (is.null(result$calibration)) {
    why[pmin(n_samples, n_features) < 2] <- "chance"
    why[n_samples >= n / 2 | n_features >= p / 2] <- "half"
  } else {
    risks <- factor_risks(result$calibration, n_samples, n)
    risks$chance[n_samples < least_detections | n_features < 2] <- 1
    risks$gradient[are_bends(result, risks$gradient > 1 - least_support)] <- 1
    support <- 1 - pmax(risks$chance, risks$gradient)
    why[n_samples < least_broad_share * n & n_features >= p / 2] <- "outliers"
    why[risks$chance > 1 - least_support] <- "chance"
    why[risks$gradient > 1 - least_support] <- "gradient"
    twins <- find_twins(samples > 0.5, features > 0.5, which(why == "bicluster"), result$explained)
    for (twin in which(twins > 0)) {
      features[, twins[twin]] <- pmax(features[, twins[twin]], features[, twin])
    }
    why[twins > 0] <- "twin"
    why[find_unions(samples > 0.5, features > 0.5, why == "bicluster", result$explained)] <- "twin"
  }
  list(samples = samples, features = features, factors = data.frame(
    kind = factor_reasons[why, "kind"], n_samples, n_features = as.integer(colSums(features > 0.5)),
    support, reason = factor_reasons[why, "reason"]
  ))
}

# For each factor, the `chance` that noise would give members that fit as well, and the risk that
# a `gradient` would give scores that are as like two groups.
factor_risks <- function(calibration, n_samples, n) {
  mixtures <- as.data.frame(calibration$sample_mixtures)
  gradient <- shape_p(mixtures$evidence, n_samples, n, nrow(mixtures))
  gradient[mixtures$gap < least_member_gap * sqrt(mixtures$background_variance)] <- 1
  # The excess is over a bound that noise passes at most one time in twenty.
  list(chance = pmin((1 - least_support) * exp(-calibration$excess_gains), 1), gradient = gradient)
}

# The chance that some direction among `k` normal factors parts as many of the `n` samples from the
# rest so cleanly. The `evidence` has paid for the choice of those members. With many factors and
# few samples, any few samples stand out in some direction.
shape_p <- function(evidence, n_members, n, k) {
  choices <- lchoose(n, n_members)
  unexplained <- exp(-2 * pmax(evidence + choices, 0) / n)
  exp(pmin(choices + stats::pbeta(unexplained, max(n - k - 1, 1) / 2, k / 2, log.p = TRUE), 0))
}

# The share of a factor's scores that must follow from the gradients, for it to be their bend.
least_bend_share <- 0.5

# A gradient that is not quite straight, as after a logarithm with an offset, gets a further factor
# for its square. Such scores have a long tail, but no members of their own.
are_bends <- function(result, is_gradient) {
  scores <- result$state$scores
  # With more terms than a third of the samples, they would fit anything.
  most <- min(floor(sqrt(2 * nrow(scores) / 3) - 1.5), 5)
  gradients <- utils::head(intersect(order(-result$explained), which(is_gradient)), max(most, 0))
  if (length(gradients) == 0) {
    return(logical(ncol(scores)))
  }
  lines <- scores[, gradients, drop = FALSE]
  pairs <- which(upper.tri(diag(length(gradients)), diag = TRUE), arr.ind = TRUE)
  squares <- lines[, pairs[, 1], drop = FALSE] * lines[, pairs[, 2], drop = FALSE]
  gains <- adjusted_r_squared(scores, cbind(lines, squares)) - adjusted_r_squared(scores, lines)
  without_missing(gains) > least_bend_share & result$explained < max(result$explained[gradients]) /
    4
}

adjusted_r_squared <- function(values, predictors) {
  values <- scale(values * 1, scale = FALSE)
  model <- qr(cbind(1, predictors))
  left <- colSums(qr.resid(model, values)^2) / colSums(values^2)
  1 - left * (nrow(values) - 1) / max(nrow(values) - model$rank, 1)
}

set_overlaps <- function(first, second) {
  both <- crossprod(first, second)
  both / pmax(outer(colSums(first), colSums(second), "+") - both, 1)
}

# For each factor, the stronger one among the `candidates` that it repeats, or 0.
find_twins <- function(samples, features, candidates, strengths) {
  most <- min(most_signature_features, nrow(features) / 10)
  few <- features & rep(colSums(features) <= most, each = nrow(features))
  overlaps <- pmax(set_overlaps(samples, samples), set_overlaps(few, few))
  twins <- integer(ncol(samples))
  kept <- integer()
  for (factor in candidates[order(-strengths[candidates])]) {
    twins[factor] <- c(kept[overlaps[factor, kept] >= least_twin_overlap], 0L)[1]
    if (twins[factor] == 0) kept <- c(kept, factor)
  }
  twins
}

# The candidates whose samples and features are only those of several stronger ones together. Blocks
# of counts leave such a factor, which makes up for what they add to their samples' depths.
find_unions <- function(samples, features, is_candidate, strengths) {
  inside <- crossprod(samples) / pmax(colSums(samples), 1)
  Filter(function(factor) {
    parts <- is_candidate & strengths > strengths[factor] & inside[, factor] >= least_twin_overlap
    is_union <- function(side) {
      set_overlaps(cbind(side %*% parts > 0), side[, factor, drop = FALSE]) >= least_twin_overlap
    }
    sum(parts) > 1 && is_union(samples) && is_union(features)
  }, which(is_candidate))
}
