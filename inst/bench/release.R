# The samplers' speed beside that of version 0.1.0, which is built from git into build/release.
#   Rscript inst/bench/release.R <folder of data>
source("inst/bench/helper-bench.R")
source("inst/bench/helper-cells.R")

release_commit <- "88a6695"
release <- file.path(getwd(), "build", "release")
if (!dir.exists(file.path(release, "bayesbiclust"))) {
  dir.create(release, showWarnings = FALSE, recursive = TRUE)
  archive <- tempfile(fileext = ".tar.gz")
  git <- c("archive", "--prefix=bayesbiclust/", "-o", archive, release_commit)
  if (system2("git", git) != 0) stop("This benchmark needs the project's git history.")
  utils::install.packages(archive, release, repos = NULL, quiet = TRUE)
}

# Each version runs in a process of its own, after a small fit that loads what it needs. One that
# is stopped at the `limit` has no K, and its seconds are a lower bound.
time_fit <- function(library, fitter, arguments, times, limit = Inf) {
  fit <- function(fitter, arguments, times) {
    source("inst/bench/helper-bench.R")
    quietly(do.call(fitter, list(diag(6), k = 1)))
    runs <- lapply(seq_len(times), function(seed) timed(do.call(fitter, c(arguments, seed = seed))))
    list(k = glance(runs[[1]]$value)$k, seconds = stats::median(vapply(runs, `[[`, 0, "seconds")))
  }
  tryCatch(
    callr::r(fit, list(fitter, arguments, times), c(library, .libPaths()), timeout = limit + 5),
    callr_timeout_error = function(error) list(k = NA, seconds = limit)
  )
}

# A long fit of the release is stopped once it has taken this many times as long.
most_speed_up <- 5.5

race <- function(work, fitter, x, ..., times = 3) {
  if (is.null(x)) {
    return(NULL)
  }
  new <- time_fit(NULL, fitter, list(x, ...), times)
  limit <- if (times == 1) most_speed_up * new$seconds else Inf
  old <- time_fit(release, fitter, list(x, ...), times, limit)
  data.frame(work, fitter, old, now = new, speed_up = old$seconds / new$seconds)
}

dna <- read_real("sets/cat_dna")$x
cells <- quietly(binarize(draw_cell_counts(rep_len(1:5, 20000), 5000)))
votes <- vapply(house_votes[-1], function(vote) vote %in% levels(vote)[2], logical(435))
simulated <- function(...) simulate_biclusters(..., seed = 1)$x
blocks <- simulated("lbm", k = 8, g = 6, n_samples = 2000, n_features = 1000, range = c(0.3, 0.7))
show_table("Version 0.1.0, and now", rbind(
  race("splice junctions", "fit_bbc1", dna, times = 1),
  race("splice junctions", "fit_bbc2", dna, times = 1),
  race("20,000 cells", "fit_bbc1", cells, times = 1),
  race("20,000 cells", "fit_bbc2", cells, times = 1),
  race("table 3", "fit_bbc2", simulated("bbc2"), k = 3, sweeps = 500, chains = 1, times = 5),
  race(
    "table 2", "fit_bbc1", simulated("bbc1", n_markers = 20),
    k = 2:9, sweeps = 900, chains = 1, times = 5
  ),
  race("House votes", "fit_lbm", votes, sweeps = 110000, chains = 1),
  race("2,000 x 1,000", "fit_lbm", blocks)
))
