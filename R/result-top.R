#' The top features of each bicluster
#'
#' Ranks the features of each bicluster by how surely they belong to it, and how well they tell its
#' samples from the others. [summary()][summary.bicluster_fit] shows the first three.
#'
#' @section Effects:
#' An effect compares the data `inside` the bicluster's samples with those `outside`, leaving out
#' missing cells. It is `NA` where either side has no cell.
#'
#' | Feature | `inside`, `outside` | `effect` |
#' |---|---|---|
#' | measurement | the mean | their difference, over the pooled standard deviation (Cohen's d) |
#' | count | total count / total size factor | log2 of their ratio, after adding 1 / samples |
#' | levels | the share of samples at `level` | their difference |
#' | gene of a module | its mean correlation with the module, on Fisher's scale | their difference |
#'
#' `level` is the second of two levels, and of more the one whose share gains most. Counts that
#' [bicluster()] binarized are levels, and a binomial feature of GBC is a measurement. The samples
#' of an SSLB or GBC bicluster may have scores of both signs: `inside` is then those with positive
#' scores, who are the majority, and the rest go the opposite way and are on neither side.
#'
#' `score` is `probability` times the absolute correlation of the feature with being inside, so it
#' ranks features of any type together, also where all probabilities are 1. For counts, samples
#' weigh by their size factors. For a module it is `probability` times `inside`.
#'
#' The same data chose the samples and the features, so the effects are larger than new data would
#' show. [stability()] says whether a bicluster comes back in independent samples.
#'
#' @param fit A fit.
#' @param n A whole number or `Inf`: the most features of each bicluster.
#' @param ... Must be empty.
#' @param direction `"both"`, or `"up"` or `"down"` for only the positive or negative effects.
#' @param data The fitted data, needed only after `keep_data = FALSE`. Without any, the effects are
#'   `NA` and the ranks are by probability, with a message.
#' @return A data frame with a row for each feature, by `bicluster` and `rank`: the `feature`, its
#'   `probability` of membership, its `effect`, the `measure` that this is, `level`, `inside`,
#'   `outside` and `score`, and its `layer` if the data had several.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 2, seed = 1)
#' top_features(fit, 3)
#' top_features(fit, 3, direction = "up")
#' @export
top_features <- function(fit, n = 10, ..., direction = c("both", "up", "down"), data = NULL) {
  check_no_extras(...)
  check_fit(fit)
  if (!identical(n, Inf)) n <- check_whole(n)
  direction <- check_choice(direction, c("both", "up", "down"))
  parts <- if (direction == "both") available_parts(fit, data) else fit_parts(fit, data)
  if (length(parts) == 0) {
    tell("data", c(i = "The fit kept no data, so the effects are NA. Pass them as {.arg data}."))
  }
  tables <- lapply(seq_len(n_biclusters(fit)), function(b) {
    table <- rank_features(fit, b, parts, direction)
    rank <- seq_len(min(n, nrow(table)))
    data.frame(bicluster = rep(b, length(rank)), rank, table[rank, ])
  })
  empty <- data.frame(bicluster = integer(), rank = integer(), unknown_effects(integer(), double()))
  table <- do.call(rbind, c(list(empty), tables))
  table$layer <- fit$input$layers[table$feature]
  table$feature <- names_or_positions(names(feature_clusters(fit)), table$feature)
  `rownames<-`(table, NULL)
}

available_parts <- function(fit, data = NULL) {
  if (!is.null(data %||% fit[["data"]])) fit_parts(fit, data)
}

# The positions of a bicluster's features, from the top.
leading_features <- function(fit, b, parts = available_parts(fit)) {
  rank_features(fit, b, parts)$feature
}

