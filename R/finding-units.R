# Tests in which donors, and not their cells, are the replicates.

# Each sample's unit as a factor, or NULL.
check_unit <- function(unit, columns, fit) {
  if (is.null(unit)) {
    return(NULL)
  }
  units <- if (rlang::is_string(unit)) {
    columns[[check_choice(unit, names(columns), "unit")]]
  } else if (is_plain_values(unit)) {
    per_item(unit, fit$schema, "sample", "unit")
  }
  if (!is_plain_values(units) || anyNA(units) || length(unique(units)) < 2) {
    wanted <- "a column's name or a vector, with two units or more and none missing"
    reject_argument("unit", wanted, units %||% unit)
  }
  factor(units)
}

unit_pattern <-
  "donor|patient|subject|individual|participant|mouse|animal|replicate|sample|orig.ident"

is_constant_within <- function(values, units) {
  known <- which(!is.na(values) & !is.na(units))
  values <- values[known]
  units <- units[known]
  cells <- combinations_of(c(list(units), as_columns(cbind(unclass(values)))), length(units))
  length(known) > 0 && max(cells) == length(unique(units))
}

warn_of_units <- function(columns) {
  columns <- Filter(function(column) is_plain_values(column) && NCOL(column) <= 2, columns)
  for (name in grep(unit_pattern, names(columns), TRUE, value = TRUE, useBytes = TRUE)) {
    units <- columns[[name]]
    if (NCOL(units) > 1 || !length(unique(units)) %in% seq(2, max(length(units) / 2, 2))) next
    varies <- function(values) NROW(unique(values[!is.na(values)])) > 1
    others <- Filter(varies, columns[names(columns) != name])
    shared <- names(Filter(function(values) is_constant_within(values, units), others))
    if (length(shared) > 0) {
      return(caution("units", c(
        "The samples of one {.val {name}} share their {list_some(shared)}, so they are not
         independent, and those p-values are far too small.",
        i = "To make each one a replicate, give {.code unit = {deparse(name)}}."
      )))
    }
  }
}

# The p-value of each of the `levels`, or the one of a number or of survival.
test_by_unit <- function(values, is_member, design, levels) {
  units <- design$units
  if (is.factor(values)) {
    return(
      vapply(
        levels, function(one) test_shares(1 * (values == one), is_member, units), 0,
        USE.NAMES = FALSE
      )
    )
  }
  if (is_constant_within(values, units)) {
    return(test_shares(values, is_member, units, design$adjusters))
  }
  if (is_survival(values)) {
    return(NA_real_)
  }
  means <- tapply(rank(values), list(units, factor(is_member, c(FALSE, TRUE))), mean)
  last_term_p(means[, 2] - means[, 1], matrix(1, nrow(means)))
}

# Each unit has a share of members for each of its `values`.
test_shares <- function(values, is_member, units, adjusters = NULL) {
  cells <- combinations_of(c(list(units), as_columns(cbind(unclass(values)))), length(units))
  first <- !duplicated(cells)
  shares <- asin(sqrt(c(rowsum(is_member * 1, cells)) / tabulate(cells)))
  if (is_survival(values)) {
    if (!is.null(adjusters)) adjusters <- rowsum(adjusters, cells) / tabulate(cells)
    return(cox_test(values[first], shares, adjusters)$p_value)
  }
  blocks <- as.integer(droplevels(units[first]))
  last_term_p(
    shares, cbind(if (anyDuplicated(blocks)) one_hot(blocks, max(blocks)) else 1, values[first])
  )
}

# The F test of the last column of a linear model's `design`.
last_term_p <- function(outcome, design) {
  design <- design[is.finite(outcome), , drop = FALSE]
  outcome <- outcome[is.finite(outcome)]
  if (length(outcome) < 2) {
    return(NA_real_)
  }
  fits <- lapply(list(design, without_last_column(design)), stats::lm.fit, outcome)
  squares <- vapply(fits, function(one) sum(one$residuals^2), 0)
  freedom <- fits[[1]]$df.residual
  if (freedom < 1 || fits[[1]]$rank == fits[[2]]$rank || squares[2] < 1e-20) {
    return(NA_real_)
  }
  stats::pf((squares[2] - squares[1]) / squares[1] * freedom, 1, freedom, lower.tail = FALSE)
}

# As test_overall(), where `n` counts the units.
overall_by_unit <- function(columns, table, units) {
  p_value <- vapply(names(columns), function(covariate) {
    own <- stats::na.omit(table$p_value[table$covariate == covariate])
    if (length(own) > 0) min(stats::p.adjust(own, "BH")) else NA_real_
  }, 0, USE.NAMES = FALSE)
  n <- vapply(
    columns, function(values) length(unique(units[!is.na(values)])), 0L, USE.NAMES = FALSE
  )
  data.frame(
    covariate = names(columns), test = "by unit", n, p_value, fdr = stats::p.adjust(p_value, "BH")
  )
}
