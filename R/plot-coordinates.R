# Where the samples lie in a picture of two dimensions.

# UMAP needs some hundred samples, with ten `neighbours` each, to do better than two components.
# Components that hold this `share` of the variance leave little to unfold. Where under this share
# of the samples are `distinct`, it would make an island of each set of equal ones.
umap_rule <- list(samples = 200, share = 0.7, distinct = 0.9, neighbours = c(10, 30))

# A small group keeps so many samples in a picture that cannot hold all.
least_placed <- 50

# The `rows` of the samples that are shown, their `places` in two named columns, and whether a stack
# of equal ones `is_spread`.
sample_places <- function(fit, options) {
  given <- options$embedding %||% fit[["embedding"]]
  clusters <- cluster_numbers(fit, "samples")
  rows_within <- function(most) {
    rows <- measured_rows(fit) %||% seq_along(clusters)
    rows[topped_up(scattered(length(rows), most), clusters[rows], least_placed)]
  }
  if (!is.null(given) && !rlang::is_string(given)) {
    rows <- rows_within(50 * options$max_samples)
    return(list(rows = rows, places = given_places(given, fit)[rows, , drop = FALSE]))
  }
  if (!is.null(given)) check_choice(given, c("umap", "pca"), "embedding")
  rows <- rows_within(10 * options$max_samples)
  components <- sample_components(fit, rows, options$data)
  is_umap <- if (is.null(given)) suits_umap(components) else given == "umap"
  places <- if (is_umap) {
    umap_of(components)
  } else {
    `colnames<-`(components[, 1:2, drop = FALSE], paste("Component", 1:2))
  }
  is_spread <- share_distinct(places) < umap_rule$distinct
  if (is_spread) places <- spread_stacks(places)
  list(rows = rows, places = places, is_spread = is_spread)
}

share_distinct <- function(places) mean(!duplicated(signif(rowSums(places), 10)))

# The radius of the largest stack's disc, as a share of each axis.
widest_stack <- 0.04

# Equal samples would show as one point. Each stack of them becomes a disc whose area is in
# proportion to their number, filled as a sunflower is.
spread_stacks <- function(places) {
  stacks <- combinations_of(as_columns(signif(places, 8)), nrow(places))
  before <- stats::ave(seq_along(stacks), stacks, FUN = seq_along) - 1
  radii <- widest_stack * sqrt(before / max(before, 1))
  angles <- before * pi * (3 - sqrt(5))
  spans <- apply(places, 2, function(axis) diff(range(axis)))
  spans[spans <= 1e-8 * max(spans)] <- 1
  places + radii * cbind(cos(angles), sin(angles)) * rep(spans, each = nrow(places))
}

given_places <- function(given, fit) {
  if (length(dim(given)) != 2 || ncol(given) < 2 || !is.numeric(as.matrix(given[, 1:2]))) {
    reject_argument("embedding", "\"umap\", \"pca\" or a matrix of numbers with two columns", given)
  }
  given <- as.matrix(given[, 1:2, drop = FALSE])
  colnames(given) <- colnames(given) %||% paste("Dimension", 1:2)
  given[match_samples(fit$schema, nrow(given), rownames(given), "embedding"), , drop = FALSE]
}

# As many as the default search uses.
most_placing_components <- 30

# The principal components of what the model saw of the samples `rows`, two at least.
sample_components <- function(fit, rows, data) {
  has_data <- !is.null(data %||% fit[["data"]])
  values <- if (!is.null(fit$schema[["places"]])) {
    fit$schema$places[rows, , drop = FALSE]
  } else if (has_data && !is.null(fit$parameters[["map"]])) {
    searched_points(fit, raw_rows(fit, data, rows))
  } else if (has_factors(fit)) {
    scores <- sample_scores(fit)[rows, , drop = FALSE]
    sizes <- sqrt(pmax(variance_explained(fit), 0))
    matrix(z_scores(scores), nrow(scores)) * rep(sizes, each = nrow(scores))
  } else {
    features <- order_features(fit)
    prepared <- as_comparable_data(apply_recipe(fit$recipe, raw_rows(fit, data, rows)))
    cells <- data_cells(prepared, features[spaced(length(features), 300)])
    matrix(z_scores(cells), nrow(cells))
  }
  values <- scale(cbind(without_missing(values), 0, 0), scale = FALSE)
  axes <- eigen(crossprod(values), TRUE)$vectors
  unname(values %*% axes[, seq_len(clamp(ncol(values) - 2, c(2, most_placing_components)))])
}

# Given data that are in memory may have their samples in another order.
raw_rows <- function(fit, data, rows) {
  if (is.null(data) || !is.null(measured_rows(fit))) {
    return(fit_data(fit, data, prepared = FALSE, rows = rows))
  }
  select_samples(fit_data(fit, data, prepared = FALSE), rows)
}

# The samples in the space of the search. Large data go in up to ten blocks, since levels that are
# stored in bytes become doubles on the way.
searched_points <- function(fit, raw) {
  n <- raw$n_samples
  size <- max(ceiling(n / 10), ceiling(most_uncollected_cells / raw$n_features))
  do.call(rbind, lapply(as_blocks(n, size), function(rows) {
    if (size < n) gc(full = FALSE)
    place_samples(fit$parameters$map, apply_recipe(fit$recipe, select_samples(raw, rows)))$points
  }))
}

suits_umap <- function(components) {
  variances <- colSums(components^2)
  is_wanted <- nrow(components) >= umap_rule$samples &&
    sum(variances[1:2]) < umap_rule$share * sum(variances) &&
    share_distinct(components) >= umap_rule$distinct
  if (is_wanted && !requireNamespace("uwot", quietly = TRUE)) {
    tell("package", c(i = "These are two principal components. For a UMAP, which shows many groups
                           better, use {.code install.packages(\"uwot\")}."))
    return(FALSE)
  }
  is_wanted
}

# The last UMAP, since users colour the same one in many ways.
last_umap <- new.env()

umap_of <- function(components) {
  need_package("uwot", "for a UMAP")
  n <- nrow(components)
  if (n < 4 || all(components == 0)) {
    reject_argument("embedding", "\"pca\" for under four samples, or equal ones", "umap")
  }
  key <- fingerprint(components)
  if (!identical(last_umap$key, key)) {
    last_umap$places <- with_fixed_seed(uwot::umap(
      components,
      n_neighbors = min(clamp(n %/% 20, umap_rule$neighbours), n - 1), min_dist = 0.3,
      init = components[, 1:2] / stats::sd(components[, 1]), n_epochs = 200,
      n_threads = default_threads(), n_sgd_threads = 0, verbose = FALSE
    ))
    last_umap$key <- key
  }
  matrix(last_umap$places, ncol = 2, dimnames = list(NULL, paste("UMAP", 1:2)))
}
