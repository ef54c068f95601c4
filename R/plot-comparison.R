#' Plot how two sets of biclusters agree
#'
#' A table with a row for each bicluster or cluster of `a`, and a column for each of `b`. The best
#' one-to-one matching is outlined, and the columns are ordered to put it on the diagonal.
#'
#' @inheritParams compare_biclusters
#' @param type `"biclusters"` for the Jaccard index of each pair's cells, or `"samples"` for the
#'   number of samples in each pair of [sample_clusters()].
#' @return A ggplot. Its data have a row for each pair `a`, `b`, with its `value` and whether it is
#'   `matched`.
#' @seealso [compare_biclusters()], whose scores the subtitle gives.
#' @examples
#' votes <- house_votes[-1]
#' a <- fit_bbc1(votes, k = 2, seed = 1)
#' b <- fit_bbc2(votes, k = 3, seed = 1)
#' plot_comparison(a, b)
#' plot_comparison(a, b, "samples")
#' @export
plot_comparison <- function(a, b, type = c("biclusters", "samples"), dim = NULL) {
  type <- check_choice(type, c("biclusters", "samples"))
  sides <- align_sets(a, b, dim)
  table <- if (type == "biclusters") overlap_table(sides) else cross_table(sides$samples)
  title <- function(set, arg) {
    paste0(arg, ": ", if (inherits(set, "bicluster_fit")) fit_title(set) else "given biclusters")
  }
  values <- table$values
  if (length(values) == 0) {
    lacking <- paste(c("a", "b")[dim(values) == 0], collapse = " or ")
    return(plot_note(table$title, paste0("There is no bicluster in ", lacking, ".")))
  }
  partners <- best_matching(values)
  partners[which(values[cbind(seq_along(partners), partners)] == 0)] <- NA
  columns <- union(partners[!is.na(partners)], seq_len(ncol(values)))
  pairs <- data.frame(
    a = factor(rownames(values), rev(rownames(values)))[row(values)],
    b = factor(colnames(values), colnames(values)[columns])[col(values)],
    value = c(values), matched = (c(col(values)) == partners[row(values)]) %in% TRUE
  )
  ggplot2::ggplot(pairs, ggplot2::aes(.data$b, .data$a, fill = .data$value)) +
    tile_layers(
      pairs, pairs$value / table$limit, pairs$matched,
      if (ncol(values) <= 16 && nrow(values) <= 22) table$label(pairs$value)
    ) +
    sequential_fill(c(0, table$limit)) +
    ggplot2::scale_x_discrete(guide = tidy_axis(if (ncol(values) > 20) 90 else 0)) +
    ggplot2::scale_y_discrete(guide = tidy_axis()) +
    plot_labels(
      table$title,
      x = title(b, "b"), y = title(a, "a"), fill = table$unit, subtitle = table$scores,
      caption = "The best one-to-one matching is outlined."
    ) +
    cell_theme(
      axis.title = ggplot2::element_text(size = 9.5),
      axis.text.x = label_text(ncol(values), 300), axis.text.y = label_text(nrow(values), 220)
    )
}

overlap_table <- function(sides) {
  values <- jaccard_indices(sides$samples, sides$features)
  dimnames(values) <- lapply(dim(values), bicluster_names)
  scores <- similarity_scores(sides$samples, sides$features)
  list(
    values = values, limit = 1, title = "Overlap of biclusters", unit = "Jaccard",
    label = function(values) ifelse(values < 0.005, "", sprintf("%.2f", values)),
    scores = sprintf(
      "Consensus %.2f, relevance %.2f, recovery %.2f", scores$consensus, scores$relevance,
      scores$recovery
    )
  )
}

cross_table <- function(samples) {
  clusters <- lapply(samples[c("a", "b")], function(side) {
    present <- c(sort(setdiff(side$clusters, 0)), intersect(side$clusters, 0))
    factor(side$clusters, present, replace(present, present == 0, "none"))
  })
  values <- unclass(table(clusters))
  list(
    values = values, limit = max(values, 1), title = "Samples by cluster", unit = "Samples",
    label = function(values) ifelse(values == 0, "", with_commas(values)),
    scores = sprintf("Adjusted Rand index %.2f", partition_scores(clusters$a, clusters$b)$ari)
  )
}
