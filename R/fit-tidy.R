#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' A fit as data frames
#'
#' @param x A fit.
#' @param what `"biclusters"`, `"samples"` or `"features"`.
#' @param data `NULL`, or a data frame or matrix with a row for each fitted sample. Row
#'   names, if both have them, match the two.
#' @param conf.int,conf.level `TRUE` or `FALSE`, and a number. Table makers pass these to every
#'   model. Biclusters have no intervals, so they add no column.
#' @param newdata `NULL`, or new samples for `augment()` to place, as
#'   [predict()][predict.bicluster_fit] takes them.
#' @param ... For `augment()` with `newdata`, further arguments of `predict()`. Otherwise it must be
#'   empty.
#' @return A data frame.
#' * `tidy()`: a row for each bicluster, with its sizes and its members' mean probabilities. Each
#'   method adds its own columns:
#'   * A group of [fit_groups()] has the share of variance `explained`, and the `verdict`, `nearest`
#'     and `stability` that are described there. Its `caution` is empty, or names the technical
#'     causes that line up with it: see [sample_checks()]. The last four are `NA` in a fit from
#'     before version 0.3.0.
#'   * SSLB, GBC and modules without a query have `explained` and `support`, as their pages say.
#'   * A block has its two clusters and its `mean`.
#'   * MFA has the component, the `group` there, and its features' mean absolute `correlation`.
#' * `tidy()` of samples or features: a row for each member of each bicluster, with its
#'   `probability`. A feature also has its `label` and `layer` if they apply, and its `direction`,
#'   which is `"up"`, `"down"` or `NA`.
#' * `glance()`: one row, with the sizes and the chosen row of [model_table()]. Its `bic` is that of
#'   [BIC()] for every model, so lower is better.
#' * `augment()`: a row for each sample, with its `.cluster` and that cluster's `.probability`,
#'   after the columns of `data`.
#' @examples
#' fit <- fit_bbc2(house_votes[-1], k = 3, seed = 1)
#' tidy(fit)
#' head(tidy(fit, "features"))
#' glance(fit)
#' head(augment(fit, house_votes["party"]))
#' @export
tidy.bicluster_fit <- function(x, what = c("biclusters", "samples", "features"), ...,
                               conf.int = FALSE, conf.level = 0.95) { # nolint: object_name_linter.
  check_no_extras(...)
  if (check_flag(conf.int)) {
    tell(
      "intervals", c(i = "Biclusters have no confidence intervals. {.fn stability} scores them.")
    )
  }
  x <- check_fit(x)
  what <- check_choice(what, c("biclusters", "samples", "features"))
  if (what == "samples") {
    return(member_rows(x, sample_membership, "sample"))
  }
  if (what == "features") {
    rows <- member_rows(x, feature_membership, "feature")
    members <- feature_membership(x)
    rows$label <- x[["labels"]][row(members)[members]]
    rows$layer <- x$input$layers[row(members)[members]]
    signs <- marker_signs(x)[members] %||% numeric(nrow(rows))
    rows$direction <- c("down", NA, "up")[signs + 2]
    return(rows)
  }
  size <- function(side) as.integer(colSums(side$hard))[side_columns(side)]
  mean_probability <- function(side) {
    sums <- unname(colSums(side$hard * side$prob, na.rm = TRUE))[side_columns(side)]
    sums / replace(size(side), size(side) == 0, NA)
  }
  table <- data.frame(
    bicluster = seq_len(n_biclusters(x)),
    n_samples = size(x$samples), n_features = size(x$features),
    sample_prob = mean_probability(x$samples), feature_prob = mean_probability(x$features)
  )
  own <- spec_of(x)$columns(x)
  table[names(own)] <- own
  shown_table(table, x)
}

# Each sample's probability of being in no cluster.
probability_of_none <- function(fit) {
  probabilities <- cluster_probabilities(fit)
  if (spec_of(fit)$overlaps) {
    exp(rowSums(log1p(-probabilities)))
  } else {
    pmax(1 - rowSums(probabilities), 0)
  }
}

member_rows <- function(fit, membership, item) {
  hard <- membership(fit)
  cells <- which(unname(hard), arr.ind = TRUE)
  rows <- data.frame(
    cells[, 2], names_or_positions(rownames(hard), cells[, 1]), membership(fit, "prob")[cells],
    row.names = NULL
  )
  shown_table(stats::setNames(rows, c("bicluster", item, "probability")), fit)
}

#' @rdname tidy.bicluster_fit
#' @export
glance.bicluster_fit <- function(x, ...) {
  check_no_extras(...)
  chosen <- chosen_model(check_fit(x))
  chosen$bic <- stats::BIC(x)
  data.frame(
    method = x$method, n_samples = fit_dim(x)[1], n_features = fit_dim(x)[2],
    n_biclusters = n_biclusters(x), chosen[names(chosen) != "selected"], row.names = NULL
  )
}

#' @rdname tidy.bicluster_fit
#' @export
augment.bicluster_fit <- function(x, data = NULL, ..., newdata = NULL) {
  x <- check_fit(x)
  if (is.null(newdata)) {
    check_no_extras(...)
  } else {
    if (!is.null(data)) reject_argument("data", "NULL if there is `newdata`", data)
    x$samples <- predict_side(x, newdata, ...)
    x$schema[c("n_samples", "sample_names")] <- list(nrow(x$samples$prob), rownames(x$samples$prob))
    if (is.data.frame(newdata) || is.matrix(newdata)) data <- newdata
  }
  clusters <- cluster_numbers(x, "samples")
  if (is.null(data)) {
    data <- data.frame(sample = names_or_positions(names(clusters), seq_along(clusters)))
  } else if (length(dim(data)) != 2 || is_container(data)) {
    reject_argument("data", "a data frame or matrix", data)
  }
  has_names <- !is.data.frame(data) || .row_names_info(data) > 0
  rows <- order(
    match_samples(x$schema, nrow(data), if (has_names) rownames(data), "data")
  )
  if (!is.data.frame(data)) data <- as.data.frame(if (isS4(data)) Matrix::as.matrix(data) else data)
  with_none <- cbind(probability_of_none(x), cluster_probabilities(x))
  data$.cluster <- unname(sample_clusters(x))[rows]
  data$.probability <- with_none[cbind(seq_along(clusters), clusters + 1L)][rows]
  data
}
