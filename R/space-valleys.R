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
  rows <- compared_samples(labels)
  pairs <- which(pmin(ranks, t(ranks)) <= most_compared_groups & upper.tri(ranks), arr.ind = TRUE)
  for (pair in asplit(pairs, 1)) {
    sides <- rows[pair]
    valley <- valley_of(space, sides, sizes[pair], width)
    if (valley <= most_valley && min(lengths(sides)) * facing$share >= facing$least) {
      sides <- Map(
        facing_samples, sides, asplit(centres[rev(pair), , drop = FALSE], 1), list(space)
      )
      valley <- max(valley, valley_of(space, sides, sizes[pair], width) / facing$rise)
    }
    valleys[rbind(pair, rev(pair))] <- valleys[rbind(pair, rev(pair))] + valley
  }
  unname(valleys)
}

# A discriminant can fold two arcs of a bent path apart. Near their border the path is straight, so
# a gap must also show between the `share` of each group that faces the other, if that is at `least`
# so many samples. Without the groups' cores, a true valley has this `rise`.
facing <- list(share = 1 / 3, least = 15, rise = 2.5)

facing_samples <- function(rows, centre, space) {
  distances <- squared_distances(space$points[rows, , drop = FALSE], t(centre))
  rows[utils::head(order(distances), facing$share * length(rows))]
}

# The two sets of samples `rows` stand for groups of these `sizes`. Each is placed by the
# discriminant of the others, or the fit itself would open a valley.
valley_of <- function(space, rows, sizes, width) {
  sides <- rep(1:2, lengths(rows))
  points <- space$points[unlist(rows), , drop = FALSE]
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

# So many samples give a separation to within a tenth of a standard deviation.
most_compared_samples <- 500

# So many of each group. The label 0 is no group.
compared_samples <- function(labels) {
  lapply(split(seq_along(labels), factor(labels, seq_len(max(labels)))), function(own) {
    own[scattered(length(own), most_compared_samples)]
  })
}
