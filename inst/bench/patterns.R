# bicluster(x, overlap = TRUE) on coherent patterns, and on blocks of counts that add up.
#   Rscript inst/bench/patterns.R
source("inst/bench/helper-bench.R")
source("tests/testthat/helper-overlap.R")

# The mean score and seconds of five data sets, and the share of biclusters named as that `kind`.
recovery <- function(draw, kind) {
  rowMeans(vapply(1:5, function(seed) {
    sim <- draw(seed)
    run <- timed(suppressMessages(bicluster(sim$x, overlap = TRUE, seed = 1)))
    named <- sum(tidy(run$value)$pattern == kind) / max(n_biclusters(run$value), 1)
    c(score = planted_score(run$value, sim), named = named, seconds = run$seconds)
  }, numeric(3)))
}

designs <- expand.grid(noise = c(0, 0.25), kind = names(pattern_blocks), stringsAsFactors = FALSE)
rows <- Map(function(kind, noise) {
  recovery(function(seed) draw_patterns(rep(kind, 3), seed, noise, 150, 200), kind)
}, designs$kind, designs$noise)
show_table("Three blocks of 20 x 20 in 150 x 200", cbind(designs, do.call(rbind, unname(rows))))

sizes <- c(10, 15)
rows <- lapply(sizes, function(size) {
  draw <- function(seed) draw_patterns(rep("shift", 3), seed, 0.25, 150, 200, c(size, size))
  recovery(draw, "shift")
})
show_table("Smaller blocks of shifts, with noise", data.frame(size = sizes, do.call(rbind, rows)))

ks <- c(5, 10, 20)
rows <- lapply(ks, function(k) recovery(function(seed) draw_plaid(k, seed, 100, 1000), "added"))
show_table("Blocks of counts in 100 x 1,000", data.frame(k = ks, do.call(rbind, rows)))
