# Brings two sets of biclusters to the same samples and features. A side is that of a fit, with
# `hard` and `clusters`, or has only the `members` of each bicluster.

align_sets <- function(a, b, dim) {
  if (!is.null(dim) && length(check_whole(dim, single = FALSE)) != 2) {
    reject_argument("dim", "the numbers of samples and of features", dim)
  }
  a <- as_comparable(a, "a")
  b <- as_comparable(b, "b")
  samples <- align_sides(a$samples, b$samples, dim[1], "samples")
  if (is.null(a$features) || is.null(b$features)) {
    return(without_features(samples, is.null(a$features), is.null(b$features)))
  }
  list(samples = samples, features = align_sides(a$features, b$features, dim[2], "features"))
}

# Labels have no features, so all biclusters share one. Unlabelled samples are left out.
without_features <- function(samples, ...) {
  is_known <- TRUE
  for (side in samples[c("a", "b")][c(...)]) is_known <- is_known & side$clusters > 0
  if (!any(is_known)) {
    fail("input", c("No sample has a label on both sides.", i = "Give labels that are not all NA."))
  }
  samples[c("a", "b")] <- lapply(samples[c("a", "b")], lapply, at_rows, which(is_known))
  features <- lapply(samples[c("a", "b")], function(side) {
    list(hard = matrix(TRUE, 1, ncol(side$hard)))
  })
  list(samples = samples, features = c(features, complete = TRUE, are_absent = TRUE))
}

side_of_labels <- function(labels) {
  codes <- as.integer(factor(labels))
  codes[is.na(codes)] <- 0L
  hard <- `rownames<-`(one_hot(codes, max(codes, 0)), names(labels))
  list(hard = hard, clusters = codes)
}

as_comparable <- function(x, arg) {
  check_given(x, arg)
  if (inherits(x, "bicluster_simulation")) x <- x$truth
  if (inherits(x, c("bicluster_fit", "bicluster_truth"))) {
    return(list(
      samples = list(hard = sample_membership(x), clusters = cluster_numbers(x, "samples")),
      features = list(hard = feature_membership(x), clusters = cluster_numbers(x, "features"))
    ))
  }
  if (is_plain_values(x) && is.null(dim(x)) && length(x) > 1) {
    return(list(samples = side_of_labels(x)))
  }
  is_bicluster <- function(one) is.list(one) && is_members(one$samples) && is_members(one$features)
  if (!is.list(x) || !all(vapply(x, is_bicluster, NA))) {
    reject_argument(
      arg, "a fit, a label for each sample, or a list of biclusters", x,
      "A bicluster is {.code list(samples = , features = )}, with positions or names."
    )
  }
  lapply(c(samples = "samples", features = "features"), function(side) {
    list(members = lapply(x, `[[`, side))
  })
}

is_members <- function(x) {
  is.character(x) || (is.numeric(x) && all(is.finite(x) & x >= 1 & x == round(x)))
}

# `complete` is FALSE if the items that are in no bicluster are unknown.
align_sides <- function(a, b, n, what) {
  whole <- a$hard %||% b$hard
  n <- nrow(whole) %||% n
  members <- Filter(length, c(a$members, b$members))
  by_name <- any(vapply(members, is.character, NA)) ||
    (names_identify(a) && names_identify(b) && length(members) > 0)
  keys <- function(one) if (by_name) names(one) %||% one else one
  if (by_name && !all(vapply(members, function(one) is.character(keys(one)), NA))) {
    fail("input", c("The {what} are partly names and partly positions.", i = "Use one kind."))
  }
  items <- if (by_name) rownames(whole) else if (!is.null(n)) seq_len(n)
  if (is.null(whole) && is.null(items)) items <- unique(unlist(lapply(members, keys)))
  # An item past `n` is left to be reported as unknown.
  if (!is.null(n)) items <- c(items, rep(NA, n))[seq_len(n)]
  locate <- function(one) match(keys(one), items)
  size <- length(items)
  a <- side_from_members(a, locate, size, what)
  b <- side_from_members(b, locate, size, what)
  list(a = a, b = reorder_side(b, a, what), complete = !is.null(n))
}

# Whether every item has a name of its own.
names_identify <- function(side) {
  positions <- if (is.null(side$hard)) unlist(unname(side$members)) else seq_len(nrow(side$hard))
  names <- if (is.null(side$hard)) names(positions) else rownames(side$hard)
  length(positions) == 0 || (!is.null(names) && !anyDuplicated(names[!duplicated(positions)]))
}

side_from_members <- function(side, locate, size, what) {
  if (!is.null(side$hard)) {
    return(side)
  }
  hard <- matrix(FALSE, size, length(side$members))
  for (b in seq_along(side$members)) {
    at <- locate(side$members[[b]])
    if (anyNA(at)) {
      fail("input", c(
        "Bicluster {b} has {what} that the data lack: {list_some(side$members[[b]][is.na(at)])}.",
        i = "Compare biclusters of the same data."
      ))
    }
    hard[at, b] <- TRUE
  }
  new_side(hard, hard * 1, NULL)
}

reorder_side <- function(side, like, what) {
  wanted <- rownames(like$hard)
  given <- rownames(side$hard)
  by_name <- !is.null(wanted) && !is.null(given) && !identical(wanted, given)
  order <- if (by_name) match(wanted, given) else seq_len(nrow(like$hard))
  if (nrow(side$hard) != nrow(like$hard) || anyNA(order) || anyDuplicated(order)) {
    fail("input", c(
      "{.arg a} and {.arg b} must have the same {what}.",
      x = if (anyNA(order)) {
        "{.arg b} lacks {list_some(wanted[is.na(order)])}."
      } else {
        "They have {nrow(like$hard)} and {nrow(side$hard)}, which do not match one to one."
      },
      i = "Compare fits of the same data."
    ))
  }
  list(hard = side$hard[order, , drop = FALSE], clusters = side$clusters[order])
}
