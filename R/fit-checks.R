#' Check the samples
#'
#' Describes each sample by what could make it misleading. A group of [fit_groups()] gets a
#' `caution` in [tidy()], and a remedy when the fit is printed, if it lines up with low depth,
#' missing cells, damaged cells, doublets, replicates or relatives. So does one whose markers are
#' mainly spike-ins or on the sex chromosomes.
#'
#' @section The checks:
#' * A **twin** is identical to an earlier sample. Among a few questions or rounded measurements
#'   that happens by chance, and is then not reported.
#' * A **near-empty** sample of counts has under a tenth of the usual number of detected features,
#'   and under 100.
#' * A **damaged** cell has over 10% of its counts in mitochondrial genes, and three robust standard
#'   deviations more than the median cell. The genes are known by their symbols or Ensembl
#'   identifiers in humans and mice.
#' * A **doublet** lies where the sums of two cells of different groups lie, with their depth, and
#'   few real cells do (Wolock, Lopez and Klein 2019). Doublets of one group cannot be seen. Cells
#'   that are really between two groups can be taken for doublets, so look at their depth too.
#' * **Related** samples are sets of up to 6 that are much nearer to each other than to any other
#'   sample: replicates, or for genotypes close relatives. They are looked for among up to 2,000
#'   samples with 100 features or more, and not among cells or documents.
#' * An **outlier** is over twice as far from the centre of its group as the median sample is, and
#'   far outside the spread of those distances.
#'
#' @inheritParams marker_table
#' @return A data frame with a row for each `sample`. A check that does not apply to the data is
#'   `NA`.
#' * Its `bicluster`; its `depth`, the total of its counts; the number of features that are
#'   `detected`; and the share that are `missing`.
#' * `near_empty`, `twin`, `related`, `damaged`, `doublet` and `outlier`, which are logical.
#' * `twin_of` and `related_to` name another sample, and `mitochondrial` is a share.
#' * `doublet_score` is the density of simulated doublets over that of real cells, and `parents`
#'   names a doublet's two likeliest groups.
#' @references
#' Wolock, Lopez and Klein (2019). Scrublet: computational identification of cell doublets in
#' single-cell transcriptomic data.
#' @seealso [prepared_data()] for the values that were searched.
#' @examples
#' x <- simulate_biclusters("sslb1", n_samples = 60, n_features = 200, k = 2, seed = 1)$x
#' checks <- sample_checks(bicluster(rbind(x, x[1:2, ]), seed = 1))
#' checks[checks$twin, c("sample", "bicluster", "twin_of")]
#' @export
sample_checks <- function(fit, ..., data = NULL) {
  check_no_extras(...)
  fit <- check_fit(fit)
  if (!is.null(spec_of(fit)$read)) reject_argument("fit", "a fit of samples by features", fit)
  if (!is.null(data) || is.null(fit[["data"]])) fit$data <- fit_data(fit, data, prepared = FALSE)
  local_pass_threads(default_threads())
  run <- run_settings(1, default_threads(), FALSE, NULL)
  n <- fit$schema$n_samples
  model <- sample_model(fit, checked_rows(fit, most_checked_samples), run)
  found <- join_blocks(over_blocks(fit$data, check_block, collect_blocks, run, "Checking",
    recipe = fit$recipe, model = model, clusters = unname(fit$samples$clusters)
  ))
  originals <- originals_of(fit$data, found$totals)
  related <- if (n <= most_checked_samples) related_samples(fit, model$prepared, originals)
  named <- function(rows) names_or_positions(fit$schema$sample_names, rows)
  is_empty <- are_near_empty(fit$data, found$totals)
  is_suspect <- fit$samples$clusters %in% fit$cautions$bicluster[fit$cautions$cause == "doublets"]
  is_doublet <- !is_empty &
    found$doublets$score > ifelse(is_suspect, least_score_in_group, least_doublet_score)
  parents <- matrix(bicluster_labels(fit)[found$doublets$parents], n)
  shown_table(data.frame(
    sample = named(seq_len(n)), bicluster = unname(fit$samples$clusters),
    depth = found$totals$depth, detected = found$totals$detected,
    missing = found$totals$missing / n_typed(fit$schema), near_empty = is_empty,
    twin = originals != seq_len(n),
    twin_of = named(replace(originals, originals == seq_len(n), NA)),
    related = if (is.null(related)) NA else !is.na(related),
    related_to = named(related %||% NA_integer_), mitochondrial = found$mitochondrial,
    damaged = are_damaged(found$mitochondrial, !is_empty), doublet = is_doublet,
    doublet_score = found$doublets$score,
    parents = ifelse(is_doublet %in% TRUE, paste(parents[, 1], "+", parents[, 2]), NA_character_),
    outlier = are_outliers(found$distances, fit$samples$clusters) & !is_empty
  ), fit)
}

