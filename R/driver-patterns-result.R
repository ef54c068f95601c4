# The patterns of driver-patterns.R among a factor model's biclusters.

# The `patterns`, each with the `sample_prob`, `samples` and `values` of these samples, and the
# `data` without their cells.
hide_patterns <- function(patterns, data) {
  for (at in seq_along(patterns)) {
    one <- patterns[[at]]
    cells <- standardised(data_cells(data, one$features), one$centres, one$spreads)
    fits <- fit_to_block(cells, one, one$share)
    members <- which(fits$prob > 0.5)
    own <- with_coefficients(one, fits, members, one$tracks_samples)
    values <- in_units(coherent_values(own), one)
    patterns[[at]][c("sample_prob", "samples", "values")] <- list(fits$prob, members, values)
    data$parts <- lapply(data$parts, function(part) {
      values <- as.matrix(part$values)
      values[members, part$features %in% one$features] <- NA
      with_values(part, values)
    })
  }
  list(patterns = patterns, data = data)
}

# The `result` for the `rest` of the data, with the patterns as further biclusters. Each is shown as
# the one factor that comes closest to its difference from the other samples.
with_patterns <- function(result, patterns, data, rest) {
  if (length(patterns) == 0) {
    return(result)
  }
  parameters <- result$parameters
  features <- describe_data(rest)
  scale <- replace(numeric(data$n_features), result$used, parameters$preparation$scale)
  patterns <- lapply(patterns, function(one) {
    one$means <- features$mean[one$features]
    excess <- standardised(one$values, one$means, 1 / scale[one$features])
    leading <- svd(excess, 1, 1)
    size <- (if (sum(sign(leading$u)) < 0) -1 else 1) * leading$d[1] / sqrt(nrow(excess))
    one$weights <- c(leading$v) * scale[one$features] / size
    one$loadings <- c(leading$v) / scale[one$features] * size
    c(one, squares = sum(excess^2))
  })
  result$samples <- with_pattern_scores(result$samples, patterns)
  result$features <- with_columns(
    result$features, vapply(patterns, `[[`, scale, "feature_prob"),
    vapply(patterns, function(one) replace(0 * scale, one$features, one$loadings), scale)
  )
  others <- sum((features$variance * features$n * scale^2)[result$used])
  parameters$factors <- with_pattern_rows(parameters$factors, patterns, others)
  terms <- rowSums(vapply(patterns, pattern_likelihood, numeric(2), data))
  parameters$log_likelihood <- parameters$log_likelihood + terms[1]
  parameters$df <- parameters$df + terms[2]
  parameters$patterns <- lapply(patterns, replace, c("sample_prob", "feature_prob"), NULL)
  replace(result, "parameters", list(parameters))
}

with_pattern_scores <- function(side, patterns) {
  none <- numeric(nrow(side$prob))
  each <- function(column) matrix(vapply(patterns, column, none), length(none))
  with_columns(side, each(function(one) one$sample_prob), each(function(one) {
    replace(none, one$samples, standardised(one$values, one$means, 1) %*% one$weights)
  }))
}

# The table of factors. Their shares were those of the `other` cells' squares.
with_pattern_rows <- function(table, patterns, other) {
  squares <- pluck(patterns, "squares")
  total <- other + sum(squares)
  table$explained <- table$explained * other / total
  is_bicluster <- table$kind == "bicluster"
  sizes <- function(side) lengths(lapply(patterns, `[[`, side))
  rbind(table[is_bicluster, ], data.frame(
    kind = "bicluster", n_samples = sizes("samples"), n_features = sizes("features"),
    support = pluck(patterns, "support"), reason = NA, explained = squares / total
  ), table[!is_bicluster, ], make.row.names = FALSE)
}

# The log-likelihood of a pattern's cells, and its number of parameters.
pattern_likelihood <- function(pattern, data) {
  cells <- data_cells(data, pattern$features)[pattern$samples, , drop = FALSE]
  noise <- sqrt(pattern$variance) * pattern$spreads[col(cells)]
  c(
    sum(stats::dnorm(cells, pattern$values, noise, log = TRUE), na.rm = TRUE),
    2 * length(pattern$offsets) + length(pattern$profile) - 1
  )
}

# All fitted `values`, with the patterns' in their cells.
with_pattern_values <- function(values, patterns) {
  for (one in rev(patterns)) values[one$samples, one$features] <- one$values
  values
}

# Each bicluster's kind of pattern, or NULL if patterns were not sought.
pattern_kinds <- function(fit) {
  if (!is.null(fit$parameters$plaid)) {
    return(rep("added", ncol(fit$samples$hard)))
  }
  if (isTRUE(fit$settings$patterns)) {
    own <- pluck(fit$parameters$patterns, "kind")
    c(rep("level", ncol(fit$samples$hard) - length(own)), own)[fit$parameters$ranking]
  }
}
