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
  valleys_of <- function(at, rows_of) {
    tasks <- lapply(at, function(one) {
      list(rows = rows_of(pairs[one, ]), sizes = sizes[pairs[one, ]])
    })
    blur <- as_blur(space$blur, space$points)
    as.double(cpp_space_valleys(tasks, space$points, blur, width, pass_threads()))
  }
  found <- valleys_of(seq_len(nrow(pairs)), function(pair) rows[pair])
  is_large <- lengths(rows) * facing$share >= facing$least
  gaps <- which(found <= most_valley & is_large[pairs[, 1]] & is_large[pairs[, 2]])
  distances <- lapply(seq_len(k), function(group) {
    if (group %in% pairs[gaps, ]) squared_distances(at_rows(space$points, rows[[group]]), centres)
  })
  facing_rows <- function(group, other) {
    own <- rows[[group]]
    own[order(distances[[group]][, other])[seq_len(facing$share * length(own))]]
  }
  found[gaps] <- pmax(
    found[gaps], valleys_of(gaps, function(pair) Map(facing_rows, pair, rev(pair))) / facing$rise
  )
  both_ways <- rbind(pairs, pairs[, 2:1])
  valleys[both_ways] <- valleys[both_ways] + found
  unname(valleys)
}

# A discriminant can fold two arcs of a bent path apart. Near their border the path is straight, so
# a gap must also show between the `share` of each group that faces the other, if that is at `least`
# so many samples. Without the groups' cores, a true valley has this `rise`.
facing <- list(share = 1 / 3, least = 15, rise = 2.5)

# So many samples give a separation to within a tenth of a standard deviation.
most_compared_samples <- 500

# So many of each group. The label 0 is no group.
compared_samples <- function(labels) {
  lapply(split(seq_along(labels), factor(labels, seq_len(max(labels)))), function(own) {
    own[scattered(length(own), most_compared_samples)]
  })
}
