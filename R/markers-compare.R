# The one comparison of sets of samples in every feature. Tables of markers, summaries, plots and
# exports are views of it. Each part has the `measure` of its effects: see marker_parts().

# A part's columns: their `owners` among the features, and their `measures`. A feature of ordered
# levels is one column of numbers. Other levels have an indicator each, or only the higher of two
# numbers has, and the second of any two if the part `shows_second`. An indicator has its `levels`
# label, and its place in a table by level as `rows`.
marker_columns <- function(part) {
  if (is.null(part$levels)) {
    return(list(owners = part$features, levels = NA_character_, measures = part$measure))
  }
  widths <- lengths(part$levels)
  at <- feature_of_rows(part$levels)
  is_ordered <- (widths > 2 & part$is_ordered)[at]
  is_text <- vapply(part$levels, is.character, NA) & !isTRUE(part$shows_second)
  has_choice <- (widths > 2 | is_text)[at] & !is_ordered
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
  centre <- NULL
  if (part$measure == "standardized difference" && !isS4(values)) {
    # The squares of far values would lose their spread.
    centre <- without_missing(colMeans(values, na.rm = TRUE))
    values <- values - at_features(values, centre)
  }
  sums <- cpp_member_sums(values, sets)
  if (isFALSE(part$detected)) {
    sums$nonzero[] <- NA
  } else if (!is.null(part$detected) || !is.null(centre)) {
    sums$nonzero <- cpp_member_sums(part$detected %||% part$values, sets)$nonzero
  }
  structure(sums, centre = centre)
}

# The sums `inside` and `outside` each bicluster, the `wins` of the samples inside over those
# outside, and the `centre` of the values. Samples that are `apart` from a bicluster are on no side.
side_sums <- function(part, columns, members, apart = NULL) {
  sets <- cbind(members, apart)
  sums <- if (is.null(part$levels)) {
    number_member_sums(part, sets)
  } else {
    level_member_sums(part, columns, sets)
  }
  own <- seq_len(ncol(members))
  inside <- lapply(sums, function(one) one[, own, drop = FALSE])
  outside <- lapply(sums, function(one) {
    rest <- one[, ncol(one)] - one[, own, drop = FALSE]
    if (is.null(apart)) rest else rest - one[, length(own) + own]
  })
  wins <- inside$ranks - inside$size * (inside$size + 1) / 2
  # Only a bicluster's members are ranked again, which is far less than all samples.
  for (b in if (!is.null(apart)) which(colSums(apart) > 0)) {
    rows <- which(members[, b] | apart[, b])
    among <- side_sums(marker_rows(part, rows), columns, members[rows, b, drop = FALSE])
    wins[, b] <- wins[, b] - among$wins
  }
  list(inside = inside, outside = outside, wins = wins, centre = attr(sums, "centre") %||% 0)
}

marker_rows <- function(part, rows) {
  part$values <- select_cells(part$values, rows)
  if (length(dim(part$detected)) == 2) part$detected <- select_cells(part$detected, rows)
  part
}

# Each of a part's columns in each bicluster, as matrices.
compare_members <- function(part, columns, members, apart = NULL) {
  sums <- side_sums(part, columns, members, apart)
  inside <- sums$inside
  outside <- sums$outside
  means <- lapply(list(inside, outside), function(side) side$sum / side$size)
  spread <- (
    inside$squares - inside$sum * means[[1]] + outside$squares - outside$sum * means[[2]]
  ) /
    (inside$size + outside$size - 2)
  if (part$family == "correlation") means <- lapply(means, tanh)
  difference <- means[[1]] - means[[2]]
  effect <- switch(part$measure,
    `log2 fold change` = log2(pmax(means[[1]], 0) + part$floor) -
      log2(pmax(means[[2]], 0) + part$floor),
    `standardized difference` = difference / sqrt(pmax(spread, 0)),
    difference
  )
  auc <- sums$wins / inside$size / outside$size
  weight <- if (part$measure == "log2 fold change") abs(effect) / (1 + abs(effect)) else 1
  if (!isTRUE(part$may_overlap)) weight <- weight * own_weights(means, inside$size, members)
  score <- 2 * sign(effect) * (auc - 0.5) * weight
  list(
    effect = effect, auc = auc, score = if (part$family == "correlation") means[[1]] else score,
    detected_inside = inside$nonzero / inside$size,
    detected_outside = outside$nonzero / outside$size,
    inside = means[[1]] + sums$centre, outside = means[[2]] + sums$centre
  )
}

