# New samples: their groups and leaves, or that they are like no group.
#
# The fit's `reference` is as in space-reference.R. It has the reported groups, or the main ones if
# it `leads_to_fine` nodes.

# With `data$is_together`, the samples are aligned to the fitted ones and judged as one batch.
predict_groups <- function(fit, data) {
  parameters <- fit$parameters
  columns <- mapped_columns(parameters$map, data)
  placed <- place_samples(parameters$map, data, columns)
  # A fitted sample helped to make the loadings, and would be drawn toward itself.
  fitted <- match_marks(placed$marks, parameters$marks)
  if (length(fitted) == 0) fitted <- rep(NA_integer_, data$n_samples)
  found <- list(leaves = fit$tree$leaves[fitted], prob = at_rows(fit$samples$prob, fitted))
  scores <- factor_scores(parameters$axes, placed$scores, data$sample_names)
  is_new <- is.na(fitted)
  scores[!is_new, ] <- fit$samples$factors[fitted[!is_new], ]
  if (any(is_new)) {
    new <- classify_samples(fit, data, columns, placed)
    found$leaves[is_new] <- new$leaves[is_new]
    found$prob[is_new, ] <- new$prob[is_new, ]
  }
  hard <- one_hot(c(0L, fit$tree$groups)[found$leaves + 1], ncol(found$prob))
  c(
    new_side(hard, pmin(found$prob, 1), data$sample_names),
    list(factors = scores, leaves = found$leaves)
  )
}

# The samples' `leaves`, with 0 for none, and their `prob` of each group.
classify_samples <- function(fit, data, columns, placed) {
  parameters <- fit$parameters
  if (!is.null(parameters$classes) || !is.null(parameters$nest)) {
    found <- in_own_model(parameters, data, placed$points)
    return(as_leaves(fit, found, rowSums(found$probabilities) > 0.5))
  }
  shared <- model_of_shared_features(fit, data, columns)
  model <- shared %||% parameters[c("map", "reference")]
  if (!is.null(shared)) {
    columns <- mapped_columns(model$map, data)
    placed <- place_samples(model$map, data, columns)
  }
  reference <- model$reference
  scores <- if (is.null(reference$basis)) placed$scores else placed$scores %*% reference$basis
  if (ncol(scores) == 0 || nrow(reference$scores) < 2) {
    k <- n_biclusters(fit)
    return(list(leaves = rep(1L, nrow(scores)), prob = matrix(1 / k, nrow(scores), k)))
  }
  is_table <- is.null(reference$outside %||% reference$basis %||% model$map$interactions)
  if (is_table && any(placed$observed < 1)) {
    scores <- completed_scores(scores, columns, model$map, reference)
  }
  together <- isTRUE(data$is_together) && data$n_samples >= least_aligned
  noise <- relative_noise(placed, reference)
  observed <- rep_len(pmax(placed$observed, 0) * (data$depth_shares %||% 1), data$n_samples)
  found <- transfer_groups(reference, scores, together, pmax(noise, 1), observed)
  # Among samples that hold several groups, what is usual for all is their platform's.
  if (found$are_varied) noise <- noise / max(stats::median(noise), 1)
  found$prob[noise > most_noise * wildest_noise(reference), ] <- 0
  is_known <- rowSums(found$prob) > 0.5
  is_empty <- observed < least_informative
  report_transfer(found, is_known | is_empty, is_empty, data)
  is_known <- is_known & !is_empty
  if (isTRUE(reference$leads_to_fine)) {
    return(as_leaves(fit, descend_fine(parameters$fine, found$prob, data), is_known))
  }
  list(leaves = nearest_leaves(found, reference) * is_known, prob = found$prob)
}

# Latent classes allow for missing answers by themselves, and a divided group has its two fits.
in_own_model <- function(parameters, data, points) {
  if (is.null(parameters$nest)) {
    descend_tree(parameters, points, without_last_column(column_probabilities(parameters, data)))
  } else {
    stats::setNames(predict_nested(parameters$nest, data), c("leaves", "probabilities"))
  }
}

# From the leaves in the order in which the tree grew.
as_leaves <- function(fit, found, is_known) {
  order <- fit$parameters$leaf_order
  list(
    leaves = match(found$leaves, order, 0L) * is_known,
    prob = found$probabilities[, order, drop = FALSE] %*%
      one_hot(fit$tree$groups, ncol(fit$samples$hard))
  )
}

# Each sample's nearest leaf in its likeliest group.
nearest_leaves <- function(found, reference) {
  leaves <- sort(unique(reference$leaves))
  centres <- rowsum(reference$scores, reference$leaves) / tabulate(reference$leaves)[leaves]
  groups <- reference$labels[match(leaves, reference$leaves)]
  is_other <- outer(max.col(found$prob, "first"), groups, "!=")
  leaves[max.col(-replace(squared_distances(found$scores, centres), is_other, Inf), "first")]
}

