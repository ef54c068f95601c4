# Groups and the effects of covariates, estimated together in the space of the components.

# The groups that the tests support once the covariates are allowed for, as each sample's label.
# `data` are prepared, but still have the covariates' effects.
protected_groups <- function(data, run) {
  design <- covariate_design(learn_terms(data$covariates), data$covariates)
  # Each effect can take up a component.
  space <- embed_samples(data, 30 + min(ncol(design) - 1, 20), run)
  if (ncol(space$scores) == 0) {
    return(rep(1L, data$n_samples))
  }
  strata <- combinations_of(Filter(is.factor, data$covariates), data$n_samples)
  rows <- order(strata)[spaced(data$n_samples, most_aligned_samples)]
  effects <- align_batches(
    space$scores[rows, , drop = FALSE], design[rows, , drop = FALSE], strata[rows], space$map
  )
  aligned <- shift_space(space, design %*% effects)
  tree <- grow_trees(aligned, list(seq_len(data$n_samples)), describing_effort, run)[[1]]
  leaves <- settle_groups(tree, aligned)$leaves
  groups <- merge_confounded(leaves, aligned$scores, design, effects, strata)
  warn_confounded(groups, data$covariates, space)
  groups
}

# All pairs of these samples are compared.
most_aligned_samples <- 600

# The space without the part `removed` of its scores.
shift_space <- function(space, removed) {
  scores <- space$scores
  if (length(space$features) > 0) {
    space$features <- space$features - removed %*% ridge_fit(scores, space$features, 0)
  }
  space$scores <- scores - removed
  moved <- removed[space$redraws$rows, , drop = FALSE]
  if (!is.null(space$redraws)) space$redraws$scores <- lapply(space$redraws$scores, `-`, moved)
  space$points <- as_points(space$map, space$scores)
  space$lengths <- pmax(space$lengths + rowSums(space$scores^2) - rowSums(scores^2), 0)
  space
}

ridge_fit <- function(x, y, ridge = 1e-4) {
  squares <- crossprod(x)
  solve(squares + diag(ridge + 1e-10 * diag(squares), ncol(x)), crossprod(x, y), tol = 0)
}

within_groups <- function(values, labels) {
  values - (rowsum(values, labels) / tabulate(labels))[labels, , drop = FALSE]
}

# With fewer samples in a cluster for each effect, clusters and effects would fit each other's
# noise.
samples_per_effect <- 5

# The weight of the pairs, as a share of the samples'. They decide only where the clusters are
# batches, and so say nothing about the effects.
pair_weight <- 0.05

# Effects x components. A batch's effect is read from the samples that share a cluster with other
# batches. A strong effect leaves none, so mutual nearest neighbours (Haghverdi, Lun, Morgan and
# Marioni 2018) give the start.
align_batches <- function(scores, design, strata, map) {
  n <- nrow(scores)
  k <- clamp(n %/% (samples_per_effect * (qr(design)$rank + 1)), c(2, 15))
  effects <- matrix(0, ncol(design), ncol(scores))
  for (round in 1:5) {
    left <- scale(scores - design %*% effects, scale = FALSE)
    clusters <- stats::cutree(stats::hclust(stats::dist(as_points(map, left)), "ward.D2"), k)
    pairs <- mutual_neighbours(left, strata)
    across <- function(values) {
      values[pairs[, 1], , drop = FALSE] - values[pairs[, 2], , drop = FALSE]
    }
    # A far pair is likely to be of two different groups.
    distances <- rowSums(across(left)^2)
    weights <- (1 + distances / (stats::median(distances) + 1e-300))^-2
    roots <- sqrt(proportions(weights) * n * pair_weight)
    effects <- effects + ridge_fit(
      rbind(within_groups(design, clusters), across(design) * roots),
      rbind(left, across(left) * roots)
    )
  }
  effects
}

# The pairs from two strata in which each is among the other's nearest in its stratum: up to ten, or
# a fifth of it.
mutual_neighbours <- function(points, strata) {
  strata <- match(strata, unique(strata))
  sizes <- tabulate(strata)
  ranks <- squared_distances(points, points)
  ranks[order(col(ranks), strata[row(ranks)], ranks)] <- sequence(sizes)
  is_near <- ranks <= clamp(sizes / 5, c(1, 10))[strata]
  which(is_near & t(is_near) & outer(strata, strata, "<"), arr.ind = TRUE)
}

# Covariates that explain this share of who is in which of two groups leave nothing to part them by.
least_determined <- 0.8

# Two standard deviations of the cosine between unrelated directions.
least_parallel <- function(n_components) 2 / sqrt(n_components)

