#' Divide one group into finer ones
#'
#' Fits [fit_groups()] again to the samples of one group. The features and components are chosen
#' anew among those samples, so finer groups can show that the whole data hid. If no split is
#' supported, a message says so and the fit comes back unchanged.
#'
#' The other groups keep their samples and their numbers. The largest new group keeps the number of
#' the divided one, and the others come last. If the groups have names, the new ones add a letter to
#' that name. All markers are worked out again.
#'
#' A fit of another method is first turned into groups by its [sample_clusters()], in which the
#' samples in no bicluster are one more group. The splits between those have no support.
#'
#' @inheritParams marker_table
#' @param bicluster A whole number or a string: the group to divide.
#' @param ... Arguments of [fit_groups()] for the new fit, such as `k` and `seed`.
#' @return A fit of groups, of all the samples. Its tree ends at the reported groups.
#' @examples
#' fit <- bicluster(iris[1:4], seed = 1)
#' finer <- subcluster(fit, 1, k = 2, seed = 1)
#' table(sample_clusters(finer), iris$Species)
#' @export
subcluster <- function(fit, bicluster, ..., data = NULL) {
  fit <- check_fit(fit)
  if (!is.null(spec_of(fit)$read)) reject_argument("fit", "a fit of samples by features", fit)
  used <- sort(unique(fit$samples$clusters[!(fit$schema$near_empty %||% FALSE)]))
  used <- c(used[used > 0], used[used == 0])
  divided <- match(check_bicluster(bicluster, fit), used)
  groups <- replace(match(fit$samples$clusters, used), fit$schema$near_empty, NA)
  if (sum(groups %in% divided) < 2) {
    reject_argument("bicluster", "the cluster of at least two samples", bicluster)
  }
  prepared <- fit_data(fit, data)
  own <- rescreened(select_samples(prepared, which(groups == divided)))
  child <- fit_groups(own, ..., keep_data = FALSE)
  if (n_biclusters(child) == 1) {
    tell("subcluster", c(
      i = "No split of that group is supported, so the fit is unchanged.",
      " " = "To divide it in any case, give {.arg k}."
    ))
    return(fit)
  }
  nest <- list(
    parent = replace(fit, c("data", "sampling"), list(NULL)), used = used, divided = divided,
    child = replace(child, "sampling", list(NULL))
  )
  input <- list(
    data = fit[["data"]] %||% fit_data(fit, data, FALSE), recipe = fit$recipe, prepared = prepared,
    embedding = fit[["embedding"]], detected = fit[["detected"]],
    sample_table = fit[["sample_table"]]
  )
  finer <- replace(groups, groups %in% divided, -child$samples$clusters)
  prepared$independent <- independent_samples(prepared, labels = finer)
  whole <- new_fit(
    spec_named("groups"), nested_result(nest, prepared), input, !is.null(fit[["data"]])
  )
  whole$labels <- fit[["labels"]]
  names <- if (is.null(fit$samples$columns)) fit[["bicluster_names"]]
  if (!is.null(names)) {
    names <- c(names, "unassigned")[replace(used, used == 0, length(names) + 1)]
    finer <- paste(
      names[divided], c(letters, seq_len(limits$clusters))[seq_len(n_biclusters(child))]
    )
    whole$bicluster_names <- make.unique(c(replace(names, divided, finer[1]), finer[-1]))
  }
  whole
}

# The `paths` and `support` of the splits between a fit's `k` clusters.
cut_of <- function(fit, k) {
  if (has_tree(fit) && n_biclusters(fit) == k) {
    support <- fit$tree$splits[["support"]] %||% rep(NA_real_, k)
    return(list(paths = bicluster_paths(fit), support = support[seq_len(k - 1)]))
  }
  list(paths = Reduce(divide_leaf, seq_len(k - 1), no_splits()), support = rep(NA_real_, k - 1))
}

# The judged partition of a fit's samples into `k` clusters with these `labels`. Another method's
# clusters have not been judged.
partition_of <- function(fit, labels, k, times = ncol(fit$resamples$jaccards)) {
  judged <- fit[["resamples"]] %||% list(
    jaccards = matrix(NA_real_, k, times), valleys = matrix(NA_real_, k, k),
    again = matrix(labels, length(labels), times)
  )
  c(list(labels = labels, prob = fit$samples$prob), cut_of(fit, k), judged)
}

nested_result <- function(nest, data) {
  outer <- match(nest$parent$samples$clusters, nest$used)
  outer[is.na(data$independent$originals)] <- NA
  child <- child_side(nest, nest$used[outer], function(rows) nest$child$samples)
  inner <- partition_of(nest$child, pmax(nest$child$samples$clusters, 1L), n_biclusters(nest$child))
  partition <- partition_of(nest$parent, outer, length(nest$used), ncol(inner$jaccards))
  partition$prob <- one_hot(outer, length(nest$used))
  partition$again[is.na(partition$again)] <- 0L
  partition <- divide_partition(partition, nest$divided, inner)
  partition$prob <- nested_groups(nest, nest$parent$samples, child)$probabilities
  settings <- nest$child$settings
  run <- run_settings(settings$seed, default_threads(), FALSE, NULL)
  space <- search_space(data, settings$components, run)
  space$redraws <- NULL
  fields <- c("labels", "prob", "again")
  partition[fields] <- lapply(partition[fields], at_rows, space$rows)
  partition <- with_own_valleys(partition, space)
  tree <- tree_of_partition(partition, space)
  result <- groups_result(tree, partition, space, data, settings, run, keeps_numbers = TRUE)
  result$parameters$nest <- nest
  result$settings <- replace(settings, "k", list(NULL))
  result
}
