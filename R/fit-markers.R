#' The markers of each bicluster
#'
#' Compares each bicluster's samples with all other samples, in every feature of the data. That
#' includes the features that the [preparation] left out of the fit. Summaries, reports and the
#' plots of markers all use this ranking.
#'
#' @section The measures:
#' `inside` and `outside` are the means in the bicluster and in the other samples, on the scale of
#' the values that you gave. Counts are first divided by each sample's depth, and [covariates] are
#' allowed for. Missing cells are left out.
#'
#' | Data | `effect` |
#' |---|---|
#' | counts, raw intensities, TPM and RPKM | the log2 fold change of the means |
#' | expression that was already logged | the difference of the means, which is a log fold change |
#' | other measurements | the difference of the means, in standard deviations within the two sides |
#' | ordered levels, such as ratings and genotypes | the difference of the means |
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
#' Features are ranked by the distance of their `auc` from 0.5. A fold change of f multiplies that
#' by f / (1 + f), so that abundant genes with small changes do not lead. Features that the model
#' tested and rejected come after the others.
#'
#' The members of an overlapping bicluster may have scores of both signs. Then only those with
#' positive scores, who are the majority, are inside. The same data chose the biclusters, so the
#' effects are larger than new data would show, and there are no p-values.
#'
#' @inheritParams top_features
#' @param direction `"up"`, `"down"` or `"both"`: the sign of the effects to keep.
#' @param data The fitted data, needed only after `keep_data = FALSE`.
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
#' @export
marker_table <- function(fit, n = 10, direction = c("up", "down", "both"), ..., data = NULL) {
  check_no_extras(...)
  fit <- check_fit(fit)
  if (!identical(n, Inf)) n <- check_whole(n)
  direction <- check_choice(direction, c("up", "down", "both"))
  table <- rank_markers(fit, marker_parts(fit, data), n, direction)
  shown_table(describe_rows(table, fit), fit)
}

