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
