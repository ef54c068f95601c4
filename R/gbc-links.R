# Features of several families, each with its link, as GBC reads them.

link_families <- c("gaussian", "bernoulli", "binomial", "poisson", "negbin")

gbc_rules <- function(family = NULL, size = NULL) {
  data_rules(link_families, family, refine = function(families, dataset) {
    infer_links(families, dataset, check_sizes(size, dataset))
  })
}

# Each feature's `family`; its `size`, which is NA where there is none or it is to be estimated; and
# whether that `is_guess`.
describe_links <- function(data, features, family, size) {
  size <- check_sizes(size, data)
  family <- replace(per_layer(family %||% data$families, data), is.na(data$families), "gaussian")
  size[!family %in% c("binomial", "negbin")] <- NA
  is_guess <- is.na(size)
  size[family == "bernoulli"] <- 1
  unknown <- family == "binomial" & is.na(size)
  size[unknown] <- pmax(features$max[unknown], 1, na.rm = TRUE)
  links <- data.frame(family, size, is_guess)
  check_links(links, features, data)
  links
}

check_sizes <- function(size, dataset) {
  if (is.null(size)) {
    return(rep(NA_real_, dataset$n_features))
  }
  known <- if (is.atomic(size)) size[!is.na(size)] else size
  if (length(known) > 0 && !(is_numbers(known, FALSE) && all(known >= 0))) {
    reject_argument("size", "NULL, or positive numbers with NA where there is none", size)
  }
  as.double(per_layer(size, dataset))
}

check_links <- function(links, features, dataset) {
  refuse <- function(wrong, problem, fix) {
    if (any(wrong, na.rm = TRUE)) {
      fail("input", c(
        "{problem}: {list_features(dataset, which(wrong))}.",
        i = paste(fix, "Or change their {.arg family}.")
      ))
    }
  }
  is_discrete <- links$family != "gaussian"
  has_trials <- links$family %in% c("bernoulli", "binomial")
  refuse(
    is_discrete & features$n > 0 & !are_counts(features),
    "These features must be counts or binary, but have fractions or negative values",
    "Use the raw counts."
  )
  refuse(is_discrete & features$max > 1e12, "These counts exceed 1e12", "Put them on a log scale.")
  refuse(
    has_trials & features$n > 0 & features$max > links$size,
    "These features exceed their number of trials", "Raise {.arg size}; a Bernoulli feature has 1."
  )
  refuse(
    links$size <= 0 | links$size > 1e16 | (has_trials & links$size != round(links$size)),
    "These features' sizes are 0, above 1e16, or fractions of a trial", "Correct {.arg size}."
  )
}

# Tells binomials and rare counts apart among the `families` that typing found. A layer's features
# are read together where they are too sparse to tell alone.
infer_links <- function(families, dataset, size) {
  at <- which(!text_features(dataset))
  dataset <- select_features(dataset, at)
  features <- describe_features(dataset)
  values <- as_numbers(dataset)
  layers <- dataset$layers %||% rep(1, length(at))
  size <- size[at]
  # A rating from 0 up is a measurement, unless it turns out to be binomial.
  is_rating <- families[at] == "gaussian" & dataset$types$families[at] == "ordinal" & is.na(size)
  is_count <- are_counts(features) & (families[at] == "poisson" | !is.na(size) |
    (is_rating & min(features$min[is_rating], Inf) == 0) |
      (families[at] == "bernoulli" & features$max <= 1))
  family <- ifelse(is_count, "negbin", families[at])
  is_binary <- is_count & (features$n == 0 | features$max <= 1)
  may_be_trials <- is.na(size) | (size >= features$max & size %% 1 == 0)
  # Alone, a rare variant looks like a Poisson count, and so does one that differs by population.
  is_genotype <- is_count & may_be_trials & in_genotype_layer(features, layers)
  for (j in which(is_count & !is_binary & may_be_trials & !is_genotype)) {
    trials <- if (is.na(size[j])) features$max[j] else size[j]
    if (looks_binomial(values[, j], trials)) family[j] <- "binomial"
  }
  # A few of many counts look binomial by chance.
  in_layer <- function(chosen) stats::ave(as.double(chosen), layers, FUN = sum)
  is_chance <- in_layer(family == "binomial") < 0.15 * in_layer(is_count & !is_binary)
  family[is_chance & family == "binomial"] <- "negbin"
  is_rare_count <- stats::ave(is_count & !is_binary & features$mean < 1, layers, FUN = mean) > 0.1
  family[is_binary & !(is_rare_count & features$mean < 0.1)] <- "bernoulli"
  family[family == "bernoulli" & !is.na(size) & size > 1] <- "binomial"
  family[is_rating & family == "negbin"] <- "gaussian"
  replace(families, at, replace(family, is_genotype, "binomial"))
}

