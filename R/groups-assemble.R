# The result of fit_groups(). Its parameters are those of driver-mixture.R, given the groups, and:
#   map, marks    see space.R
#   main, later_splits, leaf_order  the tree's mixtures, and the order in which its leaves are shown
#   nest          after subcluster(), the fits that place a new sample: see groups-result-nest.R
#   fine, classes  what places one at the fine level, or among latent classes
#   reference     see groups-result-predict.R
#   axes, factors  components x factors, and a row for each factor: see group_factors()
# Its `tree` is as HBBC's, and also has each sample's leaf among the `leaves`, and each leaf's group
# among the `groups`. Its `resamples` are the `jaccards`, `valleys` and `again` of its partition.

# The `partition` is a judged cut of the `tree`: see space-resample.R.
groups_result <- function(tree, partition, space, data, settings, run, keeps_numbers = FALSE) {
  report_unobserved(data, data$unobserved)
  space <- described_space(space, data, settings$components, run)
  k <- ncol(partition$prob)
  # Groups are numbered from the largest, and leaves by their group.
  by_size <- order(-tabulate(partition$labels), match(seq_len(k), partition$labels))
  if (keeps_numbers) by_size <- seq_len(k)
  groups <- match(leaf_clusters(tree$paths, k), by_size)
  leaf_order <- order(groups)
  shown <- list(
    paths = tree$paths[leaf_order, , drop = FALSE], leaves = match(tree$leaves, leaf_order),
    groups = groups[leaf_order]
  )
  free_copies(length(partition$prob))
  factors <- group_factors(space, groups[tree$leaves])
  mixtures <- c(mixtures_of(tree), list(leaf_order = leaf_order))
  own <- list(leaves = shown$leaves, prob = partition$prob[, by_size, drop = FALSE])
  own <- with_redraws(own, shown, mixtures, space)
  resamples <- list(
    jaccards = partition$jaccards[by_size, , drop = FALSE],
    valleys = partition$valleys[by_size, by_size, drop = FALSE],
    again = partition$again[match(data$independent$originals, space$rows), , drop = FALSE]
  )
  free_copies(length(own$prob))
  all <- for_each_sample(own, space, data$independent$originals)
  all <- with_near_empty(all, shown, space, data, run)
  clusters <- c(0L, shown$groups)[all$leaves + 1]
  sums <- describe_columns_by_leaf(data, shown, clusters, space$rows, factors$scores, run)
  for (at in seq_along(data$parts)) data$parts[[at]][c("tally", "standard")] <- sums$parts[[at]]
  free_copies(length(own$prob))
  markers <- group_markers(sums$moments, shown$groups, data$n_features)
  shown$features <- split_markers(sums$moments, shown$paths, data$n_features)
  dimnames(shown$features) <- list(data$feature_names, bicluster_names(ncol(shown$paths)))
  shown$splits <- describe_tree(shown, tree$splits, space, k, tabulate(all$leaves, length(groups)))
  shown$splits$kind <- split_kinds(shown, resamples)
  free_copies(length(own$prob))
  estimates <- estimate_mixture(
    list(method = "bbc2", data = data, null_prior = 0), clusters, markers$probability, k,
    rep(1, length(data$parts))
  )
  loadings <- cbind(
    markers$excess, by_feature(sums$slopes, sums$slopes, sums$moments$owners, data$n_features)
  )
  factors$factors$n_samples <- c(
    if (k > 1) tabulate(clusters, k), rep(data$n_samples, ncol(factors$scores))
  )
  list(
    samples = c(new_side(one_hot(clusters, k), pmin(all$prob, 1), data$sample_names), list(
      factors = factor_scores(factors$axes, all$scores, data$sample_names)
    )),
    features = c(
      new_side(
        markers$probability > 0.5, markers$probability, data$feature_names, markers$strength
      ),
      list(factors = `dimnames<-`(loadings, list(data$feature_names, colnames(factors$axes))))
    ),
    parameters = c(estimates, factors[c("axes", "factors")], mixtures, list(
      map = space$map, marks = all$marks, n_strong = space$n_strong, default_k = tree$k,
      reference = new_reference(space, shown$groups[shown$leaves], shown$leaves)
    )),
    models = cut_table(shown, tree, k, space, data), tested = which(!is.na(data$families)),
    extras = list(tree = replace(shown, "leaves", list(all$leaves)), resamples = resamples)
  )
}

