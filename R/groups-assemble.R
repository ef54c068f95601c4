# The result of fit_groups(). Its parameters are those of driver-mixture.R, given the groups, and:
#   map, marks    see space.R
#   main, later_splits, leaf_order  the tree's mixtures, and the order in which its leaves are shown
#   nest          after subcluster(), the fits that place a new sample: see groups-nest.R
#   ranges        see groups-predict.R
#   axes, factors  components x factors, and a row for each factor: see group_factors()
# Its `tree` is as HBBC's, and also has each sample's leaf among the `leaves`, and each leaf's group
# among the `groups`.

groups_result <- function(tree, k, space, data, settings, run, keeps_numbers = FALSE) {
  report_unobserved(data, data$unobserved %||% unobserved_in(data))
  # Groups are numbered from the largest, and leaves by their group.
  groups <- leaf_clusters(tree$paths, k)
  by_size <- order(-tabulate(groups[tree$leaves]), match(seq_len(k), groups[tree$leaves]))
  if (!keeps_numbers) groups <- match(groups, by_size)
  leaf_order <- order(groups)
  shown <- list(
    paths = tree$paths[leaf_order, , drop = FALSE], leaves = match(tree$leaves, leaf_order),
    groups = groups[leaf_order]
  )
  labels <- groups[tree$leaves]
  factors <- group_factors(space, labels)
  sums <- over_blocks(
    data, sum_block, add_blocks, run, "Finding markers",
    tree = shown, standards = if (!is.null(data$blocks)) lapply(data$parts, `[[`, "standard"),
    scores = factors$scores / at_features(factors$scores, pmax(colSums(factors$scores^2), 1e-300))
  )
  moments <- sums$moments
  for (at in seq_along(sums$tallies)) data$parts[[at]]$tally <- sums$tallies[[at]]
  markers <- group_markers(moments, shown$groups, data$n_features)
  shown$features <- split_markers(moments, shown$paths, data$n_features)
  dimnames(shown$features) <- list(data$feature_names, bicluster_names(ncol(shown$paths)))
  shown$splits <- describe_tree(shown, tree$splits, space, k)
  estimates <- estimate_mixture(
    list(method = "bbc2", data = data, null_prior = 0), labels, markers$probability, k,
    rep(1, length(data$parts))
  )
  probabilities <- cut_probabilities(tree, k, space$points)
  probabilities <- probabilities %*% one_hot(groups[seq_len(ncol(probabilities))], k)
  loadings <- cbind(
    markers$excess, by_feature(sums$slopes, sums$slopes, moments$owners, data$n_features)
  )
  list(
    samples = c(new_side(one_hot(labels, k), pmin(probabilities, 1), data$sample_names), list(
      factors = factor_scores(factors$axes, space$scores, data$sample_names)
    )),
    features = c(
      new_side(
        markers$probability > 0.5, markers$probability, data$feature_names, markers$strength
      ),
      list(factors = `dimnames<-`(loadings, list(data$feature_names, colnames(factors$axes))))
    ),
    parameters = c(estimates, factors[c("axes", "factors")], list(
      map = space$map, marks = space$marks, n_strong = space$n_strong,
      main = tree$main$mixture, later_splits = lapply(
        tree$splits[seq_along(tree$splits) >= tree$k], `[`, c("support", "mixture", "leaf")
      ),
      leaf_order = leaf_order, default_k = tree$k,
      ranges = learn_ranges(space, tree$main$mixture)
    )),
    models = cut_table(shown, tree, k, space, data),
    tested = which(!is.na(data$families)), extras = list(tree = shown)
  )
}

# The model table, with the columns of the earlier defaults for these data.
cut_table <- function(shown, tree, k, space, data) {
  ks <- seq_len(nrow(shown$paths))
  sizes <- tabulate(shown$leaves)
  sums <- rowsum(space$scores, shown$leaves) - outer(sizes, colMeans(space$scores))
  explained <- vapply(ks, function(at) {
    clusters <- leaf_clusters(shown$paths, at)
    sum(rowsum(sums, clusters)^2 / c(rowsum(sizes, clusters)))
  }, 0)
  table <- data.frame(
    k = ks, selected = ks == k, support = c(NA, shown$splits$support),
    explained = explained / max(sum(space$lengths), 1e-300), n_factors = ncol(space$scores),
    start = 1L,
    iterations = tree$main$rounds, converged = space$converged, bic = NA_real_, occupied = ks
  )
  absent <- if (is.null(data$layers)) {
    c("log_evidence", "se", "posterior", "reliable")
  } else {
    c("nu1", "nu4", "lost", "nonzero", "log_likelihood")
  }
  replace(table, absent, NA_real_)
}

# More gradients than this are rarely read.
most_gradients <- 10

# The `axes` of each group, which points from the mean to its centre, and of the gradients within
# the groups; the gradients' `scores` there; and the table of `factors`.
group_factors <- function(space, labels) {
  k <- max(labels)
  centres <- rowsum(space$scores, labels) / tabulate(labels)
  residuals <- space$scores - centres[labels, , drop = FALSE]
  total <- max(sum(space$lengths), 1e-300)
  n_gradients <- min(max(space$n_strong - k + 1, 1), most_gradients, ncol(residuals))
  gradients <- if (n_gradients > 0) eigen(crossprod(residuals), TRUE)$vectors else diag(0)
  gradients <- gradients[, seq_len(n_gradients), drop = FALSE]
  # An axis has no sign of its own, so its longer tail is made the positive one.
  gradients <- gradients *
    rep(ifelse(colSums((residuals %*% gradients)^3) < 0, -1, 1), each = nrow(gradients))
  groups <- seq_len(if (k > 1) k else 0)
  lengths <- sqrt(rowSums(centres^2))[groups]
  axes <- cbind(t(centres[groups, , drop = FALSE] / pmax(lengths, 1e-300)), gradients)
  colnames(axes) <- c(groups, sprintf("gradient%d", seq_len(n_gradients)))
  scores <- residuals %*% gradients
  list(axes = axes, scores = scores, factors = data.frame(
    kind = rep(c("bicluster", "gradient"), c(length(groups), n_gradients)),
    n_samples = c(tabulate(labels)[groups], rep(length(labels), n_gradients)),
    n_features = rep(length(unique(space$map$owners)), ncol(axes)),
    explained = c(tabulate(labels)[groups] * lengths^2, colSums(scores^2)) / total
  ))
}

factor_scores <- function(axes, scores, names) `rownames<-`(scores %*% axes, names)

# The sums over the samples `rows` that describe the features: their columns' `moments` by leaf and
# `slopes` on the gradients' `scores`, and each part's `tallies` if it is a block of a stream,
# whose parts have these `standards`.
sum_block <- function(block, rows, tree, standards, scores) {
  comparable <- as_comparable_data(block)
  tallies <- NULL
  if (!is.null(standards)) {
    tallies <- Map(function(part, standard) {
      part$standard <- standard
      family_of(part$family)$tally(part, tree$groups[tree$leaves[rows]], max(tree$groups) + 1)
    }, block$parts, standards)
    comparable$parts <- Map(function(part, standard) {
      c(part, list(standard = standard %||% list(centre = 0)))
    }, comparable$parts, standards)
  }
  slopes <- lapply(comparable$parts, function(part) {
    values <- with_means(part_columns(part, block$families)$values)
    cell_product(values, scores[rows, , drop = FALSE], is_turned = TRUE)
  })
  list(
    moments = leaf_moments(comparable, tree$leaves[rows], nrow(tree$paths)),
    slopes = do.call(rbind, slopes), tallies = tallies
  )
}
