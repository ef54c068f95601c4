#' Hierarchical Bayesian biclustering
#'
#' @description
#' Splits the samples in two, then splits the parts, for as long as the evidence supports it (Yan,
#' Wu, Li and Liu 2022, section 3.3). Each split is a [fit_bbc2()] with K = 2 on its own samples, so
#' it selects its own features, and finds differences too small to show beside the larger ones.
#'
#' With t leaves and q = `split_prior`, the leaf with the highest Bayes factor is split if that
#' factor times q / (1 - q) exceeds t. The tree has at most 250 leaves.
#'
#' The model takes features and samples to be independent. Linked features or related samples give
#' a large Bayes factor to a cut through a single group. So a node's samples are also scored in five
#' folds, each by the other four. The *separation* is the distance between the sides' mean log odds,
#' in standard deviations within a side; halving one normal group gives 2.65. A split needs
#' `min_separation`, unless 95% of each side's samples come back to it. A strong gradient scores
#' about 2.8, and so is still cut.
#'
#' @section What is reported:
#' The biclusters are the leaves. A feature's probability for a leaf is its highest in the splits
#' above that leaf. A sample's is the product of its probabilities at those splits. `predict()`
#' sends new samples down the tree.
#'
#' [model_table()] has a row for the tree after each split, and one for the best split that was not
#' made. Its `log_evidence` is that of one cluster plus the splits' log Bayes factors.
#' [tree_splits()] describes the splits, and [cut_tree()] undoes the later ones.
#'
#' If a node's best split would leave fewer than `min_size` samples on one side, those samples are
#' held out and the node is fitted again, up to three times. They then join the likelier side.
#'
#' @inheritSection fit_bbc1 Data
#' @inheritParams fit_bbc1
#' @param split_prior A number between 0 and 1: the prior probability that the tree grows by one
#'   more split.
#' @param min_size A whole number or `NULL`: the fewest samples in a leaf. `NULL` is the square root
#'   of the number of samples, at most 50, and at least 2.
#' @param min_separation A number: see above. With 0, the paper's rule alone decides.
#' @param sweeps A whole number or `NULL`: the sweeps of each chain at a node, burn-in included.
#'   `NULL` is a third of what [fit_bbc2()] takes.
#' @param chains A whole number: the chains at each node, each from its own start.
#' @param BPPARAM `NULL`, or a BiocParallel back end to spread the chains over.
#' @return A fit of class `hbbc_fit` and `bicluster_fit`. Given as `k` to [fit_bbc1()] or
#'   [fit_bbc2()], it starts their search at its number of leaves.
#' @references
#' Yan, Wu, Li and Liu (2022). Bayesian bi-clustering methods with applications in computational
#' biology.
#' @examples
#' sim <- simulate_biclusters("bbc2", n_samples = 90, n_features = 300, k = 3, seed = 1)
#' fit <- fit_hbbc(sim$x, sweeps = 90, seed = 1)
#' fit
#' tree_splits(fit)
#' table(cut_tree(fit, 2), sample_clusters(sim$truth))
#' plot(fit, "tree")
#' @export
fit_hbbc <- function(x, family = NULL, split_prior = 0.05, min_size = NULL, feature_prior = 0.1,
                     concentration = NULL, ..., min_separation = 2.75, sweeps = NULL,
                     burn_in = NULL, thin = 1, chains = 2, evidence = c("chib", "frequency"),
                     size_factors = NULL, assay = NULL, seed = NULL,
                     threads = getOption("bayesbiclust.threads", 2),
                     progress = interactive(),
                     BPPARAM = NULL, # nolint: object_name_linter.
                     checkpoint = NULL, keep_data = TRUE, prepare = FALSE, share_prior = NULL,
                     covariates = NULL) {
  fit_model("hbbc")
}

check_hbbc <- function(data, split_prior, min_size, feature_prior, concentration, min_separation,
                       sweeps, burn_in, thin, chains, evidence, share_prior, given) {
  min_size <- min_size %||% min(max(floor(sqrt(data$n_samples)), 2), 50)
  sweeps <- sweeps %||% sweeps_after(burn_in, usual_sweeps(data) %/% 3)
  concentration <- usual_concentration(data, concentration, given)
  c(bbc_model("bbc2", data, feature_prior, 0, concentration, share_prior), list(
    sampler = bbc_sampler(sweeps, burn_in, thin, chains, evidence),
    growth = list(
      split_prior = check_chance(split_prior), min_size = check_whole(min_size),
      min_separation = check_between(min_separation, 0, 1000)
    )
  ))
}

run_hbbc <- function(data, model, run) {
  check_bbc_memory(model, 2, run$threads)
  check_for_gradients(hbbc_result(grow_tree(model, model$growth, run), model), data, run)
}

