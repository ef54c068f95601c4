# Checks a fit wherever one comes in, and turns an older format into the current one.

# A simulation's truth has the two sides of a fit, and nothing else.
check_fit <- function(fit, or_truth = FALSE, arg = rlang::caller_arg(fit)) {
  check_given(fit, arg)
  if (!inherits(fit, c("bicluster_fit", if (or_truth) "bicluster_truth"))) {
    reject_argument(arg, "a fit, such as `bicluster()` returns", fit)
  }
  if (!isTRUE(fit$format_version <= current_format)) {
    fail("format", c(
      "This fit has format version {describe(fit$format_version)}, and this release reads up to
       {current_format}.",
      i = "Update bayesbiclust."
    ))
  }
  if (fit$format_version == current_format || !inherits(fit, "bicluster_fit")) {
    return(fit)
  }
  from_format_2(if (fit$format_version == 1) from_format_1(fit) else fit)
}

# Format 3 adds steps of recipes, and fields that may be absent: the `cautions`, the summaries of a
# part, and a stream's checksums. A fit of groups may lack its `sampling`, and has a `reference`.
from_format_2 <- function(fit) {
  if (fit$method == "groups") {
    fit$parameters$reference <- old_reference(fit)
    for (side in names(fit$parameters$nest[c("parent", "child")])) {
      fit$parameters$nest[[side]] <- check_fit(fit$parameters$nest[[side]])
    }
  }
  replace(fit, "format_version", 3L)
}

# Format 2 kept only the part of the space that the groups and gradients span.
old_reference <- function(fit) {
  rows <- which(fit$tree$leaves > 0)
  leaves <- fit$tree$leaves[rows]
  space <- list(scores = spanned_scores(fit)[rows, , drop = FALSE], lengths = 0)
  c(new_reference(space, fit$tree$groups[leaves], leaves), list(basis = spanned_axes(fit)$u))
}

# In format 1 the class of the `parameters` said how they and the `data` were laid out.
from_format_1 <- function(fit) {
  old <- fit$parameters
  convert <- switch(class(old)[1],
    bicluster_blocks = old_blocks, bicluster_factors = old_factors, bicluster_links = old_factors,
    bicluster_analyzers = old_factors, bicluster_modules = old_modules, old_mixture
  )
  p <- length(fit$features$clusters)
  new <- convert(unclass(old), fit$data, p, fit$input$layers)
  families <- character(p)
  for (part in new$parts) families[part$features] <- part$family
  source <- c(fit$input, list(
    n_samples = length(fit$samples$clusters), sample_names = names(fit$samples$clusters),
    n_features = p, feature_names = names(fit$features$clusters), arg = "x"
  ))
  data <- new_schema(source, new$families %||% families, NULL, new$parts)
  fit[c("format_version", "parameters", "schema", "recipe", "input")] <- list(
    2L, new$parameters, schema_of(data), new_recipe(), data$source
  )
  fit$tested <- setdiff(sort(new$used %||% seq_len(p)), which(fit$settings[["feature_prior"]] == 0))
  if (!is.null(old$recipe)) {
    step <- c(list(name = "binarize", part = 1L, features = seq_len(p)), old$recipe)
    step$words <- fit[["preparation"]] %||% "Binarizing"
    fit[c("recipe", "preparation")] <- list(new_recipe(steps = list(step)), step$words)
    fit$schema$parts <- list(old_counts(seq_len(p), old$recipe$means, TRUE))
    fit$schema$families[] <- "poisson"
    data[c("is_prepared", "tested")] <- list(TRUE, step$kept)
  }
  fit$preparation <- fit[["preparation"]] %||% "none"
  fit["data"] <- list(if (!is.null(fit$data)) data)
  if (fit$method %in% c("bbc1", "bbc2")) fit$models <- old_posterior(fit$models, fit$method)
  fit
}

