# A fit's data in one form for all models: a list of parts, each of features of one `kind`.
#
#   kind      "measurement", "count", "level" or "correlation", which is on Fisher's scale
#   values    samples x features, with the samples in the fit's order; for levels, their codes
#   features  their positions in the fit
#   sizes     for counts, the samples' exposures
#   levels    for levels, one vector for each feature

# `data` stands in if the fit kept none.
fit_parts <- function(fit, data = NULL) {
  fitted <- fit_data(fit, data)
  parts <- data_parts(fit$parameters, fitted$prepared)
  if (!is.unsorted(fitted$rows)) {
    return(parts)
  }
  lapply(parts, function(part) {
    part$values <- part$values[fitted$rows, , drop = FALSE]
    part$sizes <- part$sizes[fitted$rows]
    part
  })
}

data_parts <- function(parameters, data) UseMethod("data_parts")

new_part <- function(kind, values, features = seq_len(ncol(values)), sizes = NULL, levels = NULL) {
  list(kind = kind, values = values, features = features, sizes = sizes, levels = levels)
}

# nolint start: object_name_linter.

#' @export
data_parts.bicluster_profiles <- function(parameters, data) {
  list(new_part("level", data, levels = parameters$levels))
}

#' @export
data_parts.bicluster_normals <- function(parameters, data) {
  list(new_part("measurement", data$values, data$found))
}

#' @export
data_parts.bicluster_analyzers <- data_parts.bicluster_normals

#' @export
data_parts.bicluster_rates <- function(parameters, data) {
  list(new_part("count", data$values, data$found, data$sizes))
}

#' @export
data_parts.bicluster_parts <- function(parameters, data) {
  Map(function(set, own) {
    part <- data_parts(set, own)[[1]]
    part$features <- set$features[part$features]
    part
  }, parameters$sets, data)
}

#' @export
data_parts.bicluster_blocks <- function(parameters, data) {
  preparation <- parameters$preparation
  kind <- switch(preparation$family, gaussian = "measurement", poisson = "count", "level")
  list(new_part(kind, data$values, data$found, data$sample_weights, preparation$levels[data$found]))
}

#' @export
data_parts.bicluster_factors <- function(parameters, data) {
  preparation <- parameters$preparation
  if (!preparation$counts) {
    return(list(new_part("measurement", data$values, data$found)))
  }
  depths <- sample_depths(data$values, preparation$means[data$found])
  list(new_part("count", data$values, data$found, depths))
}

# Counts have a depth in the layers where the model gives them one.
#' @export
data_parts.bicluster_links <- function(parameters, data) {
  preparation <- parameters$preparation
  kinds <- c(
    gaussian = "measurement", binomial = "measurement", bernoulli = "level", poisson = "count",
    negbin = "count"
  )[preparation$links$family[data$found]]
  layers <- expand_rows(preparation$layers, preparation$used, length(preparation$means))
  layer <- drop(layers %*% seq_len(ncol(layers)))[data$found]
  lapply(unname(split(seq_along(kinds), paste(kinds, layer))), function(at) {
    part <- new_part(kinds[[at[1]]], data$values[, at, drop = FALSE], data$found[at])
    if (part$kind == "level") {
      part$values <- as_general_sparse(part$values)
      part$levels <- rep(list(0:1), length(at))
    } else if (layer[at[1]] > 0) {
      part$sizes <- sample_depths(part$values, preparation$means[part$features])
    }
    part
  })
}

#' @export
data_parts.bicluster_modules <- function(parameters, data) {
  list(new_part("correlation", data$by_gene))
}

# nolint end

# The positions of the features that a bicluster could have held: not those with a prior of 0, as
# a recipe gives all but the most variable, nor those that the fitter set aside.
eligible_features <- function(fit) UseMethod("eligible_features")

#' @export
eligible_features.bicluster_fit <- function(fit) { # nolint: object_name_linter.
  used <- fit$parameters[["preparation"]][["used"]] %||% seq_len(fit_dim(fit)[2])
  setdiff(sort(used), which(fit$settings[["feature_prior"]] == 0))
}

#' @export
eligible_features.modules_fit <- function(fit) { # nolint: object_name_linter.
  which(colSums(!is.na(fit$data$by_gene)) > 0)
}
