# Values that are probably not what they seem. They are named, and never changed.

# What programs and codebooks write for a missing value, such as -999, 99 and 9998.
is_missing_code <- function(values) {
  text <- sprintf("%.10g", values)
  grepl("^-?(9+|9+[678]|88+|77+|9+[.]9+)$|^-(10*|[2-8]|32768|2147483648)$|^8$", text)
}

# Counts and levels cannot be negative, unless they are a scale around zero, such as -3 to 3.
check_negative_codes <- function(dataset, features) {
  is_negative <- features$min < 0
  if (!all(features$whole == 1) || !any(is_negative)) {
    return(invisible())
  }
  found <- distinct_numbers(select_features(dataset, which(is_negative)), limits$levels)
  all <- distinct_numbers(dataset, most_scale_steps + 2)
  is_scale <- length(found) <= most_scale_steps + 1 && -found[1] >= max(found) / 2 &&
    (length(unique(diff(found))) <= 1 && (length(found) > 2 || found[1] == -max(found)) ||
      all(diff(all) == 1))
  codes <- found[found < 0]
  are_codes <- length(codes) <= 3 && all(is_missing_code(codes))
  if (!is_scale && (are_codes || all(features$max <= 0))) {
    fail("input", c(
      "{.arg {dataset$arg}} holds whole numbers, as counts and levels are, but has negative values
       such as {list_some(codes, 3)} in the features {list_features(dataset, is_negative)}.",
      i = "For missing cells use NA. If they are measurements, use {.code family = \"gaussian\"}."
    ))
  }
}

report_missing_codes <- function(dataset, features, families) {
  ends <- c(features$min, features$max)
  # Among many features, only the ends of the whole table are suspect.
  is_wide <- nrow(features) >= least_assay_features || any(families == "poisson")
  suspects <- unique(if (is_wide) range(ends[is.finite(ends)], 0) else ends[is.finite(ends)])
  may_be_zero <- sum(features$nonzero) > 0.4 * sum(features$n)
  for (code in suspects[is_missing_code(suspects) | (suspects == 0 & may_be_zero)]) {
    has_code <- (features$min == code | features$max == code) & features$min < features$max
    at <- which(has_code & (code != 0 | families == "gaussian"))
    tried <- at[spaced(length(at), least_assay_features)]
    cells <- as_columns(as_numbers(select_features(dataset, tried)))
    is_apart <- vapply(cells, stands_apart, NA, code)
    if (is_wide) is_apart[] <- length(at) > 0 && mean(is_apart) > 0.5
    if (is_wide && code == -1) is_apart <- is_apart | are_genotypes_but(cells, code)
    if (any(is_apart) && !(code == 0 && is_wide && has_counts_behind(dataset, features))) {
      where <- if (is_wide) at else tried[is_apart] # nolint: object_usage_linter.
      caution("missing", c(
        "The value {if (code == 0) 'zero' else sprintf('%.10g', code)} lies far from the others in
         {count_of(length(where), 'feature')}, and may be a code for missing cells:
         {list_features(dataset, where)}.",
        i = "It is fitted as a value. If it means missing, first run
             {.code x[x == {sprintf('%.10g', code)}] <- NA} on those features."
      ))
    }
  }
}

# A code lies this many standard deviations from the mean of the real values, and this many from the
# nearest of them.
code_distances <- c(mean = 3.5, nearest = 1.5)

stands_apart <- function(column, code) {
  column <- column[!is.na(column)]
  # Codebooks pair such codes, as 8 for "does not know" and 9 for "refused".
  near <- code + -2:2
  is_code <- column %in% c(code, if (code > 8) near[is_missing_code(near)])
  rest <- column[!is_code]
  values <- sort(unique(rest))
  if (length(values) < 2 || (sum(is_code) < 2 && abs(code) < 99 && code != 0)) {
    return(FALSE)
  }
  gap <- min(abs(outer(range(rest), unique(column[is_code]), "-")))
  if (code != 0 && length(values) <= most_scale_steps + 1 && all(values == round(values))) {
    return(gap > max(diff(values)))
  }
  all(c(abs(mean(rest) - code), gap) / stats::sd(rest) > code_distances)
}

# A genotype's variance is that of a binomial with two trials, or a little more across populations.
are_genotypes <- function(features) {
  ratios <- features$variance / (features$mean * (1 - features$mean / 2))
  all(are_counts(features)) && max(features$max) == 2 &&
    isTRUE(stats::median(abs(ratios - 1), na.rm = TRUE) < 0.2)
}

are_genotypes_but <- function(cells, code) {
  cells <- lapply(cells, function(column) replace(column, column %in% code, NA))
  length(cells) > 0 && are_genotypes(describe_columns(cells, length(cells[[1]])))
}

# Values that are this many times larger or smaller than usual are in other units, or not logged.
other_scale_ratio <- 4

# Names the samples whose typical value is on another scale, and far outside the spread of the rest.
report_other_scales <- function(data) {
  for (part in data$parts) {
    if (part$family != "gaussian" || length(part$features) < 3 || data$n_samples < 5) next
    cells <- abs(as.matrix(part$values[, spaced(length(part$features), 50), drop = FALSE]))
    sizes <- log(row_medians(replace(cells, cells == 0, NA)))
    # A few values among zeros have no typical size.
    sizes[rowMeans(cells > 0, na.rm = TRUE) < 0.5] <- NA
    gaps <- abs(sizes - stats::median(sizes, na.rm = TRUE))
    odd <- which(gaps > log(other_scale_ratio) & gaps > 8 * stats::mad(sizes, na.rm = TRUE))
    # Many such samples are a group, or the spread of sparse data.
    if (length(odd) > 0 && length(odd) <= max(1, 0.1 * data$n_samples)) {
      caution("scale", c(
        "The values of {count_of(length(odd), 'outlying sample')} are on another scale than the
         rest: {list_some(names_or_positions(data$sample_names, odd))}.",
        i = "Check their units, and whether all samples are logged. Correct them or leave them out,
             since one such sample can hide the groups."
      ))
    }
  }
}
