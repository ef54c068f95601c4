# A rare group can lie between the large ones, so that the splits of those cut it. A gap then parts
# each piece from its large group, but nothing parts the pieces from each other.

# The `tree` with such pieces joined, each set of them in the place of its largest, and the
# `joined` leaves.
join_pieces <- function(tree, space) {
  sizes <- tabulate(tree$leaves)
  homes <- seq_along(sizes)
  for (pair in touching_pieces(tree, space)) {
    own <- which(homes %in% homes[pair])
    homes[own] <- own[which.max(sizes[own])]
  }
  alive <- sort(unique(homes))
  tree$leaves <- c(0L, match(homes, alive))[tree$leaves + 1]
  list(tree = keep_leaves(tree, alive), joined = which(tabulate(homes)[alive] > 1))
}

# The pairs of leaves that were split off by different gaps, and are not apart.
touching_pieces <- function(tree, space) {
  if (length(tree$splits) < 2) {
    return(list())
  }
  last <- max.col(tree$paths > 0, "last")
  pieces <- which(pluck(tree$splits, "has_gap")[last])
  rows <- compared_samples(tree$leaves)
  pairs <- if (length(pieces) > 1) utils::combn(pieces, 2, simplify = FALSE)
  # Samples that are apart on the line between their means need no search for a better direction.
  points <- lapply(rows[pieces], function(own) space$points[own, , drop = FALSE])
  pairs <- Filter(function(pair) {
    last[pair[1]] != last[pair[2]] &&
      separation_on_line(points[match(pair, pieces)]) < least_separation
  }, pairs)
  compared <- compare_groups(space$points, lapply(pairs, function(pair) rows[pair]), space$blur)
  pairs[pluck(compared, "separation") < least_separation]
}

separation_on_line <- function(sides) {
  places <- lapply(sides, `%*%`, colMeans(sides[[1]]) - colMeans(sides[[2]]))
  compare_odds(unlist(places, use.names = FALSE), rep(1:2, lengths(places)))$separation
}