# A feature in which another group matches a group keeps this `floor` of its score. That group's
# mean is first drawn toward the rest with the weight of so many `samples`, lest a few decide.
shared_marker <- list(floor = 0.25, samples = 5)

# Columns x groups: how much of a group's difference from the rest it also has from its closest
# rival. `means` are those inside and outside. Biclusters that overlap have no rivals.
own_weights <- function(means, sizes, members) {
  if (ncol(members) < 3 || any(rowSums(members) > 1)) {
    return(1)
  }
  difference <- means[[1]] - means[[2]]
  shrunk <- means[[2]] + difference * sizes / (sizes + shared_marker$samples)
  rival <- ifelse(difference > 0, highest_other(shrunk), -highest_other(-shrunk))
  own <- clamp(without_missing((means[[1]] - rival) / difference), 0:1)
  shared_marker$floor + (1 - shared_marker$floor) * own
}

# For each cell, the highest in the other columns of its row.
highest_other <- function(values) {
  values[is.na(values)] <- -Inf
  first <- cbind(seq_len(nrow(values)), max.col(values, "first"))
  second <- row_maxima(replace(values, first, -Inf))
  replace(matrix(values[first], nrow(values), ncol(values)), first, second)
}

# The same as compare_members(), where only the samples x biclusters `others` are outside.
compare_against <- function(part, columns, members, others) {
  each <- Map(function(inside, outside) {
    rows <- which(inside | outside)
    compare_members(marker_rows(part, rows), columns, cbind(inside[rows]))
  }, as_columns(members), as_columns(others))
  lapply(rlang::set_names(names(each[[1]])), function(name) {
    do.call(cbind, unname(lapply(each, `[[`, name)))
  })
}

# The matrices of compare_members() for the columns of all `parts`, and a table of those `columns`.
compare_parts <- function(parts, members, apart = NULL, others = NULL) {
  columns <- lapply(parts, marker_columns)
  found <- Map(function(part, own) {
    if (is.null(others)) {
      compare_members(part, own, members, apart)
    } else {
      compare_against(part, own, members, others)
    }
  }, parts, columns)
  widths <- lengths(lapply(columns, `[[`, "owners"))
  each <- function(name, none) {
    unlist(Map(function(one, n) rep_len(one[[name]] %||% none, n), columns, widths))
  }
  stack <- function(name) do.call(rbind, lapply(found, `[[`, name))
  c(lapply(rlang::set_names(names(found[[1]])), stack), list(columns = list(
    feature = pluck(columns, "owners"), has_choice = each("has_choice", FALSE),
    measure = each("measures"), level = each("levels"), part = rep(seq_along(parts), widths),
    column = sequence(widths)
  )))
}

# The rows of the comparison `found` that stand for their features in bicluster `b`, from the best.
# Of unordered levels, that is the one whose share gains most.
rank_columns <- function(found, b, signs = NULL) {
  effect <- found$effect[, b]
  owners <- found$columns$feature
  rows <- order(-effect)
  rows <- rows[!found$columns$has_choice[rows] | !duplicated(owners[rows])]
  if (!is.null(signs)) rows <- rows[sign(effect[rows]) %in% signs]
  rows[order(-signif(found$score[rows, b], 10), -abs(effect[rows]))]
}

wanted_signs <- function(direction) switch(direction, up = 1, down = -1, both = c(-1, 1))