# What the verdicts say of each split in the cut. One below it is only supported or not.
split_kinds <- function(tree, resamples) {
  splits <- tree$splits
  is_uncertain <- give_verdicts(resamples$jaccards, resamples$valleys)$verdict %in% "uncertain"
  kinds <- vapply(splits$split, function(s) {
    if (!splits$in_cut[s]) {
      return("finer")
    }
    sides <- lapply(1:2, function(side) unique(tree$groups[tree$paths[, s] == side]))
    if (all(is_uncertain[sides[[1]]]) || all(is_uncertain[sides[[2]]])) {
      "uncertain"
    } else if (max(resamples$valleys[sides[[1]], sides[[2]]]) > most_valley) {
      "touching"
    } else {
      "distinct"
    }
  }, "")
  replace(kinds, which(splits$support < least_support & kinds != "distinct"), "gradient")
}

# The model table, with the columns of the earlier defaults for these data.
cut_table <- function(shown, tree, k, space, data) {
  ks <- seq_len(nrow(shown$paths))
  sizes <- tabulate(shown$leaves)
  sums <- rowsum(space$scores, shown$leaves) - outer(sizes, colMeans(space$scores))
  explained <- vapply(ks, function(at) {
    clusters <- leaf_clusters(shown$paths, at)
    sum(rowsum(sums, clusters)^2 / c(rowsum(sizes, clusters)))
  }, 0) * (ks > 1)
  table <- data.frame(
    k = ks, selected = ks == k, support = c(NA, shown$splits$support),
    explained = explained / max(sum(space$lengths), 1e-300), n_factors = ncol(space$scores),
    start = 1L,
    iterations = tree$main$rounds, converged = space$converged, bic = NA_real_, entropy = NA_real_,
    occupied = ks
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

# The sums that describe the features: their columns' `moments` by leaf and `slopes` on the
# gradients' `scores`, over the tree's samples `rows`; and for each of the `parts` its tally by the
# `clusters` of all samples, and its standard units.
describe_columns_by_leaf <- function(data, tree, clusters, rows, scores, run) {
  standards <- lapply(with_standards(data)$parts, `[[`, "standard")
  n <- data$n_samples
  none <- max(tree$groups) + 1L
  sums <- over_blocks(
    data, sum_block, add_blocks, run, "Finding markers",
    leaves = replace(integer(n), rows, tree$leaves), n_leaves = nrow(tree$paths),
    clusters = replace(clusters, clusters == 0, none), none = none, standards = standards,
    scores = expand_rows(scores / at_features(scores, pmax(colSums(scores^2), 1e-300)), rows, n)
  )
  c(sums, list(parts = Map(list, sums$tallies, standards)))
}

sum_block <- function(block, rows, leaves, n_leaves, clusters, none, standards, scores) {
  tallies <- Map(function(part, standard) {
    tally <- family_of(part$family)$tally
    if (!is.null(tally)) tally(replace(part, "standard", list(standard)), clusters[rows], none)
  }, block$parts, standards)
  comparable <- as_comparable_data(block)
  comparable$parts <- Map(function(part, standard) {
    replace(part, "standard", list(standard %||% list(centre = 0)))
  }, comparable$parts, standards)
  slopes <- lapply(comparable$parts, function(part) {
    values <- with_means(part_columns(part, block$families)$values)
    cell_product(values, scores[rows, , drop = FALSE], is_turned = TRUE)
  })
  list(
    moments = leaf_moments(comparable, leaves[rows], n_leaves),
    slopes = do.call(rbind, slopes), tallies = tallies
  )
}
