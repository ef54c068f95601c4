# The step that allows for covariates. Their effect on each feature is estimated within the data's
# `protected` groups, so that a group that one batch lacks is not taken for that batch's effect.
#
#   terms, covariates  see data-covariates.R; the samples' own, whenever the step is applied
#   link, effects      the scale of the effects, and columns x terms
#   owners, keys       each column's feature, and what tells the columns of a feature apart
#   natural            columns x protected groups: the mean sample's value on that scale
#   base               if counts are thinned, each feature's lowest total effect
#
# Measurements lose the effects by subtraction. Counts and other sparse values are divided by them,
# and so keep their zeros. Levels cannot change, so their part gets the effects as its `offsets`.

links <- list(
  identity = list(mean = identity, cumulant = function(x) x^2 / 2, of = function(sum, size) {
    sum / pmax(size, 1e-9)
  }),
  log = list(mean = exp, cumulant = exp, of = function(sum, size) log((sum + 0.5) / (size + 0.5))),
  logit = list(
    mean = stats::plogis, cumulant = function(x) log1p(exp(x)),
    of = function(sum, size) stats::qlogis(pmin((sum + 0.5) / (size + 1), 1 - 1e-9))
  )
)

# Where among the steps `names` it comes: on counts while they are counts, and on other values once
# they are on their last scale.
with_covariate_step <- function(names, part) {
  changes <- which(changes_values(names) & !names %in% steps_with("sets_depth"))
  is_counted <- part$family == "poisson" && !"detection" %in% names
  append(names, "covariates", if (is_counted) min(changes - 1, length(names)) else max(changes, 0))
}

# `level_link` is the model's link for levels. Counts that `stay_whole` are thinned, not divided.
learn_covariates <- function(part, data, level_link, stay_whole) {
  features <- summary_of(part)
  is_sparse <- min(features$min) >= 0 && zero_share(features) > 1 / 3
  step <- list(
    terms = learn_terms(data$covariates), covariates = data$covariates,
    link = switch(part$family,
      poisson = "log",
      gaussian = if (is_sparse) "log" else "identity",
      level_link
    ),
    levels = part$levels, trials = if (part$family == "binomial") pmax(features$max, 1),
    # Other sparse values count in units of their usual size.
    unit = if (part$family == "gaussian" && is_sparse) {
      mean(features$mean) / (1 - zero_share(features))
    }
  )
  step$unit <- max(step$unit %||% 1, 1e-300, na.rm = TRUE)
  columns <- effect_columns(step, part, seq_along(part$features), data$families)
  strata <- regression_strata(step, data$protected)
  found <- regress_columns(columns, strata, step$link)
  # In deep counts a few high samples would decide a mean, so their logs are regressed.
  deep <- which(part$family == "poisson" & features$mean >= least_deep_count)
  if (length(deep) > 0) {
    logs <- log((as.matrix(part$values[, deep, drop = FALSE]) + 0.5) / part$exposure)
    found[deep, ] <- regress_columns(list(values = logs), strata, "identity")
  }
  is_group <- seq_len(ncol(found)) <= max(data$protected)
  effects <- found[, !is_group, drop = FALSE]
  is_thinned <- stay_whole && part$family == "poisson"
  c(step, columns[c("owners", "keys")], list(
    effects = effects, natural = found[, is_group, drop = FALSE] + c(effects %*% strata$shift),
    spreads = if (step$link == "identity") describe_columns(columns$values)$variance,
    base = if (is_thinned) do.call(pmin, as_columns(tcrossprod(effects, strata$centred))),
    words = paste0(
      "Allowing for ", describe_covariates(step$terms),
      if (is_thinned) ", by thinning each feature's counts to their lowest level"
    )
  ))
}

least_deep_count <- 10

# The part's columns, with the `exposure` and `trials` that multiply their expected values.
effect_columns <- function(step, part, at, families) {
  columns <- part_columns(part, families)
  if (step$unit != 1) columns$values <- columns$values / step$unit
  c(columns, list(
    keys = column_keys(columns$owners), exposure = part$exposure, trials = step$trials[at]
  ))
}

# A number enters the regression in this many steps, each at its samples' mean.
covariate_bins <- 20

# Samples with the same group and covariates are one row of the regression. Returns each sample's
# row among the `rows`, and those as `centred` covariates and as the `design`. The design has the
# groups and then the covariates plus `shift`, which leaves it mostly zeros.
regression_strata <- function(step, groups) {
  binned <- lapply(step$covariates, function(column) {
    if (is.factor(column)) column else ceiling(covariate_bins * rank(column) / length(column))
  })
  rows <- combinations_of(c(list(groups), binned), length(groups))
  centred <- rowsum(covariate_design(step$terms, step$covariates), rows) / tabulate(rows)
  shift <- unlist(lapply(step$terms, function(term) term$means * !is.null(term$levels)))
  design <- cbind(
    one_hot(groups[!duplicated(rows)], max(groups)), round(t(t(centred) + shift), 10)
  )
  list(rows = rows, centred = centred, shift = shift, design = design, k = max(groups))
}

column_moments <- function(columns, rows) {
  moments <- group_moments(columns$values, rows, max(rows), columns$exposure %||% 1)
  list(sums = moments$sum, sizes = moments$size * (columns$trials %||% 1))
}

