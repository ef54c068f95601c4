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
#' | levels | the difference in the share of samples at `level` |
#' | measurements that are missing mainly on one side | the difference in the share `"present"` |
#'
#' A fold change first adds a small number to both means: 1 / samples for counts, and otherwise a
#' thousandth of the mean value. `level` is the one whose share gains most, so a feature with named
#' levels is always up. Of two levels that are numbers or logicals, it is the higher.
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
    if (!is.null(part$levels)) part$measure <- "difference in share"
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
      levels = rep(list(c(absent = 0, present = 1)), length(at)), measure = "difference in share"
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

# A part's columns, with the indicator of each level, or of only the higher of two numbers.
marker_columns <- function(part) {
  if (is.null(part$levels)) {
    return(list(values = part$values, owners = part$features, levels = NA_character_))
  }
  widths <- lengths(part$levels)
  owners <- rep(seq_along(widths), widths)
  has_choice <- widths > 2 | vapply(part$levels, is.character, NA)
  kept <- which(has_choice[owners] | sequence(widths) == widths[owners])
  codes <- (sequence(widths) - 1)[kept]
  values <- part$values[, owners[kept], drop = FALSE]
  if (any(has_choice | widths != 2)) {
    values <- (as.matrix(values) == rep(codes, each = nrow(values))) * 1
  }
  list(
    values = values, owners = part$features[owners[kept]], levels = level_labels(part$levels)[kept],
    has_choice = has_choice[owners[kept]]
  )
}

# Each of a part's columns in each bicluster, as matrices.
compare_members <- function(part, columns, members) {
  # The squares of far values would lose their spread.
  is_spread <- part$measure == "standardized difference" && !isS4(columns$values)
  centre <- if (is_spread) without_missing(colMeans(columns$values, na.rm = TRUE)) else 0
  values <- if (is_spread) columns$values - at_features(columns$values, centre) else columns$values
  sums <- cpp_member_sums(values, cbind(members, TRUE))
  if (is_spread) {
    sums$nonzero <- cpp_member_sums((columns$values != 0) * 1, cbind(members, TRUE))$sum
  }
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
    measure = pluck(parts, "measure")[part], level = each("levels")[at[, 1]], part,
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
  is_plain <- is.na(table$level) | table$level %in% c("1", "TRUE")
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

# For each bicluster, its leading markers as one text.
list_markers <- function(fit, table, most = 3, width = 16) {
  table <- table[order(table$bicluster), ]
  table <- table[sequence(rle(table$bicluster)$lengths) <= most, ]
  names <- paste0(marker_names(fit, table, width), ifelse(table$direction == "down", " (down)", ""))
  unname(vapply(split(names, factor(table$bicluster, seq_len(n_biclusters(fit)))), toString, ""))
}
