# Whether the default and `overlap = TRUE` invent groups in simulated data that have one mode.
source("inst/bench/helper-bench.R")
source("tests/testthat/helper-groups.R")

# over_seeds() has set the seed of the designs that do not set their own.
shared_designs <- with(one_mode, list(
  "Correlated normal features" = correlated, "Heavy tails" = heavy_tails,
  "Raw intensities" = intensities, "Bulk counts" = bulk, "One type of cell" = cells,
  "A skewed table" = skewed, "Ratings of one trait" = ratings, "Sparse noise" = sparse_noise
))
designs <- c(shared_designs, list(
  "Yes-or-no answers of one trait" = function(seed) {
    1 * (2 * stats::rnorm(400) + matrix(stats::rlogis(400 * 20), 400) > 0)
  },
  "A flat square" = function(seed) matrix(stats::runif(600), 300),
  "A skewed gradient" = function(seed) {
    3 * stats::rexp(200) %o% stats::rnorm(300) + stats::rnorm(200 * 300)
  },
  "One type of cell, with strong gradients" = function(seed) {
    logs <- draw_correlated(numeric(1000), 2000, strength = 0.4, noise = numeric, seed = -seed)
    logs <- logs + rep(stats::rnorm(2000, -2, 1.5), each = 1000) + stats::rnorm(1000, 0, 0.4)
    Matrix::Matrix(stats::rnbinom(length(logs), 3, mu = exp(logs)), 1000, sparse = TRUE)
  }
))

runs <- lapply(designs, function(draw) {
  over_seeds(20, function(seed) {
    fit <- bicluster(draw(seed), seed = 1)
    is_one <- n_biclusters(fit) == 1
    c(is_one = is_one, is_sure = !is_one && any(tidy(fit)$verdict != "uncertain"))
  })
})
runs$All <- bound(runs)
write_table("no-groups", rows_of(function(name, run) {
  record(
    Design = name, "One group" = count_of(run$is_one),
    "Fits with a false group that is not called uncertain" = sum(run$is_sure)
  )
}, names(runs), runs))

write_table("no-biclusters", rows_of(function(name, draw) {
  run <- over_seeds(20, function(seed) {
    c(found = n_biclusters(bicluster(draw(seed), overlap = TRUE, seed = 1)))
  })
  record(Design = name, "No bicluster" = count_of(run$found == 0))
}, names(shared_designs), shared_designs))
