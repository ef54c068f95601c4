#' Compare two sets of biclusters
#'
#' Scores `a` against the reference `b`. Two fits are matched by the names of their samples and
#' features, or by position where names are lacking. A bicluster with no feature has no cells, and
#' enters only `ari` and `misclassification`.
#'
#' @param a,b Each a fit, a simulation or its `truth`, or a list of biclusters as [biclusters()]
#'   returns, whose `samples` and `features` are positions or names. It may also be a vector or
#'   factor with a label for each sample. Then only the samples are compared, those with `NA` are
#'   left out, and `sensitivity`, `specificity` and `mcc` are `NA`.
#' @param dim `NULL`, or the numbers of samples and features. It is needed only for two lists,
#'   which otherwise have no `specificity` or `mcc`, and an `ari` over the samples that they name.
#' @return A data frame with one row. Similarity is the Jaccard index of two biclusters' cells.
#' * `consensus`: the total similarity of the best one-to-one matching, over the larger number of
#'   biclusters.
#' * `relevance`: the mean over `a` of the highest similarity to one of `b`. `recovery` is the
#'   reverse.
#' * `ari`: the adjusted Rand index of the samples' clusters. Those in none form one group.
#' * `misclassification`: the share of samples outside the best matching of those clusters.
#' * `clustering_error`: the share of covered cells outside the best matching of biclusters. A cell
#'   counts once for each bicluster on the side that has more of them there.
#' * `sensitivity`, `specificity`, `mcc`: of `a` as a test of whether a cell is in any of `b`'s
#'   biclusters. They are `NA` where they would be 0/0.
#' @seealso [plot_comparison()] draws the overlaps.
#' @examples
#' sim <- simulate_biclusters("bbc1", n_samples = 100, n_features = 200, k = 3, seed = 1)
#' compare_biclusters(fit_bbc1(sim$x, k = 3, seed = 1), sim$truth)
#' compare_biclusters(bicluster(iris[1:4], seed = 1), iris$Species)$ari
#'
#' three <- lapply(0:2, function(b) list(samples = 5 * b + 1:5, features = 4 * b + 1:4))
#' compare_biclusters(three, three[1:2])$consensus
#' @export
compare_biclusters <- function(a, b, dim = NULL) {
  sides <- align_sets(a, b, dim)
  samples <- sides$samples
  features <- sides$features
  scores <- data.frame(
    similarity_scores(samples, features),
    partition_scores(samples$a$clusters, samples$b$clusters),
    cell_scores(samples, features)
  )
  if (isTRUE(features$are_absent)) scores[c("sensitivity", "specificity", "mcc")] <- NA_real_
  scores
}

ratio <- function(numerator, denominator, otherwise = NA_real_) {
  if (denominator == 0) otherwise else numerator / denominator
}

matched_total <- function(gains) {
  sum(gains[cbind(seq_len(nrow(gains)), best_matching(gains))], na.rm = TRUE)
}

shared_cells <- function(samples, features) {
  crossprod(samples$a$hard, samples$b$hard) * crossprod(features$a$hard, features$b$hard)
}

bicluster_areas <- function(samples, features) {
  lapply(c(a = "a", b = "b"), function(set) {
    colSums(samples[[set]]$hard) * colSums(features[[set]]$hard)
  })
}

# The biclusters of `a` x those of `b`. One with no cell has 0 throughout.
jaccard_indices <- function(samples, features) {
  areas <- bicluster_areas(samples, features)
  shared <- shared_cells(samples, features)
  shared / pmax(outer(areas$a, areas$b, "+") - shared, 1)
}

similarity_scores <- function(samples, features) {
  areas <- bicluster_areas(samples, features)
  jaccard <- jaccard_indices(samples, features)[areas$a > 0, areas$b > 0, drop = FALSE]
  if (length(jaccard) == 0) {
    both_empty <- as.double(max(dim(jaccard)) == 0)
    return(list(consensus = both_empty, relevance = both_empty, recovery = both_empty))
  }
  list(
    consensus = matched_total(jaccard) / max(dim(jaccard)),
    relevance = mean(apply(jaccard, 1, max)), recovery = mean(apply(jaccard, 2, max))
  )
}

partition_scores <- function(a, b) {
  counts <- unclass(table(a, b))
  pairs <- function(sizes) sum(choose(sizes, 2))
  margins <- c(pairs(rowSums(counts)), pairs(colSums(counts)))
  expected <- ratio(prod(margins), pairs(length(a)), 0)
  list(
    ari = ratio(pairs(counts) - expected, mean(margins) - expected, 1),
    misclassification = 1 - ratio(matched_total(counts), length(a), 1)
  )
}

# Samples, or features, with the same memberships are counted together, so no cell is visited.
membership_patterns <- function(side) {
  pattern <- row_patterns(cbind(side$a$hard, side$b$hard))
  first <- !duplicated(pattern)
  list(
    a = side$a$hard[first, , drop = FALSE] * 1, b = side$b$hard[first, , drop = FALSE] * 1,
    count = as.double(tabulate(pattern, sum(first)))
  )
}

cell_scores <- function(samples, features) {
  rows <- membership_patterns(samples)
  columns <- membership_patterns(features)
  totals <- c(union = 0, both = 0, a = 0, b = 0)
  for (row in seq_along(rows$count)) {
    in_a <- drop(columns$a %*% rows$a[row, ])
    in_b <- drop(columns$b %*% rows$b[row, ])
    cells <- cbind(pmax(in_a, in_b), in_a > 0 & in_b > 0, in_a > 0, in_b > 0)
    totals <- totals + rows$count[row] * colSums(columns$count * cells)
  }
  totals <- as.list(totals)
  all <- sum(rows$count) * sum(columns$count)
  neither <- all - totals$a - totals$b + totals$both
  spread <- sqrt(totals$a * totals$b * (all - totals$a) * (all - totals$b))
  if_complete <- function(score) if (samples$complete && features$complete) score else NA_real_
  list(
    clustering_error = 1 - ratio(matched_total(shared_cells(samples, features)), totals$union, 1),
    sensitivity = ratio(totals$both, totals$b),
    specificity = if_complete(ratio(neither, all - totals$b)),
    mcc = if_complete(ratio(totals$both * all - totals$a * totals$b, spread))
  )
}
