#' The top features of each bicluster
#'
#' Ranks the features of each bicluster by how surely they belong to it, and how well they tell its
#' samples from the others. [marker_table()] ranks all features, also those that the model did not
#' select.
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
#' `level` is the second of two levels, and of more the one whose share gains most. Counts are
#' compared as they came, and measurements after the [preparation], so on a log scale if it took
#' logs. A binomial feature of GBC is a measurement. The samples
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
  fit <- check_fit(fit)
  if (!identical(n, Inf)) n <- check_whole(n)
  direction <- check_choice(direction, c("both", "up", "down"))
  parts <- if (direction == "both") available_parts(fit, data) else effect_parts(fit, data)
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
  shown_table(describe_rows(`rownames<-`(table, NULL), fit), fit)
}

available_parts <- function(fit, data = NULL) {
  if (!is.null(data %||% fit[["data"]])) effect_parts(fit, data)
}

# The parts in which effects are measured, at measured_rows(): counts as they came, and the others
# prepared.
effect_parts <- function(fit, data) {
  data <- fit_data(fit, data, prepared = FALSE, measured_rows(fit))
  counted <- pluck(Filter(function(step) step$name == "as_counts", fit$recipe$steps), "part")
  counted <- c(counted, which(pluck(data$parts, "family") == "poisson"))
  for_counts <- c(steps_with("sets_depth"), "as_counts", "covariates", "units")
  steps <- Filter(function(step) {
    if (step$part %in% counted) {
      step$name %in% for_counts
    } else {
      !step$name %in% steps_with("hides_effects")
    }
  }, fit$recipe$steps)
  # Counts are divided by the covariates' effects here, not thinned.
  steps <- lapply(steps, replace, "base", NULL)
  apply_recipe(new_recipe(steps = steps), data)$parts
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
  groups <- at_rows(contrast_groups(fit, b), measured_rows(fit))
  for (part in parts) {
    part <- narrow_part(part, which(part$features %in% members))
    if (length(part$features) == 0) next
    effects <- family_of(part$family)$contrast(part, groups)
    table[match(part$features, members), names(effects)] <- effects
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
  is_opposite <- if (has_signs(fit)) fit$samples$factors[, b] < 0 else FALSE
  replace(2L - is_member, is_member & is_opposite, 3L)
}
