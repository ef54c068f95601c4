# The default on the two collections of labelled real data: its accuracy beside the usual ways of
# clustering, and its time.
source("inst/bench/helper-bench.R")
source("inst/bench/helper-peers.R")

# What `score` makes of each set's fit, with its seconds, and their growth from a tenth of the
# samples if that tenth is enough to fit.
fit_each <- function(sets, score) {
  load_code()
  rows_of(function(name, set) {
    x <- as_input(set)
    run <- timed(bicluster(x, seed = 1))
    n <- nrow(set$x)
    tenth <- as_input(set, withr::with_seed(1, sort(sample(n, n / 10))))
    growth <- if (n >= 500) run$seconds / timed(bicluster(tenth, seed = 1))$seconds else NA
    record(name, seconds = run$seconds, growth, quietly(score(run$value, set)))
  }, names(sets), sets)
}

# The mean, over the types of ten cells or more, of the F1 score of the group most like each.
type_f1 <- function(groups, labels) {
  shared <- unclass(table(labels, groups))
  scores <- 2 * shared / (rowSums(shared) + colSums(shared)[col(shared)])
  mean(apply(scores, 1, max)[rowSums(shared) >= 10])
}

panel_peers <- function(set) {
  scores <- peer_components(set)
  labels <- list(
    "Louvain, cosine" = louvain_labels(if (ncol(scores) >= 10) unit_length(scores) else scores),
    Louvain = louvain_labels(scores),
    "k-means, told the number" = stats::kmeans(scores, length(unique(set$labels)), 100, 10)$cluster
  )
  vapply(labels, ari, 0, set$labels)
}

cell_peers <- function(set) {
  set.seed(1)
  cells <- sort(utils::head(sample(nrow(set$x)), 20000))
  set$x <- set$x[cells, ]
  found <- seurat_louvain(cell_components(set), c(0.8, 0.1, 0.3, 0.5, 1.5, 3))
  scores <- vapply(found, type_f1, 0, set$labels[cells])
  c("Seurat's F1" = scores[[1]], "Seurat's best F1" = max(scores))
}

panel_table <- function(sets, fits) {
  scores <- cbind("`bicluster(x)`" = fits$ari)
  if (has_peers("bluster", "irlba")) {
    scores <- cbind(scores, bound(in_forks(panel_peers, sets, are_alike = TRUE)))
  }
  areas <- vapply(sets, function(set) {
    switch(set$kind,
      bulk = , bulk_counts = "Bulk expression", cells = "Cells", table = , categorical = "Tables",
      "Other kinds"
    )
  }, "")
  members <- c(split(seq_along(sets), areas), list(All = seq_along(sets)))
  rows_of(function(area, at) {
    record(
      "Mean ARI" = paste0(area, ", ", length(at), " sets"), t(colMeans(scores[at, , drop = FALSE])),
      "Lowest of `bicluster(x)`" = min(fits$ari[at])
    )
  }, names(members), members)
}

cell_table <- function(sets, fits) {
  scores <- cbind(ARI = fits$ari, F1 = fits$f1, "Fine F1" = fits$fine_f1)
  if (has_peers("Seurat", "irlba")) scores <- cbind(scores, bound(in_forks(cell_peers, sets)))
  record(
    Set = c(paste0("`", fits$name, "`"), "Mean"), Types = c(fits$types, NA),
    Groups = c(fits$groups, NA), "Fine groups" = c(fits$fine_groups, NA),
    rbind(scores, colMeans(scores))
  )
}

panel <- read_collection("panel")
panel_fits <- fit_each(panel, function(fit, set) list(ari = ari(fit, set$labels)))
write_table("panel", if (length(panel) > 0) panel_table(panel, panel_fits))

cells <- read_collection("cells")
cell_fits <- fit_each(cells, function(fit, set) {
  types <- length(unique(set$labels))
  fine <- if (types > 1) cut_tree(fit, "fine") else sample_clusters(fit)
  list(
    types = types, groups = n_biclusters(fit), fine_groups = length(unique(fine)),
    distinct = sum(tidy(fit)$verdict %in% "distinct"), ari = ari(fit, set$labels),
    f1 = type_f1(sample_clusters(fit), set$labels), fine_f1 = type_f1(fine, set$labels)
  )
})
is_typed <- cell_fits$types > 1
write_table("cells", if (any(is_typed)) cell_table(cells[is_typed], cell_fits[is_typed, ]))
write_table("one-population", if (!all(is_typed)) {
  fits <- cell_fits[!is_typed, ]
  record(Set = paste0("`", fits$name, "`"), Groups = fits$groups, "Called distinct" = fits$distinct)
})

collections <- Filter(length, list("The panel" = panel_fits, Cells = cell_fits))
write_table("panel-seconds", caption = machine(), rows_of(function(name, fits) {
  highest <- function(values) {
    at <- which.max(values)
    if (length(at) > 0) paste0(rounded(values[at]), " (`", fits$name[at], "`)") else NA
  }
  record(
    Collection = paste0(name, ", ", nrow(fits), " sets"),
    "Total seconds" = rounded(sum(fits$seconds)), Median = rounded(stats::median(fits$seconds)),
    Longest = highest(fits$seconds), "Largest growth" = highest(fits$growth)
  )
}, names(collections), collections))
