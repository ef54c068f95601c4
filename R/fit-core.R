# The core of a bicluster or confounder: the features that stand out from its other features.

# features x `columns`, for a fit with loadings. `ways` are 1, -1 or 0 for both: the direction in
# which each column's top is measured.
core_loadings <- function(fit, columns, is_member, ways = 0) {
  loadings <- without_missing(fit$features$factors[, columns, drop = FALSE]) * loading_units(fit)
  ways <- rep_len(ways, length(columns))
  is_core <- vapply(seq_along(columns), function(at) {
    sizes <- abs(loadings[, at])
    is_own <- is_member[, at] & ways[at] * loadings[, at] >= 0
    is_member[, at] & sizes >= least_core_loading(sizes[fit$tested], sizes[is_own])
  }, logical(nrow(loadings)))
  array(is_core, dim(is_member), dimnames(is_member))
}

# What puts the features' loadings on one scale: that on which the model saw them.
loading_units <- function(fit) {
  units <- rep(1, fit_dim(fit)[2])
  preparation <- fit$parameters[["preparation"]]
  if (!is.null(preparation[["scale"]])) {
    return(replace(units, preparation$used, preparation$scale))
  }
  for (step in Filter(function(step) !is.null(step$weights), fit$recipe$steps)) {
    units[step$features] <- units[step$features] * step$weights
  }
  units
}

# features x biclusters. A pattern's features all follow it, however small their loadings are.
core_members <- function(fit) {
  hard <- side_matrix(side_of(fit, "features"), "hard")
  if (is.null(fit$features$factors) || !inherits(fit, "bicluster_fit")) {
    is_sure <- hard & without_missing(side_matrix(fit$features, "prob")) >= least_support
    return(is_sure | hard & rep(colSums(is_sure) == 0, each = nrow(hard)))
  }
  ways <- c(up = 1, down = -1)[own_directions(fit)]
  is_core <- core_loadings(fit, seq_len(ncol(hard)), hard, ways)
  is_whole <- which(pattern_kinds(fit) != "level")
  is_core[, is_whole] <- hard[, is_whole]
  is_core
}

# The positions of each bicluster's own markers that are in its core, or of all if none is.
core_markers <- function(fit) {
  Map(function(own, is_core) {
    if (any(is_core[own])) own[is_core[own]] else own
  }, unname(own_markers(fit)), as_columns(core_members(fit)))
}

# For the factors in `columns`, the size `n_core` of each core, and the names of its `most` leading
# features.
describe_cores <- function(fit, columns, is_core, most) {
  loadings <- fit$features$factors[, columns, drop = FALSE] * loading_units(fit)
  names <- vapply(seq_along(columns), function(at) {
    core <- which(is_core[, at])
    top <- utils::head(core[order(-abs(loadings[core, at]))], most)
    toString(marker_names(fit, data.frame(feature = top, level = rep(NA, length(top))), 12))
  }, "")
  data.frame(n_core = as.integer(colSums(is_core)), core = names)
}
