#' How well each bicluster comes back when the samples are drawn again
#'
#' For any fit but one of groups, this splits the samples in two at random, and fits each half
#' alone. A real bicluster is found in both. One that is an accident of the noise is not, since the
#' halves share no cell.
#'
#' A fit of [fit_groups()] has the `stability` of each group already, in [tidy()]. This works it out
#' again in the same way, from `splits` new resamples of 80% of the samples, and adds the Jaccard
#' index of the markers as `feature_agreement`. A group `comes_back` by the rule in [fit_groups()].
#' A fit at the fine level, or of groups that you labelled, merged or divided, keeps the resamples
#' that it has.
#'
#' @section The score of two halves:
#' Each half's fit also predicts the other half's samples, so it has a version of the bicluster on
#' all of them: its bicluster that is most like it. Two versions agree on a side by the correlation
#' of their memberships (phi), which is 0 for chance and counts as 0 below it. Each side takes the
#' worst of three pairs: the fit with either half, and the halves with each other.
#'
#' A split scores the samples' agreement times the square root of the features', since half of the
#' samples select fewer of the weak features. If the bicluster holds all of one side, the other side
#' stands in for it. If it holds all of both, or nothing of one, it scores 0.
#'
#' A bicluster comes back if it scores 0.6 or more, and a message names those that do not.
#' `docs/findings.md` in the package's sources has the scores of planted biclusters and of noise.
#' Where biclusters share their samples, as in the block model and MFA, it also names the clusters
#' of samples that agree by less than 0.6.
#'
#' A bicluster that needs all of the samples to be found also scores low. A stable one need not be
#' biology: a batch comes back too, and so does a cut through a strong gradient.
#'
#' @section The refits:
#' They have the fit's settings and its [preparation], and keep to the model that it chose: K, G,
#' and MFA's model and groups. HBBC, SSLB, and GBC without `k` find their own numbers. The halves
#' share the samples of each cluster evenly. For a query's modules the samples are data sets.
#'
#' The refits' messages and warnings are not shown. A split whose refit fails scores 0, with one
#' warning for all.
#'
#' @inheritParams fit_bbc1
#' @param fit A fit of at least 4 samples.
#' @param splits A whole number: the random splits, each of which takes two fits, or the resamples.
#' @param data The fitted data, needed only after `keep_data = FALSE`.
#' @param BPPARAM `NULL`, or a BiocParallel back end to spread the splits over.
#' @return A data frame with a row for each `bicluster`: its `stability` from 0 to 1, which is the
#'   mean score of the splits; that mean's standard error `se`; the mean `sample_agreement` and
#'   `feature_agreement`, which are `NA` for a side that it holds whole; and whether it
#'   `comes_back`. `plot()` draws that table, and `autoplot()` returns the ggplot.
#' @examples
#' sim <- simulate_biclusters("bbc1", n_samples = 100, n_features = 200, k = 3, seed = 1)
#' stability(fit_bbc1(sim$x, k = 3, sweeps = 90, seed = 1), splits = 3, seed = 1)
#'
#' set.seed(1)
#' noise <- matrix(rnorm(60 * 40), 60)
#' plot(stability(fit_lbm(noise, k = 2, g = 2, engine = "vem", seed = 1), splits = 3, seed = 1))
#' @export
stability <- function(fit, splits = 10, ..., data = NULL, seed = NULL,
                      threads = getOption("bayesbiclust.threads", 2), progress = interactive(),
                      BPPARAM = NULL) { # nolint: object_name_linter.
  check_no_extras(...)
  fit <- check_fit(fit)
  n <- fit_dim(fit)[1]
  splits <- check_whole(splits, max = limits$chains)
  run <- run_settings(seed, threads, progress, BPPARAM)
  if (n < least_halved) {
    fail("input", c(
      "Two halves need at least {least_halved} samples, or data sets for modules, and this fit has
       {n}.",
      i = "Use {.fn top_features} and the probabilities to judge its biclusters."
    ))
  }
  resample <- spec_of(fit)$resample
  if (!is.null(resample)) {
    table <- resampled_stability(fit, resample(fit, data, splits, run))
    return(as_stability_table(table, least_jaccard))
  }
  refits <- refit_halves(fit, data, splits, run)
  report_failed_splits(refits$errors, splits)
  table <- refits$table
  report_unstable(fit, table)
  as_stability_table(table, least_stability)
}

