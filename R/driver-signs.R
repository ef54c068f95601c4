# Which way each feature goes in each bicluster, by the model's own parameters.

# features x biclusters: how far a feature is above its level in the other samples, or NULL if the
# model's biclusters have no direction. A feature with unordered levels has 0.
feature_excess <- function(fit) {
  k <- ncol(fit$features$hard)
  if (!is.null(fit$samples$columns) || k < 2 - spec_of(fit)$overlaps) {
    return(NULL)
  }
  if (!is.null(fit$features$factors)) {
    excess <- fit$features$factors[, seq_len(k), drop = FALSE]
    # The mode shrinks a weak member's loading to zero.
    parameters <- fit$parameters
    if (!is.null(parameters$calibration)) {
      own <- own_biclusters(parameters)
      weak <- shown_factors(parameters, parameters$calibration$loadings)[, own, drop = FALSE]
      weak <- expand_rows(weak, parameters$preparation$used, nrow(excess))
      own <- match(own, parameters$ranking %||% own)
      excess[, own] <- ifelse(excess[, own] == 0, 1e-9 * weak, excess[, own])
    }
    return(excess)
  }
  means_of <- spec_of(fit)$means
  if (!is.null(means_of)) {
    means <- means_of(fit)
    excess <- means - c(means %*% proportions(colSums(fit$samples$hard) + 1e-9))
    for (part in fit$schema$parts) {
      is_unordered <- lengths(part$levels) > 2 & vapply(part$levels, is.character, NA)
      excess[part$features[is_unordered], ] <- 0
    }
    excess
  }
}

# The same as 1 or -1 for a bicluster's features, and otherwise 0.
marker_signs <- function(fit) {
  excess <- feature_excess(fit)
  if (!is.null(excess)) without_missing(sign(excess)) * fit$features$hard
}

# A feature's cluster is a bicluster in which it is up. In a partition, one that is only known to be
# down somewhere goes to the cluster in which it is highest.
with_signed_clusters <- function(fit) {
  excess <- feature_excess(fit)
  if (is.null(excess)) {
    return(fit)
  }
  excess <- without_missing(excess)
  side <- fit$features
  is_up <- side$hard & excess > 0
  is_partition <- !spec_of(fit)$overlaps
  is_down <- cbind(0, excess)[cbind(seq_along(side$clusters), side$clusters + 1)] < 0
  has_up <- rowSums(is_up) > 0
  moved <- if (is_partition) side$clusters > 0 & rowSums(excess > 0) > 0 else is_down & has_up
  best <- max.col(replace(excess, !is_up & has_up, -Inf), "first")
  fit$features$clusters[moved] <- best[moved]
  fit
}
