#' Name the biclusters, and label the features
#'
#' @description
#' `rename_biclusters()` gives the biclusters names, such as cell types. Tables, plots, reports and
#' exports then use them. The `bicluster` column of a table, [sample_clusters()],
#' [feature_clusters()] and `predict()` become factors, whose last level is `"none"` if some item is
#' in no bicluster. `as.integer()` still gives a bicluster's number. The clusters of the block model
#' and the components of MFA keep their numbers, since several biclusters share them.
#'
#' `label_features()` gives the features labels, such as gene symbols for probes. Figures, summaries
#' and GMT files show the labels, tables get a `label` column, and [enrich()] looks them up in the
#' gene sets. The features keep their names, by which new data are matched.
#'
#' @param fit A fit.
#' @param names Strings: one for each bicluster in order, or some that are named by the biclusters'
#'   numbers or present names. `NULL` goes back to numbers.
#' @param labels Strings: one for each feature in order, or any number that are named by the
#'   features. A feature with `NA` or no label is shown by its name. `NULL` removes the labels.
#' @return The whole fit.
#' @examples
#' fit <- bicluster(iris[1:4], seed = 1)
#' fit <- rename_biclusters(fit, c(`1` = "large", `2` = "setosa"))
#' fit <- label_features(fit, c(Petal.Length = "petal length (cm)"))
#' table(sample_clusters(fit))
#' marker_table(fit, 1)
#' @export
rename_biclusters <- function(fit, names) {
  fit <- check_fit(fit)
  check_given(names)
  if (is.null(names)) {
    return(replace(fit, "bicluster_names", NULL))
  }
  present <- bicluster_labels(fit)
  at <- seq_along(present)
  if (!is.null(base::names(names))) {
    at <- replace_missing(match(base::names(names), present), match(base::names(names), at))
  }
  if (!holds_text(names) || length(at) != length(names) || anyNA(at) || anyDuplicated(at)) {
    reject_argument("names", paste0(
      count_of(length(present), "string"), ", or strings that are named by ", list_some(present)
    ), names)
  }
  names <- replace(present, at, as_utf8(as.character(names)))
  if (anyDuplicated(names) || any(names %in% c(NA, "", "none") | grepl("[[:cntrl:]]", names))) {
    reject_argument("names", "different lines of text, other than \"none\"", names)
  }
  replace(fit, "bicluster_names", list(names))
}

#' @rdname rename_biclusters
#' @export
label_features <- function(fit, labels) {
  fit <- check_fit(fit)
  check_given(labels)
  if (is.null(labels)) {
    return(replace(fit, "labels", NULL))
  }
  at <- if (any(names(labels) %in% c(fit$schema$feature_names, own_names(fit$schema)))) {
    replace_missing(
      match(fit$schema$feature_names, names(labels)), match(own_names(fit$schema), names(labels))
    )
  } else if (length(labels) == fit$schema$n_features) {
    seq_along(labels)
  }
  if (!holds_text(labels) || is.null(at)) {
    reject_argument("labels", paste(
      "strings that are named by the features, or one for each of the",
      with_commas(fit$schema$n_features)
    ), labels)
  }
  labels <- as_utf8(as.character(labels))[at]
  replace(fit, "labels", list(replace(labels, labels %in% "", NA)))
}

# `values` may be NULL.
replace_missing <- function(values, others) {
  if (is.null(values)) others else ifelse(is.na(values), others, values)
}

bicluster_labels <- function(fit) {
  fit[["bicluster_names"]] %||% as.character(seq_len(n_biclusters(fit)))
}

# A bicluster's number, from that or its name.
check_bicluster <- function(bicluster, fit, arg = rlang::caller_arg(bicluster)) {
  check_given(bicluster, arg)
  # The user's own labels may be numbers, as Seurat's clusters are, and then mean those.
  is_label <- !is.null(fit$schema$labels) && is.numeric(bicluster) && length(bicluster) == 1 &&
    any(grepl("^[0-9]+$", fit[["bicluster_names"]]))
  if (holds_text(bicluster) || is_label) {
    labels <- bicluster_labels(fit)
    return(match(check_choice(as.character(bicluster), labels, arg), labels))
  }
  check_whole(bicluster, max = max(n_biclusters(fit), 1), arg = arg)
}

# Biclusters' numbers as users see them, with 0 for none.
shown_numbers <- function(numbers, fit) {
  names <- fit[["bicluster_names"]]
  if (is.null(names)) {
    return(numbers)
  }
  levels <- c(seq_along(names), if (0 %in% numbers) 0)
  factor(numbers, levels, c(names, "none")[seq_along(levels)])
}

shown_clusters <- function(side, fit) {
  if (is.null(side$columns)) shown_numbers(side$clusters, fit) else side$clusters
}

shown_table <- function(table, fit) {
  table$bicluster <- shown_numbers(table$bicluster, fit)
  table
}

# A matrix or vector whose first columns or elements are the biclusters'.
shown_columns <- function(values, fit) {
  names <- fit[["bicluster_names"]]
  if (is.null(names)) {
    return(values)
  }
  rename <- function(old) replace_missing(names[match(old, seq_along(names))], old)
  if (is.matrix(values)) colnames(values) <- rename(colnames(values))
  if (is.numeric(values) && is.null(dim(values))) names(values) <- rename(names(values))
  values
}

# A `table` whose features are positions, with their names, labels and layers.
describe_rows <- function(table, fit) {
  table[c("part", "column")] <- NULL
  table$label <- fit[["labels"]][table$feature]
  table$layer <- fit$input$layers[table$feature]
  table$feature <- names_or_positions(fit$schema$feature_names, table$feature)
  table
}

# Users' text as short labels of one line. Long names often differ only at their ends.
plain_labels <- function(text, width = 24) {
  text <- gsub("[[:cntrl:]]", " ", shorten(paste(text), .Machine$integer.max))
  long <- nchar(text) > width
  end <- width %/% 3
  text[long] <- paste0(
    shorten(text[long], width - end), substring(text[long], nchar(text[long]) - end + 1)
  )
  text
}

# As in "Group 2 is" and "Groups 1 and 3 are", where `verbs` are the singular and the plural.
groups_are <- function(fit, groups, verbs = c("is", "are")) {
  labels <- bicluster_labels(fit)[groups]
  if (length(labels) > 10 && identical(as.integer(groups), seq_len(n_biclusters(fit)))) {
    return(paste("All", length(labels), "groups", verbs[2]))
  }
  if (length(labels) > 10) labels <- c(labels[1:8], count_of(length(labels) - 8, "other"))
  paste(
    if (length(groups) == 1) "Group" else "Groups", and_list(labels), verbs[min(length(groups), 2)]
  )
}

check_biclusters <- function(biclusters, fit, arg = rlang::caller_arg(biclusters)) {
  check_given(biclusters, arg)
  if (!is_plain_values(biclusters) || length(biclusters) == 0) {
    reject_argument(arg, "biclusters, by number or by name", biclusters)
  }
  sort(unique(vapply(as.vector(biclusters), check_bicluster, 0, fit, arg)))
}