# Columns x coefficients. On a log or logit scale an effect has a standard normal prior, and
# otherwise just enough of one to settle what the data leave open.
regress_columns <- function(columns, strata, link) {
  moments <- column_moments(columns, strata$rows)
  is_group <- seq_len(ncol(strata$design)) <= strata$k
  overall <- links[[link]]$of(rowSums(moments$sums), rowSums(moments$sizes))
  start <- outer(overall, is_group)
  if (link == "identity") moments$sums <- moments$sums - moments$sizes * overall
  ridges <- if (link == "identity") ifelse(is_group, 1e-9, 1e-4) else ifelse(is_group, 0.01, 1)
  found <- cpp_regress(c(moments, list(
    design = strata$design, ridges = ridges, link = link, start = start * (link != "identity")
  )), default_threads())
  found + start * (link == "identity")
}

# The `design` and `effects` whose product is each cell's total effect.
offsets_of <- function(step, columns = seq_along(step$owners)) {
  list(
    design = cbind(covariate_design(step$terms, step$covariates), -1),
    effects = cbind(step$effects, step$base %||% 0)[columns, , drop = FALSE],
    owners = step$owners[columns], link = step$link
  )
}

apply_covariates <- function(step, part, at) {
  columns <- effect_columns(step, part, at, step$families)
  own <- match(columns$keys, step$keys)
  offsets <- offsets_of(step, own)
  for (new in new_levels(step)) {
    shift <- estimate_new_level(step, columns, own, offsets, new)
    offsets$design <- cbind(offsets$design, seq_len(nrow(part$values)) %in% new)
    offsets$effects <- cbind(offsets$effects, shift)
  }
  if (!part$family %in% c("gaussian", "poisson")) {
    return(c(part, list(offsets = offsets)))
  }
  values <- if (step$link == "identity") as.matrix(part$values) else part$values
  effects <- cpp_stored_products(values, offsets$design, offsets$effects)
  with_values(part, map_stored(values, function(x) {
    if (step$link == "identity") {
      x - effects
    } else if (is.null(step$base)) {
      x * exp(-effects)
    } else {
      thin_counts(x, exp(-effects), cpp_cell_uniforms(values, nrow(values), at))
    }
  }))
}

# Thinning turns Poisson and negative binomial counts into those of a lower rate. A new sample may
# be below the lowest fitted level, and is then scaled up and rounded at random.
thin_counts <- function(counts, shares, uniforms) {
  down <- which(counts > 0 & shares < 1 - 1e-9)
  thinned <- stats::qbinom(uniforms[down], counts[down], shares[down])
  replace(floor(counts * pmax(shares, 1) + uniforms * (shares > 1 + 1e-9)), down, thinned)
}

undo_covariates <- function(step, cells) {
  # A model with the logit has the effects in its own fitted values.
  if (step$link == "logit") {
    return(cells)
  }
  offsets <- offsets_of(step)
  effects <- tcrossprod(offsets$design, offsets$effects)
  if (step$link == "log") {
    return(cells * exp(effects))
  }
  if (is.null(step$levels)) {
    return(cells + effects)
  }
  # Levels count as their numbers, of which the columns have the codes or the indicators.
  per_column <- unlist(Map(function(levels, width) {
    numbers <- level_values(list(levels))
    if (width > 1) numbers else diff(range(numbers)) / max(length(numbers) - 1, 1)
  }, step$levels, rle(step$owners)$lengths))
  cells <- cells + t(rowsum(t(effects) * per_column, step$owners, reorder = FALSE))
  ends <- vapply(step$levels, function(levels) range(level_values(list(levels))), numeric(2))
  t(pmin(pmax(t(cells), ends[1, ]), ends[2, ]))
}

# With fewer samples, a new batch's effect could not be told from those samples' own values.
least_new_batch <- 5

# The rows of each level that the fit has not seen, if they are enough.
new_levels <- function(step) {
  rows <- Map(function(term, column) {
    is_new <- !is.null(term$levels) & !as.character(column) %in% term$levels
    split(which(is_new), as.character(column)[is_new])
  }, step$terms, step$covariates[names(step$terms)])
  Filter(function(one) length(one) >= least_new_batch, do.call(c, unname(rows)))
}

# The effect of a new level, whose samples are the `rows`. It takes turns with their groups, so the
# new batch need not have the fitted mix of them.
estimate_new_level <- function(step, columns, own, offsets, rows) {
  link <- links[[step$link]]
  values <- columns$values[rows, , drop = FALSE]
  exposure <- columns$exposure[rows] %||% rep(1, length(rows))
  trials <- columns$trials %||% 1
  weights <- 1 / pmax(step$spreads[own] %||% 1, 1e-300)
  known <- c(offsets$effects %*% colMeans(offsets$design[rows, , drop = FALSE]))
  natural <- step$natural[own, , drop = FALSE] + known + (step$base[own] %||% 0)
  shift <- 0
  for (round in 1:5) {
    likelihoods <- as.matrix(without_missing(values) %*% ((natural + shift) * weights)) -
      exposure * sum_over_observed(values, link$cumulant(natural + shift) * weights * trials)
    moments <- group_moments(values, max.col(likelihoods, "first"), ncol(natural), exposure)
    sizes <- moments$size * trials
    shift <- link$of(rowSums(moments$sum), rowSums(sizes)) -
      link$of(rowSums(sizes * link$mean(natural)), rowSums(sizes))
  }
  shift
}
