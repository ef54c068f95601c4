#' The association of biclusters with the samples' covariates
#'
#' Compares each bicluster's samples with all others, in each covariate. Samples whose covariate is
#' missing are left out of its tests.
#'
#' | Covariate | Rows | `inside`, `outside` | Two-sided test |
#' |---|---|---|---|
#' | factor, text, logical | each `level`, or the second of two | its share | Fisher's exact |
#' | number, date | one | the mean | Wilcoxon's rank sum, by its normal approximation |
#'
#' The `effect` runs from -1 to 1. It is the chance that a sample inside is above one outside, less
#' the chance that it is below (the rank-biserial correlation). For a level that is the difference
#' of the shares. Make numbers that stand for groups into factors first.
#'
#' A message points out biclusters that line up with a column whose name suggests a batch, such as
#' `batch`, `donor` or `plate`. The [report()] does so too. See [covariates] for the remedy.
#'
#' @section What the p-values mean:
#' They hold for covariates that the fit did not see. Tests on the features that defined the
#' clusters, or on anything computed from them, such as a score or another clustering, are not valid
#' p-values: the clusters were chosen to differ in them, and do so even in noise. A covariate with
#' the name of a feature gets a warning. The tests also take the samples to be independent, which
#' the cells of one donor are not.
#'
#' @inheritParams top_features
#' @param covariates A data frame, DataFrame or matrix with a row for each sample; a vector; or a
#'   SummarizedExperiment, ExpressionSet or Seurat object, for its table of samples. Samples are
#'   matched by the row names, by a column of their names, or failing both by position. Rows for
#'   other samples are ignored, and samples with no row count as missing, with a message.
#' @return A data frame with a row for each test, by `bicluster` and from the lowest p-value: the
#'   `covariate` and its `level`; the samples with a value, `n_inside` and `n_outside`; `inside`,
#'   `outside` and `effect`; a level's sample `odds_ratio`; the `p_value`; and `fdr`, its adjustment
#'   over all rows (Benjamini and Hochberg 1995). A test with no sample on one side is `NA`.
#' @seealso [enrich()] for the features.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 3, seed = 1)
#' associate(fit, house_votes["party"])
#' @export
associate <- function(fit, covariates, ...) {
  check_no_extras(...)
  fit <- check_fit(fit)
  columns <- usable_covariates(match_columns(fit$schema, covariates))
  notes <- batch_notes(fit, columns)
  for (note in notes) tell("batch", c(i = "{note}"))
  fitted <- intersect(names(columns), names(feature_clusters(fit)))
  if (length(fitted) > 0) {
    caution("circular", c(
      "These covariates have the names of fitted features: {list_some(fitted)}.",
      i = "If they defined the clusters, their p-values are not valid."
    ))
  }
  # Biclusters may share their samples, as blocks do.
  side <- side_of(fit, "samples")
  tables <- lapply(seq_len(ncol(side$hard)), function(at) test_covariates(columns, side$hard[, at]))
  tables <- tables[side_columns(side)]
  empty <- test_covariates(columns, logical(fit_dim(fit)[1]))[0, ]
  table <- data.frame(
    bicluster = rep(seq_along(tables), vapply(tables, nrow, 0L)),
    do.call(rbind, c(list(empty), tables))
  )
  table$fdr <- stats::p.adjust(table$p_value, "BH")
  structure(`rownames<-`(table[order(table$bicluster, table$p_value), ], NULL), notes = notes)
}

test_covariates <- function(columns, is_member) {
  tables <- Map(function(values, covariate) {
    inside <- values[!is.na(values) & is_member]
    outside <- values[!is.na(values) & !is_member]
    test <- if (is.factor(values)) test_levels(inside, outside) else test_numbers(inside, outside)
    if (length(inside) == 0 || length(outside) == 0) test$p_value <- NA_real_
    test[-1] <- lapply(test[-1], function(numbers) replace(numbers, is.nan(numbers), NA))
    data.frame(covariate, test[1], n_inside = length(inside), n_outside = length(outside), test[-1])
  }, columns, names(columns))
  do.call(rbind, unname(tables))
}

test_levels <- function(inside, outside) {
  tested <- if (nlevels(inside) == 2) 2 else seq_len(nlevels(inside))
  n <- as.double(c(length(inside), length(outside)))
  within <- tabulate(inside, nlevels(inside))[tested]
  beyond <- tabulate(outside, nlevels(inside))[tested]
  fisher <- function(...) stats::fisher.test(cbind(c(...), n - c(...)), conf.int = FALSE)$p.value
  list(
    level = levels(inside)[tested], inside = within / n[1], outside = beyond / n[2],
    effect = within / n[1] - beyond / n[2],
    odds_ratio = within * (n[2] - beyond) / (beyond * (n[1] - within)),
    p_value = pmin(mapply(fisher, within, beyond), 1)
  )
}

test_numbers <- function(inside, outside) {
  n_pairs <- as.double(length(inside)) * length(outside)
  test <- list(statistic = NA_real_)
  if (n_pairs > 0) {
    # As ranks, since the test would drop infinite values.
    ranks <- rank(c(inside, outside))
    test <- stats::wilcox.test(ranks[seq_along(inside)], ranks[-seq_along(inside)], exact = FALSE)
  }
  list(
    level = NA_character_, inside = mean(inside), outside = mean(outside),
    effect = 2 * test$statistic[[1]] / n_pairs - 1, odds_ratio = NA_real_, p_value = test$p.value
  )
}