in_genotype_layer <- function(features, layers) {
  as.logical(stats::ave(seq_len(nrow(features)), layers, FUN = function(at) {
    length(at) >= least_assay_features && are_genotypes(features[at, ])
  }))
}

# Whether a binomial beats a Poisson and a geometric by `margin`. A share of the cells may be
# anything, as those of a bicluster are.
looks_binomial <- function(counts, trials, margin = 3) {
  counts <- counts[!is.na(counts)]
  distinct <- unique(counts)
  times <- tabulate(match(counts, distinct))
  centre <- if (mean(counts) > 2) mean(counts, trim = 0.2) else mean(counts)
  others <- c(0.02, 0.1, 0.25, 0.4)
  score <- function(densities) {
    max(log(tcrossprod(1 - others, densities) + others / (trials + 1)) %*% times)
  }
  score(stats::dbinom(distinct, trials, min(centre / trials, 1))) - margin >
    max(score(stats::dpois(distinct, centre)), score(stats::dgeom(distinct, 1 / (1 + centre))))
}

# A large bicluster can make a binomial look overdispersed. These are the features, fitted as
# negative binomials, that vary clearly less about their fitted means than a Poisson would.
hidden_binomials <- function(fit, data) {
  links <- fit$parameters$preparation$links
  is_member <- links$family == "negbin" & rowSums(fit$features$factors != 0) > 0
  suspects <- which(is_member & links$size > 100 * fit$parameters$preparation$means)
  least <- max(0.15 * sum(is_member), 5)
  if (length(suspects) < least) {
    return(integer())
  }
  means <- link_means(fit, suspects)
  squares <- (data_cells(data, suspects) - means)^2
  n <- colSums(!is.na(squares))
  ratios <- colSums(squares, na.rm = TRUE) / colSums(means * !is.na(squares))
  found <- suspects[ratios < 0.75 & ratios < 1 - 2.5 * sqrt(2 / n) & colMeans(means) > 1]
  if (length(found) >= least) found else integer()
}

# What stays the same for new samples. The `used` features are in the core's order.
link_preparation <- function(data, features, links) {
  preparation <- numeric_preparation(data, features, FALSE, TRUE, TRUE)
  used <- preparation$used[order(links$family[preparation$used] != "gaussian")]
  family <- links$family[used]
  is_gaussian <- family == "gaussian"
  is_count <- family %in% c("poisson", "negbin")
  sizes <- links$size[used]
  # A Poisson is a binomial with many trials.
  sizes[family == "poisson"] <- 1000 * (features$max[used][family == "poisson"] + 1)
  layers <- as.integer(data$layers %||% rep(1L, data$n_features))[used] * is_count
  deep <- which(tabulate(layers) >= least_features_for_depth)
  list(
    used = used, means = features$mean, counts = FALSE, links = links,
    log_jacobian = -sum((features$n * log(features$variance))[used[is_gaussian]]) / 2,
    sparse = preparation$sparse && !any(is_gaussian),
    centre = features$mean[used] * is_gaussian,
    scale = ifelse(is_gaussian, 1 / sqrt(features$variance[used]), 1),
    n_gaussian = sum(is_gaussian), sizes = replace(sizes, is.na(sizes), 1),
    is_negbin = family == "negbin", is_count = is_count,
    size_is_free = family == "negbin" & is.na(sizes), layers = outer(layers, deep, "==") * 1
  )
}

# The data as the core reads them. `edges` are positions among all the features.
gbc_problem <- function(data, preparation, edges = matrix(0L, 0, 2)) {
  edges[] <- match(edges, preparation$used)
  problem <- numeric_problem(data, preparation)
  problem$offsets <- link_offsets(data, preparation$used)
  c(problem, list(edges = edges[!is.na(rowSums(edges)), , drop = FALSE]))
}

# The `design` and the `used` features' `effects` of the covariates on the logit scale, or NULL.
link_offsets <- function(data, used) {
  offsets <- Filter(length, lapply(data$parts, `[[`, "offsets"))
  if (length(offsets) > 0) {
    effects <- do.call(rbind, lapply(offsets, `[[`, "effects"))
    effects <- expand_rows(effects, pluck(offsets, "owners"), data$n_features)
    list(design = offsets[[1]]$design, effects = effects[used, , drop = FALSE])
  }
}