# Without a score, the features for which the bicluster is the strongest come first.
rank_features <- function(fit, b, parts, direction = "both") {
  side <- side_of(fit, "features")
  column <- side_columns(side)[b]
  members <- unname(which(side$hard[, column]))
  table <- unknown_effects(members, unname(side$prob[members, column]))
  groups <- contrast_groups(fit, b)
  for (part in parts) {
    at <- which(part$features %in% members)
    if (length(at) == 0) next
    part$values <- part$values[, at, drop = FALSE]
    part$levels <- part$levels[at]
    effects <- contrasts_by_kind[[part$kind]](part, groups)
    table[match(part$features[at], members), names(effects)] <- effects
  }
  table$score <- table$score * table$probability
  numbers <- c("effect", "inside", "outside", "score")
  table[numbers] <- lapply(table[numbers], function(values) replace(values, is.nan(values), NA))
  is_weaker <- side$clusters[members] != column
  table <- table[order(-signif(table$score, 10), is_weaker, -table$probability), ]
  switch(direction,
    both = table,
    up = table[which(table$effect > 0), ],
    down = table[which(table$effect < 0), ]
  )
}

unknown_effects <- function(feature, probability) {
  number <- rep(NA_real_, length(feature))
  text <- as.character(number)
  data.frame(
    feature, probability,
    effect = number, measure = text, level = text, inside = number, outside = number, score = number
  )
}

# 1 for the samples inside, 2 for those outside, and 3 for members that go the opposite way.
contrast_groups <- function(fit, b) {
  is_member <- unname(fit$samples$hard[, side_columns(fit$samples)[b]])
  is_opposite <- if (has_factors(fit)) fit$samples$factors[, b] < 0 else FALSE
  replace(2L - is_member, is_member & is_opposite, 3L)
}

# From the first two columns of `moments`, as group_moments() gives them: the means, the pooled
# standard deviation `within`, and as `score` the absolute correlation with the group.
compare_moments <- function(moments) {
  size <- moments$size[, 1:2, drop = FALSE]
  means <- moments$sum[, 1:2, drop = FALSE] / size
  within <- pmax(rowSums(moments$squares[, 1:2, drop = FALSE] - size * means^2), 0)
  between <- (means[, 1] - means[, 2])^2 / rowSums(1 / size)
  data.frame(
    inside = means[, 1], outside = means[, 2], within = sqrt(within / (rowSums(size) - 2)),
    score = ifelse(between > 0, sqrt(between / (between + within)), 0)
  )
}

contrast_measurements <- function(part, groups) {
  standard <- standardise(part$values)
  found <- compare_moments(group_moments(standard$values, groups, 3))
  data.frame(
    effect = (found$inside - found$outside) / found$within, measure = "standardized difference",
    standard$centre + standard$scale * found[c("inside", "outside")], score = found$score
  )
}

contrast_counts <- function(part, groups) {
  # The moments of count / size, with each sample weighted by its size.
  sizes <- part$sizes %||% 1
  moments <- group_moments(part$values, groups, 3, sizes)
  moments$squares <- group_moments(part$values / sqrt(sizes), groups, 3)$squares
  found <- compare_moments(moments)
  offset <- 1 / length(groups)
  data.frame(
    effect = log2((found$inside + offset) / (found$outside + offset)), measure = "log2 fold change",
    found[c("inside", "outside", "score")]
  )
}

contrast_levels <- function(part, groups) {
  levels <- part$levels
  feature <- feature_of_rows(levels)
  counts <- cpp_count_levels(part$values, lengths(levels), groups, 3L)
  size <- sum_by_feature(counts, levels)[feature, , drop = FALSE]
  found <- compare_moments(list(size = size, sum = counts, squares = counts))
  gain <- found$inside - found$outside
  is_baseline <- sequence(lengths(levels)) == 1 & lengths(levels)[feature] == 2
  shown <- order(feature, is_baseline, -gain, -found$inside)[first_level_rows(levels)]
  data.frame(
    effect = gain[shown], measure = "difference in share",
    level = as.character(unlist(levels))[shown], found[shown, c("inside", "outside", "score")]
  )
}

contrast_correlations <- function(part, groups) {
  found <- tanh(compare_moments(group_moments(part$values, groups, 3))[c("inside", "outside")])
  data.frame(
    effect = found$inside - found$outside, measure = "difference in correlation", found,
    score = found$inside
  )
}

contrasts_by_kind <- list(
  measurement = contrast_measurements, count = contrast_counts, level = contrast_levels,
  correlation = contrast_correlations
)