resampled_stability <- function(fit, found) {
  scores <- stability_of(found$jaccards)
  data.frame(
    bicluster = shown_numbers(seq_len(n_biclusters(fit)), fit), scores[c("stability", "se")],
    sample_agreement = scores$stability, feature_agreement = rowMeans(found$features),
    comes_back = scores$comes_back
  )
}

# In the benchmark of docs/findings.md, biclusters forced on noise score far below this, and
# planted ones that half of the samples can show score above it.
least_stability <- 0.6

comes_back <- function(scores) scores >= least_stability

# The `table` of stability(), and the `errors` of the refits that failed.
refit_halves <- function(fit, data, splits, run) {
  eligible <- fit$tested
  job <- list(
    plan = refit_plan(fit, data), eligible = eligible,
    members = list(
      samples = unname(sample_membership(fit)),
      features = unname(feature_membership(fit))[eligible, , drop = FALSE]
    )
  )
  results <- if (n_biclusters(fit) > 0) {
    tasks <- draw_splits(cluster_numbers(fit, "samples"), splits, run$seed)
    run_tasks(score_splits, tasks, job, run, "Refitting halves", splits)
  }
  by_split <- function(name) matrix(as.double(pluck(results, name)), ncol = splits)
  scores <- by_split("score")
  table <- data.frame(
    bicluster = shown_numbers(seq_len(n_biclusters(fit)), fit), stability = rowMeans(scores),
    se = vapply(asplit(scores, 1), stats::sd, 0) / sqrt(splits),
    sample_agreement = rowMeans(by_split("samples")),
    feature_agreement = rowMeans(by_split("features")), comes_back = comes_back(rowMeans(scores))
  )
  list(table = table, errors = pluck(results, "error"))
}

# Each cluster of samples' agreement, in the best of its biclusters. One of all samples has 1.
cluster_agreement <- function(fit, table) {
  agreement <- replace(table$sample_agreement, is.na(table$sample_agreement), 1)
  vapply(split(agreement, side_columns(fit$samples)), max, 0, USE.NAMES = FALSE)
}

# A table of stability() that was saved or made by hand may have only the scores.
came_back_in <- function(table) table[["comes_back"]] %||% comes_back(table[["stability"]])

# Sentences that name what does not come back, or NULL. One group of all samples is no finding.
describe_unstable <- function(fit, table) {
  lost <- bicluster_numbers(table)[which(!came_back_in(table))]
  if (length(lost) == 0 || (n_biclusters(fit) == 1 && all(sample_membership(fit)))) {
    return(NULL)
  }
  name <- function(noun, labels) {
    is_one <- length(labels) == 1
    paste0(
      noun, if (!is_one) "s", " ", and_list(labels),
      if (is_one) " does" else " do", " not come back"
    )
  }
  has_clusters <- !is.null(fit$samples$columns) && !is.null(table[["sample_agreement"]]) &&
    identical(as.integer(bicluster_numbers(table)), seq_len(n_biclusters(fit)))
  clusters <- if (has_clusters) which(!comes_back(cluster_agreement(fit, table)))
  c(
    paste0(name(headings_of(finding_noun(fit)), bicluster_labels(fit)[lost]), "."),
    if (length(clusters) > 0) paste0(name("Sample cluster", clusters), ", with any features.")
  )
}

report_unstable <- function(fit, table) {
  sentences <- describe_unstable(fit, table)
  if (length(sentences) > 0) {
    tell("stability", c(
      i = "{paste(sentences, collapse = ' ')}",
      " " = "Coming back takes a stability of {least_stability}. What scores less may be chance, or
             may need more than half of the samples to be found."
    ))
  }
}

