#' The association of biclusters with the samples' covariates
#'
#' Compares each bicluster's samples with all others, in each covariate. Samples whose covariate is
#' missing are left out of its tests.
#'
#' | Covariate | Rows | `inside`, `outside` | Two-sided test |
#' |---|---|---|---|
#' | factor, text, logical | each `level`, or the second of two | its share | Fisher's exact |
#' | number | one | the mean | Wilcoxon's rank sum, by its normal approximation |
#' | `survival::Surv(time, event)` | one | the median survival | log-rank |
#'
#' Identifiers and dates are left out, with a message. To test a date, give it alone or as a number.
#'
#' Each covariate also gets one overall test, which is the one to report. For groups it compares all
#' of them at once, by a chi-squared, Kruskal-Wallis or log-rank test. Where counts are small, the
#' first takes its p-value from 10,000 shuffles. For overlapping biclusters it is the lowest of
#' their p-values, times their number. `plot(fit, outcome = )` draws the curves of survival.
#'
#' The `effect` runs from -1 to 1. It is the chance that a sample inside is above one outside, less
#' the chance that it is below (the rank-biserial correlation). For a level that is the difference
#' of the shares, and for survival it is above 0 if the members live longer. Make numbers that stand
#' for groups into factors first.
#'
#' A message points out biclusters that line up with a column whose name suggests a batch, such as
#' `batch`, `donor` or `plate`. The [report()] does so too. See [covariates] for the remedy.
#'
#' @section What the p-values mean:
#' They hold for covariates that the fit did not see. Tests on the features that defined the
#' clusters, or on anything computed from them, such as a score or another clustering, are not valid
#' p-values: the clusters were chosen to differ in them, and do so even in noise. A covariate with
#' the name of a feature gets a warning. The tests also take the samples to be independent, which
#' the cells of one donor are not. So there is a warning if a covariate is constant within a column
#' that looks like donors.
#'
#' @section Donors as the replicates:
#' With `unit`, each donor counts once. A group's share of each donor's samples is put on the
#' arcsine scale, and compared between conditions by a linear model (Phipson and others 2022), or
#' with survival by Cox's. Where a donor has samples in several conditions, those are compared
#' within the donors. A number that varies within the donors is compared, inside against outside, in
#' each. The overall test joins the groups' p-values by the method of Simes (1986). The other
#' columns still describe the samples.
#'
#' @inheritParams top_features
#' @param covariates A data frame, DataFrame or matrix with a row for each sample; a vector; or a
#'   SummarizedExperiment, MultiAssayExperiment, ExpressionSet or Seurat object, for its table of
#'   samples. Samples are matched by the row names, by a column of their names, or failing both by
#'   position. Rows for other samples are ignored, and samples with no row count as missing, with a
#'   message.
#' @param by `"bicluster"` for every test, or `"covariate"` for only the overall ones.
#' @param unit `NULL`, or what the independent replicates are, such as donors: the name of a column
#'   of `covariates`, or a vector with a label for each sample.
#' @return A data frame with a row for each test, by `bicluster` and from the lowest p-value: the
#'   `covariate` and its `level`; the samples with a value, `n_inside` and `n_outside`; `inside`,
#'   `outside` and `effect`; a level's sample `odds_ratio`; the `p_value`; and `fdr`, its adjustment
#'   over all rows (Benjamini and Hochberg 1995). A test with no sample on one side is `NA`.
#'   `overall_p` and `overall_fdr` are the covariate's overall test, and its adjustment over the
#'   covariates. With `by = "covariate"` there is a row for each `covariate`, with its `test`, the
#'   `n` samples that have a value, the `p_value` and the `fdr`.
#' @seealso [enrich()] for the features.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 3, seed = 1)
#' associate(fit, house_votes["party"])
#' @export
associate <- function(fit, covariates, ..., by = c("bicluster", "covariate"), unit = NULL) {
  check_no_extras(...)
  fit <- check_fit(fit)
  by <- check_choice(by, c("bicluster", "covariate"))
  if (inherits(covariates, "Surv")) covariates <- as_outcome_table(covariates)
  columns <- match_columns(fit$schema, covariates)
  units <- check_unit(unit, columns, fit)
  if (is.null(units)) warn_of_units(columns)
  columns <- usable_covariates(columns[!names(columns) %in% if (rlang::is_string(unit)) unit])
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
  tables <- lapply(as_columns(side$hard), test_covariates, columns = columns, units = units)
  tables <- tables[side_columns(side)]
  empty <- test_covariates(columns, logical(fit_dim(fit)[1]))[0, ]
  table <- data.frame(
    bicluster = rep(seq_along(tables), vapply(tables, nrow, 0L)),
    do.call(rbind, c(list(empty), tables))
  )
  table$fdr <- stats::p.adjust(table$p_value, "BH")
  overall <- if (is.null(units)) {
    test_overall(fit, columns, table)
  } else {
    overall_by_unit(columns, table, units)
  }
  table[c("overall_p", "overall_fdr")] <-
    overall[match(table$covariate, overall$covariate), c("p_value", "fdr")]
  table <- shown_table(table[order(table$bicluster, table$p_value), ], fit)
  if (by == "covariate") table <- overall[order(overall$p_value), ]
  outcomes <- Filter(is_survival, columns)
  structure(`rownames<-`(table, NULL), notes = notes, outcomes = if (length(outcomes) > 0) outcomes)
}

