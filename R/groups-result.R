# What a fit of groups says about itself. All that it says of certainty comes from its verdicts.

# A row for each group: see give_verdicts(). A fit of format 2 has no resamples, and so no verdicts.
group_verdicts <- function(fit) {
  k <- n_biclusters(fit)
  resamples <- fit[["resamples"]]
  if (is.null(resamples)) {
    return(data.frame(verdict = rep(NA_character_, k), nearest = NA_integer_, stability = NA_real_))
  }
  give_verdicts(resamples$jaccards, resamples$valleys)
}

has_own_labels <- function(fit) !is.null(fit$parameters$divisible)

groups_columns <- function(fit) {
  verdicts <- group_verdicts(fit)
  verdicts$nearest <- shown_numbers(verdicts$nearest, fit)
  explained <- c(unname(variance_explained(fit, FALSE)), 0)[seq_len(n_biclusters(fit))]
  c(list(explained = explained), verdicts, list(caution = caution_column(fit)))
}

describe_groups <- function(fit) {
  k <- n_biclusters(fit)
  default_k <- fit$parameters$default_k
  samples <- paste0(sample_noun(fit), "s")
  if (k == 1 && default_k == 1) {
    is_trait <- is.null(fit$parameters$classes) && !anyNA(fit$models$bic[1])
    reason <- if (is_trait) {
      "One trait fits better than latent classes do"
    } else {
      "No split is supported"
    }
    return(c(paste0(reason, ", so the ", samples, " are one group."), describe_gradients(fit)))
  }
  is_clear <- k > 1 && all(group_verdicts(fit)$verdict %in% "distinct")
  c(
    paste0(
      if (has_own_labels(fit)) "The labels give " else paste("The", samples, "fall into "),
      count_of(k, "group"),
      if (!is.null(fit$parameters$classes)) " (latent classes)",
      if (is_clear) ", which are clearly distinct",
      if (!is.null(fit$parameters$fine)) {
        paste0(". This is the fine level; the default has ", default_k)
      } else if (k != default_k) {
        paste0(". That number was asked for; the default is ", default_k)
      }, "."
    ),
    describe_close_call(fit), if (!is_clear) describe_verdicts(fit), describe_advice(fit),
    describe_split_layers(fit), describe_cut(fit)
  )
}

# A Bayes factor under this is not strong evidence (Kass and Raftery 1995).
least_clear_odds <- 20

describe_close_call <- function(fit) {
  k <- n_biclusters(fit)
  if (is.null(fit$parameters$classes) || is.numeric(fit$settings[["k"]])) {
    return(NULL)
  }
  chances <- without_missing(fit$models$posterior)
  rival <- which.max(replace(chances, k, -1))
  if (rival != k && chances[k] < least_clear_odds * chances[rival]) {
    sprintf(
      "The number of classes is a close call: %d has a probability of %.0f%%, and %d of %.0f%%.",
      k, 100 * chances[k], rival, 100 * chances[rival]
    )
  }
}

# The supported splits of whole groups. Among the many below a gradient, chance supports a few.
finer_splits <- function(fit) {
  splits <- tree_splits(fit)
  which(!splits$in_cut & c(TRUE, splits$in_cut)[splits$parent + 1] & splits$kind != "gradient")
}

# Whether the cut goes too far, or could go further.
describe_cut <- function(fit) {
  splits <- tree_splits(fit)
  c(
    if (any(splits$in_cut & splits$kind == "gradient")) {
      "Only a cut through a gradient parts some of them: see tree_splits()."
    },
    if (!has_own_labels(fit) && length(finer_splits(fit)) > 0) {
      "There are signs of finer groups. cut_tree(fit, \"fine\") gives any that come back."
    }
  )
}

describe_verdicts <- function(fit) {
  if (n_biclusters(fit) == 1) {
    return(NULL)
  }
  verdicts <- group_verdicts(fit)$verdict
  said <- function(groups, verbs, rest) {
    if (length(groups) > 0) paste(groups_are(fit, groups, verbs), rest)
  }
  c(
    said(which(verdicts == "distinct"), c("is distinct: it comes", "are distinct: each comes"),
      "back in resamples, and a gap parts it from all others."
    ),
    said(which(verdicts == "touching"), c("is touching: it comes", "are touching: each comes"),
      "back in resamples, but runs into a neighbour."
    ),
    said(which(verdicts == "uncertain"), c("is uncertain: it does", "are uncertain: they do"),
      "not come back reliably in resamples."
    ),
    describe_joins(fit),
    said(
      rare_groups(fit), c("is small, with a gap around it.", "are small, with a gap around each."),
      "Resamples can miss a real group that is so rare, so judge by the markers."
    ),
    describe_borders(fit),
    said(
      which(is.na(verdicts)), c("has", "have"),
      "no verdict. stability() tests which groups come back."
    )
  )
}

