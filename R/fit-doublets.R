# Doublets: cells that lie where the sums of two cells of different groups do.

# Around a doublet, the sums of random pairs are this many times as dense as real cells. Some real
# cells there are doublets too, so a higher bar would miss those of similar groups.
least_doublet_score <- 1.6

# Doublets that are so many as to make a group lower their own score, so there the bar is this.
least_score_in_group <- 0.5

# So many neighbours give the score to within a third. Later components are mostly noise.
doublet_neighbours <- 60
most_doublet_axes <- 20

# The points among which neighbours are found. Twice the depth counts as far as a typical cell lies
# from the centre of its group: that is the reference's `unit`.
doublet_points <- function(reference, scores, data) {
  depths <- rowMeans(log2(do.call(cbind, lapply(data$parts, `[[`, "exposure"))))
  cbind(scores[, reference$axes, drop = FALSE], reference$unit * depths)
}

# The `points` of the real samples and then of `n` simulated doublets, the clusters of each
# doublet's `parents`, and its `weight` beside a real one. NULL unless `raw` are counts of cells in
# several groups.
doublet_reference <- function(fit, raw, scores, clusters, map, n) {
  are_cells <- all(pluck(raw$parts, "family") == "poisson") && any(fit$recipe$kinds %in% cell_kinds)
  cells <- which(clusters > 0)
  if (!are_cells || length(unique(clusters[cells])) < 2 || length(cells) <= doublet_neighbours) {
    return(NULL)
  }
  # Small groups were topped up, and are drawn in their true shares.
  sizes <- tabulate(fit$samples$clusters)
  weights <- (sizes / tabulate(clusters, length(sizes)))[clusters[cells]]
  others <- 1 - proportions(sizes)[clusters[cells]]
  pairs <- with_fixed_seed({
    first <- cells[sample.int(length(cells), n, TRUE, weights * others)]
    second <- first
    for (at in split(seq_len(n), clusters[first])) {
      is_other <- clusters[cells] != clusters[first[at[1]]]
      second[at] <- cells[sample.int(length(cells), length(at), TRUE, weights * is_other)]
    }
    cbind(first, second)
  })
  sums <- summed_samples(raw, pairs, map$owners)
  simulated <- place_samples(map, apply_recipe(fit$recipe, sums))$scores
  axes <- seq_len(
    min(max(fit$parameters[["n_strong"]] %||% Inf, 2), most_doublet_axes, ncol(scores))
  )
  residuals <- within_groups(scores[cells, axes, drop = FALSE], as.integer(factor(clusters[cells])))
  reference <- list(axes = axes, unit = sqrt(stats::median(rowSums(residuals^2))))
  parents <- matrix(clusters[pairs], n)
  c(reference, list(
    points = rbind(
      doublet_points(reference, scores, raw)[cells, , drop = FALSE],
      doublet_points(reference, simulated, sums)
    ),
    parents = cbind(pmin(parents[, 1], parents[, 2]), pmax(parents[, 1], parents[, 2])),
    weights = c(proportions(weights), rep(sum(proportions(weights) * others) / n, n))
  ))
}

# The sums of the `pairs` of samples in these `features`, each with the covariates of its first.
summed_samples <- function(raw, pairs, features) {
  n <- nrow(pairs)
  adding <- Matrix::sparseMatrix(rep(seq_len(n), 2), c(pairs), x = 1, dims = c(n, raw$n_samples))
  sums <- select_samples(schema_of(raw), pairs[, 1])
  sums$parts <- lapply(raw$parts, function(part) {
    part <- narrow_part(part, which(part$features %in% features))
    part$exposure <- as.vector(adding %*% part$exposure)
    values <- adding %*% part$values
    with_values(part, if (isS4(part$values)) as_general_sparse(values) else as.matrix(values))
  })
  sums
}

# For the `raw` samples with these `scores`: their `score`, and the clusters of their likeliest
# `parents`.
score_doublets <- function(reference, scores, raw) {
  n <- nrow(scores)
  if (is.null(reference)) {
    return(list(score = rep(NA_real_, n), parents = matrix(NA_integer_, n, 2)))
  }
  m <- nrow(reference$points)
  points <- rbind(reference$points, doublet_points(reference, scores, raw))
  near <- cpp_space_neighbours(
    points, m, doublet_neighbours, pass_threads()
  )[-seq_len(m), , drop = FALSE]
  n_real <- m - nrow(reference$parents)
  weights <- array(reference$weights[near], dim(near))
  # Half a real cell keeps the ratio finite.
  score <- rowSums(weights * (near > n_real)) / (rowSums(weights * (near <= n_real)) + 0.5 / n_real)
  kinds <- combinations_of(as_columns(reference$parents), nrow(reference$parents))
  votes <- Matrix::sparseMatrix(
    row(near)[near > n_real], kinds[near[near > n_real] - n_real],
    x = 1, dims = c(n, max(kinds))
  )
  likeliest <- match(max.col(as.matrix(votes), "first"), kinds)
  list(score = score, parents = reference$parents[likeliest, , drop = FALSE])
}