# A batch's effect differs between cell types, and can leave one type in two pieces. Two groups are
# such pieces if the covariates tell them apart, and if they are nearer to each other than to the
# rest or differ in the direction of the common `effects`.
merge_confounded <- function(labels, scores, design, effects, strata) {
  is_determined <- function(pair) {
    rows <- which(labels %in% pair)
    sides <- ifelse(labels[rows] == pair[1], -1, 1)
    roots <- 1 / sqrt(stats::ave(sides, sides, FUN = length))
    model <- stats::lm.fit(cbind(1, design[rows, , drop = FALSE]) * roots, sides * roots)
    left <- sum(model$residuals^2) / 2 * (length(rows) - 1) / model$df.residual
    isTRUE(1 - left > least_determined) && !is_own_state(pair, labels, scores, strata)
  }
  while ((k <- max(labels)) > 1) {
    pairs <- utils::combn(k, 2)
    is_apart <- matrix(TRUE, k, k)
    is_apart[t(pairs)] <- is_apart[t(pairs[2:1, ])] <- !apply(pairs, 2, is_determined)
    centres <- rowsum(scores, labels) / tabulate(labels)
    common <- rowsum(design, labels) %*% effects / tabulate(labels)
    apart <- function(points) as.matrix(stats::dist(points))
    cosines <- (apart(centres + common)^2 - apart(centres - common)^2) /
      (4 * apart(centres) * apart(common) + 1e-300)
    distances <- apart(centres) + diag(Inf, k)
    nearest <- apply(replace(distances, !is_apart, Inf), 1, min)
    is_piece <- distances < outer(nearest, nearest, pmin) | cosines > least_parallel(ncol(scores))
    distances[is_apart | !is_piece] <- Inf
    if (all(distances == Inf)) break
    pair <- arrayInd(which.min(distances), dim(distances))
    labels <- replace(labels, labels == pair[2], pair[1])
    labels <- match(labels, sort(unique(labels)))
  }
  labels
}

# A state lies this many times further from its sister than the same donors differ in any other
# group. Two batches are too few to tell it from one group's stronger response to them.
own_state <- list(ratio = 3, strata = 3)

# Whether the other groups show that the `strata` do not explain what parts the `pair`.
is_own_state <- function(pair, labels, scores, strata) {
  counts <- label_counts(strata, labels, max(strata), max(labels))[, pair, drop = FALSE]
  sides <- max.col(counts, "first") * (rowSums(counts) > 0)
  if (sum(sides > 0) < own_state$strata) {
    return(FALSE)
  }
  # Beyond chance, between two sets of samples.
  squared_gap <- function(first, second) {
    if (min(sum(first), sum(second)) < least_new_batch) {
      return(NA)
    }
    own <- lapply(list(first, second), function(rows) scale(at_rows(scores, rows), TRUE, FALSE))
    means <- lapply(own, attr, "scaled:center")
    noise <- vapply(own, function(one) sum(one^2) / nrow(one) / (nrow(one) - 1), 0)
    max(sum((means[[1]] - means[[2]])^2) - sum(noise), sum(noise))
  }
  others <- vapply(seq_len(max(labels))[-pair], function(group) {
    squared_gap(labels == group & sides[strata] == 1, labels == group & sides[strata] == 2)
  }, 0)
  gap <- squared_gap(labels == pair[1], labels == pair[2])
  !all(is.na(others)) && isTRUE(gap > own_state$ratio^2 * max(others, na.rm = TRUE))
}

warn_confounded <- function(groups, covariates, space) {
  is_alone <- max(groups) == 1
  compared <- if (is_alone) space$scores[, 1, drop = FALSE] else one_hot(groups, max(groups))
  shares <- vapply(covariates, function(column) max(shares_explained(compared, column)), 0)
  names <- names(covariates)[shares > least_confounding]
  if (length(names) == 0) {
    return(invisible())
  }
  caution("confounded", if (is_alone) {
    c(
      "The samples differ mainly by {list_some(names)}, and no groups are left beside that.",
      i = "Groups that coincide with a covariate are confounded with it, and cannot be found."
    )
  } else {
    c(
      "The groups are confounded with {list_some(names)}, so the two cannot fully be told apart.",
      i = "The groups rest on the few samples that differ in group but not in that covariate. Check
           them with {.fn associate}."
    )
  })
}

# The effects that are left within each protected group, once the common ones are gone: the `terms`,
# and for each group the mean of its `design`, its `centre` and its `effects`. They are shrunk by
# their F ratio, so that chance leaves nearly none.
learn_interactions <- function(space, data) {
  terms <- learn_terms(data$covariates)
  design <- covariate_design(terms, data$covariates)
  groups <- lapply(split(seq_len(data$n_samples), data$protected), function(rows) {
    own <- scale(design[rows, , drop = FALSE], scale = FALSE)
    scores <- scale(space$scores[rows, , drop = FALSE], scale = FALSE)
    effects <- ridge_fit(own, scores, 1)
    fitted <- own %*% effects
    rank <- qr(own)$rank
    ratio <- sum(fitted^2) / rank / sum((scores - fitted)^2) * (length(rows) - rank - 1)
    list(
      design = attr(own, "scaled:center"), centre = attr(scores, "scaled:center"),
      effects = effects * if (isTRUE(ratio > 1)) 1 - 1 / ratio else 0
    )
  })
  list(terms = terms, groups = groups)
}

# Samples x components: those effects, for each sample in the protected group that suits it best.
interaction_effects <- function(interactions, scores, data) {
  design <- covariate_design(interactions$terms, data$covariates)
  effects <- lapply(interactions$groups, function(one) t(t(design) - one$design) %*% one$effects)
  distances <- Map(function(group, own) {
    colSums((t(scores - own) - group$centre)^2)
  }, interactions$groups, effects)
  best <- max.col(-do.call(cbind, distances), "first")
  known <- match(data$protected, names(effects))
  best[which(!is.na(known))] <- known[!is.na(known)]
  Reduce(`+`, Map(function(own, at) own * (best %in% at), effects, seq_along(effects)))
}
