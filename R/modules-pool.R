# Data sets pooled, for the search with a query. The model takes each pool for one data set, whose
# correlations are those of modules-profiles.R.

# Whether the typical data set is small, or has programmes that make most genes correlate.
needs_pooling <- function(prepared) {
  is_used <- prepared$datasets$is_used
  stats::median(prepared$datasets$n_samples[is_used]) < enough_samples ||
    isTRUE(stats::median(prepared$excess[is_used], na.rm = TRUE) > most_background_excess)
}

# As prepare_modules(), with the names of each pool's data sets as `batches`. Chance has no more
# room than the components give, so the screen takes a background to have the `least_scale`.
prepare_pools <- function(compendium, datasets, components, run) {
  used <- datasets[!is.na(datasets$scale), ]
  # By name, so that the pools do not depend on the order of the data sets.
  used <- used[order(enc2utf8(rownames(used)), method = "radix"), ]
  total <- sum(used$n_samples)
  middles <- (cumsum(used$n_samples) - used$n_samples / 2) / total
  batches <- unname(split(rownames(used), floor(middles * ceiling(total / most_pooled_samples))))
  shared <- list(query = compendium$query, components = components)
  parts <- over_pools(compendium, batches, correlate_pool, shared, run, "Pooling data sets")
  report_notes(do.call(c, lapply(parts, `[[`, "notes")))
  list(
    pairs = do.call(rbind, lapply(parts, `[[`, "pairs")), batches = batches,
    least_scale = 1 / sqrt(components),
    datasets = data.frame(centre = pluck(parts, "centre"), scale = pluck(parts, "scale"))
  )
}

# use(pool, shared) for each of the `batches`. `shared` has the number of `components`.
over_pools <- function(compendium, batches, use, shared, run, label) {
  steps <- list(work = take_genes, fold = c, finish = open_pool)
  over_batches(compendium, batches, steps, c(shared, list(use = use)), run, label)
}

# The `values` of the genes that vary and have a name, with the copies of a name averaged, and
# the names of all `genes`.
take_genes <- function(data, name, shared, threads) {
  is_nameless <- data$genes %in% c(NA, "")
  at <- data$varying[!is_nameless[data$varying]]
  genes <- unique(data$genes[at])
  values <- data$values
  if (is.list(values)) values <- do.call(cbind, values)
  values <- select_cells(values, columns = at)
  notes <- c(if (length(genes) < length(at)) "repeats", if (any(is_nameless)) "nameless")
  if ("repeats" %in% notes) {
    owners <- match(data$genes[at], genes)
    shares <- Matrix::sparseMatrix(seq_along(at), owners, x = 1 / tabulate(owners)[owners])
    values <- if (isS4(values)) values %*% shares else as.matrix(values %*% shares)
  }
  part <- list(
    values = `colnames<-`(values, genes), genes = setdiff(data$genes, c(NA, "")), notes = notes
  )
  stats::setNames(list(part), name)
}

# A pool has all its `genes`, the `points` of those that vary, and its data sets' `names` and
# `notes`.
open_pool <- function(parts, shared, threads) {
  matrices <- lapply(parts, `[[`, "values")
  genes <- unique(unlist(lapply(matrices, colnames), use.names = FALSE))
  genes <- sort(enc2utf8(genes), method = "radix")
  stack <- stack_datasets(matrices, genes)
  table <- if (stack$are_centred) {
    new_table(stack$values, n_centred = length(parts))
  } else {
    new_table(stack$values, one_hot(as.integer(stack$dataset), length(parts)))
  }
  # Not the fit's seed, so that the expansion finds the same points.
  profiles <- feature_profiles(table, shared$components, list(seed = 0, threads = threads))
  pool <- list(
    points = `rownames<-`(profiles$points, genes), names = names(parts),
    genes = unique(unlist(lapply(parts, `[[`, "genes"), use.names = FALSE)),
    notes = lapply(parts, `[[`, "notes")
  )
  shared$use(pool, shared)
}

# Fisher-transformed, as a data set's correlations are.
pool_similarities <- function(pool, first, second) {
  points <- function(genes) pool$points[genes, , drop = FALSE]
  atanh(clamp(tcrossprod(points(first), points(second)), c(-0.999, 0.999)))
}

correlate_pool <- function(pool, shared) {
  n <- nrow(pool$points)
  some <- with_fixed_seed(sample.int(n, min(n, 512)))
  background <- pool_similarities(pool, some, some)[upper.tri(diag(length(some)))]
  at <- match(shared$query, rownames(pool$points))
  pairs <- pool_similarities(pool, at, at)[upper.tri(diag(length(at)))]
  centre <- mean(background)
  scale <- max(stats::sd(background), 1e-6)
  list(pairs = (pairs - centre) / scale, centre = centre, scale = scale, notes = pool$notes)
}

# The pools' pairs as the search reads them.
capped_pairs <- function(pools) {
  most <- (atanh(plain_coexpression$similar) - pools$datasets$centre) / pools$datasets$scale
  pmin(pools$pairs, pmax(most, plain_coexpression$above))
}
