# Tests of times of survival.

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

# The design of the `columns` that survival is adjusted for, or NULL.
check_adjust <- function(adjust, columns) {
  if (is.null(adjust)) {
    return(NULL)
  }
  is_outcome <- vapply(columns, is_survival, NA)
  if (!any(is_outcome)) {
    reject_argument(
      "adjust", "NULL unless a covariate is a time of survival", adjust,
      "Make one with {.code survival::Surv(time, event)}."
    )
  }
  if (!is.character(adjust) || length(adjust) == 0) {
    reject_argument("adjust", "the names of columns of `covariates`", adjust)
  }
  unknown <- setdiff(adjust, names(columns)[!is_outcome])
  if (length(unknown) > 0) {
    reject_argument(
      "adjust", "the names of other columns of `covariates` that can be tested", unknown,
      "A column cannot be tested if it is constant, an identifier or a date."
    )
  }
  design <- do.call(cbind, lapply(unname(columns[unique(adjust)]), function(column) {
    if (is.factor(column)) outer(as.integer(column), seq_len(nlevels(column))[-1], "==") else column
  }))
  design <- replace(design * 1, !is.finite(design), NA)
  n_lacking <- sum(is.na(rowSums(design)))
  if (n_lacking > 0) {
    tell("covariates", c(i = "The adjusted tests leave out {count_of(n_lacking, 'sample')} with a
                              missing value in {list_some(adjust)}."))
  }
  design
}

# Cox's model of the `outcome` on the columns `x`, given the `adjusters`: the likelihood ratio's
# `p_value`, and the first column's `ratio` of hazards with the ends of its 95% interval.
cox_test <- function(outcome, x, adjusters = NULL) {
  rows <- which(!is.na(outcome) & !is.na(rowSums(cbind(x, adjusters))))
  none <- list(p_value = NA_real_, ratio = rep(NA_real_, 3))
  if (!any(outcome[rows, "status"] > 0) || NROW(unique(at_rows(x, rows))) < 2) {
    return(none)
  }
  # A group without events has an infinite ratio, which its interval shows.
  cox <- function(design) {
    design <- design[rows, , drop = FALSE]
    suppressWarnings(survival::coxph(outcome[rows] ~ design))
  }
  full <- cox(cbind(adjusters, x * 1))
  own <- NCOL(adjusters) * !is.null(adjusters)
  estimates <- stats::coef(full)[own + seq_len(NCOL(x))]
  if (all(is.na(estimates))) {
    return(none)
  }
  gain <- full$loglik[2] - if (is.null(adjusters)) full$loglik[1] else cox(adjusters)$loglik[2]
  reach <- stats::qnorm(0.975) * sqrt(full$var[own + 1, own + 1])
  list(
    p_value = stats::pchisq(2 * gain, sum(!is.na(estimates)), lower.tail = FALSE),
    ratio = exp(estimates[[1]] + c(0, -reach, reach))
  )
}