# The sets of groups that no gap parts, if any of a set comes back.
touching_sets <- function(fit) {
  touches <- fit$resamples$valleys > most_valley
  if (!any(touches)) {
    return(list())
  }
  sets <- split(seq_len(nrow(touches)), linked_sets(ifelse(touches, col(touches), row(touches))))
  is_touching <- group_verdicts(fit)$verdict %in% "touching"
  unname(Filter(function(set) any(is_touching[set]), sets))
}

# More pairs of groups than this are not named one by one.
most_named_pairs <- 4

describe_borders <- function(fit) {
  sets <- touching_sets(fit)
  if (length(sets) == 0) {
    return(NULL)
  }
  valleys <- fit$resamples$valleys
  pairs <- which(valleys > most_valley & lower.tri(valleys), arr.ind = TRUE)
  pairs <- pairs[pairs[, 1] %in% unlist(sets), , drop = FALSE]
  labels <- bicluster_labels(fit)
  borders <- if (nrow(pairs) <= most_named_pairs) {
    named <- paste(labels[pairs[, 2]], "and", labels[pairs[, 1]], collapse = ", or ")
    paste0("No gap parts groups ", named, ".")
  } else {
    vapply(sets, function(set) paste(groups_are(fit, set), "linked without a gap."), "")
  }
  paste0(
    paste(borders, collapse = " "), " A ", sample_noun(fit), " at such a border could go either ",
    "way. That does not show that the groups are the same, or that one turns into another."
  )
}

# A group with under this share of the samples is rare, by the usual convention for types of cells.
most_rare_share <- 0.05

# The uncertain groups that are rare, and that a gap parts from all others.
rare_groups <- function(fit) {
  if (is.null(fit[["resamples"]])) {
    return(NULL)
  }
  shares <- proportions(tabulate(cluster_numbers(fit, "samples"), n_biclusters(fit)))
  which(
    group_verdicts(fit)$verdict == "uncertain" & shares < most_rare_share &
      rowSums(fit$resamples$valleys > most_valley) == 0
  )
}

# A large group keeps a high Jaccard index when it takes in a small one, so its verdict hides that.
# A row for each uncertain `guest` that is lost in a larger `host`, so many `times` that this alone
# would keep it from coming back. The most frequent are first.
frequent_joins <- function(fit) {
  again <- fit$resamples$again
  verdicts <- group_verdicts(fit)$verdict
  guests <- which(verdicts == "uncertain")
  if (is.null(again) || length(guests) == 0) {
    return(NULL)
  }
  labels <- unname(cluster_numbers(fit, "samples"))
  sizes <- tabulate(labels, length(verdicts))
  known <- which(labels > 0 & !is.na(rowSums(again)))
  times <- Reduce(`+`, lapply(as_columns(again[known, , drop = FALSE]), function(own) {
    homes <- max.col(label_counts(labels[known], own, length(verdicts), max(own)), "first")
    outer(homes[guests], homes, "==") * 1L
  })) * outer(sizes[guests], sizes, "<")
  joins <- data.frame(
    guest = guests, host = max.col(times, "first"), times = apply(times, 1, max)
  )
  joins <- joins[joins$times > (1 - least_jaccard) * ncol(again), ]
  joins[order(-joins$times), ]
}

