# The graph of nearest neighbours.

# In a larger graph, ever finer cuts would look cheap.
most_linked_samples <- 3000

# Each sample has the usual 20 neighbours, or in small data a fifth of the samples.
usual_neighbours <- 20

# For each of the `subsets` of the samples: some of them as its `rows`, the places of their
# `neighbours` among those, and each one's number of `links` in either direction.
neighbour_graphs <- function(subsets, space, threads) {
  search <- function(rows, k) {
    cpp_space_neighbours(space$points[rows, , drop = FALSE], length(rows), k, threads)
  }
  linked <- lapply(subsets, function(subset) subset[spaced(length(subset), most_linked_samples)])
  # Resamples overlap so much that a longer list of neighbours among them all serves each.
  all <- sort(unique(unlist(linked)))
  shared <- if (length(subsets) > 1 && ncol(space$points) > 0 && length(all) > 1) {
    search(all, min(2 * usual_neighbours, length(all) - 1))
  }
  lapply(linked, function(rows) {
    k <- min(usual_neighbours, ceiling(length(rows) / 5), length(rows) - 1)
    neighbours <- if (k > 0 && ncol(space$points) > 0) {
      (if (!is.null(shared)) cpp_neighbours_among(shared, match(rows, all), k)) %||% search(rows, k)
    }
    links <- k + tabulate(c(integer(), neighbours), length(rows))
    list(rows = rows, neighbours = neighbours, links = links)
  })
}

# The links between the `sides` 1 and 2 of the samples `rows`, over those that chance would give.
mixing_of <- function(graph, rows, sides) {
  side <- replace(integer(max(rows, graph$rows)), rows, sides)[graph$rows]
  across <- cpp_links_across(graph$neighbours, side)
  links <- graph$links
  mixing <- across * sum(links) / sum(links[side == 1]) / sum(links[side == 2])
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
    islands <- linked_sets(graph$neighbours, island_neighbours)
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

# The sets that each sample's first `k` neighbours connect, numbered from 1.
linked_sets <- function(neighbours, k = ncol(neighbours)) {
  firsts <- cpp_linked_sets(neighbours, k)
  match(firsts, unique(firsts))
}
