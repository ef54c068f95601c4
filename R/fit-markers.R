#' The markers of each bicluster
#'
#' Compares each bicluster's samples with all other samples, in every feature of the data. That
#' includes the features that the [preparation] left out of the fit. Summaries, reports and the
#' plots of markers all use this ranking.
#'
#' @section The measures:
#' `inside` and `outside` are the means in the bicluster and in the other samples, on the scale of
#' the values that you gave. Counts are first divided by each sample's depth, and [covariates] are
#' allowed for. Missing cells are left out. The kind of the data is that of their [preparation], and
#' without one all measurements count as other ones. Raw cytometry stays on its asinh scale. For
#' logged expression, the difference of the means is a log fold change.
#'
#' | Data | `effect` |
#' |---|---|
#' | counts, raw intensities, TPM and RPKM | the log2 fold change of the means |
#' | logged expression, methylation, cytometry | the difference of the means |
#' | other measurements | the difference of the means, in standard deviations within the two sides |
#' | ordered levels, such as ratings and genotypes | the difference of the means |
#' | a gene's correlations with a query's module | the difference of their means |
#' | other levels | the difference in the share of samples at `level` |
#' | measurements that are missing mainly on one side | the difference in the share `"present"` |
#'
#' A fold change first adds a small number to both means: 1 / samples for counts, and otherwise a
#' thousandth of the mean value. `level` is the one whose share gains most, so a feature with
#' unordered levels is always up. Of two levels that are numbers or logicals, it is the higher.
#' Three or more ordered levels have no `level`, and those of an ordered factor count as 0, 1, ...
#' Numbers are unordered if the fit was given `family = "categorical"`.
#'
#' `auc` is the chance that a sample inside has a higher value than a sample outside, with ties
#' counting half. A perfect marker has 1 if it is up and 0 if it is down, and 0.5 is no marker.
#'
#' `detected_inside` and `detected_outside` are read from the values as you gave them. For the
#' integrated or scaled assay of an object they come from its counts, and without any counts they
#' are `NA` for values that go below 0.
#'
#' @section The ranking:
#' Features are ranked by a score, and those that tie by the size of their effect. The score is
#' twice the distance of the `auc` from 0.5, in the direction of the effect. Two things lower it:
#'
#' * A log2 fold change of f multiplies it by |f| / (1 + |f|), so that abundant genes with small
#'   changes do not lead.
#' * Among three or more groups, a feature that a group shares with a sister falls to a quarter of
#'   its score. It keeps more, the further the group is ahead of its closest rival. This does not
#'   apply with `against`, or to biclusters that overlap.
#'
#' Features that the model tested and rejected are left out, so a list can be shorter than `n`. With
#' `against` none is, since the model did not judge that comparison. The genes of a query's module
#' are ranked by their mean correlation with it.
#'
#' The members of an overlapping bicluster may have scores of both signs. Then only those with
#' positive scores, who are the majority, are inside, and the rest are on neither side. The same
#' data chose the biclusters, so the effects are larger than new data would show, and there are no
#' p-values.
#'
#' @inheritParams top_features
#' @param direction `"up"`, `"down"` or `"both"`: the sign of the effects to keep.
#' @param data The fitted data, needed only after `keep_data = FALSE`.
#' @param against `NULL` for all other samples, or biclusters by number or name. Each bicluster is
#'   then compared only with the samples of those that are not its own, and has no rows if there are
#'   none.
#' @return A data frame with a row for each marker, by `bicluster` and `rank`:
#' * The `feature`, and if they apply its `label` from [label_features()] and its `layer`.
#' * Its `direction`, `effect` and `auc`, and the `measure` that the effect is.
#' * `prob`, the model's probability that the feature belongs to the bicluster, or `NA` if the model
#'   did not test it.
#' * `detected_inside` and `detected_outside`, the shares of samples with a value other than 0.
#' * `inside`, `outside` and `level`.
#' @seealso [top_features()], which ranks only the features that the model selected.
#' @examples
#' fit <- bicluster(iris[1:4], seed = 1)
#' marker_table(fit, 2)
#' marker_table(fit, 2, direction = "down")
#' marker_table(bicluster(iris[1:4], labels = iris$Species), 2, against = "virginica")
#' @export
marker_table <- function(fit, n = 10, direction = c("up", "down", "both"), ..., data = NULL,
                         against = NULL) {
  check_no_extras(...)
  fit <- check_fit(fit)
  if (!identical(n, Inf)) n <- check_whole(n)
  direction <- check_choice(direction, c("up", "down", "both"))
  if (!is.null(against)) against <- check_biclusters(against, fit)
  table <- rank_markers(fit, marker_parts(fit, data), n, direction, against)
  shown_table(describe_rows(table, fit), fit)
}

