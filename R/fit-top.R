#' The top features of each bicluster
#'
#' Ranks the features that the model put in each bicluster, by how surely they belong to it and how
#' well they tell its samples from the others. The effects are those of [marker_table()], which also
#' ranks the features that the model did not test. The `score` is the `probability` times the score
#' that is described there. For the gene of a query's module it is `probability` times `inside`.
#' A feature with two levels is described by its second, so it can be down.
#'
#' The same data chose the samples and the features, so the effects are larger than new data would
#' show. [stability()] says whether a bicluster comes back when the samples are drawn again.
#'
#' @param fit A fit.
#' @param n A whole number or `Inf`: the most features of each bicluster.
#' @param ... Must be empty.
#' @param direction `"both"`, or `"up"` or `"down"` for only the positive or negative effects.
#' @param data The fitted data, needed only after `keep_data = FALSE`. Without any, the effects are
#'   `NA`, the ranks are by probability, and `direction` must be `"both"`.
#' @return A data frame with a row for each feature, by `bicluster` and `rank`: the `feature`, its
#'   `probability` of membership, its `effect`, the `measure` that this is, `level`, `inside`,
#'   `outside` and `score`, and if they apply its `label` and its `layer`.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 2, seed = 1)
#' top_features(fit, 3)
#' top_features(fit, 3, direction = "up")
#' @export
top_features <- function(fit, n = 10, ..., direction = c("both", "up", "down"), data = NULL) {
  check_no_extras(...)
  fit <- check_fit(fit)
  if (!identical(n, Inf)) n <- check_whole(n)
  direction <- check_choice(direction, c("both", "up", "down"))
  parts <- if (direction == "both") available_parts(fit, data) else marker_parts(fit, data)
  if (length(parts) == 0) {
    tell("data", c(i = "The fit kept no data, so the effects are NA. Pass them as {.arg data}."))
  }
  tables <- Map(function(table, b) {
    rank <- seq_len(min(n, nrow(table)))
    data.frame(bicluster = rep(b, length(rank)), rank, table[rank, ])
  }, rank_features(fit, parts, direction), seq_len(n_biclusters(fit)))
  empty <- data.frame(bicluster = integer(), rank = integer(), unknown_effects(integer(), double()))
  table <- do.call(rbind, c(list(empty), tables))
  shown_table(describe_rows(`rownames<-`(table, NULL), fit), fit)
}

available_parts <- function(fit, data = NULL) {
  if (!is.null(data %||% fit[["data"]])) marker_parts(fit, data)
}

# The positions of a bicluster's features, from the top.
leading_features <- function(fit, b, parts = available_parts(fit)) {
  rank_features(fit, parts, biclusters = b)[[1]]$feature
}

# For each of the `biclusters`, a table of its features from the top.
rank_features <- function(fit, parts, direction = "both", biclusters = seq_len(n_biclusters(fit))) {
  side <- side_of(fit, "features")
  columns <- side_columns(side)
  inside <- if (length(parts) > 0) marker_members(fit)
  apart <- if (length(parts) > 0) opposite_members(fit, inside)
  # Biclusters that overlap have no rivals, so each is compared alone. Others share one comparison.
  overlaps <- spec_of(fit)$overlaps
  tables <- lapply(if (overlaps) as.list(biclusters) else list(biclusters), function(wanted) {
    compared <- if (overlaps) wanted else seq_along(columns)
    features <- which(rowSums(side$hard[, columns[wanted], drop = FALSE]) > 0)
    own <- lapply(parts, narrow_marker_part, features)
    own <- Filter(function(part) length(part$features) > 0, own)
    found <- if (length(own) > 0) {
      compare_parts(own, inside[, compared, drop = FALSE], apart[, compared, drop = FALSE])
    }
    lapply(wanted, function(b) rank_members(side, columns[b], found, match(b, compared), direction))
  })
  unlist(tables, recursive = FALSE)
}

# The features of a side's `column`, with their effects in the column `b` of the comparison `found`,
# which may be NULL. Without a score, those for which the bicluster is the strongest come first.
rank_members <- function(side, column, found, b, direction) {
  members <- unname(which(side$hard[, column]))
  table <- unknown_effects(members, unname(side$prob[members, column]))
  numbers <- c("effect", "inside", "outside", "score")
  if (!is.null(found)) {
    rows <- rank_columns(found, b)
    features <- found$columns$feature[rows]
    rows <- rows[!duplicated(features) & features %in% members]
    at <- match(found$columns$feature[rows], members)
    table[at, numbers] <- lapply(found[numbers], `[`, rows, b)
    table[at, c("measure", "level")] <- lapply(found$columns[c("measure", "level")], `[`, rows)
  }
  table$score <- pmax(table$score, 0) * table$probability
  table[numbers] <- lapply(table[numbers], function(values) replace(values, is.nan(values), NA))
  is_weaker <- side$clusters[members] != column
  order <- order(-signif(table$score, 4), -abs(table$effect), is_weaker, -table$probability)
  table <- table[order, ]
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

# A part of marker_parts(), with only those of the `features` that it has.
narrow_marker_part <- function(part, features) {
  at <- which(part$features %in% features)
  if (length(dim(part$detected)) == 2) part$detected <- select_cells(part$detected, columns = at)
  if (length(part$is_ordered) > 1) part$is_ordered <- part$is_ordered[at]
  c(narrow_part(part, at), shows_second = TRUE)
}