# What each sample has outside the space, relative to a usual fitted one. From under half of the
# data, that cannot be told.
relative_noise <- function(placed, reference) {
  outside <- placed$lengths / pmax(placed$observed, 1e-9) - rowSums(placed$scores^2)
  if (!isTRUE(reference$outside[["usual"]] > 0)) {
    return(rep(1, length(outside)))
  }
  replace(outside / reference$outside[["usual"]], placed$observed <= 0.5, 1)
}

wildest_noise <- function(reference) {
  max(reference$outside[["most"]] / reference$outside[["usual"]], 1, na.rm = TRUE)
}

# If the new `data` lack much of what was searched, a `map` and `reference` from the fitted samples
# with only their features. Those are prepared as the new ones were, so without the others' depth.
model_of_shared_features <- function(fit, data, columns) {
  map <- fit$parameters$map
  masses <- map$variances * map$weights^2
  seen <- columns$at[are_observed(columns$values)]
  if (sum(masses[seen]) >= (1 - most_lacking_share) * sum(masses)) {
    return(NULL)
  }
  if (is.null(fit[["data"]])) {
    caution("features", c(
      "The new samples lack many features, so their probabilities are rough.",
      i = "A fit with {.code keep_data = TRUE} learns the groups again from the shared features."
    ))
    return(NULL)
  }
  leaves <- fit$tree$leaves
  rows <- reference_rows(leaves)
  rows <- rows[leaves[rows] > 0]
  known <- fit_data(fit, prepared = FALSE, rows = rows)
  features <- unlist(lapply(data$parts, function(part) part$features[are_observed(part$values)]))
  known$parts <- lapply(known$parts, function(part) {
    with_own_depths(narrow_part(part, which(part$features %in% features)))
  })
  known <- apply_recipe(fit$recipe, known)
  known$tested <- intersect(fit$tested, features)
  if (length(known$tested) > length(map$owners)) known$tested <- intersect(map$owners, features)
  if (length(known$tested) == 0) {
    return(NULL)
  }
  run <- run_settings(1, default_threads(), FALSE, NULL)
  space <- embed_samples(known, fit$settings$components, run)
  tell("features", c(i = "The groups were learned again from the
                          {count_of(length(features), 'feature')} that both data sets have."))
  reference <- new_reference(space, fit$tree$groups[leaves[rows]], leaves[rows])
  list(map = space$map, reference = replace(reference, "sizes", list(colSums(fit$samples$hard))))
}

# Whether any sample has each column.
are_observed <- function(values) if (anyNA(values)) describe_columns(values)$n > 0 else TRUE

with_own_depths <- function(part) {
  if (isTRUE(part$has_depth) && is.null(part$size_unit)) {
    part$exposure <- sample_depths(part$values, part$means)
  }
  part
}

report_transfer <- function(found, is_known, is_empty, data) {
  if (any(is_empty)) {
    tell("empty", c(
      i = "{count_of(sum(is_empty), 'sample')} {cli::qty(sum(is_empty))}{?has/have} too few counts
           or observed cells to get a group:
           {list_some(names_or_positions(data$sample_names, which(is_empty)), 4)}."
    ))
  }
  if (found$shift > least_told_shift) {
    tell("aligned", c(
      i = "The new samples are shifted by {signif(found$shift, 2)} standard deviations, as in
           another batch or platform. They were aligned to the fitted groups, in their own mix of
           those.",
      " " = "To judge each sample as it is, set {.code align = FALSE}."
    ))
  }
  unknown <- which(!is_known)
  if (length(unknown) > 0) {
    tell("unknown", c(
      i = "{count_of(length(unknown), 'sample')} {cli::qty(length(unknown))}{?is/are} like none of
           the groups, and may be of a kind that the fit has not seen:
           {list_some(names_or_positions(data$sample_names, unknown), 4)}.",
      " " = if (length(unknown) > length(is_known) / 2 && !found$are_varied) {
        "The cause may also be another batch or platform. Its shift can be taken out only with
         {.code align = TRUE}, from at least {least_aligned} samples that hold several groups."
      }
    ))
  }
}

# The position of each of `marks` among the `known`, up to rounding, or NA.
match_marks <- function(marks, known) {
  order <- order(known)
  tolerance <- 1e-12 * max(abs(known))
  below <- order[pmax(findInterval(marks + tolerance, known[order]), 1)]
  replace(below, abs(known[below] - marks) > tolerance, NA)
}
