# Tells the clusters of another model from the cuts of a gradient.

# The samples that the check reads, at the most.
most_checked_samples <- 2000

# The `result` of a model that partitions the samples, with the pairs of neighbouring clusters that
# merge into each other as its extra `touching`. They are compared in their own features.
check_for_gradients <- function(result, data, run) {
  labels <- result$samples$clusters
  features <- intersect(which(result$features$clusters > 0), data$tested)
  rows <- which(labels > 0 & tabulate(labels)[pmax(labels, 1)] >= least_detections)
  if (length(features) == 0 || length(unique(labels[rows])) < 2) {
    return(result)
  }
  rows <- rows[spaced(length(rows), most_checked_samples)]
  design <- design_of(
    select_samples(data, rows), features[spaced(length(features), usual_features)]
  )
  design$weights <- ifelse(design$is_level | design$variances == 0, 1, 1 / sqrt(design$variances))
  clusters <- sort(unique(labels[rows]))
  points <- principal_components(design, length(clusters) + 2, run)$scores
  labels <- match(labels[rows], clusters)
  centres <- rowsum(points, labels) / tabulate(labels)
  all <- seq_along(clusters)
  pairs <- unique(lapply(all, function(one) sort(nearest_pair(centres, one, all[-one]))))
  rows <- split(seq_along(labels), labels)
  compared <- compare_groups(points, lapply(pairs, function(pair) rows[pair]))
  pairs <- pairs[pluck(compared, "separation") < least_separation]
  if (length(pairs) > 0) {
    result$extras$touching <- lapply(pairs, function(pair) clusters[pair])
    tell("gradient", c(
      i = "{describe_touching(result$extras$touching, 'clusters')}",
      " " = "{.fn fit_groups} tests whether the samples fall into distinct groups."
    ))
  }
  result
}
