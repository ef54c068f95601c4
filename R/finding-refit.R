# Fits a fit's model again to some of its samples, with its settings and its prepared data.

# What a worker needs, without the fit: the `fitter`'s name, its `arguments`, the `input` with a
# sample in each row or element, and the arguments that predict() needs to read it, as `reading`.
refit_plan <- function(fit, data) UseMethod("refit_plan")

# The arguments that make the fitter fit the chosen model to `n` samples, where the fit's settings
# lack them or hold them in another form. `parts` is from fit_parts().
chosen_arguments <- function(fit, parts, n) UseMethod("chosen_arguments")

# The fit to the samples `rows`: its `features`, and all `samples`, with the others predicted.
refit_members <- function(plan, rows, seed, threads) {
  others <- setdiff(seq_len(plan$n_samples), rows)
  of_samples <- function(rows) {
    sizes <- if (!is.null(plan$sizes)) list(size_factors = plan$sizes[rows])
    c(list(select_samples(plan$input, rows)), sizes)
  }
  run <- list(seed = seed, threads = threads, progress = FALSE, keep_data = FALSE)
  withr::local_options(bayesbiclust.threads = threads)
  fit <- rlang::exec(plan$fitter, !!!of_samples(rows), !!!plan$arguments, !!!run)
  samples <- matrix(FALSE, plan$n_samples, n_biclusters(fit))
  samples[rows, ] <- sample_membership(fit)
  if (ncol(samples) > 0) {
    new <- rlang::exec(stats::predict, fit, !!!of_samples(others), type = "prob", !!!plan$reading)
    samples[others, ] <- new > 0.5
  }
  list(samples = samples, features = unname(feature_membership(fit)))
}

select_samples <- function(input, rows) {
  if (!inherits(input, "bicluster_dataset")) {
    return(input[rows])
  }
  values <- input$values
  input$values <- if (is.list(values)) lapply(values, `[`, rows) else values[rows, , drop = FALSE]
  input$n_samples <- length(rows)
  input
}

new_plan <- function(fit, input, chosen, ...) {
  fitter <- paste0("fit_", fit$method)
  settings <- fit$settings[intersect(names(fit$settings), names(formals(fitter)))]
  settings[c("seed", names(chosen))] <- NULL
  arguments <- c(settings, chosen)
  list(
    fitter = fitter, arguments = arguments[lengths(arguments) > 0], input = input,
    n_samples = fit_dim(fit)[1], ...
  )
}

# Levels stay codes, and sparse, unless features differ in their numbers of levels.
parts_as_dataset <- function(parts) {
  order <- order(pluck(parts, "features"))
  n_levels <- unlist(lapply(parts, function(part) lengths(part$levels)))
  if (length(unique(n_levels)) <= 1) {
    values <- do.call(cbind, lapply(parts, `[[`, "values"))
    return(as_dataset(if (is.unsorted(order)) values[, order, drop = FALSE] else values))
  }
  columns <- lapply(parts, function(part) {
    columns <- as_columns(part$values)
    if (part$kind != "level") {
      return(columns)
    }
    Map(function(codes, levels) factor(codes, seq_along(levels) - 1), columns, part$levels)
  })
  as_dataset(list2DF(unlist(columns, FALSE)[order]), name_column = NULL)
}

chosen_model <- function(fit) model_table(fit)[model_table(fit)$selected, ]

mixture_families_of <- function(parts) {
  families <- c(measurement = "gaussian", count = "poisson", level = "categorical")
  each <- lapply(parts, function(part) rep(families[[part$kind]], length(part$features)))
  unlist(each)[order(pluck(parts, "features"))]
}

# nolint start: object_name_linter.

#' @export
refit_plan.bicluster_fit <- function(fit, data) {
  parts <- fit_parts(fit, data)
  absent <- setdiff(seq_len(fit_dim(fit)[2]), pluck(parts, "features"))
  if (length(absent) > 0) {
    fail("input", c(
      "A refit needs all of the fit's features, and {.arg data} lacks
       {list_some(names_or_positions(names(feature_clusters(fit)), absent))}.",
      i = "Give the data that were fitted."
    ))
  }
  dataset <- parts_as_dataset(parts)
  dataset$layers <- fit$input$layers
  new_plan(
    fit, dataset, chosen_arguments(fit, parts, fit_dim(fit)[1] %/% 2),
    sizes = if (has_size_factors(fit$parameters)) pluck(parts, "sizes")
  )
}

#' @export
refit_plan.modules_fit <- function(fit, data) {
  compendium <- fitted_compendium(fit, data, names(sample_clusters(fit)), "data")
  chosen <- c(compendium[c("query", "min_detected")], k = chosen_model(fit)$k)
  reading <- compendium[c("assay", "samples_in")]
  new_plan(fit, compendium$sources, c(chosen, reading), reading = reading)
}

#' @export
chosen_arguments.bbc1_fit <- function(fit, parts, n) {
  list(k = min(chosen_model(fit)$k, n), family = mixture_families_of(parts))
}

#' @export
chosen_arguments.bbc2_fit <- chosen_arguments.bbc1_fit

#' @export
chosen_arguments.hbbc_fit <- function(fit, parts, n) {
  list(min_size = max(fit$settings$min_size %/% 2, 1), family = mixture_families_of(parts))
}

#' @export
chosen_arguments.lbm_fit <- function(fit, parts, n) {
  list(k = min(chosen_model(fit)$k, n), g = chosen_model(fit)$g)
}

#' @export
chosen_arguments.sslb_fit <- function(fit, parts, n) {
  k_max <- fit$settings[["k_max"]]
  list(spikes = fit$settings$ladder[, 1], k_max = if (!is.null(k_max)) min(k_max, n))
}

#' @export
chosen_arguments.gbc_fit <- function(fit, parts, n) {
  edges <- fit$parameters$edges
  c(fit$parameters$preparation$links[c("family", "size")], list(
    k = if (!is.null(fit$settings[["k"]])) min(chosen_model(fit)$k, n),
    graph = if (nrow(edges) > 0) as.data.frame(edges)
  ))
}

#' @export
chosen_arguments.mfa_fit <- function(fit, parts, n) {
  list(
    k = NULL, q = list(tabulate(side_columns(fit$samples))), models = chosen_model(fit)$model,
    starts = if (!is.na(fit$settings$starts)) fit$settings$starts
  )
}

# nolint end
