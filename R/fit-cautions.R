# The technical causes that line up with a fit's groups. Its `cautions` have a row for each
# `bicluster` and `cause`, with the `parents` of doublets or the `features` that a group rests on.

# For each cause, what is so of the groups, and the remedy.
caution_words <- list(
  `low depth` = c(
    "far fewer detected features than the rest, as near-empty droplets and some small cells have",
    "Check the depths with sample_checks(), and leave out the samples that are too shallow."
  ),
  `missing cells` = c(
    "far more missing cells than the rest",
    "Check whether a batch or a panel is the cause, and give that as `covariates`."
  ),
  `damaged cells` = c(
    "mostly damaged cells, with many mitochondrial counts",
    "Leave out the cells that sample_checks() calls damaged, and fit again."
  ),
  doublets = c(
    "mostly cells that look like doublets",
    "Leave out the cells that sample_checks() calls doublets, and fit again."
  ),
  replicates = c(
    "mostly samples that look like replicates or duplicates of each other",
    "Keep one sample of each subject, or their mean: sample_checks() names them."
  ),
  relatives = c(
    "mostly close relatives or duplicates",
    "Keep one person of each family: sample_checks() names them."
  ),
  `spike-ins` = c(
    "markers that are mainly spike-ins", "Give the spike-ins as `exclude`, and fit again."
  ),
  `sex chromosomes` = c(
    "markers that are mainly on the sex chromosomes",
    "To look past sex, give those features as `exclude`, or sex as `covariates`."
  )
)

# A group lines up with a trait if over this share of its samples have it.
least_lined_up <- 0.5

# A group is shallow with under this share of the usual detected features. Small cells such as
# platelets have about a third.
most_shallow_share <- 0.2

# A sample lacks much more if it misses this share of the features more than the fullest do.
least_missing_excess <- 0.2

# The doublets of a group are judged by so many cells, and as many simulated ones.
group_checked_cells <- 500

# The fit with its `cautions`, which are also said. A refit of prepared data is not checked.
with_cautions <- function(fit) {
  if (fit$data$is_prepared) {
    return(fit)
  }
  fit$cautions <- rbind(caution_rows(integer(), character()), if (n_biclusters(fit) > 1) {
    rbind(cautions_of_samples(fit), cautions_of_features(fit))
  })
  sentences <- describe_cautions(fit)
  if (length(sentences) > 0) {
    tell(
      "caution",
      stats::setNames(sprintf("{sentences[%d]}", seq_along(sentences)), rep("!", length(sentences)))
    )
  }
  fit
}

caution_rows <- function(biclusters, cause, details = vector("list", length(biclusters))) {
  list2DF(
    list(
      bicluster = unname(biclusters), cause = rep(cause, length(biclusters)),
      details = unname(details)
    )
  )
}

cautions_of_samples <- function(fit) {
  are_cells <- any(fit$recipe$kinds %in% cell_kinds)
  rows <- checked_rows(fit, if (are_cells) group_checked_cells else most_checked_samples)
  raw <- fit_data(fit, prepared = FALSE, rows = rows)
  clusters <- unname(fit$samples$clusters[rows])
  groups <- factor(clusters, seq_len(n_biclusters(fit)))
  mostly <- function(has_trait) which(tapply(has_trait, groups, mean) > least_lined_up)
  totals <- sample_totals(raw)
  missing <- totals$missing / n_typed(raw)
  lacks_more <- missing > stats::quantile(missing, 0.1) + least_missing_excess
  is_assay <- !anyNA(totals$depth) && n_typed(raw) >= least_assay_features
  shallow <- if (is_assay) mostly(totals$detected < most_shallow_share * usual_detected(totals))
  # Where presence is evidence, a difference in it is a finding.
  lacking <- if (!"proteomics" %in% fit$recipe$kinds) {
    inside <- tapply(lacks_more, groups, sum)
    sizes <- tabulate(groups, nlevels(groups))
    which(inside / sizes - (sum(lacks_more) - inside) / (length(rows) - sizes) > least_lined_up)
  }
  rbind(
    caution_rows(c(integer(), shallow), "low depth"),
    caution_rows(c(integer(), lacking), "missing cells"),
    caution_rows(mostly(are_damaged(mitochondrial_shares(raw), clusters > 0)), "damaged cells"),
    if (are_cells) {
      doublet_cautions(fit, raw, clusters, totals$depth)
    } else if (n_typed(raw) >= least_assay_features) {
      family_cautions(fit, raw, groups, originals_of(raw, totals))
    }
  )
}

family_cautions <- function(fit, raw, groups, originals) {
  related <- related_samples(fit, apply_recipe(fit$recipe, raw), originals)
  if (!is.null(related)) {
    is_own <- originals == seq_along(originals)
    caution_rows(
      which(tapply(!is.na(related[is_own]), groups[is_own], mean) > least_lined_up),
      if ("genotypes" %in% fit$recipe$kinds) "relatives" else "replicates"
    )
  }
}

