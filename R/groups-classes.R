# Narrow tables of levels, in which the groups may be latent classes: the items are independent
# within each. Where that fits, BBC1 gives the evidence for each number of classes, and their draws.
# It is reached as any caller reaches it, by its fitter.

suits_classes <- function(data, n) {
  part <- data$parts[[1]]
  is_within <- function(size, range) size >= range[1] && size <= range[2]
  length(data$parts) == 1 && !is.null(part$levels) && is.null(data$covariates) &&
    is_within(length(data$tested), class_limits$items) && is_within(n, class_limits$samples) &&
    sum(lengths(part$levels)) <= class_limits$levels
}

# NULL if neither classes nor one trait fit. Otherwise the `table` that compares the numbers of
# classes, and unless the trait fits best their `partition`, and BBC1's `fit`.
find_classes <- function(data, space, asked, settings, run) {
  if (!suits_classes(data, length(space$rows)) || ncol(space$scores) < 2 ||
    min(asked %||% 1) > class_limits$classes) {
    return(NULL)
  }
  own <- select_samples(data, space$rows)
  table <- level_table(own)
  models <- class_models(table, min(max(asked %||% 1), class_limits$classes), class_limits$classes)
  best <- which.min(pluck(models, "bic"))
  fits <- function(model) isTRUE(leftover_dependence(model, table) < most_leftover_dependence)
  compared <- class_table(models, table)
  if (best > 1 && is.null(asked)) {
    trait <- fit_trait(table)
    if (trait$bic + trait_lead < models[[best]]$bic) {
      return(if (fits(trait)) list(table = compared))
    }
  }
  if (best > class_limits$classes || !fits(models[[best]])) {
    return(NULL)
  }
  sampled <- sample_classes(own, seq_along(models), asked, run)
  if (is.null(sampled)) {
    return(NULL)
  }
  k <- n_clusters_of(sampled$fit)
  partition <- class_partition(sampled$fit, table, space)
  if (is.null(partition)) {
    return(NULL)
  }
  partition$support <- rev(cumsum(rev(sampled$table$posterior)))[seq_len(k)[-1]]
  drawn <- draw_resamples(partition$labels, usual_resamples(length(space$rows)), run$seed)
  resampler <- class_resampler(models, table, drawn, k, !is.null(asked))
  judged <- judge_partition(partition, drawn, resampler)
  list(
    partition = replace(judged, "prob", list(partition$prob)), fit = sampled$fit,
    table = cbind(compared, sampled$table[c("log_evidence", "se", "posterior", "reliable")])
  )
}

n_clusters_of <- function(fit) ncol(fit$samples$prob)

# Each model's BIC, and its `entropy` as it is usually given: 1 if every sample's class is certain.
class_table <- function(models, table) {
  entropy <- vapply(models, function(model) {
    doubt <- -sum(table$weights * model$posterior * log(pmax(model$posterior, 1e-300)))
    1 - doubt / sum(table$weights) / log(length(model$shares))
  }, 0)
  data.frame(bic = pluck(models, "bic"), entropy = replace(entropy, 1, NA))
}

# BBC1's `table` of the `candidates`, and its `fit` of the best of those, or of those `asked` for.
sample_classes <- function(data, candidates, asked, run) {
  fit_with <- function(k) {
    suppressMessages(classes = "bayesbiclust_message", suppressWarnings(
      spec_named("bbc1")$fitter(
        data, k, feature_prior = item_prior, share_prior = 1, seed = run$seed,
        threads = run$threads, progress = FALSE, keep_data = FALSE
      ),
      classes = "bayesbiclust_warning"
    ))
  }
  fit <- fit_with(candidates)
  table <- fit$models
  allowed <- intersect(asked %||% chosen_model(fit)$k, candidates)
  k <- allowed[which.max(table$log_evidence[allowed])]
  if (k != chosen_model(fit)$k) fit <- fit_with(k)
  if (n_clusters_of(fit) == k) list(fit = fit, table = table)
}

# The classes of BBC1's `fit`, numbered from the largest by their `order` there; or NULL if one is
# no sample's likeliest. Samples with the same answers share their probabilities.
class_partition <- function(fit, table, space) {
  prob <- unname(
    (rowsum(fit$samples$prob, table$pattern) / table$weights)[table$pattern, , drop = FALSE]
  )
  sizes <- tabulate(max.col(prob, "first"), ncol(prob))
  if (min(sizes) == 0) {
    return(NULL)
  }
  order <- order(-sizes)
  labels <- match(max.col(prob, "first"), order)
  valleys <- valleys_between(space, labels)
  list(
    labels = labels, prob = prob[, order, drop = FALSE], valleys = valleys, order = order,
    paths = merge_order(rowsum(space$points, labels), tabulate(labels), valleys)
  )
}

classes_result <- function(classes, space, data, settings, run) {
  partition <- classes$partition
  fit <- classes$fit
  space$redraws <- NULL
  tree <- split_further(tree_of_partition(partition, space), space, nrow(classes$table), run)
  result <- groups_result(
    without_later_support(tree), partition, space, data, settings, run, keeps_numbers = TRUE
  )
  # A class in the middle differs from no median of the others, so the markers are BBC1's.
  # They get the prior of any group's, under which an item with no evidence is no marker.
  log_odds <- stats::qlogis(pmin(unname(fit$features$prob[, partition$order, drop = FALSE]), 1))
  markers <- stats::plogis(log_odds - stats::qlogis(item_prior) + stats::qlogis(marker_prior$share))
  result$features[c("hard", "prob", "clusters")] <- new_side(
    without_missing(markers) > 0.5, markers, data$feature_names
  )
  result$tested <- data$tested
  fields <- c("sets", "prior", "log_likelihood", "df")
  result$parameters[fields] <- reorder_clusters(fit$parameters, partition$order)[fields]
  result$parameters[c("classes", "default_k")] <- list(TRUE, which.max(classes$table$posterior))
  if (tree$k > 1) {
    draws <- matrix(rename_draws(fit$sampling$draws, partition$order), length(space$rows))
    result$sampling <- replace(
      fit$sampling, "draws", list(at_rows(draws, match(data$independent$originals, space$rows)))
    )
    result$sampling$chains$split <- NA_real_
    sampler <- c("sweeps", "burn_in", "thin", "chains")
    result$settings <- replace(settings, sampler, fit$settings[sampler])
  }
  with_class_table(result, classes$table)
}

with_class_table <- function(result, table) {
  rows <- seq_len(min(nrow(table), nrow(result$models)))
  for (name in names(table)) {
    result$models[[name]] <- table[[name]][rows][seq_len(nrow(result$models))]
  }
  result
}

# Where classes or a trait fit, the tree's further splits only cut what those explain.
without_later_support <- function(tree) {
  later <- which(seq_along(tree$splits) >= tree$k)
  tree$splits[later] <- lapply(tree$splits[later], replace, "support", 0)
  tree
}
