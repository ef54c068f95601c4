# Which layers carry the groups of a fit of several.

# The fit with each factor's shares `by_layer`, and with the layers of its splits.
with_layer_shares <- function(fit) {
  if (nlevels(fit$input$layers) < 2) {
    return(fit)
  }
  rows <- measured_rows(fit)
  data <- fit_data(fit, rows = rows)
  factors <- at_rows(fit$samples$factors, rows)
  if (ncol(factors) > 0) {
    fit$parameters$by_layer <- explained_by_layer(
      list(samples = list(factors = factors), used = data$tested), data
    )
  }
  shares <- split_layer_shares(data, fit$tree$paths, at_rows(fit$tree$leaves, rows))
  fit$tree$splits$layer <- colnames(shares)[max.col(shares, "first")]
  fit$tree$splits[paste0("from_", colnames(shares))] <- as_columns(shares)
  fit
}

# splits x layers: each layer's share of the squared distance between the means of a split's sides,
# with the search's features and weights. What chance adds to that distance is taken off.
split_layer_shares <- function(data, paths, leaves) {
  placed <- which(leaves > 0)
  moments <- leaf_moments(
    as_comparable_data(select_samples(data, placed)), leaves[placed], nrow(paths)
  )
  owners <- moments$owners
  weights <- (data$weights %||% rep(1, data$n_features))[owners]^2 * (owners %in% data$tested)
  sides <- lapply(1:2, function(side) {
    sums <- lapply(moments[c("size", "sum", "squares")], `%*%`, paths == side)
    mean <- sums$sum / sums$size
    list(mean = mean, error = (sums$squares / sums$size - mean^2) / pmax(sums$size - 1, 1))
  })
  excess <- (sides[[1]]$mean - sides[[2]]$mean)^2 - sides[[1]]$error - sides[[2]]$error
  distances <- pmax(t(rowsum(without_missing(excess) * weights, data$layers[owners])), 0)
  distances / replace(rowSums(distances), rowSums(distances) == 0, NA)
}

# Each split's leading layer with its share, as in "expr 71%", or NULL.
split_layer_labels <- function(splits) {
  if (!is.null(splits[["layer"]])) {
    shares <- do.call(pmax, splits[startsWith(names(splits), "from_")])
    labels <- sprintf("%s %.0f%%", plain_labels(splits$layer, 16), 100 * shares)
    replace(labels, is.na(shares), "no layer")
  }
}

# A layer with under this share of a split is not named in a sentence.
least_named_share <- 0.2

# Which layers part the groups, for the first few splits.
describe_split_layers <- function(fit, most = 3) {
  splits <- tree_splits(fit)
  shown <- utils::head(which(splits$in_cut & !is.na(splits[["layer"]] %||% NA)), most)
  shares <- as.matrix(splits[startsWith(names(splits), "from_")])
  sentences <- vapply(shown, function(s) {
    sides <- lapply(1:2, function(side) unique(fit$tree$groups[fit$tree$paths[, s] == side]))
    sides <- sides[order(lengths(sides))]
    own <- sort(stats::setNames(shares[s, ], substring(colnames(shares), 6)), decreasing = TRUE)
    own <- own[own >= min(least_named_share, own[1])]
    paste0(
      groups_are(fit, sides[[1]], c("differs", "differ")), " from ",
      and_list(bicluster_labels(fit)[sides[[2]]]), " in ",
      and_list(sprintf("%s (%.0f%%)", plain_labels(names(own)), 100 * own)), "."
    )
  }, "")
  if (length(shown) > 0) {
    paste(c("By layer, as shares of the difference:", sentences), collapse = " ")
  }
}