# `table` has the tests by bicluster.
test_overall <- function(fit, columns, table) {
  rows <- Map(function(values, covariate) {
    known <- !is.na(values)
    test <- if (spec_of(fit)$overlaps) {
      p_values <- stats::na.omit(table$p_value[table$covariate == covariate])
      lowest <- if (length(p_values) > 0) min(length(p_values) * p_values, 1) else NA_real_
      list(test = "Bonferroni", p_value = lowest)
    } else {
      compare_clusters(values[known], factor(cluster_numbers(fit, "samples")[known]))
    }
    data.frame(covariate, test = test$test, n = sum(known), p_value = test$p_value)
  }, columns, names(columns))
  overall <- do.call(rbind, unname(rows))
  data.frame(overall, fdr = stats::p.adjust(overall$p_value, "BH"))
}

compare_clusters <- function(values, clusters) {
  if (is_survival(values)) {
    return(list(test = "log-rank", p_value = log_rank(values, clusters)$p_value))
  }
  test <- if (is.factor(values)) "chi-squared" else "Kruskal-Wallis"
  if (nlevels(clusters) < 2) {
    return(list(test = test, p_value = NA_real_))
  }
  if (!is.factor(values)) {
    return(list(test = test, p_value = stats::kruskal.test(rank(values), clusters)$p.value))
  }
  counts <- table(clusters, droplevels(values))
  found <- suppressWarnings(stats::chisq.test(counts, correct = FALSE))
  if (any(found$expected < 5)) {
    found <- withr::with_seed(1, stats::chisq.test(counts, simulate.p.value = TRUE, B = 9999))
  }
  list(test = test, p_value = found$p.value)
}

log_rank <- function(outcome, groups) {
  need_package("survival", "for times of survival")
  if (length(unique(groups)) < 2 || !any(outcome[, "status"] > 0)) {
    return(list(p_value = NA_real_))
  }
  found <- survival::survdiff(outcome ~ groups)
  freedom <- sum(found$exp > 0) - 1
  list(
    p_value = if (freedom > 0) stats::pchisq(found$chisq, freedom, lower.tail = FALSE) else NA_real_
  )
}

test_survival <- function(outcome, is_member) {
  p_value <- log_rank(outcome, is_member)$p_value
  median_of <- function(rows) {
    if (any(rows)) {
      unname(stats::quantile(survival::survfit(outcome[rows] ~ 1), 0.5, FALSE))
    } else {
      NA_real_
    }
  }
  # Of the pairs with a sample on each side, those that the member wins less those that it loses.
  pairs <- if (!is.na(p_value)) survival::concordance(outcome ~ as.double(is_member))$count
  list(
    level = NA_character_, inside = median_of(is_member), outside = median_of(!is_member),
    effect = if (is.null(pairs)) {
      NA_real_
    } else {
      (pairs[[1]] - pairs[[2]]) / (pairs[[1]] + pairs[[2]])
    },
    odds_ratio = NA_real_, p_value = p_value
  )
}

test_covariates <- function(columns, is_member, units = NULL) {
  tables <- Map(function(values, covariate) {
    known <- !is.na(values)
    sizes <- c(sum(known & is_member), sum(known & !is_member))
    test <- if (is_survival(values)) {
      test_survival(values[known], is_member[known])
    } else {
      compare <- if (is.factor(values)) test_levels else test_numbers
      compare(values[known & is_member], values[known & !is_member])
    }
    if (!is.null(units)) {
      test$p_value <- test_by_unit(values[known], is_member[known], units[known], test$level)
    }
    if (any(sizes == 0)) test$p_value <- NA_real_
    test[-1] <- lapply(test[-1], function(numbers) replace(numbers, is.nan(numbers), NA))
    data.frame(covariate, test[1], n_inside = sizes[1], n_outside = sizes[2], test[-1])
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
