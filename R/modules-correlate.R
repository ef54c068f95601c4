# A compendium as the module model reads it:
#   pairs     data sets x pairs of query genes, in the order of upper.tri(): Fisher-transformed
#             correlations, less the background's mean and over its standard deviation, or NA
#   datasets  a data frame of each one's `n_samples`, its background's `centre` and `scale`, and
#             whether it `is_used`
#   excess    each one's background_excess()

# Two samples give only the correlations 1 and -1.
least_samples <- 3L
# With fewer, a data set is small: its correlations say little on their own.
enough_samples <- 10L
# Fewer genes cannot show what the background is.
least_genes <- 10L

# The samples that a pair of genes must share, where cells are missing.
least_shared <- function(n) if (n < enough_samples) least_samples else enough_samples

dataset_notes <- c(
  few_samples = "Setting aside {some} with under {least_samples} samples: {named}.",
  no_background = "Setting aside {some} whose background cannot be estimated, which takes
    {least_genes} genes that vary and differ: {named}.",
  no_query = "Setting aside {some} with no two query genes that vary: {named}.",
  undetected = "In {some}, leaving out the query genes that are constant or rarely detected there
    (see {.arg min_detected}): {named}.",
  turned = "The query's names show that the samples are columns in {some}: {named}.",
  names = "The first column gives the row names in {some}: {named}.",
  assay = "Using the first of several assays in {some}: {named}. Choose another with {.arg assay}.",
  counts = "Taking counts as they are in {some}: {named}. Sequencing depth makes all counts
    correlate, so it is better to divide by it and take logarithms first.",
  mostly_query = "Over half the genes are in the query in {some}: {named}. The background then
    includes the modules, so it is better to give all genes.",
  repeats = "Averaging the genes with the same name in {some}: {named}.",
  nameless = "Leaving out the genes with no name in {some}: {named}."
)

prepare_modules <- function(compendium, run) {
  query <- compendium$query
  n <- length(compendium$sources)
  check_memory(
    32 * n * choose(length(query), 2), "The query's correlations",
    "Use a shorter {.arg query}. {.fn expand_modules} then scores all other genes."
  )
  parts <- over_datasets(compendium, correlate_query, query, run, "Reading data sets")
  report_notes(lapply(parts, `[[`, "notes"))
  list(
    pairs = do.call(rbind, unname(lapply(parts, `[[`, "pairs"))),
    datasets = data.frame(
      n_samples = pluck(parts, "n_samples"), centre = pluck(parts, "centre"),
      scale = pluck(parts, "scale"), is_used = pluck(parts, "is_used"), row.names = names(parts)
    ),
    excess = pluck(parts, "excess"), example_genes = parts[[1]]$example_genes
  )
}

correlate_query <- function(data, name, query, threads) {
  at <- match(query, data$genes[data$varying])
  found <- which(!is.na(at))
  pairs <- matrix(NA_real_, length(query), length(query))
  background <- list(centre = NA_real_, scale = NA_real_)
  note <- "few_samples"
  if (data$n_samples >= least_samples) {
    background <- estimate_background(data) %||% background
    note <- "no_background"
  }
  if (!is.na(background$scale)) {
    columns <- data$varying[at[found]]
    check_memory(
      32 * data$n_samples * length(found), paste("The data set", list_some(name)),
      "Use a shorter {.arg query}, or fewer of its samples."
    )
    if (length(found) > 1) pairs[found, found] <- cpp_modules_correlate(data, columns)
    note <- c(
      if (2 * length(found) > length(data$varying)) "mostly_query",
      if (length(found) < sum(query %in% data$genes)) "undetected"
    )
  }
  pairs <- pairs[upper.tri(pairs)]
  if (!is.na(background$scale) && all(is.na(pairs))) note <- "no_query"
  part <- c(background, list(
    pairs = (pairs - background$centre) / background$scale,
    n_samples = data$n_samples, is_used = !all(is.na(pairs)), notes = c(data$notes, note),
    excess = if (is.na(background$scale)) NA else background_excess(data),
    example_genes = utils::head(data$genes, 3)
  ))
  stats::setNames(list(part), name)
}

# NULL if the data cannot tell.
estimate_background <- function(data) {
  if (length(data$varying) < least_genes) {
    return(NULL)
  }
  moments <- cpp_modules_background(data, varying_by_name(data))[1, ]
  centre <- moments[["sum"]] / moments[["count"]]
  variance <- moments[["squares"]] / moments[["count"]] - centre^2
  if (isTRUE(variance > 1e-9)) list(centre = centre, scale = sqrt(variance))
}

# So that a sample of the genes does not depend on the order of the columns.
varying_by_name <- function(data) {
  data$varying[order(enc2utf8(data$genes[data$varying]), method = "radix")]
}

# The variance of the background over that of independent genes. It is that of the middle pairs, on
# which a few modules have no effect.
background_excess <- function(data) {
  genes <- varying_by_name(data)
  pairs <- cpp_modules_correlate(data, genes[spaced(length(genes), 48)])
  stats::mad(pairs[upper.tri(pairs)], na.rm = TRUE)^2 * (data$n_samples - 3)
}

# One message for each kind of note. `notes` has those of each data set, under its name.
report_notes <- function(notes) {
  for (kind in intersect(names(dataset_notes), unlist(notes))) {
    concerned <- names(notes)[vapply(notes, function(own) kind %in% own, NA)]
    words <- list(some = count_of(length(concerned), "data set"), named = list_some(concerned))
    tell(kind, c(i = dataset_notes[[kind]]), .envir = list2env(words))
  }
}

# The two genes of each pair, as the columns of a matrix.
pair_genes <- function(n_genes) which(upper.tri(diag(n_genes)), arr.ind = TRUE)

# For each data set, the count, sum and sum of squares of the `chosen` pairs.
pair_moments <- function(pairs, chosen) {
  values <- pairs[, chosen, drop = FALSE]
  cbind(
    count = rowSums(!is.na(values)), sum = rowSums(values, na.rm = TRUE),
    squares = rowSums(values^2, na.rm = TRUE)
  )
}

# Whether each query gene has a correlation in any data set. Fails if none has.
check_measured <- function(prepared, query) {
  seen <- colSums(!is.na(prepared$pairs)) > 0
  measured <- seq_along(query) %in% pair_genes(length(query))[seen, ]
  if (all(is.na(prepared$datasets$scale))) {
    fail("input", c(
      "No data set can be used.",
      i = "One needs at least {least_samples} samples, and {least_genes} genes that vary."
    ))
  }
  if (!any(measured)) {
    fail("input", c(
      "No usable data set has two query genes that vary.",
      x = "The query has {list_some(query, 3)}; the first data set has
           {list_some(prepared$example_genes)}.",
      i = "Use the same kind of name, in the same case, in both."
    ))
  }
  if (!all(measured)) {
    tell("unmeasured", c(i = "Leaving out {count_of(sum(!measured), 'query gene')}, absent,
      constant or rarely detected in every usable data set: {list_some(query[!measured])}."))
  }
  measured
}
