# The graph of nearest neighbours.

# In a larger graph, ever finer cuts would look cheap.
most_linked_samples <- 3000

# Each sample has the usual 20 neighbours, or in small data a fifth of the samples.
usual_neighbours <- 20

# Some of the samples `subset` as its `rows`, and the places of their `neighbours` among those.
neighbour_graph <- function(subset, space, threads) {
  rows <- subset[spaced(length(subset), most_linked_samples)]
  k <- min(usual_neighbours, ceiling(length(rows) / 5), length(rows) - 1)
  neighbours <- if (k > 0 && ncol(space$points) > 0) {
    cpp_space_neighbours(space$points[rows, , drop = FALSE], length(rows), k, threads)
  }
  list(rows = rows, neighbours = neighbours)
}

# The links between two `sides`, over those that chance would give them.
mixing_of <- function(graph, sides) {
  from <- (graph$rows %in% sides[[1]]) + 2 * (graph$rows %in% sides[[2]])
  links <- matrix(tabulate(1 + from + 3 * from[graph$neighbours], 9), 3)
  links <- 1 * links + t(links)
  mixing <- links[2, 3] * sum(links) / prod(rowSums(links)[2:3])
  if (is.nan(mixing)) Inf else mixing
}

# Samples from one mode are all linked through so many neighbours, even on a line. So what is not
# linked has a gap around it, also where no straight cut leaves one, as in a grid of groups.
island_neighbours <- 12

# The tree of the graph's islands, for the samples `subset`. Two are left to the usual splits, and
# the steps between levels would make islands of their own.
island_tree <- function(subset, graph, space) {
  n <- nrow(space$points)
  islands <- 1L
  if (NCOL(graph$neighbours) >= island_neighbours && nrow(space$steps) == 0) {
    islands <- linked_sets(graph$neighbours[, seq_len(island_neighbours)])
  }
  k <- max(islands)
  if (k <= 2 || k > limits$clusters) {
    return(list(paths = no_splits(), leaves = replace(integer(n), subset, 1L), splits = list()))
  }
  leaves <- replace(integer(n), graph$rows, islands)
  rest <- setdiff(subset, graph$rows)
  linked <- seq_along(graph$rows)
  points <- space$points[c(graph$rows, rest), , drop = FALSE]
  if (length(rest) > 0) {
    nearest <- cpp_space_neighbours(points, length(linked), 1, pass_threads())
    leaves[rest] <- islands[nearest[-linked]]
  }
  list(
    paths = merge_order(rowsum(points[linked, , drop = FALSE], islands), tabulate(islands)),
    leaves = leaves, splits = rep(list(list(support = 1, has_gap = TRUE)), k - 1)
  )
}

# The connected sets of a graph, numbered from 1.
linked_sets <- function(neighbours) {
  from <- c(row(neighbours), neighbours)
  to <- c(neighbours, row(neighbours))
  sets <- seq_len(nrow(neighbours))
  while (length(apart <- which(sets[from] > sets[to])) > 0) {
    sets[sets[from[apart]]] <- sets[to[apart]]
    while (any(sets[sets] != sets)) sets <- sets[sets]
  }
  match(sets, unique(sets))
}