# About `most` of the samples in groups, with some dozens of each group.
checked_rows <- function(fit, most) {
  clusters <- unname(fit$samples$clusters)
  if (length(clusters) <= most) {
    return(seq_along(clusters))
  }
  usable <- measured_rows(fit) %||% seq_along(clusters)
  usable <- usable[!(fit$schema$near_empty[usable] %||% FALSE)]
  usable[topped_up(scattered(length(usable), most), clusters[usable], least_checked_in_group)]
}

# So many samples tell whether most of a group has a trait.
least_checked_in_group <- 30

# What other samples are compared with: the `prepared` samples `rows`, the `map` of a space, their
# clusters' `centres` there, and the `reference` for doublets.
sample_model <- function(fit, rows, run) {
  raw <- fit_data(fit, prepared = FALSE, rows = rows)
  prepared <- apply_recipe(fit$recipe, raw)
  map <- fit$parameters[["map"]] %||% embed_samples(prepared, 30, run)$map
  clusters <- unname(fit$samples$clusters[rows])
  scores <- place_samples(map, prepared)$scores
  centres <- rowsum(scores, clusters) / c(table(clusters))
  list(
    prepared = prepared, map = map,
    centres = expand_rows(centres, sort(unique(clusters)) + 1, max(fit$samples$clusters) + 1),
    reference = doublet_reference(fit, raw, scores, clusters, map, 2 * length(rows))
  )
}

check_block <- function(block, rows, recipe, model, clusters) {
  placed <- place_samples(model$map, apply_recipe(recipe, block))
  centres <- model$centres[clusters[rows] + 1, , drop = FALSE]
  list(
    totals = sample_totals(block), mitochondrial = mitochondrial_shares(block),
    distances = placed$lengths / pmax(placed$observed, 1e-9) +
      rowSums(centres * (centres - 2 * placed$scores)),
    doublets = score_doublets(model$reference, placed$scores, block)
  )
}

# An outlier's squared distance is this `ratio` of its group's median, and its log lies so many
# robust standard deviations out.
outlier_rule <- list(ratio = 4, spreads = 4)

are_outliers <- function(distances, clusters) {
  logs <- log(pmax(distances, 1e-300))
  excess <- logs - stats::ave(logs, clusters, FUN = stats::median)
  excess > max(log(outlier_rule$ratio), outlier_rule$spreads * stats::mad(excess))
}

# Each sample's share of counts in mitochondrial genes, or NA if it has no such counts.
mitochondrial_shares <- function(data) {
  for (part in data$parts) {
    at <- which(is_feature_of("mitochondria", own_names(data)[part$features]))
    if (part$family == "poisson" && length(at) > 0) {
      own <- sample_sums(select_cells(part$values, columns = at))$total
      return(own / pmax(sums_of(part)$total, 1))
    }
  }
  rep(NA_real_, data$n_samples)
}

# Tissues differ in their usual share, so a damaged cell must pass both the customary `share` and so
# many robust standard deviations (Osorio and Cai 2021).
damage_rule <- list(share = 0.1, spreads = 3)

are_damaged <- function(shares, is_cell = TRUE) {
  usual <- shares[is_cell]
  shares > max(damage_rule$share, stats::median(usual) + damage_rule$spreads * stats::mad(usual))
}

# The kinds of data whose samples are cells.
cell_kinds <- c("cells", "logged_cells", "panel", "antibodies", "cytometry", "peaks")

# A family has up to so many samples, and its squared distances are under this share of the next
# one. First-degree relatives have 0.5 and half-siblings 0.75.
family_rule <- list(size = 6, distance = 0.7)

# For each of the `prepared` samples the nearest of its family, or NA; NULL if none is looked for.
related_samples <- function(fit, prepared, originals) {
  own <- which(originals == seq_along(originals))
  most <- min(family_rule$size, length(own) %/% 5)
  if (length(prepared$tested) < least_assay_features || most < 2 ||
    any(fit$recipe$kinds %in% c(cell_kinds, document_kinds))) {
    return(NULL)
  }
  features <- prepared$tested[spaced(length(prepared$tested), usual_features)]
  products <- cpp_scatter(t(design_cells(design_of(prepared, features), own)))
  distances <- outer(diag(products), diag(products), "+") - 2 * products + diag(Inf, length(own))
  nearest <- apply(distances, 2, function(one) sort(one, partial = seq_len(most))[seq_len(most)])
  has_jump <- colSums(
    nearest[-most, , drop = FALSE] < family_rule$distance * nearest[-1, , drop = FALSE]
  ) > 0
  replace(
    rep(NA_integer_, length(originals)), own[has_jump], own[max.col(-distances, "first")][has_jump]
  )
}

# What sentences and figures call a sample. Sparse marks of a few samples are a bulk assay.
sample_noun <- function(fit) {
  kinds <- setdiff(fit$recipe$kinds, if (fit$schema$n_samples < least_cells) "peaks")
  if (any(kinds %in% cell_kinds)) "cell" else "sample"
}
