# What a fit of groups says about itself.

describe_groups <- function(fit) {
  splits <- tree_splits(fit)
  cut <- splits[splits$in_cut, ]
  pairs <- lapply(attr(splits, "pairs"), function(pair) bicluster_labels(fit)[pair])
  finer <- sum(!splits$in_cut & splits$kind != "gradient")
  if (nrow(cut) == 0 && fit$parameters$default_k == 1) {
    return(c("No split is supported, so the samples are one group.", describe_gradients(fit)))
  }
  unsupported <- vapply(pairs[cut$kind == "gradient"], paste, "", collapse = " and ")
  c(
    paste0(
      "The samples fall into ", count_of(nrow(cut) + 1, "group"),
      if (nrow(cut) + 1 != fit$parameters$default_k) {
        paste0(", as asked; the default is ", fit$parameters$default_k)
      },
      if (nrow(cut) > 0 && all(cut$kind == "distinct")) ", which are clearly distinct", "."
    ),
    describe_touching(pairs[cut$kind == "touching"], "groups"),
    if (length(unsupported) > 0) {
      paste0(
        "Only a cut through a gradient parts groups ", paste(unsupported, collapse = ", and "), "."
      )
    },
    if (finer > 0) {
      paste(
        count_of(finer, "finer split"), if (finer == 1) "is" else "are",
        "supported too: see tree_splits() and cut_tree()."
      )
    }
  )
}

describe_gradients <- function(fit) {
  n <- min(fit$parameters$n_strong, most_gradients)
  if (n == 0) {
    return("No gradient stands out from the noise either.")
  }
  sprintf(
    "They vary along %s (%.0f%% of the variance): see sample_scores() and feature_loadings().",
    count_of(n, "gradient"), 100 * sum(variance_explained(fit))
  )
}

# The cuts that a summary shows: the reported one, and a few finer.
shown_cuts <- function(fit) {
  table <- model_table(fit)[c("k", "selected", "support", "explained")]
  list(table = table, most = n_biclusters(fit) + 4)
}

groups_sureness <- function(fit) {
  if (n_biclusters(fit) == 1) {
    return(c(
      "The samples are no more clustered than simulated data without groups are.",
      if (fit$parameters$n_strong > 0) "They do vary along smooth gradients."
    ))
  }
  splits <- tree_splits(fit)
  cut <- splits[splits$in_cut, ]
  is_finer <- !splits$in_cut & splits$kind != "gradient"
  finer <- unique(fit$tree$groups[rowSums(fit$tree$paths[, is_finer, drop = FALSE]) > 0])
  pairs <- lapply(attr(splits, "pairs"), function(pair) bicluster_labels(fit)[pair])
  named <- function(kind) {
    paste(
      vapply(pairs[cut$kind == kind], paste, "", collapse = " and "), collapse = ", and groups "
    )
  }
  c(
    if (isTRUE(all(cut$support >= least_support))) {
      "Every split between the groups is stronger than simulated data without groups would give."
    },
    if (all(cut$kind == "distinct")) {
      paste("Neighbouring groups are at least", least_separation, "standard deviations apart.")
    },
    if (any(cut$kind == "touching")) {
      paste0("Groups ", named("touching"), " merge into each other, so their border is uncertain.")
    },
    if (any(cut$kind == "gradient")) {
      paste0("Groups ", named("gradient"), " may only be two ends of a gradient.")
    },
    if (length(finer) > 0) {
      paste0(
        "There are also signs of finer groups inside ",
        if (length(finer) > 1) "groups " else "group ",
        cli::ansi_collapse(bicluster_labels(fit)[finer]), "."
      )
    }
  )
}

groups_methods <- function(fit) {
  paste0(
    "Samples were split recursively in ",
    count_of(chosen_model(fit)$n_factors, "principal component"),
    ". Each split was tested at the 5% level against simulated data with the same covariance ",
    "and one mode. ",
    if (is.null(fit$settings[["k"]])) {
      paste(
        "A supported split was kept if it was the first, if a gap parted its sides, or if their",
        "samples were rarely each other's nearest neighbours"
      )
    } else {
      "The tree was cut at the number of groups that we chose"
    },
    ", which gave ", count_of(n_biclusters(fit), "group"),
    ". Membership probabilities came from a normal mixture with a shared covariance.",
    if (!is.null(fit$parameters$nest)) " A group was then divided by the same method, on its own."
  )
}