describe_joins <- function(fit) {
  joins <- frequent_joins(fit)
  if (NROW(joins) == 0) {
    return(NULL)
  }
  labels <- bicluster_labels(fit)
  said <- sprintf(
    "Group %s takes in group %s in %d of %d resamples%s.", labels[joins$host], labels[joins$guest],
    joins$times, ncol(fit$resamples$again),
    ifelse(joins$guest %in% rare_groups(fit), "", ", so the two may be one group")
  )
  others <- utils::tail(joins$guest, -most_named_pairs)
  c(
    utils::head(said, most_named_pairs),
    if (length(others) > 0) paste(groups_are(fit, sort(others)), "often taken in too.")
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

# The cuts that a summary shows: the reported one, and a few finer. Where latent classes were
# compared, the tree's tests decided nothing.
shown_cuts <- function(fit) {
  table <- model_table(fit)
  shown <- c("k", "selected", "support", "explained")
  if (any(!is.na(table[["bic"]]))) {
    table <- table[!is.na(table$bic) | table$selected, ]
    shown <- c("k", "selected", "log_evidence", "posterior", "bic", "entropy")
  }
  list(table = table[intersect(shown, names(table))], most = n_biclusters(fit) + 4)
}

groups_sureness <- function(fit) {
  if (n_biclusters(fit) > 1) {
    default_k <- fit$parameters$default_k
    return(c(
      if (is.numeric(fit$settings[["k"]]) && n_biclusters(fit) != default_k) {
        paste0("That number of groups was asked for; the default is ", default_k, ".")
      },
      describe_close_call(fit), describe_verdicts(fit), describe_advice(fit), describe_cut(fit),
      describe_split_layers(fit)
    ))
  }
  if (fit$parameters$default_k > 1) {
    return(paste0("One group was asked for; the default is ", fit$parameters$default_k, "."))
  }
  c(
    paste0("The ", sample_noun(fit), "s are no more clustered than data without groups are."),
    if (fit$parameters$n_strong > 0) "They do vary along smooth gradients."
  )
}

groups_methods <- function(fit) {
  k <- count_of(n_biclusters(fit), "group")
  paste0(
    if (has_own_labels(fit)) {
      paste0(
        "The ", k, " were given as labels, and were compared with a search that did not see them."
      )
    } else if (!is.null(fit$parameters$classes)) {
      paste0(
        "Latent classes were fitted by the Bayesian biclustering of Yan, Wu, Li and Liu (2022), ",
        "with ", k,
        if (is.null(fit$settings[["k"]])) " chosen by the marginal likelihood", "."
      )
    } else {
      paste0(
        "Samples were split recursively in ",
        if (is.null(fit$schema$places)) {
          count_of(chosen_model(fit)$n_factors, "principal component")
        } else {
          paste("a given embedding of", count_of(ncol(fit$schema$places), "component"))
        },
        ". Each split was tested at the 5% level against simulated data with the same ",
        "covariance and one mode. ",
        if (is.numeric(fit$settings[["k"]])) {
          "The tree was cut at the number of groups that we chose"
        } else {
          paste(
            "A supported split was kept if a gap parted its sides, or if their samples were rarely",
            "each other's nearest neighbours"
          )
        },
        if (!is.null(fit$parameters$fine)) {
          ". Each group was then searched with its own features, while its parts came back"
        },
        ", which gave ", k, "."
      )
    },
    if (!is.null(fit$parameters$nest)) " A group was then divided by the same method, on its own.",
    if (!is.null(fit[["resamples"]])) {
      sprintf(
        paste(
          " The search was repeated on %d resamples of %g%% of the samples. A group was called",
          "distinct if its mean Jaccard index there, less two standard errors, reached %g, and if",
          "the density between it and every other group fell below %g%% of the lower peak."
        ),
        ncol(fit$resamples$jaccards), 100 * resampled_share, least_jaccard, 100 * most_valley
      )
    }
  )
}

# Which of the user's groups to merge or divide.
describe_advice <- function(fit) {
  if (!has_own_labels(fit)) {
    return(NULL)
  }
  divisible <- fit$parameters$divisible
  valleys <- fit$resamples$valleys
  is_lost <- group_verdicts(fit)$verdict == "uncertain"
  # Two groups are one if no dip parts them, or if only a shallow one does and neither comes back.
  is_one <- valleys > most_fine_valley |
    (valleys > most_merged_valley & outer(is_lost, is_lost, "&"))
  sets <- split(seq_along(is_lost), linked_sets(ifelse(is_one, col(is_one), row(is_one))))
  c(
    vapply(unname(sets[lengths(sets) > 1]), function(set) {
      paste(
        groups_are(fit, set, c("", "look")),
        "like one group. To merge them, use merge_biclusters()."
      )
    }, ""),
    if (length(divisible) > 0) {
      paste(
        groups_are(fit, divisible, c("has", "each have")),
        "a gap inside. To divide a group, use subcluster()."
      )
    }
  )
}
