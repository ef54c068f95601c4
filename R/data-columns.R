# Features of any family as columns of numbers, in which samples can be compared. A feature with
# ordered or two levels is a column of its codes, and one with unordered levels has a column of 0
# and 1 for each.

# The `values` of a part's columns, each one's feature among the `owners`, and whether it
# `is_level`. The effects of covariates are taken out. Their `summary` is there if the part's holds.
part_columns <- function(part, families) {
  values <- part$values
  at <- seq_along(part$features)
  is_unordered <- families[part$features] == "categorical" & lengths(part$levels) > 2
  if (any(is_unordered)) {
    widths <- ifelse(is_unordered, lengths(part$levels), 1L)
    at <- rep(at, widths)
    values <- as.matrix(values)[, at, drop = FALSE]
    own <- which(is_unordered[at])
    values[, own] <- values[, own] == rep(sequence(widths)[own] - 1, each = nrow(values))
  }
  offsets <- part$offsets
  if (identical(offsets$link, "identity")) {
    effects <- offsets$effects[offsets$owners %in% part$features, , drop = FALSE]
    values <- as.matrix(values) - tcrossprod(offsets$design, effects)
  }
  list(
    values = values, owners = part$features[at], is_level = rep(!is.null(part$levels), length(at)),
    summary = if (!any(is_unordered) && is.null(offsets)) part$summary
  )
}

# The same for the `features` of all parts, side by side.
data_columns <- function(data, features) {
  parts <- lapply(parts_with(data, features), part_columns, data$families)
  list(
    values = bind_columns(lapply(parts, `[[`, "values")), owners = pluck(parts, "owners"),
    is_level = pluck(parts, "is_level"), summary = if (length(parts) == 1) parts[[1]]$summary
  )
}

column_keys <- function(owners) owners + (sequence(rle(owners)$lengths) - 1) / (limits$levels + 1)

# With more columns than this, a sample's noise would make components of its own, and no single
# feature's shape matters.
most_table_columns <- 50
