#' Sums of counts by group and donor
#'
#' Adds up the counts of each group's samples within each donor. Tests between conditions should use
#' such sums, so that the donors are the replicates. The counts are those that you gave, without any
#' [preparation] or adjustment for [covariates]. Samples in no group are left out, with a message.
#'
#' @inheritParams marker_table
#' @param fit A fit of counts, in which each sample has one cluster.
#' @param by A vector with a label for each sample, or a data frame of such columns, matched as in
#'   [associate()]; or the names of columns of the fitted object, or of [covariates] of the fit.
#' @return A list with the features x sums matrix `counts`, and the data frame `samples`. That has a
#'   row for each sum, with its `bicluster`, the columns of `by`, and its `n_samples`. Give them to
#'   `edgeR::DGEList(counts, samples = samples)` or `DESeq2::DESeqDataSetFromMatrix()`.
#' @examples
#' set.seed(1)
#' counts <- matrix(rpois(120 * 50, 5 + 20 * outer(1:120 <= 60, 1:50 <= 10)), 120)
#' sums <- pseudobulk(bicluster(counts, seed = 1), by = data.frame(donor = rep(1:3, 40)))
#' sums$samples
#' @export
pseudobulk <- function(fit, by, ..., data = NULL) {
  check_no_extras(...)
  fit <- check_fit(fit)
  check_given(by)
  if (spec_of(fit)$overlaps || !"poisson" %in% pluck(fit$schema$parts, "family")) {
    reject_argument("fit", "a fit of counts whose clusters do not overlap", fit)
  }
  columns <- pseudobulk_columns(by, fit, data)
  if (!all(vapply(columns, function(one) is_plain_values(one) && !anyNA(one), NA))) {
    reject_argument("by", "labels for all samples, with none missing", by)
  }
  clusters <- unname(fit$samples$clusters)
  if (any(clusters == 0)) {
    tell("samples", c(i = "Leaving out {count_of(sum(clusters == 0), 'sample')} in no group."))
  }
  table <- list2DF(c(list(bicluster = clusters), columns))
  cells <- combinations_of(table, length(clusters))
  first <- which(!duplicated(cells) & clusters > 0)
  first <- first[do.call(order, unname(table[first, , drop = FALSE]))]
  cells <- match(cells, cells[first], 0L)
  raw <- if (is.null(data) && !is.null(fit[["data"]])) fit$data else fit_data(fit, data, FALSE)
  run <- run_settings(1, default_threads(), FALSE, NULL)
  found <- over_blocks(raw, sum_counts, add_blocks, run, "Summing", cells = cells)
  samples <- shown_table(
    data.frame(table[first, , drop = FALSE], n_samples = tabulate(cells), check.names = FALSE), fit
  )
  rownames(samples) <- make.unique(
    do.call(paste, c(unname(without_last_column(samples)), sep = "_"))
  )
  dimnames(found$sums) <- list(fit$schema$feature_names[found$features], rownames(samples))
  list(counts = found$sums, samples = samples)
}

sum_counts <- function(block, rows, cells) {
  parts <- Filter(function(part) part$family == "poisson", block$parts)
  sums <- lapply(parts, function(part) group_moments(part$values, cells[rows], max(cells))$sum)
  list(sums = do.call(rbind, sums), features = pluck(parts, "features"))
}

pseudobulk_columns <- function(by, fit, data) {
  if (!is.character(by) || !is.null(dim(by)) || length(by) == nobs(fit)) {
    return(match_columns(fit$schema, by, "by"))
  }
  table <- if (is.null(data)) fit[["sample_table"]] else own_sample_table(data)
  own <- if (length(table) > 0) match_columns(fit$schema, table)
  known <- c(as.list(fit$schema$covariates), own)
  if (length(by) == 0 || !all(by %in% names(known))) {
    fail("argument", c(
      "{.arg by} must have a value for each of the {count_of(nobs(fit), 'sample')}, or name columns
       of the fitted object.",
      x = "There is no column {list_some(setdiff(by, names(known)))}.",
      i = if (length(known) > 0) "The columns are {list_some(unique(names(known)))}."
    ))
  }
  known[by]
}
