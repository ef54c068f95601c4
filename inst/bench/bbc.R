# BBC on the designs of the paper's tables 2 and 3, and on real data.
source("inst/bench/helper-bench.R")

design_row <- function(name, paper, k, draw, fitter, n_sets) {
  runs <- over_seeds(n_sets, function(seed) {
    sim <- draw(seed)
    run <- timed(fitter(sim$x, seed = seed))
    scores <- compare_biclusters(run$value, sim)
    c(k = chosen_k(run$value), unlist(scores[c("ari", "sensitivity")]), cpu = run$cpu)
  })
  record(
    Design = name, "Fits with the true K" = count_of(runs$k == k), ARI = mean(runs$ari),
    "The paper's ARI" = paper, Sensitivity = mean(runs$sensitivity),
    "CPU seconds" = rounded(mean(runs$cpu))
  )
}
bbc1_row <- function(n_markers, paper, n_sets) {
  design_row(
    paste("BBC1,", n_markers, "markers"), paper, 5,
    function(seed) simulate_biclusters("bbc1", n_markers = n_markers, seed = seed),
    function(x, seed) fit_bbc1(x, k = 2:9, sweeps = 900, chains = 1, seed = seed), n_sets
  )
}
write_table("bbc-designs", rbind(
  bbc1_row(10, 0.93, 20), bbc1_row(20, 1, 6),
  design_row("BBC2", NA, 3, \(seed) simulate_biclusters("bbc2", seed = seed), fit_bbc2, 4)
))

calls <- c(
  hapmap3 = "fit_hbbc(x)", cellbench_5cl = "bicluster(x, \"bbc1\")",
  pbmc3k = "bicluster(x, \"bbc1\")", "panel/cat_dna" = "fit_bbc1(x)"
)
labels <- c(
  "Genotypes (International HapMap 3 Consortium 2010)", "Five cell lines (Tian 2019)",
  "Blood cells (10x Genomics)", "Splice junctions of DNA"
)
write_table("bbc-real", bound(in_forks(function(name, file, call) {
  rows_of(function(set) {
    run <- timed(eval(str2lang(sub(")$", ", seed = 1)", call)), set["x"]))
    record(
      Data = name, Call = paste0("`", call, "`"), Classes = length(unique(set$labels)),
      K = n_biclusters(run$value), ARI = ari(run$value, set$labels),
      "CPU seconds" = rounded(run$cpu)
    )
  }, read_sets(file))
}, labels, names(calls), calls)))