# Doublets have nothing that their parents lack: their squared excess over both is under this share
# of the squared distance between them.
most_own_excess <- 0.03

is_mere_mixture <- function(fit, group, pair) {
  means <- searched_means(fit)
  excess <- pmax(means[, group] - pmax(means[, pair[1]], means[, pair[2]]), 0)
  is_marker <- fit$features$hard[fit$parameters$map$owners, c(group, pair), drop = FALSE]
  sum(excess[is_marker[, 1]]^2) <
    most_own_excess * sum((means[, pair[1]] - means[, pair[2]])[rowSums(is_marker) > 0]^2)
}

# The searched columns x groups: each group's weighted mean, less that of all samples.
searched_means <- function(fit) {
  map <- fit$parameters$map
  shares <- proportions(colSums(fit$samples$hard))
  excess <- fit$features$factors[map$owners, seq_along(shares), drop = FALSE]
  t(t(excess) * (1 - shares)) * map$weights
}

# A group that is really between two others is no deeper than they are.
doublet_cautions <- function(fit, raw, clusters, depths) {
  if (n_biclusters(fit) < 3 || anyNA(depths)) {
    return(NULL)
  }
  map <- fit$parameters$map
  scores <- place_samples(map, apply_recipe(fit$recipe, raw))$scores
  reference <- doublet_reference(fit, raw, scores, clusters, map, length(clusters))
  found <- score_doublets(reference, scores, raw)
  parents <- lapply(seq_len(n_biclusters(fit)), function(group) {
    flagged <- which(clusters == group & found$score > least_score_in_group)
    if (length(flagged) <= least_lined_up * sum(clusters == group)) {
      return(NULL)
    }
    pairs <- found$parents[flagged, , drop = FALSE]
    kinds <- combinations_of(as_columns(pairs), length(flagged))
    pair <- pairs[match(which.max(tabulate(kinds)), kinds), ]
    depth_of <- function(one) stats::median(depths[clusters == one])
    is_deeper <- depth_of(group) > mean(vapply(pair, depth_of, 0))
    if (!group %in% pair && is_deeper && is_mere_mixture(fit, group, pair)) pair
  })
  caution_rows(which(lengths(parents) > 0), "doublets", parents[lengths(parents) > 0])
}

# Two groups are parted by some features if those hold most of their so many largest differences.
largest_differences <- 20

cautions_of_features <- function(fit) {
  map <- fit$parameters$map
  k <- n_biclusters(fit)
  means <- searched_means(fit)
  names <- own_names(fit$schema)[map$owners]
  rests_on <- function(what, cause) {
    is_known <- is_feature_of(what, names)
    if (!any(is_known) || mean(is_known) > least_lined_up) {
      return(NULL)
    }
    features <- lapply(seq_len(k), function(group) {
      for (other in seq_len(k)[-group]) {
        squares <- (means[, group] - means[, other])^2
        top <- utils::head(order(-squares), largest_differences)
        if (sum(squares[top][is_known[top]]) > least_lined_up * sum(squares[top])) {
          return(map$owners[top[is_known[top]]])
        }
      }
    })
    caution_rows(which(lengths(features) > 0), cause, features[lengths(features) > 0])
  }
  rbind(rests_on("spikes", "spike-ins"), rests_on("sex", "sex chromosomes"))
}

# For tidy(): each group's causes, or NA if the fit's samples were not checked.
caution_column <- function(fit) {
  cautions <- fit[["cautions"]]
  groups <- factor(cautions$bicluster, seq_len(n_biclusters(fit)))
  if (is.null(cautions)) {
    return(rep(NA_character_, nlevels(groups)))
  }
  unname(vapply(split(cautions$cause, groups), toString, ""))
}

# For each cause, a sentence and its remedy.
describe_cautions <- function(fit) {
  cautions <- fit[["cautions"]]
  labels <- bicluster_labels(fit)
  vapply(unique(cautions$cause), function(cause) {
    own <- cautions[cautions$cause == cause, ]
    details <- if (cause == "doublets") {
      pairs <- vapply(own$details, function(pair) paste(labels[pair], collapse = " and "), "")
      paste0(" of groups ", paste(pairs, collapse = ", and of "))
    } else if (any(lengths(own$details) > 0)) {
      paste0(", such as ", list_some(fit$schema$feature_names[unique(unlist(own$details))], 4))
    }
    paste0(
      groups_are(fit, own$bicluster, c("has", "have")), " ", caution_words[[cause]][1], details,
      ". ",
      caution_words[[cause]][2]
    )
  }, "", USE.NAMES = FALSE)
}

# What print and the report say of the samples that the search left out.
describe_left_out <- function(fit) {
  is_empty <- fit$schema$near_empty
  if (any(is_empty)) {
    paste0(
      "The search left out ", count_of(sum(is_empty), "near-empty sample"), ", and ",
      with_commas(sum(fit$samples$clusters[is_empty] > 0)),
      " could be put in a group. Use sample_checks() to find them and leave them out."
    )
  }
}
