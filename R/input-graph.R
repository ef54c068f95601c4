# A graph of the features, as an integer matrix with a row for each edge: the two positions, the
# lower first. Directions, weights, loops and repeats are ignored.
as_edges <- function(graph, dataset) {
  if (is.null(graph)) {
    return(matrix(0L, 0, 2))
  }
  ends <- graph_ends(graph, dataset$n_features)
  if (anyNA(ends, recursive = TRUE)) {
    fail("graph", c("{.arg graph} has missing values.", i = "Remove those edges."))
  }
  edges <- if (all(vapply(ends, is.numeric, NA))) {
    edges_by_position(ends, dataset$n_features)
  } else {
    edges_by_name(lapply(ends, as.character), dataset)
  }
  low <- pmin(edges[[1]], edges[[2]])
  high <- pmax(edges[[1]], edges[[2]])
  key <- low * as.double(dataset$n_features) + high
  kept <- which(low != high & !duplicated(key))
  kept <- kept[order(key[kept])]
  cbind(as.integer(low[kept]), as.integer(high[kept]))
}

# Two vectors, of names or of positions.
graph_ends <- function(graph, n_features) {
  if (inherits(graph, "igraph")) {
    need_package("igraph", "to read the graph")
    graph <- igraph::as_edgelist(graph)
  } else if (is_adjacency(graph, n_features)) {
    return(adjacency_ends(graph, n_features))
  }
  if (!(is.matrix(graph) || is.data.frame(graph)) || ncol(graph) != 2) {
    reject_argument(
      "graph", "two columns of features, a square adjacency matrix, an igraph, or NULL", graph,
      "For a table of edges, keep the two columns that name their ends."
    )
  }
  unname(as.list(as.data.frame(graph)))
}

# Two edges by position look like a square matrix.
is_adjacency <- function(graph, n_features) {
  is_numbers <- inherits(graph, "Matrix") ||
    (is.matrix(graph) && (is.numeric(graph) || is.logical(graph)))
  is_numbers && nrow(graph) == ncol(graph) && (ncol(graph) != 2 || any(graph == 0, na.rm = TRUE))
}

adjacency_ends <- function(graph, n_features) {
  if (anyNA(graph)) {
    return(list(NA, NA))
  }
  at <- Matrix::which(graph != 0, arr.ind = TRUE)
  rows <- rownames(graph) %||% colnames(graph)
  if (!is.null(rows)) {
    return(list(rows[at[, 1]], (colnames(graph) %||% rows)[at[, 2]]))
  }
  if (nrow(graph) != n_features) {
    fail("graph", c(
      "Without names, an adjacency matrix must have a row for each of the
       {count_of(n_features, 'feature')}.",
      x = "It has {with_commas(nrow(graph))}.", i = "Give it the features' names."
    ))
  }
  list(at[, 1], at[, 2])
}

edges_by_position <- function(ends, n_features) {
  positions <- unlist(ends)
  wrong <- positions[positions < 1 | positions > n_features | positions != round(positions)]
  if (length(wrong) > 0) {
    fail("graph", c(
      "Numbers in {.arg graph} must be positions of features, from 1 to {with_commas(n_features)}.",
      x = "It has {list_some(unique(wrong))}.",
      i = "If they are the features' names, give them as text."
    ))
  }
  ends
}

# A name that several layers have stands for its feature in each.
edges_by_name <- function(ends, dataset) {
  names <- c(dataset$feature_names, if (is_prefixed(dataset)) own_names(dataset))
  nodes <- unique(unlist(ends))
  positions <- split((seq_along(names) - 1L) %% dataset$n_features + 1L, factor(names, nodes))
  unknown <- lengths(positions) == 0
  if (length(nodes) > 0 && all(unknown)) {
    fail("graph", c(
      "No name in {.arg graph} is a feature's.",
      x = "The graph has {list_some(nodes, 3)}; the data have
           {if (is.null(names)) 'no names' else list_some(names, 3)}.",
      i = "Use the same identifiers in both, or positions."
    ))
  }
  ends <- lapply(ends, function(end) unname(positions)[match(end, nodes)])
  if (any(unknown)) {
    tell("graph", c(i = "{.arg graph} has {count_of(sum(unknown), 'unknown name')}, in
      {count_of(sum(lengths(ends[[1]]) * lengths(ends[[2]]) == 0), 'edge')} that will be left out:
      {list_some(nodes[unknown])}."))
  }
  list(
    rep(unlist(ends[[1]]), rep(lengths(ends[[2]]), lengths(ends[[1]]))),
    unlist(rep(ends[[2]], lengths(ends[[1]])))
  )
}
