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
#' @section Uncertain members:
#' Some samples of a reported group belong to another, which makes the groups look more alike than
#' they are. So where 2% of the samples or more are expected to be misplaced, `inside`, `outside`,
#' `effect` and `odds_ratio` come from a regression on the samples' probabilities (Bolck, Croon and
#' Hagenaars 2004), and so does the hazard ratio. A message says so. This assumes that within a
#' group the covariate is unrelated to the features. The counts, the median survival and the
#' unadjusted p-values are those of the reported groups. Groups that you labelled or merged, and
#' overlapping biclusters, are taken as they are.
#'
#' @section Survival:
#' `hazard_ratio` compares the members with all other samples by Cox's model, and is above 1 if they
#' have their events sooner. `hazard_lower` and `hazard_upper` are the ends of its 95% interval.
#' With `adjust`, the ratios and the p-values of survival are given those other covariates, by the
#' likelihood ratio test. The rows of other covariates do not change. With `unit` there is no ratio.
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
#' @param adjust `NULL`, or strings: the columns of `covariates` that survival is adjusted for.
#' @param uncertainty `TRUE` or `FALSE`: whether the estimates allow for uncertain members.
#' @return A data frame with a row for each test, by `bicluster` and from the lowest p-value: the
#'   `covariate` and its `level`; the samples with a value, `n_inside` and `n_outside`; `inside`,
#'   `outside` and `effect`; a level's sample `odds_ratio`; with survival, the three columns of its
#'   hazard; the `p_value`; and `fdr`, its adjustment over all rows (Benjamini and Hochberg 1995). A
#'   test with no sample on one side is `NA`. `overall_p` and `overall_fdr` are the covariate's
#'   overall test, and its adjustment over the covariates. With `by = "covariate"` there is a row
#'   for each `covariate`, with its `test`, the `n` samples that have a value, the `p_value` and the
#'   `fdr`.
#' @seealso [enrich()] for the features.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 3, seed = 1)
#' associate(fit, house_votes["party"])
#' @export
associate <- function(fit, covariates, ..., by = c("bicluster", "covariate"), unit = NULL,
                      adjust = NULL, uncertainty = TRUE) {
  check_no_extras(...)
  fit <- check_fit(fit)
  check_given(covariates)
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
  design <- list(units = units, adjusters = check_adjust(adjust, columns))
  if (check_flag(uncertainty) && by == "bicluster") design$prob <- uncertain_memberships(fit)
  if (!is.null(design$prob)) {
    tell("membership", c(
      i = "About {round(100 * attr(design$prob, 'misplaced'))}% of the samples are expected to be in
           a wrong group, and the estimates allow for that.",
      " " = "For those of the groups as they are reported, set {.code uncertainty = FALSE}."
    ))
  }
  # Biclusters may share their samples, as blocks do.
  side <- side_of(fit, "samples")
  tables <- lapply(seq_len(ncol(side$hard)), function(cluster) {
    test_covariates(columns, unname(side$hard[, cluster]), design, cluster)
  })
  tables <- tables[side_columns(side)]
  empty <- test_covariates(columns, logical(fit_dim(fit)[1]))[0, ]
  table <- data.frame(
    bicluster = rep(seq_along(tables), vapply(tables, nrow, 0L)),
    do.call(rbind, c(list(empty), tables))
  )
  table$fdr <- stats::p.adjust(table$p_value, "BH")
  overall <- if (is.null(units)) {
    test_overall(fit, columns, table, design$adjusters)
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
test_overall <- function(fit, columns, table, adjusters = NULL) {
  rows <- Map(function(values, covariate) {
    known <- !is.na(values)
    test <- if (spec_of(fit)$overlaps) {
      p_values <- stats::na.omit(table$p_value[table$covariate == covariate])
      lowest <- if (length(p_values) > 0) min(length(p_values) * p_values, 1) else NA_real_
      list(test = "Bonferroni", p_value = lowest)
    } else if (is_survival(values) && !is.null(adjusters)) {
      clusters <- cluster_numbers(fit, "samples")
      members <- outer(clusters, unique(clusters)[-1], "==")
      c(test = "adjusted Cox", cox_test(values, members, adjusters))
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

# `design` has the `units`, the `adjusters`, and the `prob` of uncertain members, or NULL for each.
test_covariates <- function(columns, is_member, design = list(), cluster = 1) {
  has_outcome <- any(vapply(columns, is_survival, NA))
  tables <- Map(function(values, covariate) {
    known <- which(!is.na(values))
    own <- lapply(design, at_rows, known)
    values <- values[known]
    inside <- is_member[known]
    hazard <- list(ratio = rep(NA_real_, 3))
    if (is_survival(values)) {
      test <- test_survival(values, inside)
      if (is.null(own$units)) {
        hazard <- cox_test(values, own$prob[, cluster] %||% inside, own$adjusters)
      }
      if (!is.null(own$adjusters)) test$p_value <- hazard$p_value
    } else {
      compare <- if (is.factor(values)) test_levels else test_numbers
      test <- compare(values[inside], values[!inside])
      weights <- if (!is.null(own$prob)) side_weights(own$prob, cluster)
      test <- with_side_weights(test, values, weights)
    }
    if (!is.null(own$units)) test$p_value <- test_by_unit(values, inside, own, test$level)
    if (all(inside) || !any(inside)) test$p_value <- NA_real_
    if (has_outcome) {
      test <- append(test, stats::setNames(as.list(hazard$ratio), hazard_columns), length(test) - 1)
    }
    test[-1] <- lapply(test[-1], function(numbers) replace(numbers, is.nan(numbers), NA))
    data.frame(covariate, test[1], n_inside = sum(inside), n_outside = sum(!inside), test[-1])
  }, columns, names(columns))
  do.call(rbind, unname(tables))
}

hazard_columns <- c("hazard_ratio", "hazard_lower", "hazard_upper")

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
