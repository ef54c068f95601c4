# bicluster(x, overlap = TRUE) on planted subtypes, on counts, on data without groups, and on the
# bulk sets of the panel.
#   Rscript inst/bench/overlap.R <folder of data>
source("inst/bench/helper-bench.R")
source("tests/testthat/helper-groups.R")
source("inst/bench/helper-peers.R")
source("tests/testthat/helper-overlap.R")

overlap_of <- function(x) quietly(bicluster(x, overlap = TRUE, seed = 1))

best_of <- function(fit, truth, score) {
  apply(truth, 2, function(one) max(0, unlist(apply(sample_membership(fit), 2, score, one))))
}

jaccard <- function(first, second) sum(first & second) / sum(first | second)

designs <- expand.grid(markers = c(5, 50, 500), scenario = c("disjoint", "overlap", "modules"))
rows <- Map(function(markers, scenario) {
  rowMeans(vapply(1:10, function(seed) {
    sim <- draw_signatures(
      markers, scenario == "disjoint", seed, modules = 4 * (scenario == "modules")
    )
    run <- timed(overlap_of(sim$x))
    scores <- best_of(run$value, sim$samples, agreement)
    c(
      ari = stats::weighted.mean(scores, colSums(sim$samples)),
      biclusters = n_biclusters(run$value), seconds = run$seconds
    )
  }, numeric(3)))
}, designs$markers, designs$scenario)
show_table("Planted subtypes", cbind(designs, do.call(rbind, rows)))

without <- lapply(one_mode, function(draw) {
  sum(vapply(1:20, function(seed) n_biclusters(overlap_of(draw(seed))), 0L) == 0)
})
show_table("Data with one mode: the fits with no bicluster, of 20", without)

rows <- lapply(list(sslb = fit_sslb, gbc = fit_gbc), function(fitter) {
  claims <- do.call(rbind, lapply(1:40, count_claims, fitter))
  near <- claims[abs(claims$stated - 0.8) < 0.1, ]
  c(
    claims = table(near$about), right = tapply(near$right, near$about, mean), all = mean(near$right)
  )
})
show_table(
  "Memberships of 0.7 to 0.9 on counts", cbind(data.frame(of = names(rows)), do.call(rbind, rows))
)

sets <- Filter(function(set) area_of(set) == "bulk", read_sets())
rows <- lapply(sets, function(set) {
  run <- timed(overlap_of(set$x))
  classes <- vapply(
    stats::na.omit(unique(set$labels)), `%in%`, logical(nrow(set$x)), x = set$labels
  )
  c(
    jaccard = mean(best_of(run$value, classes, jaccard)), biclusters = n_biclusters(run$value),
    seconds = run$seconds
  )
})
if (length(rows) > 0) show_table("Bulk sets", as.list(colMeans(do.call(rbind, rows))))
