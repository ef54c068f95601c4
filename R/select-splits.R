# Which splits of a node are supported, and which of those the default cut keeps. A `node` is as
# from search_nodes().

# The support that a split needs. Data with one mode reach it at most one time in twenty.
least_support <- 0.95

# How the two tests share that risk. Real groups more often show as clusters than as a clean gap.
risk_shares <- c(clustering = 0.8, gap = 0.2)

# Among thousands of samples a slight dip is significant too. A gap has at most this share of the
# density beside it.
most_gap_density <- 0.4

# Supported clusters without a gap are reported apart if their samples have under this share of the
# neighbours in each other that chance would give them. That is modularity at the resolution that is
# usual for cells (Reichardt and Bornholdt 2006), and it keeps the default at the main groups.
most_mixing <- 0.5

# Halves of one mode lie 2.7 to 3.5 standard deviations apart, from a normal one to a flat one.
least_separation <- 4

clustering_p <- function(node) {
  if (!isTRUE(node$n_draws >= 2)) {
    return(1)
  }
  stats::pt(node$clustering / sqrt(1 + 1 / node$n_draws), node$n_draws - 1, lower.tail = FALSE)
}

# The evidence is a log likelihood ratio, so its upper tail is exponential, with a scale of about 1.
# That carries the draws, which ascend, beyond their highest.
gap_p <- function(gap, chance_gaps) {
  if (gap$depth < 1 - most_gap_density) {
    return(1)
  }
  if (length(chance_gaps) == 0) {
    return(min(exp(stats::qchisq(0.95, 1) - gap$evidence), 1))
  }
  place <- 1 + 0.75 * (length(chance_gaps) - 1)
  around <- chance_gaps[c(floor(place), ceiling(place))]
  upper <- around[1] + place %% 1 * (around[2] - around[1])
  if (gap$evidence <= upper) {
    return(mean(chance_gaps >= gap$evidence))
  }
  exp((upper - gap$evidence) / max(mean(chance_gaps[chance_gaps >= upper]) - upper, 0.7)) / 4
}

# The node's split: its `sides`, its `support`, and whether it `has_gap`. The split by variance
# comes first, unless it has no gap and another has a better supported one.
best_split <- function(node) {
  risks <- c(
    clustering = clustering_p(node) / risk_shares[["clustering"]],
    own = gap_p(node$own_gap, node$chance_gaps) / risk_shares[["gap"]],
    other = gap_p(node$best_gap, node$chance_gaps) / risk_shares[["gap"]]
  )
  is_clear <- risks <= 1 - least_support
  takes_other <- !is_clear[["own"]] &&
    (is_clear[["other"]] || risks[["other"]] < min(risks[["clustering"]], risks[["own"]], 1))
  list(
    sides = if (takes_other) node$best_gap$sides else node$sides, support = 1 - min(risks, 1),
    has_gap = is_clear[["own"]] || is_clear[["other"]]
  )
}

# The most data sets that a test `draws`, and the most samples that are `merged` by Ward's method.
# The tests that decide the cut draw more, so that the seed rarely matters, and more again where a
# draw is cheap. Those of a resample are averaged over the resamples.
deciding_effort <- function(n) list(draws = round(clamp(1e5 / n, c(300, 2000))), merged = 1500)
describing_effort <- list(draws = 20, merged = 600)
resampling_effort <- function(n) list(draws = round(clamp(4000 / n, c(10, 60))), merged = 600)

# A gap parts two groups if the density between them falls under this share of the lower peak.
# Normal groups reach it at 4.9 standard deviations. Cell lines have 0.07, and the cuts of a path or
# of one cell line 0.24 or more.
most_valley <- 0.1

# From the held-out log `odds` of the `sides` 1 and 2: the `separation` of the sides' means in
# standard deviations, and the worse side's `recovery`, the share of its samples that come back.
compare_odds <- function(odds, sides) {
  first <- odds[sides == 1]
  second <- odds[sides == 2]
  spread <- stats::sd(c(first - mean(first), second - mean(second)))
  list(
    separation = max(mean(first) - mean(second), 0) / max(spread, 1e-10),
    recovery = min(mean(first > 0), mean(second < 0))
  )
}

describe_touching <- function(pairs, noun) {
  if (length(pairs) > 0) {
    named <- vapply(utils::head(pairs, 4), paste, "", collapse = " and ")
    paste0(
      "No clear gap parts ", noun, " ", paste(named, collapse = ", or "),
      if (length(pairs) > 4) paste0(", or ", count_of(length(pairs) - 4, "other pair")),
      ": they may be cuts of a gradient."
    )
  }
}

# A resample has this share of the samples, without replacement, since copies would make groups.
resampled_share <- 0.8

# Resamples are drawn from so many samples, and at least so many of each group. Beyond that, more
# samples hardly change which groups come back.
resampled_pool <- list(samples = 2000, in_group = 50)

# Sixteen resamples give a stability to within 0.05. Large data vary less, and cost more.
usual_resamples <- function(n) round(clamp(8000 / n, c(8, 16)))

# A group comes back if its mean Jaccard index, less two standard errors, reaches this (Hennig
# 2007).
least_jaccard <- 0.75

# `jaccards` is groups x resamples, with NA where a resample has no sample of a group.
stability_of <- function(jaccards) {
  n <- rowSums(!is.na(jaccards))
  stability <- without_missing(rowMeans(jaccards, na.rm = TRUE))
  se <- sqrt(rowSums((jaccards - stability)^2, na.rm = TRUE) / pmax(n - 1, 1) / pmax(n, 1))
  data.frame(stability, se, comes_back = stability - 2 * se >= least_jaccard)
}

# Each group's `verdict`, `nearest` group and `stability`. One group has only the last.
give_verdicts <- function(jaccards, valleys) {
  found <- stability_of(jaccards)
  nearest <- max.col(valleys, "first")
  verdict <- ifelse(
    valleys[cbind(seq_along(nearest), nearest)] > most_valley, "touching", "distinct"
  )
  verdict[!found$comes_back] <- "uncertain"
  is_judged <- rowSums(!is.na(jaccards)) > 0
  is_one <- nrow(valleys) == 1
  data.frame(
    verdict = replace(verdict, is_one | !is_judged, NA), nearest = replace(nearest, is_one, NA),
    stability = replace(found$stability, !is_judged, NA)
  )
}

# Among thousands of samples, the halves of any bent gradient come back. So the parts of the fine
# level must also have a dip between them, to at most this share of the lower peak.
most_fine_valley <- 0.9

# Two of the user's groups that do not come back are called one unless the density between them
# falls to this share. The halves of a cell line have 0.57 or more, and CD4 and CD8 T cells 0.34.
most_merged_valley <- 0.5

# The fine level searches many groups, each with less effort.
fine_resamples <- 8
dividing_effort <- list(draws = 60, merged = 1000)

# Latent classes are tried on tables of levels within these sizes. Three items are the fewest that
# identify two classes, and a table that needs more `classes` than this has gradients.
class_limits <- list(items = c(3, 50), levels = 300, samples = c(30, 20000), classes = 8)

# A model fits a table if the dependence that it leaves has a standard score under this.
most_leftover_dependence <- 3

# A trait is taken in place of classes only if its BIC is lower by this much, which is strong
# evidence (Kass and Raftery 1995).
trait_lead <- 6

# The prior chance that an item differs between the classes. A table's few items were chosen to, and
# under BBC's prior for assays a chain can stay where none does.
item_prior <- 0.5
