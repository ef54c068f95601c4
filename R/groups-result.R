# What a fit of groups says about itself.

describe_groups <- function(fit) {
  splits <- tree_splits(fit)
  cut <- splits[splits$in_cut, ]
  pairs <- attr(splits, "pairs")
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
