# A recipe: the steps that prepare typed data, learned once from the fitted samples. Fitting,
# predict() and stability() all apply the same one.
#
#   kinds   what each part was taken for: see recipe-kinds.R
#   rivals  for each part, another kind that it could well be, or NA
#   steps   each has its `name` in recipe_steps(), the `part` and `features` that it concerns, the
#           `words` that describe it, and what it learned. That may include the features that are
#           `kept` for the model, and their `weights`.
#   scales  what the fitted values were like: see recipe-scales.R

new_recipe <- function(kinds = NULL, steps = list(), scales = NULL) {
  list(kinds = kinds, steps = steps, scales = scales)
}

# Returns the `recipe` and the `prepared` data. `own_steps` takes a part, and gives the names of the
# steps that a model wants for it, or NULL for the usual ones. Covariates are allowed for once the
# data have their `protected` groups, and in levels by the `level_link`. The model `needs` some
# steps in any case. `kinds` are as from check_prepare(), and `in_space` as in a model's spec.
learn_recipe <- function(data, prepare, own_steps = function(part) NULL, level_link = NULL,
                         needs = function(part) NULL, kinds = NULL, excluded = NULL,
                         in_space = FALSE) {
  recipe <- new_recipe(scales = lapply(data$parts, learn_scale))
  if (data$is_prepared) {
    return(list(recipe = recipe, prepared = data))
  }
  # The part, with what a step may need to know of its features.
  current <- function(at) {
    data$parts[[at]]$summary <<- summary_of(data$parts[[at]])
    part <- data$parts[[at]]
    c(part, list(
      families = data$families[part$features],
      labels = names_or_positions(data$feature_names, part$features)
    ))
  }
  add <- function(name, at, learned) {
    if (is.null(learned)) {
      return()
    }
    step <- c(list(name = name, part = at, features = data$parts[[at]]$features), learned)
    recipe$steps <<- c(recipe$steps, list(c(step, sample_fields(step, data))))
    data <<- apply_step(data, step)
  }
  for (at in seq_along(data$parts)) {
    add("units", at, learn_units(current(at)))
    names <- character()
    if (prepare) {
      guess <- kind_of(current(at), data, kinds)
      recipe$kinds[at] <- guess$kind
      recipe$rivals[at] <- guess$rival
      names <- own_steps(current(at)) %||% steps_of_kind(guess$kind, current(at), in_space)
    }
    add("exclude", at, learn_exclusion(current(at), excluded))
    # A family that the user stated is that of the values as they are.
    if (is.null(data$inferred) && is.null(kinds)) names <- names[!changes_values(names)]
    if (!any(changes_values(names))) names <- c(needs(current(at)), names)
    if (!is.null(data$protected)) names <- with_covariate_step(names, data$parts[[at]])
    for (name in names) {
      part <- current(at)
      add(name, at, if (name == "covariates") {
        learn_covariates(part, data, level_link, !any(steps_with("ends_counts") %in% names))
      } else {
        recipe_steps()[[name]]$learn(part, which(part$features %in% data$tested))
      })
    }
  }
  if (prepare && nlevels(data$layers) > 1) {
    balance <- learn_balance(data)
    for (at in seq_along(balance)) add("balance", at, balance[[at]])
  }
  list(recipe = recipe, prepared = as_prepared(data, recipe))
}

as_prepared <- function(data, recipe) {
  replace(data, c("is_prepared", "kinds"), list(TRUE, recipe$kinds))
}

# What the `step` needs of each sample of the `data`, if it is to be undone.
sample_fields <- function(step, data) {
  of_samples <- recipe_steps()[[step$name]]$of_samples
  if (is.null(of_samples)) list() else of_samples(step, data$parts[[step$part]])
}

# The `prepared` data, and those `fields` for each step.
replay_recipe <- function(recipe, data) {
  fields <- list()
  for (step in recipe$steps) {
    fields <- c(fields, list(sample_fields(step, data)))
    data <- apply_step(data, step)
  }
  list(prepared = as_prepared(data, recipe), fields = fields)
}