# The parts on the user's own scale, each with the `measure` of its effects.
marker_parts <- function(fit, data) {
  given <- fit_data(fit, data, prepared = FALSE, measured_rows(fit))
  parts <- Map(function(part, at) {
    logged <- Find(function(step) {
      step$part == at && identical(recipe_steps()[[step$name]]$apply, apply_log)
    }, fit$recipe$steps)
    kind <- c(fit$recipe$kinds[at], "")[1]
    part$measure <- if (part$family == "correlation") {
      "difference in correlation"
    } else {
      "standardized difference"
    }
    if (part$family == "gaussian") part$detected <- detected_in(given$parts[[at]], part, fit)
    if (part$family == "poisson") {
      part <- with_values(part, part$values / part$exposure)
      part[c("measure", "floor")] <- list("log2 fold change", 1 / length(part$exposure))
    } else if (!is.null(logged)) {
      part <- with_values(part, unlogged(logged, part))
    }
    if (kind %in% c("intensities", "abundances", "proteomics") && !is.null(logged)) {
      part[c("measure", "floor")] <- list(
        "log2 fold change", Matrix::mean(part$values, na.rm = TRUE) / 1000
      )
    } else if (kind %in% c("logged", "logged_cells", "proteomics", "methylation", "cytometry")) {
      part$measure <- "difference in mean"
    }
    if (!is.null(part$levels)) {
      # A model may read ordered levels as unordered, and they still have their direction.
      families <- fit$schema$inferred %||% fit$schema$families
      part$is_ordered <- families[part$features] == "ordinal"
      part$measure <- "difference in share"
    }
    part
  }, effect_parts(fit, given), seq_along(given$parts))
  parts <- c(parts, Filter(length, lapply(parts, presence_part, fit)))
  lapply(parts, c, may_overlap = spec_of(fit)$overlaps)
}

