# The kind of each part: guessed, or named by the user.

# A guess is in doubt if it would change when a measure moved by this factor.
doubt_margin <- log(1.15)

# The part's `kind`, and a `rival` or NA. Its features count as what they were inferred to be,
# though a model may read them otherwise. `kinds` are as from check_prepare().
kind_of <- function(part, data, kinds = NULL) {
  are_levels <- all((data$inferred[part$features] %||% part$family) %in% level_families)
  named <- kinds[part$features[1]]
  if (!is.null(named) && !is.na(named)) {
    if (named == "table" && are_levels) named <- "levels"
    return(list(kind = check_kind(named, part, data), rival = NA_character_))
  }
  if (!are_levels && !any(summary_of(part)$variance > 0)) {
    return(list(kind = "table", rival = NA_character_))
  }
  profile <- profile_of(part, own_names(data)[part$features], are_levels)
  near <- list()
  for (name in names(data_kinds())) {
    margin <- data_kinds()[[name]]$signs(profile)
    if (margin > -doubt_margin) near[[name]] <- margin
    if (margin > doubt_margin) break
  }
  kind <- names(near)[near > 0][1]
  list(kind = kind, rival = setdiff(names(near), kind)[1])
}

# The names of the kind's steps for this part and model.
steps_of_kind <- function(kind, part, in_space) {
  kind <- data_kinds()[[kind]]
  steps <- recipe_steps()[c(
    if (kind$reads == "counts" && part$family == "gaussian") "as_counts", kind$steps
  )]
  unlist(Map(function(step, name) {
    if (in_space || !isTRUE(step$for_distances)) name else step$otherwise
  }, steps, names(steps)), use.names = FALSE) %||% character()
}

# Each feature's kind, with NA where it is to be guessed; or NULL for TRUE and FALSE.
check_prepare <- function(prepare, dataset) {
  if (rlang::is_bool(prepare)) {
    return(NULL)
  }
  known <- names(data_kinds())
  if (is.list(prepare) && all(lengths(prepare) == 1)) prepare <- unlist(prepare)
  if (!is.character(prepare) || length(prepare) == 0 || !all(prepare %in% known)) {
    wanted <- paste("TRUE, FALSE, or a kind of data:", list_some(sort(known), length(known)))
    reject_argument(
      "prepare", wanted, if (is.character(prepare)) setdiff(prepare, known) else prepare
    )
  }
  kinds_by_feature(prepare, dataset)
}

kinds_by_feature <- function(prepare, dataset) {
  layers <- levels(dataset$layers)
  if (length(prepare) == 1 && (is.null(names(prepare)) || is.null(layers))) {
    return(rep(unname(prepare), dataset$n_features))
  }
  if (is.null(names(prepare)) && length(prepare) == length(layers)) names(prepare) <- layers
  if (is.null(names(prepare)) || !all(names(prepare) %in% layers) ||
    anyDuplicated(names(prepare))) {
    wanted <- paste0(
      "one kind", if (!is.null(layers)) paste(", or kinds named by", list_some(layers))
    )
    reject_argument("prepare", wanted, names(prepare) %||% prepare)
  }
  unname(prepare[as.character(dataset$layers)])
}

# A model's `rules`, by which features of a named kind get the family that it reads.
rules_for_kinds <- function(rules, kinds) {
  if (is.null(kinds)) {
    return(rules)
  }
  reads <- vapply(data_kinds(), `[[`, "", "reads")[kinds]
  reads[kinds %in% "table"] <- "table"
  refine <- rules$refine
  rules$refine <- function(families, dataset) {
    families <- refine(families, dataset)
    if (!"gaussian" %in% rules$families) {
      return(families)
    }
    is_typed <- !dataset$types$is_aside
    is_counted_table <- reads %in% "table" & families == "poisson"
    families[reads %in% c("counts", "numbers") | is_counted_table] <- "gaussian"
    for (at in split(which(is_typed), paste(dataset$layers, reads)[is_typed])) {
      if (!reads[at[1]] %in% "counts" || !"poisson" %in% rules$families) next
      if (all(are_counts(describe_features(select_features(dataset, at))))) {
        families[at] <- "poisson"
      }
    }
    families
  }
  rules
}

# The `kind`, if the part's values can be of it.
check_kind <- function(kind, part, data) {
  features <- summary_of(part)
  reads <- data_kinds()[[kind]]$reads
  has_levels <- !is.null(part$levels)
  from_zero <- c("peaks", "genotypes", "logged_cells", "abundances", "weighted_documents")
  problem <- if (reads == "levels") {
    if (!has_levels && !all(data$inferred[part$features] %in% level_families)) {
      "are not levels. To take each value as one, set `family = \"categorical\"`"
    }
  } else if (has_levels && (reads != "any" || any(vapply(part$levels, is.character, NA)))) {
    "are levels"
  } else if ((reads == "counts" || kind %in% from_zero) && min(features$min) < 0) {
    "have negative values"
  } else if (kind == "genotypes" && max(features$max) > 2) {
    "have values above 2"
  }
  if (!is.null(problem)) {
    fail("argument", c(
      "{.arg prepare} says that the data are {.val {kind}}, but they cannot be.",
      x = "The features {list_features(data, part$features)} {problem}.",
      i = "Name another kind, or let it be guessed with {.code prepare = TRUE}."
    ))
  }
  kind
}

part_layers <- function(data) data$layers[vapply(data$parts, function(part) part$features[1], 0)]

# What the data were taken for, as in "single-cell counts".
describe_kinds <- function(recipe, data) {
  words <- vapply(data_kinds()[recipe$kinds], `[[`, "", "words")
  if (!is.null(data$layers)) words <- paste0(words, " (", part_layers(data), ")")
  and_list(unique(words))
}

# The argument that names the parts' `kinds`. Features of several kinds side by side are a table.
typed_kinds <- function(kinds, data) {
  layers <- part_layers(data) %||% rep("", length(kinds))
  kinds <- vapply(split(kinds, layers, drop = TRUE), function(own) {
    if (length(unique(own)) == 1) own[1] else "table"
  }, "")
  paste("prepare =", deparse1(if (is.null(data$layers)) unname(kinds) else kinds))
}

describe_doubts <- function(recipe, data) {
  vapply(which(!is.na(recipe$rivals)), function(at) {
    paste0(
      "The guess is in doubt: they could also be ", data_kinds()[[recipe$rivals[at]]]$words, " (`",
      typed_kinds(replace(recipe$kinds, at, recipe$rivals[at]), data), "`)."
    )
  }, "")
}
