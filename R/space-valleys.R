# Whether a gap parts two groups.

# A group is compared with so many of the nearest others. Further ones lie behind those.
most_compared_groups <- 8

# groups x groups: the least density between two groups along their discriminant, over the lower of
# their peaks. Among groups that are far apart, the nearer have a slightly higher one.
valleys_between <- function(space, labels, width = 1) {
  k <- max(labels)
  sizes <- tabulate(labels)
  centres <- rowsum(space$points, labels) / sizes
  distances <- squared_distances(centres, centres) + diag(Inf, k)
  ranks <- matrix(apply(distances, 2, rank, ties.method = "first"), k)
  valleys <- 1e-9 / ranks * (1 - diag(k))
  rows <- lapply(split(seq_along(labels), labels), function(own) {
    own[scattered(length(own), most_compared_samples)]
  })
  pairs <- which(pmin(ranks, t(ranks)) <= most_compared_groups & upper.tri(ranks), arr.ind = TRUE)
  for (pair in asplit(pairs, 1)) {
    valley <- valley_of(space, rows[[pair[1]]], rows[[pair[2]]], sizes[pair], width)
    valleys[rbind(pair, rev(pair))] <- valleys[rbind(pair, rev(pair))] + valley
  }
  unname(valleys)
}

# The samples `first` and `second` stand for groups of these `sizes`. Each is placed by the
# discriminant of the others, or the fit itself would open a valley.
valley_of <- function(space, first, second, sizes, width) {
  sides <- rep(1:2, c(length(first), length(second)))
  points <- space$points[c(first, second), , drop = FALSE]
  shares <- one_hot(sides, 2) * 1
  mixture <- estimate_groups(points, shares, width, cpp_scatter(points) + nrow(points) * space$blur)
  odds <- cpp_space_weigh(mixture, points, shares, 1)$log_weights %*% c(-1, 1)
  direction <- mixture$whitening %*% (mixture$centres[2, ] - mixture$centres[1, ])
  # The steps between levels are filled, as in the search for gaps.
  hidden <- 3 * sum(direction * (space$blur %*% direction))
  spread <- stats::sd(odds - stats::ave(odds, sides))
  odds <- split(odds, sides)
  middles <- vapply(odds, stats::median, 0)
  if (!isTRUE(middles[1] < middles[2]) || min(lengths(odds)) < 2) {
    return(1)
  }
  grid <- middles[1] + diff(middles) * (-10:50) / 40
  density <- Reduce(`+`, Map(function(own, size) {
    # Silverman's rule, with no side taken to be under half as wide as both together.
    bandwidth <- max(min(stats::sd(own), stats::mad(own)), spread / 2, 1e-9) * length(own)^-0.2
    bandwidth <- sqrt(bandwidth^2 + hidden)
    size * rowMeans(exp(-(outer(grid, own, "-") / bandwidth)^2 / 2)) / bandwidth
  }, odds, sizes))
  between <- which(grid >= middles[1] & grid <= middles[2])
  peaks <- pmin(cummax(density), rev(cummax(rev(density))))
  min((density / pmax(peaks, 1e-300))[between])
}
