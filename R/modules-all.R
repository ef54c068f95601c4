# All the modules of a data set, without a query.

# The arguments are those of fit_modules(). Several data sets come as one `x`, with the `stack` that
# read_stack() made of them.
fit_all_modules <- function(x, k, covariates, prepare, exclude, min_size, components,
                            support_prior, seed, threads, progress,
                            BPPARAM, # nolint: object_name_linter.
                            keep_data, stack, ...) {
  fit_model("modules", variant = "all")
}

# A stack is prepared already, whatever its values look like.
all_modules_rules <- function(stack = NULL) {
  data_rules(c("poisson", "gaussian"), if (!is.null(stack)) "gaussian")
}

check_all_modules <- function(data, k, min_size, components, support_prior, stack) {
  min_size <- check_whole(min_size, min = 2)
  if (length(data$tested) < min_size || data$n_samples < least_samples) {
    fail("input", c(
      "A module needs {count_of(min_size, 'feature')} and {least_samples} samples.",
      x = "There are {describe_size(c(data$n_samples, length(data$tested)))} to search.",
      i = "Give more data, with the samples in rows, or lower {.arg min_size}."
    ))
  }
  list(
    k = if (!is.null(k)) check_whole(k), min_size = min_size,
    components = check_whole(components, max = 1000), stack = stack,
    support_prior = check_chance(support_prior, "support_prior")
  )
}

run_all_modules <- function(data, settings, run) {
  rows <- data$independent$rows
  searched <- select_samples(data, rows)
  columns <- data_columns(as_comparable_data(searched), data$tested)
  covariates <- searched$covariates
  stack <- settings$stack
  table <- new_table(
    columns$values,
    if (!is.null(covariates)) covariate_design(learn_terms(covariates), covariates),
    if (isTRUE(stack$are_centred)) nlevels(stack$dataset) else 1
  )
  if (stack$has_depths %||% has_depths(data)) table <- without_level(table)
  profiles <- feature_profiles(table, settings$components, run)
  sets <- propose_modules(profiles, settings$min_size, table$freedom, run)
  modules <- judge_sets(table, sets, profiles, settings$min_size)
  if (length(modules) < settings[["k"]] %||% 0) {
    caution("k", c(
      "The data support {count_of(length(modules), 'module')}, where {.arg k} asks for
       {settings$k}.",
      i = "Modules that chance can explain are never reported."
    ))
  }
  reported <- utils::head(modules, settings[["k"]] %||% Inf)
  result <- all_modules_result(reported, columns, data, settings)
  result$parameters$datasets <- dataset_supports(
    table, lapply(reported, `[[`, "features"),
    stack$dataset[rows] %||% factor(rep("data", length(rows))), settings$support_prior
  )
  result$models <- data.frame(
    k = length(reported), selected = TRUE, proposed = length(sets), supported = length(modules),
    components = length(profiles$values), above_noise = profiles$n_strong
  )
  result
}

# The modules among the `sets`, from the strongest.
judge_sets <- function(table, sets, profiles, min_size) {
  samples <- even_samples(profiles$loudness)
  sets_of <- function(modules) lapply(modules, `[[`, "features")
  modules <- supported_sets(table, sets, samples, min_size)
  if (length(modules) < 2) {
    return(modules)
  }
  joined <- supported_sets(table, joined_sets(sets_of(modules), profiles), samples, min_size)
  modules <- c(modules, joined)
  modules <- modules[order(-pluck(modules, "evidence"))]
  modules[distinct_sets(sets_of(modules), profiles)]
}

# Whether the values were divided by the samples' depths, which are only estimates.
has_depths <- function(data) {
  any(data$kinds %in% c(names(count_kinds()), "logged_cells", "abundances")) ||
    "poisson" %in% pluck(data$parts, "family")
}

# The table with the samples' mean regressed out too, if all features rise with it much alike.
without_level <- function(table) {
  all <- sum_sets(table, list(seq_len(ncol(table$values))), rep(1, table$n_samples))[[1]]
  links <- stats::quantile((all$links - all$squares)[all$squares > 0], c(1, 3) / 4, names = FALSE)
  if (!isTRUE(links[1] > least_level_evenness * links[2])) {
    return(table)
  }
  table$basis <- qr.Q(qr(cbind(table$basis, all$sums)))
  replace(table, "freedom", max(table$freedom - 1, 0))
}