# The parts on the user's own scale, each with the `measure` of its effects.
marker_parts <- function(fit, data) {
  parts <- Map(function(part, at) {
    logged <- Find(function(step) {
      step$part == at && identical(recipe_steps()[[step$name]]$apply, apply_log)
    }, fit$recipe$steps)
    kind <- c(fit$recipe$kinds[at], "")[1]
    part$measure <- "standardized difference"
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
  }, parts <- effect_parts(fit, data), seq_along(parts))
  c(parts, Filter(length, lapply(parts, presence_part, fit)))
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

# A part's columns: their `owners` among the features, and their `measures`. A feature of ordered
# levels is one column of numbers. Other levels have an indicator each, or only the higher of two
# numbers has. An indicator has its `levels` label, and its place in a table by level as `rows`.
marker_columns <- function(part) {
  if (is.null(part$levels)) {
    return(list(owners = part$features, levels = NA_character_, measures = part$measure))
  }
  widths <- lengths(part$levels)
  at <- feature_of_rows(part$levels)
  is_ordered <- (widths > 2 & part$is_ordered)[at]
  has_choice <- (widths > 2 | vapply(part$levels, is.character, NA))[at] & !is_ordered
  kept <- which(has_choice | sequence(widths) == widths[at])
  is_ordered <- is_ordered[kept]
  list(
    owners = part$features[at[kept]], has_choice = has_choice[kept], rows = kept,
    is_ordered = is_ordered, levels = replace(level_labels(part$levels)[kept], is_ordered, NA),
    measures = ifelse(is_ordered, "difference in mean", part$measure)
  )
}

# samples x the part's columns `at`, as a base matrix.
marker_values <- function(part, at) {
  if (is.null(part$levels)) {
    return(as.matrix(select_cells(part$values, columns = at)))
  }
  columns <- marker_columns(part)
  owners <- match(columns$owners[at], part$features)
  codes <- as.matrix(select_cells(part$values, columns = owners))
  rows <- codes + at_features(codes, first_level_rows(part$levels)[owners])
  values <- (rows == at_features(codes, columns$rows[at])) * 1
  is_ordered <- columns$is_ordered[at]
  values[, is_ordered] <- level_values(part$levels)[c(rows[, is_ordered])]
  values
}

# What cpp_member_sums() would give for the `columns` of a part of levels. The counts of the levels
# say it all, so the cells are not copied.
level_member_sums <- function(part, columns, members) {
  levels <- part$levels
  feature <- feature_of_rows(levels)
  counts <- count_in_members(part, members)
  all <- counts[, ncol(counts)]
  by_column <- function(table) {
    sum_by_feature(table, levels)[feature[columns$rows], , drop = FALSE]
  }
  size <- by_column(counts)
  ones <- counts[columns$rows, , drop = FALSE]
  n_zeros <- (size - ones)[, ncol(size)]
  indicators <- list(
    nonzero = ones, sum = ones, squares = ones,
    ranks = size * (n_zeros + 1) / 2 + ones * size[, ncol(size)] / 2
  )
  below <- cumsum(all) - all
  values <- level_values(levels)
  by_level <- list(
    nonzero = values != 0, sum = values, squares = values^2,
    ranks = below - below[first_level_rows(levels)][feature] + (all + 1) / 2
  )
  is_ordered <- columns$is_ordered
  c(list(size = size), Map(function(sums, numbers) {
    sums[is_ordered, ] <- by_column(counts * numbers)[is_ordered, ]
    sums
  }, indicators, by_level))
}

# A table by level, with a column for each bicluster and a last one for all samples. Biclusters
# that share no sample take one pass together.
count_in_members <- function(part, members) {
  count <- function(members) {
    groups <- max.col(cbind(members, TRUE), "first")
    counts <- cpp_count_levels(part$values, lengths(part$levels), groups, ncol(members) + 1L)
    cbind(without_last_column(counts), rowSums(counts))
  }
  if (all(rowSums(members) <= 1)) {
    return(count(members))
  }
  each <- lapply(seq_len(ncol(members)), function(b) count(members[, b, drop = FALSE]))
  do.call(cbind, c(lapply(each, without_last_column), list(each[[1]][, 2])))
}

# The same for a part of numbers, which are less their `centre`.
number_member_sums <- function(part, members) {
  values <- part$values
  sets <- cbind(members, TRUE)
  if (part$measure != "standardized difference" || isS4(values)) {
    return(cpp_member_sums(values, sets))
  }
  # The squares of far values would lose their spread.
  centre <- without_missing(colMeans(values, na.rm = TRUE))
  sums <- cpp_member_sums(values - at_features(values, centre), sets)
  sums$nonzero <- cpp_member_sums((values != 0) * 1, sets)$sum
  structure(sums, centre = centre)
}

# Each of a part's columns in each bicluster, as matrices.
compare_members <- function(part, columns, members) {
  sums <- if (is.null(part$levels)) {
    number_member_sums(part, members)
  } else {
    level_member_sums(part, columns, members)
  }
  centre <- attr(sums, "centre") %||% 0
  inside <- lapply(sums, without_last_column)
  outside <- lapply(sums, function(one) one[, ncol(one)] - without_last_column(one))
  means <- lapply(list(inside, outside), function(side) side$sum / side$size)
  spread <- (
    inside$squares - inside$sum * means[[1]] + outside$squares - outside$sum * means[[2]]
  ) /
    (inside$size + outside$size - 2)
  difference <- means[[1]] - means[[2]]
  effect <- switch(part$measure,
    `log2 fold change` = log2(pmax(means[[1]], 0) + part$floor) -
      log2(pmax(means[[2]], 0) + part$floor),
    `standardized difference` = difference / sqrt(pmax(spread, 0)),
    difference
  )
  auc <- (inside$ranks / inside$size - (inside$size + 1) / 2) / outside$size
  weight <- if (part$measure == "log2 fold change") abs(effect) / (1 + abs(effect)) else 1
  list(
    effect = effect, auc = auc, score = sign(effect) * (auc - 0.5) * weight,
    detected_inside = inside$nonzero / inside$size,
    detected_outside = outside$nonzero / outside$size,
    inside = means[[1]] + centre, outside = means[[2]] + centre
  )
}

# The table of marker_table(), with positions for the features and biclusters. Each row also has its
# `part`, and its `column` there. Several directions, each with its `n`, come one after the other.
rank_markers <- function(fit, parts, n, direction) {
  members <- marker_members(fit)
  columns <- lapply(parts, marker_columns)
  found <- Map(compare_members, parts, columns, list(members))
  stack <- function(name) do.call(rbind, lapply(found, `[[`, name))
  found <- lapply(rlang::set_names(names(found[[1]])), stack)
  widths <- lengths(lapply(columns, `[[`, "owners"))
  each <- function(name, none) {
    unlist(Map(function(one, n) rep_len(one[[name]] %||% none, n), columns, widths))
  }
  owners <- pluck(columns, "owners")
  has_choice <- each("has_choice", FALSE)
  probabilities <- feature_membership(fit, "prob")[owners, , drop = FALSE]
  # A model that reads a missing cell as unknown has not judged presence.
  is_presence <- rep(vapply(parts, function(part) isTRUE(part$is_presence), NA), widths)
  probabilities[which(is_presence & probabilities <= 0.5)] <- NA
  rank_one <- function(b, n, direction) {
    effect <- found$effect[, b]
    rows <- order(-effect)
    rows <- rows[!has_choice[rows] | !duplicated(owners[rows])]
    wanted <- switch(direction, up = 1, down = -1, both = c(-1, 1))
    rows <- rows[sign(effect[rows]) %in% wanted]
    is_rejected <- without_missing(probabilities[rows, b] <= 0.5) > 0
    rows <- rows[order(is_rejected, -signif(found$score[rows, b], 10), -abs(effect[rows]))]
    rows <- rows[!duplicated(owners[rows])]
    rows <- rows[seq_len(min(n, length(rows)))]
    cbind(rows, rep(b, length(rows)))
  }
  k <- ncol(members)
  cells <- Map(rank_one, rep(seq_len(k), length(n)), rep(n, each = k), rep(direction, each = k))
  at <- do.call(rbind, c(list(matrix(0L, 0, 2)), cells))
  part <- rep(seq_along(parts), widths)[at[, 1]]
  data.frame(
    bicluster = at[, 2], rank = sequence(vapply(cells, nrow, 0L)), feature = owners[at[, 1]],
    direction = c("down", "up")[1 + (found$effect[at] > 0)], effect = found$effect[at],
    auc = found$auc[at], prob = probabilities[at],
    lapply(found[c("detected_inside", "detected_outside", "inside", "outside")], `[`, at),
    measure = each("measures")[at[, 1]], level = each("levels")[at[, 1]], part,
    column = sequence(widths)[at[, 1]], row.names = NULL
  )
}

# Each bicluster's `n` leading markers. They are those that are up, unless an overlapping
# bicluster's features are mostly down.
leading_markers <- function(fit, parts, n) {
  ways <- own_directions(fit)
  table <- rank_markers(fit, parts, c(n, n), c("up", "down"))
  table <- table[ways[table$bicluster] == table$direction, ]
  table[order(table$bicluster), ]
}

own_directions <- function(fit) {
  signs <- marker_signs(fit)
  if (is.null(signs)) {
    return(rep("up", n_biclusters(fit)))
  }
  ups <- colSums(signs > 0)
  is_down <- colSums(signs < 0) > 3 * ups & (has_signs(fit) | ups == 0)
  c("up", "down")[1 + is_down]
}

# The positions of each bicluster's own markers, among the features that the model selected. Where
# all clusters share their features, a cluster's own are those that are near their highest in it.
own_markers <- function(fit, directions = own_directions(fit)) {
  signs <- marker_signs(fit)
  if (is.null(signs)) {
    return(lapply(biclusters(fit), function(one) unname(one$features)))
  }
  hard <- fit$features$hard
  is_shared <- ncol(hard) > 2 && !has_factors(fit) && all(hard == hard[, 1])
  excess <- if (is_shared) feature_excess(fit)
  lapply(seq_len(ncol(signs)), function(b) {
    way <- if (directions[b] == "up") 1 else -1
    is_own <- hard[, b] & signs[, b] != -way
    if (is_shared) {
      is_own <- is_own & way * excess[, b] >= do.call(pmax, as_columns(way * excess)) / 2
    }
    unname(which(is_own))
  })
}

# The markers that describe each bicluster in a sentence: the best in each direction, unless the
# model rejected them or they are under half as good as the best of all.
headline_markers <- function(fit, parts, n_up, n_down) {
  table <- rank_markers(fit, parts, c(n_up, n_down), c("up", "down"))
  strength <- abs(table$auc - 0.5) * (is.na(table$prob) | table$prob > 0.5)
  table[strength > 0 & strength >= stats::ave(strength, table$bicluster, FUN = max) / 2, ]
}

# A marker as it is named in a figure or a sentence.
marker_names <- function(fit, table, width = 24) {
  own <- own_names(fit$schema)
  names <- plain_labels(
    replace_missing(fit[["labels"]][table$feature], names_or_positions(own, table$feature)), width
  )
  layers <- fit$input$layers[table$feature]
  is_plain <- is.na(table$level) |
    table$level %in% c("1", "TRUE") & level_counts(fit$schema)[table$feature] <= 2
  paste0(
    names, ifelse(is_plain, "", paste0(": ", plain_labels(table$level, 12))),
    if (!is.null(layers)) {
      ifelse(
        startsWith(names, paste0(layers, ":")), "", paste0(" [", plain_labels(layers, 10), "]")
      )
    },
    recycle0 = nrow(table) == 0
  )
}

# Each feature's number of levels, or 0.
level_counts <- function(schema) {
  counts <- integer(schema$n_features)
  for (part in schema$parts) counts[part$features] <- lengths(part$levels %||% list(NULL))
  counts
}

# For each bicluster, its leading markers as one text.
list_markers <- function(fit, table, most = 3, width = 16) {
  table <- table[order(table$bicluster), ]
  table <- table[sequence(rle(table$bicluster)$lengths) <= most, ]
  names <- paste0(marker_names(fit, table, width), ifelse(table$direction == "down", " (down)", ""))
  unname(vapply(split(names, factor(table$bicluster, seq_len(n_biclusters(fit)))), toString, ""))
}
