# The families of distributions that a feature can have. Each is one list:
#
#   part       the family under which typed data store such features together
#   covers     the inferred families that it can stand in for, where a model lacks them
#   learn      function(dataset, families, rules): what new samples must share, such as levels
#   read       function(part, dataset, size_factors): the part with these samples' values
#   numbers    function(part, cells): stored cells as the numbers that they stand for
#
# A family that can be a mixture's also has these. A `set` is what `estimate` returned, its tables
# have a column for each cluster, and `at` places a part's features in it.
#
#   core           function(part, concentration): the features as the samplers read them
#   estimate       function(part, groups, mixing): tables, `log_likelihood` and `df`. The tables
#                  allow for `mixing$doubt`, and the likelihood is that of the `groups` at them.
#   tally          function(part, groups, n_groups), if the family can be streamed: the sums over
#                  samples that `estimate` reads in place of the values, as the part's `tally`
#   tables         the names of the tables
#   log_densities  function(set, part, at): samples x clusters, up to a term in the sample alone
#   means, divergences  function(set): features x clusters; the second from the pooled samples
#   coefficients   function(set, labels): the table of coef(), and the feature of each row

# From the most specific to the most general.
family_names <- c(
  "bernoulli", "ordinal", "categorical", "poisson", "negbin", "binomial", "gaussian", "correlation"
)

level_families <- family_names[1:3]

family_of <- function(name) {
  switch(check_choice(name, family_names, "family"),
    bernoulli = level_family("bernoulli"),
    ordinal = level_family("ordinal"),
    categorical = level_family(level_families),
    poisson = count_family(),
    negbin = count_family(),
    binomial = binomial_family(),
    gaussian = gaussian_family(),
    correlation = correlation_family()
  )
}

# A family for each feature, or NULL.
check_family <- function(family, allowed, dataset) {
  if (is.null(family)) {
    return(NULL)
  }
  if (!is.character(family) || !all(family %in% allowed)) {
    wrong <- if (is.character(family)) setdiff(family, allowed) else family
    reject_argument("family", paste("NULL or, for this model, one of", list_some(allowed)), wrong)
  }
  per_layer(family, dataset)
}

count_families <- function(families) {
  counts <- table(factor(families, family_names))
  toString(paste(with_commas(c(counts)), names(counts))[counts > 0])
}

# Mixes each cluster's own estimate with the background's. `estimate` takes a list of statistics,
# with a row for each of `features` and any number of columns.
mix_with_background <- function(statistics, estimate, mixing, features = TRUE) {
  shared <- 1 - mixing$own[features, , drop = FALSE]
  in_background <- if (mixing$pools_all) 1 else shared
  background <- estimate(lapply(statistics, function(one) as.matrix(rowSums(in_background * one))))
  (1 - shared) * estimate(statistics) + shared * drop(background)
}

# The `moments` that group_moments() gave for the groups, averaged over the draws. Only the samples
# in `doubt` are read: see doubtful_samples().
averaged_moments <- function(moments, values, doubt, sizes = 1, centre = NULL, scale = NULL) {
  if (is.null(doubt)) {
    return(moments)
  }
  weighted <- doubt$changes * rep_len(sizes, nrow(values))[doubt$rows]
  values <- select_cells(values, doubt$rows)
  if (!is.null(centre)) values <- shift_and_scale(values, centre, scale)
  total <- function(cells, by = doubt$changes) unname(cell_product(cells, by, is_turned = TRUE))
  moments$size <- sweep(moments$size, 2, colSums(weighted), "+")
  if (anyNA(values)) moments$size <- moments$size - total(map_stored(values, is.na), weighted)
  values <- without_missing(values)
  moments$sum <- moments$sum + total(values)
  if (!is.null(moments$squares)) moments$squares <- moments$squares + total(values^2)
  moments
}

# For each feature, how many distributions the occupied clusters have.
n_distributions <- function(mixing) {
  is_own <- mixing$own[, mixing$occupied, drop = FALSE] > 0.5
  rowSums(is_own) + (rowSums(!is_own) > 0)
}

mean_coefficients <- function(means, labels) {
  list(table = `rownames<-`(means, labels), features = seq_along(labels))
}