# The parts in which effects are measured, from typed `data`: counts as they came, and the others
# prepared.
effect_parts <- function(fit, data) {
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

# The values whose zeros say where the features of a `part` were not detected; NULL for its own; or
# FALSE if there are none.
detected_in <- function(given, part, fit) {
  if (!is.null(fit[["detected"]])) {
    rows <- measured_rows(fit) %||% seq_len(nrow(fit$detected))
    return(select_cells(as_general_sparse(fit$detected), rows, part$features))
  }
  if (min(stored_values(given$values), 0, na.rm = TRUE) < 0) {
    return(FALSE)
  }
  # A sparse part has kept its zeros.
  if (!isS4(part$values) && given$family == "gaussian") given$values
}

# Being present marks a bicluster if its share there differs by this much from that in the other
# samples, and by so many standard errors.
presence_marker <- list(share = 0.5, errors = 4)

# A part of levels that says where the measurements are present, in the features for which that
# marks a bicluster; or NULL. A sample that lacks the whole part says nothing.
presence_part <- function(part, fit) {
  if (part$family != "gaussian" || !anyNA(part$values)) {
    return(NULL)
  }
  gaps <- map_stored(part$values, is.na)
  is_measured <- Matrix::rowSums(gaps) < ncol(gaps)
  members <- marker_members(fit) & is_measured
  sizes <- rep(colSums(members), each = ncol(gaps))
  others <- sum(is_measured) - sizes
  all <- Matrix::colSums(gaps) - sum(!is_measured)
  inside <- cell_product(gaps, members * 1, is_turned = TRUE)
  change <- abs(inside / sizes - (all - inside) / others)
  errors <- sqrt(all / sum(is_measured) * (1 - all / sum(is_measured)) * (1 / sizes + 1 / others))
  is_marker <- change >= presence_marker$share & change > presence_marker$errors * errors
  at <- which(rowSums(is_marker, na.rm = TRUE) > 0)
  if (length(at) > 0) {
    values <- 1 - as.matrix(gaps[, at, drop = FALSE])
    values[!is_measured, ] <- NA
    list(
      family = "categorical", features = part$features[at], values = values, is_presence = TRUE,
      levels = rep(list(c(absent = 0, present = 1)), length(at)), measure = "difference in share",
      is_ordered = FALSE
    )
  }
}

unlogged <- function(step, part) {
  at <- match(part$features, step$features)
  if (isS4(part$values)) {
    return(
      map_stored(part$values, function(x) (2^x - 1) * at_features(part$values, step$offsets[at]))
    )
  }
  undo_log(list(offsets = step$offsets[at], floors = step$floors[at]), part$values)
}

# The measured samples x biclusters: who is inside.
marker_members <- function(fit) {
  members <- sample_membership(fit)
  if (has_signs(fit)) members <- members & sample_scores(fit, FALSE) >= 0
  at_rows(members, measured_rows(fit))
}

# The members that go the opposite way, who are on no side; or NULL.
opposite_members <- function(fit, members) {
  opposite <- at_rows(sample_membership(fit), measured_rows(fit)) & !members
  if (any(opposite)) opposite
}

# The table of marker_table(), with positions for the features and biclusters. Each row also has its
# `part`, and its `column` there. Several directions, each with its `n`, come one after the other.
rank_markers <- function(fit, parts, n, direction, against = NULL) {
  members <- marker_members(fit)
  apart <- opposite_members(fit, members)
  others <- if (!is.null(against)) {
    !members & !(apart %||% FALSE) & rowSums(members[, against, drop = FALSE]) > 0
  }
  found <- compare_parts(parts, members, apart, others)
  columns <- found$columns
  probabilities <- feature_membership(fit, "prob")[columns$feature, , drop = FALSE]
  # A model that reads a missing cell as unknown has not judged presence.
  is_presence <- vapply(parts, function(part) isTRUE(part$is_presence), NA)[columns$part]
  probabilities[which(is_presence & probabilities <= 0.5)] <- NA
  is_member <- feature_membership(fit)[columns$feature, , drop = FALSE]
  # The model has not judged a comparison with only some of the others.
  is_kept <- is.na(probabilities) | is_member | !is.null(against)
  rank_one <- function(b, n, direction) {
    rows <- rank_columns(found, b, wanted_signs(direction))
    rows <- rows[is_kept[rows, b]]
    rows <- utils::head(rows[!duplicated(columns$feature[rows])], n)
    cbind(rows, rep(b, length(rows)))
  }
  k <- ncol(members)
  cells <- Map(rank_one, rep(seq_len(k), length(n)), rep(n, each = k), rep(direction, each = k))
  at <- do.call(rbind, c(list(matrix(0L, 0, 2)), cells))
  data.frame(
    bicluster = at[, 2], rank = sequence(vapply(cells, nrow, 0L)),
    feature = columns$feature[at[, 1]], direction = c("down", "up")[1 + (found$effect[at] > 0)],
    effect = found$effect[at], auc = found$auc[at], prob = probabilities[at],
    lapply(found[c("detected_inside", "detected_outside", "inside", "outside")], `[`, at),
    lapply(columns[c("measure", "level", "part", "column")], `[`, at[, 1]),
    row.names = NULL
  )
}
