# Which of the samples' covariates can be tested, and which look like batches.

is_survival <- function(x) inherits(x, "Surv") && identical(attr(x, "type"), "right")

as_outcome_table <- function(outcome) {
  `rownames<-`(list2DF(list(survival = outcome), nrow(outcome)), rownames(outcome))
}

# Text is an identifier if most of its labels have one sample, and there are too many to be groups.
is_name_or_date <- function(column, name) {
  if (!is.atomic(column) || !is.null(dim(column))) {
    return(FALSE)
  }
  known <- column[!is.na(column)]
  is_many <- length(unique(known)) > max(length(known) / 2, least_samples_for_ids)
  is_named <- grepl(id_pattern, name, useBytes = TRUE) ||
    grepl(serial_pattern, name, TRUE, useBytes = TRUE)
  is_date(column) || if (holds_text(column)) is_many || names_or_dates(column) else is_many &&
    is_named
}

# Those that can be tested, each as a factor, numbers or times of survival.
usable_covariates <- function(columns) {
  is_aside <- unlist(Map(is_name_or_date, columns, names(columns)))
  if (any(is_aside) && !all(is_aside)) {
    tell("covariates", c(i = "Leaving out the identifiers and dates
                              {list_some(names(columns)[is_aside])}."))
    columns <- columns[!is_aside]
  }
  columns <- lapply(columns, function(column) {
    if (is_survival(column)) {
      return(column)
    }
    if (!is.atomic(column) || !is.null(dim(column))) {
      return(NULL)
    }
    if (!holds_text(column) && !is.logical(column)) {
      return(as.double(column))
    }
    column <- if (is.character(column)) factor(column, text_levels(column)) else factor(column)
    if (anyDuplicated(column, incomparables = NA)) column
  })
  is_usable <- vapply(columns, function(column) NROW(unique(column[!is.na(column)])) > 1, NA)
  why <- "constant, or a different label for every sample, or not plain vectors" # nolint
  if (!any(is_usable)) {
    fail("input", c(
      "No covariate can be tested: they are {why}.", i = "Give groups or numbers that vary."
    ))
  }
  if (!all(is_usable)) {
    tell("covariates", c(i = "Leaving out the covariates that are {why}:
                              {list_some(names(columns)[!is_usable])}."))
  }
  columns[is_usable]
}

# A sentence for each batch-like column that lines up with biclusters, unless the fit allowed for
# it.
batch_notes <- function(fit, columns) {
  names <- setdiff(names(Filter(is_plain_values, columns)), names(fit$schema$covariates))
  unlist(lapply(names[is_batch_name(names)], function(name) {
    batch <- factor(columns[[name]])
    shares <- shares_explained(sample_membership(fit), batch)
    found <- shown_numbers(
      unname(which(shares > least_confounding | are_in_one_batch(fit, batch))), fit
    )
    if (length(found) > 0 && anyDuplicated(columns[[name]])) {
      paste0(
        headings_of(finding_noun(fit)), if (length(found) == 1) " " else "s ",
        list_some(if (is.factor(found)) paste(found) else found),
        if (length(found) == 1) " lines" else " line", " up with ", list_some(name),
        ". If that is technical, this may be a batch effect: fit again with `covariates`. If it ",
        "marks conditions that you study, this may be biology, which such a fit would erase."
      )
    }
  }))
}

# A small bicluster explains little of a batch, though nearly all its samples may be from that one.
one_batch <- list(least_share = 0.95, most_chance = 1e-4)

are_in_one_batch <- function(fit, batch) {
  known <- !is.na(batch)
  counts <- rowsum(sample_membership(fit)[known, , drop = FALSE] * 1, batch[known])
  sizes <- rep(colSums(counts), each = nrow(counts))
  totals <- tabulate(batch)
  chances <- stats::phyper(counts - 1, totals, sum(totals) - totals, sizes, lower.tail = FALSE)
  colSums(counts >= one_batch$least_share * sizes & chances < one_batch$most_chance) > 0
}
