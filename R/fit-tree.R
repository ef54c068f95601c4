#' Read the tree of a hierarchical fit
#'
#' Splits are numbered from the coarsest to the finest. In a fit from [fit_hbbc()] the leaves are
#' the biclusters. In one from [fit_groups()] the tree goes on below the reported groups, and that
#' page describes its splits' `support`, `kind` and `in_cut`.
#'
#' @param fit,object,x A fit from [fit_groups()] or [fit_hbbc()].
#' @param k A whole number: the clusters to keep. Or `"fine"` for all groups that are supported and
#'   come back, as described in [fit_groups()]; for HBBC those are its leaves. The fine level, and a
#'   number beyond the 30 leaves that a large fit holds, search the data again. Groups that you
#'   labelled, merged or divided cannot be cut further.
#' @param data The fitted data, needed for such a search only after `keep_data = FALSE`.
#' @param newdata `NULL` for the fitted samples, or new ones as in
#'   [predict()][predict.bicluster_fit].
#' @param type `"hard"` for logicals, or `"prob"` for posterior probabilities.
#' @param leaves `"samples"` or `"biclusters"`: what the dendrogram's leaves are.
#' @param ... For `cut_tree()`, further arguments of `predict()`. Otherwise it must be empty.
#' @return
#' * `tree_splits()`: a data frame with a row for each `split`: the split above it as `parent`, or
#'   0; the sizes of its two sides; for HBBC its `log_bayes_factor` with the Monte Carlo error `se`;
#'   the `separation` of the sides, as each fitter describes it; the worse side's share of samples
#'   that are put back in it, `recovery`; and the number of features that it selected. For groups of
#'   several layers, `from_` and a layer's name is that layer's share of the squared distance
#'   between the sides' means, beyond chance and with the weights of the search. `layer` names the
#'   one with the largest share.
#' * `split_features()`: a features x splits matrix.
#' * `cut_tree()`: an integer vector, the clusters after the first `k` - 1 splits. They are numbered
#'   in the order of their first biclusters. A new sample that is like no group gets 0.
#' * `as.dendrogram()`, `as.hclust()`: the tree for R's own tools. The last split has the height 1,
#'   the one before it 2, and so on. The samples of a bicluster join at 0.
#' @examples
#' fit <- fit_hbbc(house_votes[-1], min_size = 80, sweeps = 90, seed = 1)
#' tree_splits(fit)
#' names(which(split_features(fit)[, 1]))
#' table(cut_tree(fit, 2), house_votes$party)
#' plot(as.dendrogram(fit, leaves = "biclusters"))
#' @export
tree_splits <- function(fit) tree_of(fit)$splits

tree_of <- function(fit) {
  if (!has_tree(fit)) reject_argument("fit", "a fit from `fit_groups()` or `fit_hbbc()`", fit)
  fit$tree
}

has_tree <- function(fit) !is.null(check_fit(fit)$tree)

#' @rdname tree_splits
#' @export
split_features <- function(fit, type = c("hard", "prob")) {
  probabilities <- tree_of(fit)$features
  if (check_choice(type, c("hard", "prob")) == "hard") probabilities > 0.5 else probabilities
}

#' @rdname tree_splits
#' @export
cut_tree <- function(fit, k, newdata = NULL, ..., data = NULL) {
  fit <- check_fit(fit)
  check_given(k)
  paths <- tree_of(fit)$paths
  finer <- spec_of(fit)$finer
  is_fine <- identical(k, "fine")
  if (!is_fine) {
    if (is.character(k)) reject_argument("k", "a whole number or \"fine\"", k)
    # A smaller tree stopped because its leaves have only a few samples.
    can_grow <- !is.null(finer) && nrow(paths) >= usual_leaves
    k <- check_whole(k, max = if (can_grow) min(limits$clusters, fit_dim(fit)[1]) else nrow(paths))
  }
  if (!is.null(finer) && (is_fine || k > nrow(paths))) {
    fit <- finer(fit, k, data)
    paths <- fit$tree$paths
  }
  if (is_fine) k <- n_biclusters(fit)
  side <- if (is.null(newdata)) {
    c(fit$samples, fit$tree["leaves"])
  } else {
    predict_side(fit, newdata, ...)
  }
  leaves <- side[["leaves"]] %||% side$clusters
  stats::setNames(c(0L, leaf_clusters(paths, k))[leaves + 1], names(side$clusters))
}

# The paths of the biclusters, without any finer leaves.
bicluster_paths <- function(fit) {
  tree <- tree_of(fit)
  firsts <- which(!duplicated(tree[["groups"]] %||% seq_len(nrow(tree$paths))))
  tree$paths[firsts, seq_len(length(firsts) - 1), drop = FALSE]
}

# The biclusters from left to right.
leaf_order <- function(paths) do.call(order, c(list(integer(nrow(paths))), asplit(paths, 2)))

#' @importFrom stats as.hclust
#' @rdname tree_splits
#' @export
as.hclust.hbbc_fit <- function(x, leaves = c("samples", "biclusters"), ...) {
  check_no_extras(...)
  clusters <- tree_items(x, leaves)
  paths <- if (leaves[1] == "samples") tree_of(x)$paths else bicluster_paths(x)
  if (length(clusters) < 2) {
    fail("argument", c(
      "An {.cls hclust} needs two leaves, and this tree has one.", i = "Use {.fn as.dendrogram}."
    ))
  }
  merges <- list()
  n_merges <- 0L
  join <- function(first, second) {
    merges[[length(merges) + 1]] <<- cbind(first, second, deparse.level = 0)
    n_merges <<- n_merges + length(first)
    n_merges - length(first) + seq_along(first)
  }
  # Pairs are joined in rounds, which keeps the dendrogram shallow.
  tops <- vapply(split(-seq_along(clusters), clusters), function(nodes) {
    while (length(nodes) > 1) {
      odd <- seq(1, length(nodes) - 1, by = 2)
      nodes <- c(join(nodes[odd], nodes[odd + 1]), nodes[-c(odd, odd + 1)])
    }
    nodes
  }, 0L)
  for (s in rev(seq_len(ncol(paths)))) {
    tops[paths[, s] > 0] <- join(tops[match(1, paths[, s])], tops[match(2, paths[, s])])
  }
  structure(list(
    merge = unname(do.call(rbind, merges)),
    height = c(numeric(n_merges - ncol(paths)), seq_len(ncol(paths))),
    order = order(match(clusters, leaf_order(paths))), labels = names(clusters), method = x$method
  ), class = "hclust")
}

# The tree's leaf that each leaf of a dendrogram is in.
tree_items <- function(fit, leaves) {
  if (check_choice(leaves, c("samples", "biclusters")) == "samples") {
    clusters <- cluster_numbers(fit, "samples")
    return(replace(clusters, TRUE, tree_of(fit)[["leaves"]] %||% clusters)[clusters > 0])
  }
  seq_len(n_biclusters(fit))
}

#' @importFrom stats as.dendrogram
#' @rdname tree_splits
#' @export
as.dendrogram.hbbc_fit <- function(object, leaves = c("samples", "biclusters"), ...) {
  check_no_extras(...)
  items <- tree_items(object, leaves)
  if (length(items) > 1) {
    return(as.dendrogram(as.hclust(object, leaves)))
  }
  structure(
    1L,
    members = 1L, height = 0, label = names(items) %||% 1L, leaf = TRUE, class = "dendrogram"
  )
}

#' @rdname tree_splits
#' @export
as.hclust.groups_fit <- as.hclust.hbbc_fit

#' @rdname tree_splits
#' @export
as.dendrogram.groups_fit <- as.dendrogram.hbbc_fit
