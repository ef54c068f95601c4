# SSLB on the paper's four designs, and on real data.
#   Rscript inst/bench/sslb.R <folder of data>
source("inst/bench/helper-bench.R")

score <- function(design, label, ...) {
  runs <- vapply(1:20, function(seed) {
    sim <- simulate_biclusters(design, loading = 3, seed = seed)
    run <- timed(fit_sslb(sim$x, k_max = 30, seed = seed, ...))
    c(compare_biclusters(run$value, sim)$consensus, n_biclusters(run$value), run$seconds)
  }, numeric(3))
  means <- rowMeans(runs)
  data.frame(design, label, consensus = means[1], biclusters = means[2], seconds = means[3])
}
show_table("300 x 1,000, k_max = 30; 20 data sets each", rbind(
  do.call(rbind, lapply(paste0("sslb", 1:4), score, "defaults")),
  score("sslb1", "published", start = "random", membership = "paper", intercept = FALSE)
))

found <- vapply(1:20, function(seed) {
  set.seed(seed)
  n_biclusters(fit_sslb(matrix(stats::rnorm(3e5), 300)))
}, 0)
show_table("Normal noise, 300 x 1,000; 20 data sets", list(without_a_bicluster = sum(found == 0)))

auc <- function(scores, is_in) {
  one_way <- (mean(rank(scores)[is_in]) - (sum(is_in) + 1) / 2) / sum(!is_in)
  max(one_way, 1 - one_way)
}
for (name in c("nki_500", "nki_922", "zeisel_subset", "cellbench_5cl")) {
  data <- read_real(name)
  if (is.null(data)) next
  run <- timed(fit_sslb(data$x, seed = 1))
  classes <- sort(unique(as.character(data$labels)))
  best <- function(confounders) {
    scores <- sample_scores(run$value, confounders)
    vapply(classes, function(class) max(apply(scores, 2, auc, data$labels == class)), 0)
  }
  title <- sprintf("%s: %d biclusters in %.1f s", name, n_biclusters(run$value), run$seconds)
  show_table(title, list(class = classes, best_bicluster = best(FALSE), best_factor = best(TRUE)))
}
