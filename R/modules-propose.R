# Sets of features that may be modules. A tree finds the small and tight ones. Rotated components
# find the broad ones, and those that share features.

propose_modules <- function(profiles, min_size, freedom, run) {
  varying <- which(profiles$scales > 0)
  if (length(varying) < min_size) {
    return(list())
  }
  joins <- cpp_modules_tree(profiles$points[varying, , drop = FALSE])
  loadings <- profiles$loadings[varying, seq_len(profiles$n_strong), drop = FALSE]
  sets <- c(persistent_branches(joins, min_size, freedom), component_tails(loadings, run))
  lapply(sets[lengths(sets) >= min_size], function(set) varying[sort(set)])
}

# The branches, none within another, that have the most mass together, as in Campello, Moulavi and
# Sander (2013). A branch runs up the tree until it meets another of `min_size` features. Its mass
# is the sum of how far below that point each of its features joined it.
persistent_branches <- function(joins, min_size, freedom) {
  n <- nrow(joins) + 1
  # Log odds serve for the tight modules of bulk samples and the faint ones of cells alike.
  height_of <- function(s) log(pmax(1 - s, 1e-3) / (pmax(s, 0) + 1 / sqrt(freedom)))
  heights <- height_of(joins[, 3])
  members <- c(as.list(seq_len(n)), vector("list", n - 1))
  below <- vector("list", 2 * n - 1)
  joined <- mass_below <- numeric(2 * n - 1)
  end_branch <- function(node, height) {
    size <- length(members[[node]])
    mass <- size * height - joined[node]
    if (mass > mass_below[node] && mass >= size * log(least_persistence)) {
      list(mass = mass, sets = members[node])
    } else {
      list(mass = mass_below[node], sets = below[[node]])
    }
  }
  for (at in seq_len(n - 1)) {
    pair <- joins[at, 1:2]
    node <- n + at
    sizes <- lengths(members[pair])
    large <- pair[sizes >= min_size]
    if (length(large) == 1) {
      joined[node] <- joined[large] + min(sizes) * heights[at]
      mass_below[node] <- mass_below[large]
      below[node] <- below[large]
    } else {
      ended <- lapply(large, end_branch, heights[at])
      joined[node] <- sum(sizes) * heights[at]
      mass_below[node] <- sum(pluck(ended, "mass"))
      below[node] <- list(do.call(c, lapply(ended, `[[`, "sets")))
    }
    members[[node]] <- unlist(members[pair])
    members[pair] <- below[pair] <- list(NULL)
  }
  end_branch(2 * n - 1, height_of(0))$sets
}

# Rotating to the highest kurtosis gives the independent components of the features (Hyvarinen and
# Oja 2000). Each side of one is a module of its own.
component_tails <- function(loadings, run) {
  if (ncol(loadings) == 0) {
    return(list())
  }
  values <- robust_columns(oblique(robust_columns(cpp_modules_rotate(loadings, run$threads))))
  tails <- lapply(as_columns(values), function(one) {
    list(which(one > least_tail), which(one < -least_tail))
  })
  unname(do.call(c, tails))
}

# Each column less its median and over its median deviation, which a large module does not inflate.
robust_columns <- function(values) {
  spreads <- pmax(apply(values, 2, stats::mad), 1e-6 * apply(abs(values), 2, max))
  scale(values, apply(values, 2, stats::median), spreads)
}

# Two modules that share features are not orthogonal, so their components lean away from them. This
# moves each axis to the median of the features that stand out most on it.
oblique <- function(values) {
  own <- max.col(abs(values), "first")
  peaks <- values[cbind(seq_along(own), own)]
  axes <- diag(ncol(values))
  for (at in split(which(abs(peaks) > least_tail), own[abs(peaks) > least_tail])) {
    if (length(at) < least_for_axis) next
    axes[own[at[1]], ] <- apply(values[at, , drop = FALSE] / peaks[at], 2, stats::median)
  }
  if (rcond(axes) > 1e-3) values %*% solve(axes) else values
}

# The median of fewer features would be mostly their noise.
least_for_axis <- 5

# features x sets.
feature_incidence <- function(sets, n_features) {
  Matrix::sparseMatrix(
    unlist(sets), rep(seq_along(sets), lengths(sets)),
    x = 1, dims = c(n_features, length(sets))
  )
}

# sets x components: the direction of each set's mean, without the components of the noise.
set_directions <- function(sets, profiles) {
  points <- profiles$points * at_features(profiles$points, profiles$signal)
  directions <- as.matrix(Matrix::crossprod(feature_incidence(sets, nrow(points)), points))
  directions / (sqrt(rowSums(directions^2)) + 1e-300)
}

# Noise can break a large module into pieces. These are the unions of the sets that point one way.
joined_sets <- function(sets, profiles) {
  directions <- set_directions(sets, profiles)
  is_free <- rep(TRUE, length(sets))
  unions <- list()
  for (at in order(-lengths(sets))) {
    alike <- which(is_free[at] & is_free & directions %*% directions[at, ] >= least_joined_cosine)
    is_free[alike] <- FALSE
    if (length(alike) > 1) unions <- c(unions, list(sort(unique(unlist(sets[alike])))))
  }
  unions
}

# The positions of the `sets` that repeat no earlier one that was kept.
distinct_sets <- function(sets, profiles) {
  sizes <- lengths(sets)
  incidence <- feature_incidence(sets, nrow(profiles$points))
  directions <- set_directions(sets, profiles)
  pairs <- Matrix::summary(Matrix::crossprod(incidence))
  earlier <- pmin(pairs$i, pairs$j)
  later <- pmax(pairs$i, pairs$j)
  cosines <- rowSums(directions[earlier, , drop = FALSE] * directions[later, , drop = FALSE])
  is_repeat <- pairs$x / (sizes[earlier] + sizes[later] - pairs$x) >= repeated_module$jaccard |
    pairs$x / sizes[later] >= repeated_module$inside & cosines >= repeated_module$cosine
  repeats <- which(earlier < later & is_repeat)
  is_kept <- rep(TRUE, length(sets))
  for (at in repeats[order(later[repeats])]) if (is_kept[earlier[at]]) is_kept[later[at]] <- FALSE
  which(is_kept)
}
