# Speed beside another version, for contributors. It prints its table, and writes no page.
#   Rscript inst/bench/release.R <folder of data> <git revision, or library> [<pattern of rows>]
source("inst/bench/helper-bench.R")

arguments <- commandArgs(trailingOnly = TRUE)
if (length(arguments) < 2) stop("Give a folder of data, and a git revision or a library.")
Sys.setenv(BENCH_DATA = arguments[1])

# A revision is built once, into build/release.
library_of <- function(version) {
  is_library <- function(path) dir.exists(file.path(path, "bayesbiclust", "Meta"))
  if (is_library(version)) {
    return(version)
  }
  commit <- quietly(system2("git", c("rev-parse", "--verify", shQuote(version)), stdout = TRUE))
  if (length(commit) != 1) stop(version, " is neither a git revision nor a library of the package.")
  path <- file.path(getwd(), "build", "release", commit)
  if (!is_library(path)) {
    dir.create(path, showWarnings = FALSE, recursive = TRUE)
    archive <- tempfile(fileext = ".tar.gz")
    system2("git", c("archive", "--prefix=bayesbiclust/", "-o", archive, commit))
    utils::install.packages(archive, path, repos = NULL, quiet = TRUE)
  }
  if (!is_library(path)) stop(version, " could not be built.")
  path
}
other <- library_of(arguments[2])

# The total seconds of a call on all `inputs`, in a new process. A fit that is stopped at the
# `limit` counts for that long, so the total is then a lower bound.
total_seconds <- function(library, call, inputs, limit = 120) {
  runs <- vapply(inputs, function(x) {
    time_fit <- function(call, x) {
      source("inst/bench/helper-bench.R")
      load_code()
      timed(eval(str2lang(call)))$seconds
    }
    tryCatch(
      callr::r(time_fit, list(call, x), c(library, .libPaths()), timeout = limit + 5),
      callr_timeout_error = function(error) Inf
    )
  }, 0)
  list(seconds = sum(pmin(runs, limit)), stopped = sum(runs == Inf))
}

# `inputs` is only evaluated if the row is wanted.
compare <- function(name, call, inputs) {
  if (!grepl(c(arguments[-(1:2)], "")[1], name) || length(inputs) == 0) {
    return(NULL)
  }
  now <- total_seconds(NULL, call, inputs)
  before <- total_seconds(other, call, inputs)
  row <- record(
    Work = name, "Other version" = before$seconds, Now = now$seconds,
    "Speed-up" = before$seconds / now$seconds,
    "Fits stopped" = paste(before$stopped, "and", now$stopped)
  )
  message(as_markdown(row)[3])
  row
}

real <- function(file) lapply(read_sets(file), as_input)
simulated <- function(...) list(simulate_biclusters(..., seed = 1)$x)
default <- "bicluster(x, seed = 1)"
overlapping <- c("features/regulons_bsubtilis", "features/regulons_ecoli", "cellbench_5cl",
                 "panel/cells_kang")
votes <- vapply(house_votes[-1], function(vote) vote %in% levels(vote)[2], logical(435))
table <- rbind(
  compare("default: pbmc3k", default, real("pbmc3k")),
  compare("default: all sets of cells", default, lapply(read_collection("cells"), as_input)),
  rows_of(function(file) {
    compare(paste("overlap:", basename(file)), "bicluster(x, overlap = TRUE, seed = 1)", real(file))
  }, overlapping),
  compare(
    "sampler: BBC1", "fit_bbc1(x, 2:9, sweeps = 9000, chains = 1, seed = 1)",
    simulated("bbc1", n_markers = 20)
  ),
  compare(
    "sampler: BBC2", "fit_bbc2(x, 3, sweeps = 5000, chains = 1, seed = 1)", simulated("bbc2")
  ),
  compare("sampler: block model", "fit_lbm(x, sweeps = 110000, chains = 1, seed = 1)", list(votes))
)
if (is.null(table)) stop("No row has both its data and a name that matches.")
writeLines(as_markdown(table))
