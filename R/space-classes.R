# Latent classes and one latent trait, fitted by maximum likelihood to a narrow table of levels.
# They are quick enough to be compared, and to be fitted again to every resample.
#
# A table has the distinct rows of indicators as `x`, each sample's among them as its `pattern`,
# their `weights`, and each column's `item` and `score`: its place among ordered levels, or NA.
# A model has the `rates` of each column in each class, their `shares`, and its `log_likelihood`.

level_table <- function(data) {
  part <- parts_with(data, data$tested)[[1]]
  codes <- as.matrix(part$values)
  pattern <- combinations_of(as_columns(codes), nrow(codes))
  widths <- lengths(part$levels)
  item <- rep(seq_along(widths), widths)
  codes <- codes[!duplicated(pattern), item, drop = FALSE]
  x <- without_missing((codes == at_features(codes, sequence(widths) - 1)) * 1)
  is_ordered <- (data$families[part$features] != "categorical" | widths <= 2)[item]
  used <- colSums(x) > 0
  list(
    x = x[, used, drop = FALSE], pattern = pattern, weights = tabulate(pattern),
    item = match(item[used], unique(item[used])),
    score = ifelse(is_ordered, sequence(widths), NA)[used]
  )
}

within_items <- function(values, table) {
  values / rowsum(values, table$item)[table$item, , drop = FALSE]
}

# The `model` with each pattern's `posterior` of its classes, and its `log_likelihood`.
with_posterior <- function(model, table) {
  logs <- table$x %*% log(model$rates) + rep(log(model$shares), each = nrow(table$x))
  model$posterior <- softmax_rows(logs)
  best <- cbind(seq_len(nrow(logs)), max.col(logs, "first"))
  model$log_likelihood <- sum(table$weights * (logs[best] - log(model$posterior[best])))
  model
}

# EM from these probabilities of the patterns, until a round gains under a hundredth. A twentieth of
# a sample keeps every rate above 0.
fit_classes <- function(posterior, table, rounds = 200) {
  before <- -Inf
  for (round in seq_len(rounds)) {
    members <- posterior * table$weights
    model <- with_posterior(list(
      rates = within_items(crossprod(table$x, members) + 0.05, table),
      shares = proportions(colSums(members) + 0.05)
    ), table)
    if (model$log_likelihood - before < 0.01) break
    before <- model$log_likelihood
    posterior <- model$posterior
  }
  free <- ncol(table$x) - max(table$item)
  with_bic(model, table, ncol(posterior) * (free + 1) - 1)
}

with_bic <- function(model, table, df) {
  c(model, bic = df * log(sum(table$weights)) - 2 * model$log_likelihood)
}

# The best model with one class more, of those that start by dividing a class along the first
# component of its residuals.
add_class <- function(model, table) {
  starts <- lapply(seq_along(model$shares), function(class) {
    own <- model$posterior[, class]
    residuals <- t(t(table$x) - model$rates[, class])
    axis <- eigen(cpp_scatter(residuals * sqrt(own * table$weights)), TRUE)$vectors[, 1]
    side <- 0.1 + 0.8 * (residuals %*% axis > 0)
    fit_classes(share_leaf(model$posterior, class, cbind(side, 1 - side)), table, 10)
  })
  fit_classes(starts[[which.max(pluck(starts, "log_likelihood"))]]$posterior, table)
}

# Models of 1, 2, ... classes: up to `least`, and on for as long as the BIC falls, up to `most`.
class_models <- function(table, least, most) {
  models <- list(fit_classes(matrix(1, nrow(table$x)), table))
  while (length(models) < least ||
    (length(models) <= most && which.min(pluck(models, "bic")) == length(models))) {
    models <- c(models, list(add_class(models[[length(models)]], table)))
  }
  models
}

# One normal trait, on which each item's log odds are linear (Bock 1972). Its classes are the points
# of a grid. The slopes of ordered levels are in proportion to their places.
fit_trait <- function(table) {
  places <- seq(-4, 4, length.out = 25)
  is_free <- is.na(table$score)
  slope <- combinations_of(list(table$item, is_free * seq_along(is_free)), length(is_free))
  scores <- replace(table$score - stats::ave(table$score, table$item), is_free, 1)
  at <- seq_along(slope)
  last <- NULL
  model_at <- function(parameters) {
    if (!identical(parameters, last$parameters)) {
      odds <- exp(
        clamp(parameters[at] + outer(scores * parameters[-at][slope], places), c(-200, 200))
      )
      model <- list(rates = within_items(odds, table), shares = proportions(stats::dnorm(places)))
      last <<- c(with_posterior(model, table), list(parameters = parameters))
    }
    last
  }
  gradient <- function(parameters) {
    model <- model_at(parameters)
    counts <- crossprod(table$x, model$posterior * table$weights)
    excess <- counts - model$rates * rowsum(counts, table$item)[table$item, , drop = FALSE]
    c(rowSums(excess), rowsum(scores * excess %*% places, slope))
  }
  means <- colSums(table$x * table$weights) / sum(table$weights)
  first <- eigen(cpp_scatter(t(t(table$x) - means) * sqrt(table$weights)), TRUE)$vectors[, 1]
  start <- c(
    log(means),
    rowsum(scores * first, slope) / pmax(rowsum(scores^2, slope), 1e-9) * sqrt(length(at))
  )
  found <- stats::optim(
    start, function(parameters) model_at(parameters)$log_likelihood, gradient,
    method = "L-BFGS-B", control = list(fnscale = -sum(table$weights), factr = 1e9)
  )
  n_items <- max(table$item)
  df <- length(at) - n_items + max(slope) - length(unique(table$item[is_free]))
  with_bic(model_at(found$par), table, df)
}

# How far the pairs of items go together beyond what a `model` expects: their chi-squared over its
# degrees of freedom, as a standard score.
leftover_dependence <- function(model, table) {
  observed <- cpp_scatter(table$x * sqrt(table$weights))
  sizes <- rowsum(t(rowsum(observed, table$item)), table$item)[table$item, table$item]
  expected <- sizes * (model$rates %*% (t(model$rates) * model$shares))
  is_pair <- outer(table$item, table$item, "<")
  steps <- tabulate(table$item) - 1
  df <- (sum(steps)^2 - sum(steps^2)) / 2
  (sum(((observed - expected)^2 / pmax(expected, 1))[is_pair]) - df) / sqrt(2 * df)
}

# As space_resampler(), where each resample takes the best by BIC of the `models` with `k` classes,
# or unless that `is_fixed` one more or fewer.
class_resampler <- function(models, table, drawn, k, is_fixed) {
  models <- models[if (is_fixed) k else intersect(k + -1:1, seq_along(models))]
  function(at) {
    rows <- drawn$pool[drawn$subsets[[at]]]
    table$weights <- tabulate(table$pattern[rows], nrow(table$x))
    refits <- lapply(models, function(model) fit_classes(model$posterior, table, 50))
    refits[[which.min(pluck(refits, "bic"))]]$posterior[table$pattern, , drop = FALSE]
  }
}
