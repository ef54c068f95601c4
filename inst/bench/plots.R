# The time to build a heatmap of 100,000 x 2,000 and draw it to a PNG of 7 x 5 inches, and the
# largest vector that R allocates for it. A dense copy would be 1,600 MB. The fits are cheap ones,
# yet each takes about a minute and up to 15 GB.
#   Rscript inst/bench/plots.R
source("inst/bench/helper-bench.R")

n <- 100000
p <- 2000

# Column j is `draw(raised)`, where the samples of one of five groups are raised.
planted_columns <- function(draw, overlap = FALSE) {
  groups <- if (overlap) {
    matrix(stats::runif(5 * n) < 0.1, n)
  } else {
    outer(sample(5, n, TRUE), 1:5, "==")
  }
  function(j) draw(groups[, j %% 5 + 1])
}

dense <- function(...) vapply(seq_len(p), planted_columns(...), numeric(n))

sparse <- function(...) {
  column <- planted_columns(...)
  do.call(cbind, lapply(split(seq_len(p), seq_len(p) %/% 100), function(at) {
    Matrix::Matrix(vapply(at, column, numeric(n)), sparse = TRUE)
  }))
}

with_holes <- function(column) replace(column, sample(n, n / 100), NA)

blocks <- function(x, ...) {
  fit_lbm(x, k = 5, g = 5, start = "one", sweeps = 3, chains = 1, seed = 1, ...)
}

fitters <- list(
  `sparse binary, 4% filled; BBC2` = function() {
    x <- sparse(function(raised) stats::runif(n) < 0.02 + 0.1 * raised)
    fit_bbc2(x, k = 5, sweeps = 10, chains = 1, seed = 1)
  },
  `sparse counts, overlapping; SSLB` = function() {
    x <- sparse(function(raised) stats::rpois(n, 0.03 + raised), overlap = TRUE)
    fit_sslb(x, k_max = 6, max_iter = 5, seed = 1)
  },
  `dense binary; block model` = function() {
    blocks(dense(function(raised) stats::runif(n) < 0.4 + 0.4 * raised))
  },
  `dense genotypes, 1% missing; block model` = function() {
    blocks(dense(function(raised) with_holes(stats::rbinom(n, 2, 0.3 + 0.3 * raised))))
  },
  `dense measurements; block model` = function() {
    blocks(dense(function(raised) stats::rnorm(n, raised)))
  },
  `dense measurements, 1% missing; block model` = function() {
    blocks(dense(function(raised) with_holes(stats::rnorm(n, raised))))
  },
  `dense counts; block model` = function() {
    blocks(dense(function(raised) stats::rpois(n, 3 + 3 * raised)), effects = "both")
  }
)

largest_megabytes <- function(run) {
  if (!capabilities("profmem")) {
    return(NA)
  }
  log <- tempfile()
  utils::Rprofmem(log, threshold = 1e6)
  run()
  utils::Rprofmem(NULL)
  max(as.numeric(sub(" .*", "", grep("^\\d", readLines(log), value = TRUE)))) / 1e6
}

measure <- function(name) {
  gc()
  set.seed(1)
  fit <- quietly(fitters[[name]]())
  annotation <- data.frame(batch = sample(letters[1:4], n, TRUE), age = stats::runif(n))
  draw <- function() {
    withr::with_png(tempfile(), plot(fit, annotation = annotation), 7, 5, units = "in", res = 150)
  }
  times <- replicate(3, system.time(draw()))
  data.frame(
    data = name, biclusters = n_biclusters(fit), features = sum(feature_clusters(fit) > 0),
    seconds = stats::median(times["elapsed", ]), cpu = stats::median(colSums(times[1:2, ])),
    largest_mb = largest_megabytes(draw)
  )
}

show_table("Heatmaps of 100,000 x 2,000", do.call(rbind, lapply(names(fitters), measure)))
