# The fit: plain R data, which every method fills in the same way.
#
#   format_version  raised when a saved fit needs a migration
#   method, title   the fitter's name without `fit_`, and its name in print
#   preparation     the recipe in words, or "none"
#   samples, features  a side each, from new_side(); a factor model adds its `factors`
#   models          the model table, with one row that is `selected`
#   parameters      whatever the model's spec reads, with the `log_likelihood` and its `df`
#   schema, data    the typed data as they came: without their values, and with them or NULL
#   recipe          how they were prepared
#   tested          the positions of the features that a bicluster could have held
#   input           the assay, the column of names, the layers and a file's `samples_in`
#   embedding       if the input was an object that had one, its samples' two coordinates
#   detected        if its values were integrated, where its counts are above 0
#   sample_table    for pseudobulk(), the object's plain columns about its samples
#   sketch          if the data were streamed, the rows from which the recipe was learned
#   bicluster_names, labels  if the user gave them: see fit-names.R
#   settings        what the fit was asked for, with defaults filled in
#   sampling        a sampler's `chains`, `trace` and `draws`, for the chosen model, unless its spec
#                   makes them on request
#   cautions        if the samples were checked, what lines up with each group: see fit-cautions.R

current_format <- 3L

# A model's `result` has the `samples`, `features`, `models` and `parameters`. It may have
# `settings` that replace the checked ones, `sampling`, a `title`, the positions of the features
# that it `used`, `edges` from at_edge(), `extras` that become fields of the fit, and its own typed
# `data`.
new_fit <- function(spec, result, input, keep_data) {
  data <- result[["data"]] %||% input[["data"]]
  recipe <- input$recipe %||% new_recipe()
  tested <- result$tested %||% input$prepared$tested %||% seq_len(data$n_features)
  schema <- schema_of(data)
  for (step in changing_steps(recipe)) {
    schema$parts[[step$part]]$allows_fractions <-
      !step$name %in% c("binarize", "covariates", "exclude")
  }
  steps <- describe_steps(recipe, data$layers)
  fit <- list(
    format_version = current_format, method = spec$name, title = result$title %||% spec$title,
    preparation = if (length(steps) > 0) paste(steps, collapse = ". ") else "none",
    samples = result$samples, features = mark_untested(result$features, tested),
    models = result$models, parameters = result$parameters, schema = schema,
    data = data, recipe = recipe,
    tested = intersect(tested, result$used %||% tested), input = data$source,
    settings = result$settings, sampling = result$sampling
  )
  fit$embedding <- input$embedding
  if (keep_data) fit$detected <- input$detected
  if (keep_data && !spec$overlaps) fit$sample_table <- input$sample_table
  fit$sketch <- data$stream$sketch
  classes <- c(paste0(spec$name, "_fit"), "bicluster_fit")
  fit <- spec$inspect(with_signed_clusters(structure(c(fit, result$extras), class = classes)))
  if (keep_data || !is.null(result[["data"]])) fit else replace(fit, "data", list(NULL))
}

# A feature that no model saw has no probability.
mark_untested <- function(side, tested) {
  untested <- setdiff(seq_along(side$clusters), tested)
  side$hard[untested, ] <- FALSE
  side$prob[untested, ] <- NA
  side$clusters[untested] <- 0L
  side
}

# `hard`, `prob` and `strength` are items x biclusters. An item's cluster is its strongest.
new_side <- function(hard, prob, names, strength = prob) {
  dimnames(hard) <- dimnames(prob) <- list(names, bicluster_names(ncol(hard)))
  strength[!hard] <- -Inf
  clusters <- if (ncol(hard) == 0) integer(nrow(hard)) else max.col(strength, "first")
  clusters[rowSums(hard) == 0] <- 0L
  list(hard = hard, prob = prob, clusters = stats::setNames(clusters, names))
}

# Where biclusters share their clusters, as blocks do, a side holds the clusters alone. Its
# `columns` give each bicluster's cluster. These are any side's columns, by bicluster.
side_columns <- function(side) side$columns %||% seq_len(ncol(side$hard))

block_side <- function(labels, probabilities, names, columns) {
  c(new_side(one_hot(labels, ncol(probabilities)), probabilities, names), list(columns = columns))
}

side_matrix <- function(side, type) {
  if (is.null(side$columns)) {
    return(side[[type]])
  }
  `colnames<-`(side[[type]][, side$columns, drop = FALSE], bicluster_names(length(side$columns)))
}

bicluster_names <- function(n) if (n > 0) as.character(seq_len(n))