# Split s divides the leaf `leaf`: its first side keeps that number, and its second gets s + 1.
# Returns the `splits`, the samples' `labels`, and the best split that was `declined`, or NULL.
grow_tree <- function(model, settings, run) {
  labels <- rep(1L, model$data$n_samples)
  splits <- list()
  reach <- list(rep(1, model$data$n_samples))
  propose <- function(leaf) {
    node_run <- replace(run, "seed", (run$seed + 2^20 * leaf + 2^10 * length(splits)) %% 2^32)
    list(propose_split(model, which(labels == leaf), reach[[leaf]], settings$min_size, node_run))
  }
  proposals <- propose(1L)
  repeat {
    log_factors <- vapply(proposals, function(one) one$log_bayes_factor %||% -Inf, 0)
    n_leaves <- length(proposals)
    is_probable <- log_factors + stats::qlogis(settings$split_prior) > log(n_leaves)
    is_clear <- vapply(proposals, holds_up, NA, settings$min_separation)
    is_supported <- any(is_probable & is_clear)
    leaf <- order(!(is_probable & is_clear), -log_factors)[1]
    if (!is_supported || n_leaves == limits$clusters) break
    split <- c(proposals[[leaf]], list(leaf = leaf))
    splits <- c(splits, list(split))
    labels[split$samples[split$sides == 2]] <- n_leaves + 1L
    reach[c(leaf, n_leaves + 1L)] <- asplit(c(reach[[leaf]]) * split$probabilities, 2)
    proposals[c(leaf, n_leaves + 1L)] <- c(propose(leaf), propose(n_leaves + 1L))
  }
  if (is_supported) {
    caution("edge", c(
      "The tree stopped at its limit of {limits$clusters} leaves.",
      i = "Raise {.arg min_size}, or fit a part of the samples."
    ))
  }
  report_overlapping(proposals[is_probable & !is_clear], settings$min_separation)
  list(splits = splits, labels = labels, declined = proposals[[leaf]])
}

report_overlapping <- function(splits, min_separation) {
  if (length(splits) > 0) {
    tell("separation", c(
      i = "Leaving out {count_of(length(splits), 'split')} that the evidence supports, since the
           sides overlap: the best separation is {signif(max(pluck(splits, 'separation')), 3)},
           and {min_separation} is needed.",
      " " = "To keep such splits, lower {.arg min_separation}."
    ))
  }
}

# A few close relatives or outliers can be a node's best split, and hide the next best.
most_refits <- 3

# The best split of `samples` into sides of at least `min_size`, or NULL. `reach` holds every
# sample's probability of this node.
propose_split <- function(model, samples, reach, min_size, run) {
  fitted <- samples
  for (attempt in 0:most_refits) {
    if (length(fitted) < 2 * min_size) break
    node <- model_of_samples(model, fitted)
    split <- fit_split(node, replace(run, "seed", run$seed + attempt))
    sizes <- tabulate(split$labels, 2)
    if (min(sizes) >= min_size) {
      split <- c(split, cross_validate(node, split$labels, split$weights, run))
      return(complete_split(split, model, samples, fitted, reach))
    }
    if (min(sizes) == 0 || split$log_bayes_factor < 0) break
    fitted <- fitted[split$labels == which.max(sizes)]
  }
  NULL
}

fit_split <- function(model, run) {
  search <- search_bbc(model, 2L, run)
  posterior <- bbc_posterior(search, model, 2L)
  evidence <- search$summaries
  c(posterior[c("labels", "probabilities", "features", "table", "weights")], list(
    parameters = estimate_mixture(
      model, posterior$labels, posterior$features, 2L, posterior$weights,
      shares = posterior$probabilities
    ),
    log_bayes_factor = evidence$log_evidence - search$log_reference, se = evidence$se,
    reliable = evidence$reliable
  ))
}

# compare_odds() of each sample's log odds of the sides in cross-validation.
cross_validate <- function(model, labels, weights, run) {
  core <- bbc_core(model)
  split <- list(k = 2L, labels = labels, weights = weights[core$set_positions], log_joint = 0)
  compare_odds(cpp_bbc_held_out(split, core, n_folds = 5, run[c("seed", "threads")]), labels)
}

# Skewed odds can have a low separation and yet no overlap.
holds_up <- function(split, min_separation) {
  !is.null(split) && (split$separation >= min_separation || split$recovery >= 0.95)
}

# Gives all samples of the data their `probabilities` of either side, and the node's their `sides`.
complete_split <- function(split, model, samples, fitted, reach) {
  probabilities <- matrix(0.5, model$data$n_samples, 2)
  others <- setdiff(union(samples, which(reach > 1e-12)), fitted)
  if (length(others) > 0) {
    data <- select_samples(model$data, others)
    probabilities[others, ] <- column_probabilities(split$parameters, data)[, 1:2]
  }
  sides <- replace(max.col(probabilities, "first"), fitted, split$labels)
  probabilities[fitted, ] <- split$probabilities
  split$labels <- NULL
  utils::modifyList(
    split, list(samples = samples, sides = sides[samples], probabilities = probabilities)
  )
}