# Its `posterior` was what is now `adjusted`, and no estimate was rough.
old_posterior <- function(models, method) {
  models$adjusted <- models$posterior
  models$rough <- FALSE
  log_prior <- if (method == "bbc2") stats::dpois(models$k - 1, 0.05, log = TRUE) else 0
  replace(models, "posterior", drop(softmax_rows(t(models$log_evidence + log_prior))))
}

old_counts <- function(features, means, has_depth, exposure = NULL, size_unit = NULL) {
  list(
    family = "poisson", features = features, means = means, size_unit = size_unit,
    has_depth = has_depth, exposure = exposure
  )
}

old_sets <- function(old, p) {
  families <- c(
    bicluster_profiles = "categorical", bicluster_normals = "gaussian", bicluster_rates = "poisson"
  )
  sets <- lapply(old$sets %||% list(old), function(set) {
    own <- setdiff(names(set), c("prior", "splits", "paths", "recipe", "features"))
    family <- families[[which(
      c(is.list(set$levels), !is.null(set$variances), !is.null(set$rates))
    )]]
    c(list(family = family, features = set$features %||% seq_len(p)), unclass(set)[own])
  })
  c(list(sets = sets), unclass(old)[c("log_likelihood", "df", "prior")])
}

old_mixture <- function(old, data, p, layers) {
  parameters <- old_sets(old, p)
  if (!is.null(old$paths)) {
    parameters[c("splits", "paths")] <- list(lapply(old$splits, old_sets, p), old$paths)
  }
  parts <- Map(function(set, cells) {
    part <- set[intersect(c("family", "features", "levels"), names(set))]
    if (set$family == "poisson") {
      has_depth <- length(unique(set$sizes)) > 1 && length(set$features) >= least_features_for_depth
      part <- old_counts(set$features, set$pooled, has_depth, set$sizes, set$size_unit)
    }
    c(part, list(values = if (is.list(cells)) cells$values else cells))
  }, parameters$sets, if (is.null(old$sets) || is.null(data)) list(data) else data)
  list(parameters = parameters, parts = parts)
}

old_blocks <- function(old, data, p, layers) {
  preparation <- old$preparation
  means <- preparation$feature_means
  part <- switch(preparation$family,
    gaussian = list(family = "gaussian", features = seq_len(p)),
    poisson = old_counts(seq_len(p), means, !is.null(means), old$sample_weights),
    list(family = "categorical", features = seq_len(p), levels = preparation$levels)
  )
  old$preparation$used <- seq_len(p)
  parts <- list(c(part, list(values = data$values)))
  list(parameters = old, parts = parts, families = rep(preparation$family, p))
}

# SSLB, GBC and MFA kept all features in one matrix.
old_factors <- function(old, data, p, layers) {
  preparation <- old$preparation
  families <- preparation$links$family %||%
    rep(if (preparation$counts) "poisson" else "gaussian", p)
  parts <- lapply(part_features(families, layers), function(features) {
    part <- list(family = family_of(families[features[1]])$part, features = features)
    values <- if (length(features) == p) data$values else data$values[, features, drop = FALSE]
    if (part$family == "categorical") {
      part$levels <- rep(list(c(0, 1)), length(features))
      if (!is.null(values)) values <- Matrix::drop0(as_general_sparse(values))
    } else if (part$family == "poisson") {
      means <- preparation$means[features]
      has_depth <- preparation$counts || length(features) >= least_features_for_depth
      exposure <- if (!is.null(values)) {
        if (has_depth) sample_depths(values, means) else rep(1, nrow(values))
      }
      part <- old_counts(features, means, has_depth, exposure)
    }
    c(part, list(values = values))
  })
  list(parameters = old, parts = parts, families = families, used = preparation$used)
}

old_modules <- function(old, data, p, layers) {
  list(
    parameters = c(old, data["by_pair"]), used = which(colSums(!is.na(data$by_gene)) > 0),
    parts = list(list(family = "correlation", features = seq_len(p), values = data$by_gene))
  )
}
