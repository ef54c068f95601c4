# Four subtypes of 5, 10, 25 and 50% of 200 samples, each with its own `markers` raised by 4, as in
# the benchmark of Zolotareva et al. (2024). `modules` adds sets of 500 correlated features.
draw_signatures <- function(markers, is_disjoint, seed, p = 10000, modules = 0) {
  withr::local_seed(seed)
  sizes <- c(10, 20, 50, 100)
  samples <- if (is_disjoint) {
    outer(sample(rep(0:4, c(20, sizes))), 1:4, "==")
  } else {
    vapply(sizes, function(size) sample(200) <= size, logical(200))
  }
  x <- matrix(rnorm(200 * p), 200)
  marked <- seq_len(4 * markers)
  x[, marked] <- x[, marked] + 4 * samples[, rep(1:4, each = markers)]
  shared <- p - seq_len(500 * modules) + 1
  trends <- matrix(rnorm(200 * modules), 200)[, rep(seq_len(modules), each = 500)]
  x[, shared] <- (x[, shared] + trends) / sqrt(2)
  list(x = x, samples = samples)
}

# Negative binomial counts of bulk samples. Each column of `members` has `width` features, which are
# `fold` times as high.
draw_deep_counts <- function(members, p, width, fold, seed) {
  withr::local_seed(seed)
  features <- outer(ceiling(seq_len(p) / width), seq_len(ncol(members)), "==")
  means <- rlnorm(nrow(members), 0, 0.3) %o% rlnorm(p, 4, 1.6) * fold^tcrossprod(members, features)
  matrix(rnbinom(length(means), 10, mu = means), nrow(members))
}

# Each membership's `stated` probability on weak biclusters of counts, and whether it is `right`.
count_claims <- function(seed, fitter) {
  truth <- list(
    samples = withr::with_seed(seed, replicate(3, sample(150) <= 25)),
    features = outer(ceiling(1:400 / 40), 1:3, "==")
  )
  fit <- quietly(fitter(draw_deep_counts(truth$samples, 400, 40, 1.35, seed), seed = 1))
  found <- list(sample_membership(fit, "prob"), feature_membership(fit, "prob"))
  if (n_biclusters(fit) == 0) {
    return(NULL)
  }
  matched <- bayesbiclust:::best_matching(Reduce(`*`, Map(crossprod, found, truth)))
  do.call(rbind, Map(function(about, true, stated) {
    data.frame(about, stated = c(stated), right = true[, matched] %in% TRUE)
  }, names(truth), truth, found))
}

# Each kind of pattern, as a block of `n` samples x `p` features with the spread of normal noise.
pattern_blocks <- list(
  constant = function(n, p) matrix(rnorm(1), n, p),
  "constant features" = function(n, p) matrix(rnorm(p), n, p, byrow = TRUE),
  "constant samples" = function(n, p) matrix(rnorm(n), n, p),
  shift = function(n, p) outer(rnorm(n), rnorm(p), "+") / sqrt(2),
  scale = function(n, p) outer(rnorm(n), rnorm(p)),
  "shift and scale" = function(n, p) t(rnorm(p) + outer(rnorm(p), rnorm(n))) / sqrt(2),
  trend = function(n, p) replicate(p, sort(rnorm(n), decreasing = runif(1) < 0.5))
)

# Normal noise with a block of each of the `kinds`, on samples and features of its own.
draw_patterns <- function(kinds, seed, noise = 0, n = 100, p = 150, size = c(20, 20)) {
  withr::local_seed(seed)
  members <- function(all, each) outer(sample(ceiling(seq_len(all) / each)), seq_along(kinds), "==")
  sim <- list(
    x = matrix(rnorm(n * p), n), samples = members(n, size[1]), features = members(p, size[2])
  )
  for (k in seq_along(kinds)) {
    sim$x[sim$samples[, k], sim$features[, k]] <- pattern_blocks[[kinds[k]]](size[1], size[2])
  }
  sim$x <- sim$x + rnorm(n * p, 0, noise)
  sim
}

# Counts that vary three times as much as Poisson counts, and are the sum of `k` blocks.
draw_plaid <- function(k, seed, n = 60, p = 200) {
  withr::local_seed(seed)
  members <- function(all) replicate(k, sample(all) <= all * runif(1, 0.1, 0.5))
  sim <- list(samples = members(n), features = members(p))
  means <- 2 + sim$samples %*% (runif(k, 200, 2000) * t(sim$features))
  c(sim, list(x = matrix(rnbinom(n * p, means / 2, mu = means), n)))
}

# The consensus score of Hochreiter et al. (2010), against the `samples` and `features` of a `sim`.
planted_score <- function(fit, sim) {
  found <- list(sample_membership(fit), feature_membership(fit))
  true <- sim[c("samples", "features")]
  both <- Reduce(`*`, Map(crossprod, found, true))
  sizes <- function(sides) colSums(sides[[1]]) * colSums(sides[[2]])
  overlaps <- both / (outer(sizes(found), sizes(true), "+") - both)
  if (nrow(both) == 0) {
    return(0)
  }
  matched <- cbind(seq_len(nrow(both)), bayesbiclust:::best_matching(overlaps))
  sum(overlaps[matched], na.rm = TRUE) / max(dim(both))
}