# For a report.
describe_stability <- function(fit, table) {
  c(
    sprintf(
      "When halves of the data were fitted apart, %d of %d came back, with a stability of %s.",
      sum(came_back_in(table), na.rm = TRUE), nrow(table), paste(least_stability, "or more")
    ),
    describe_unstable(fit, table)
  )
}

# Each split has its two `halves`, and the `seeds` of their fits.
draw_splits <- function(clusters, splits, seed) {
  withr::local_seed(
    seed %% .Machine$integer.max,
    .rng_kind = "Mersenne-Twister", .rng_sample_kind = "Rejection"
  )
  n <- length(clusters)
  lapply(seq_len(splits), function(at) {
    dealt <- split(order(clusters, sample.int(n)), seq_len(n) %% 2)
    list(halves = lapply(dealt, sort), seeds = sample.int(.Machine$integer.max, 2))
  })
}

score_splits <- function(tasks, job, run) {
  refit <- function(rows, seed) {
    members <- suppressMessages(suppressWarnings(
      refit_members(job$plan, rows, seed, run$threads), classes = "bayesbiclust_warning"
    ))
    members$features <- members$features[job$eligible, , drop = FALSE]
    members
  }
  nothing <- lapply(job$members, function(side) side[, 0, drop = FALSE])
  lapply(seq_along(tasks), function(at) {
    result <- tryCatch(
      score_halves(job$members, Map(refit, tasks[[at]]$halves, tasks[[at]]$seeds)),
      bayesbiclust_error = function(error) {
        c(score_halves(job$members, list(nothing, nothing)), error = rlang::cnd_header(error))
      }
    )
    if (!is.null(run$report)) run$report(at)
    result
  })
}

# Each bicluster's `score` in one split, and the agreement of its `samples` and `features`.
# `members` and each of the `halves` have a logical matrix for each side.
score_halves <- function(members, halves) {
  # An empty bicluster is the match where a half has no other.
  halves <- lapply(halves, lapply, cbind, FALSE)
  is_whole <- lapply(members, function(side) colSums(!side) == 0)
  without_whole <- function(sides) {
    Map(function(side, is_whole) side * ifelse(is_whole, NA, 1), sides, is_whole)
  }
  with_fit <- lapply(halves, function(half) without_whole(Map(phi, members, half)))
  matches <- lapply(with_fit, function(sides) max.col(join_sides(sides), "first"))
  between <- Map(phi, halves[[1]], halves[[2]])
  worst <- lapply(c(samples = "samples", features = "features"), function(side) {
    of_half <- function(h) with_fit[[h]][[side]][cbind(seq_along(matches[[h]]), matches[[h]])]
    pmin(of_half(1), of_half(2), between[[side]][do.call(cbind, matches)])
  })
  c(worst, list(score = join_sides(worst)))
}

# A side that is NA takes the other's value.
join_sides <- function(sides) {
  either <- function(own, other) ifelse(is.na(own), ifelse(is.na(other), 0, other), own)
  either(sides$samples, sides$features) * sqrt(either(sides$features, sides$samples))
}

# The correlations of the columns of two logical matrices, or 0 where negative or undefined.
phi <- function(a, b) {
  n <- as.double(nrow(a))
  spread <- function(members) colSums(members) * (n - colSums(members))
  covariances <- n * crossprod(a, b) - outer(colSums(a), colSums(b))
  ifelse(covariances > 0, pmin(covariances / sqrt(outer(spread(a), spread(b))), 1), 0)
}

report_failed_splits <- function(errors, splits) {
  if (length(errors) > 0) {
    caution("refit", c(
      "In {length(errors)} of {count_of(splits, 'split')} a refit failed, which scores 0.",
      x = "The first error was: {errors[1]}",
      i = "Half of the samples may be too few for this model."
    ))
  }
}