# The recipe as it is for the samples that have these `fields` and `covariates`.
with_sample_fields <- function(recipe, fields, covariates) {
  recipe$steps <- Map(function(step, own) {
    if (!is.null(step$covariates)) own$covariates <- covariates
    replace(step, names(own), own)
  }, recipe$steps, fields)
  recipe
}

apply_recipe <- function(recipe, data) {
  if (data$is_prepared) {
    data
  } else {
    as_prepared(Reduce(apply_step, recipe$steps, data), recipe)
  }
}

apply_step <- function(data, step) {
  apply <- recipe_steps()[[step$name]]$apply
  if (!is.null(apply)) {
    before <- data$parts[[step$part]]
    step[c("covariates", "families")] <- list(data$covariates, data$families)
    part <- apply(step, before, match(before$features, step$features))
    if (part$family != before$family) {
      data$families[step$features] <- if (is.null(part$levels)) part$family else "bernoulli"
    }
    data$parts[[step$part]] <- part
  }
  if (!is.null(step$kept)) data$tested <- setdiff(data$tested, step$features[-step$kept])
  if (!is.null(step$excluded)) data$excluded <- c(data$excluded, step$excluded)
  data$tested <- setdiff(data$tested, step$excluded)
  if (!is.null(step$weights)) {
    data$weights <- data$weights %||% rep(1, data$n_features)
    data$weights[step$features] <- data$weights[step$features] * step$weights
  }
  data
}

changes_values <- function(names) {
  vapply(recipe_steps()[names], function(step) !is.null(step$apply), NA, USE.NAMES = FALSE)
}

# The names of the steps that have this `trait`: see recipe-steps.R.
steps_with <- function(trait) names(Filter(function(step) isTRUE(step[[trait]]), recipe_steps()))

changing_steps <- function(recipe) recipe$steps[changes_values(pluck(recipe$steps, "name"))]

# Binarizing, for one, loses the values.
can_undo <- function(recipe) {
  all(vapply(changing_steps(recipe), function(step) !is.null(recipe_steps()[[step$name]]$undo), NA))
}

# The fitted samples x all features, from the prepared scale back to the user's.
undo_recipe <- function(recipe, cells) {
  for (step in rev(changing_steps(recipe))) {
    own <- cells[, step$features, drop = FALSE]
    cells[, step$features] <- recipe_steps()[[step$name]]$undo(step, own)
  }
  cells
}

# A sentence for each step, without its full stop.
describe_steps <- function(recipe, layers) {
  steps <- Filter(function(step) !is.null(step$words), recipe$steps)
  unique(vapply(steps, function(step) {
    is_shared <- is.null(layers) || step$name %in% c("balance", "covariates")
    paste0(step$words, if (!is_shared) paste(" in", layers[step$features[1]]))
  }, ""))
}

# Prepared data whose features are screened and weighted again, as data of their kinds are.
rescreened <- function(data) {
  kinds <- data$kinds
  tested <- setdiff(which(!is.na(data$families)), data$excluded)
  data[c("is_prepared", "weights", "tested")] <- list(FALSE, NULL, tested)
  recipe <- new_recipe(kinds %||% vapply(data$parts, function(part) kind_of(part, data)$kind, ""))
  for (at in seq_along(data$parts)) {
    names <- data_kinds()[[recipe$kinds[at]]]$steps
    data$parts[[at]]$summary <- summary_of(data$parts[[at]])
    part <- c(data$parts[[at]], list(families = data$families[data$parts[[at]]$features]))
    for (name in names[!changes_values(names)]) {
      learned <- recipe_steps()[[name]]$learn(part, which(part$features %in% data$tested))
      data <- apply_step(data, c(list(name = name, features = part$features), learned))
    }
  }
  if (nlevels(data$layers) > 1) {
    steps <- Map(c, learn_balance(data), lapply(data$parts, `[`, "features"), name = "balance")
    data <- Reduce(apply_step, steps, data)
  }
  if (!is.null(data$protected)) {
    data$protected <- match(data$protected, sort(unique(data$protected)))
  }
  as_prepared(data, recipe)
}
