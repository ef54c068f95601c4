# What the benchmarks share. They read the folder of real data that docs/benchmarks.md describes,
# which run.R names in BENCH_DATA, and skip by name what they lack.
library(bayesbiclust)
source("inst/bench/helper-tables.R")

quietly <- function(code) suppressMessages(suppressWarnings(code))

# The `value` of `code`, its `seconds` by the clock, and its `cpu` seconds.
timed <- function(code) {
  time <- system.time(value <- quietly(code))
  list(value = value, seconds = time[["elapsed"]], cpu = time[["user.self"]] + time[["sys.self"]])
}

# So that neither a timed fit nor every fork pays for loading the code.
load_code <- function() {
  loadNamespace("Matrix")
  invisible(eapply(asNamespace("bayesbiclust"), force))
}

# As Map(), in two forks whose fits have one thread each. Tasks of like length are dealt out in
# advance, which saves a fork for each.
in_forks <- function(task, ..., are_alike = FALSE) {
  load_code()
  withr::local_options(bayesbiclust.threads = 1)
  results <- parallel::mcmapply(
    function(...) list(quietly(task(...))), ...,
    SIMPLIFY = FALSE, mc.preschedule = are_alike,
    mc.cores = if (.Platform$OS.type == "unix") 2 else 1
  )
  for (result in results) if (!is.list(result)) stop("A fork failed. ", result)
  lapply(results, `[[`, 1)
}

# A row for each of `n` seeds, with the named numbers that `trial(seed)` returns.
over_seeds <- function(n, trial) {
  seeded <- function(seed) withr::with_seed(seed, trial(seed))
  as.data.frame(bound(in_forks(seeded, seq_len(n), are_alike = TRUE)))
}

bound <- function(rows) do.call(rbind, unname(rows))
rows_of <- function(row, ...) bound(Map(row, ...))
record <- function(...) data.frame(..., check.names = FALSE, row.names = NULL)

# Cells of tables.
percent <- function(share) ifelse(is.na(share), NA, paste0(round(100 * share), "%"))
count_of <- function(holds) paste(sum(holds), "of", length(holds))
rounded <- function(x) vapply(x, function(one) with_digits(one, (one < 10) + (one < 1)), "")
size_of <- function(x) paste(with_digits(dim(x), 0), collapse = " \u00d7 ")

# A field of a file in Linux's /proc, or else NA.
system_field <- function(file, field) {
  lines <- if (file.exists(file)) readLines(file)
  sub(".*:\\s*", "", grep(paste0("^", field), lines, value = TRUE))[1]
}

# The caption of a table of times.
machine <- function() {
  blas <- extSoftVersion()[["BLAS"]]
  known <- c(openblas = "OpenBLAS", mkl = "MKL", "/blas/|rblas" = "the reference BLAS")
  is_it <- vapply(names(known), grepl, NA, tolower(blas))
  processor <- c(stats::na.omit(system_field("/proc/cpuinfo", "model name")), R.version$arch)[1]
  sprintf(
    "Version %s on two cores (%s), under %s and R %s. R used %s.",
    getNamespaceVersion("bayesbiclust"), processor, utils::osVersion, getRversion(),
    c(known[is_it], basename(blas))[1]
  )
}

# Either may be a fit. Samples without a label are left out.
ari <- function(found, labels) {
  sides <- lapply(list(found, labels), function(side) {
    as.integer(factor(if (is.list(side)) sample_clusters(side) else side))
  })
  known <- !is.na(sides[[2]])
  bayesbiclust:::partition_scores(sides[[1]][known], sides[[2]][known])$ari
}

chosen_k <- function(fit) model_table(fit)$k[model_table(fit)$selected]

data_folder <- function() Sys.getenv("BENCH_DATA", ".")

# The sets that are there. They keep the names of `files`, or else are named by their files.
read_sets <- function(files) {
  paths <- file.path(data_folder(), sprintf("%s.rds", files))
  names(paths) <- if (is.null(names(files))) basename(files) else names(files)
  for (path in paths[!file.exists(paths)]) message("Skipping ", path, ": there is no such file")
  lapply(paths[file.exists(paths)], readRDS)
}

read_collection <- function(folder, pattern = "") {
  files <- list.files(file.path(data_folder(), folder), paste0(pattern, ".*[.]rds$"))
  if (length(files) == 0) message("Skipping ", folder, ": it has no data set")
  read_sets(file.path(folder, tools::file_path_sans_ext(files)))
}

# Some samples of a set, as a user would pass them.
as_input <- function(set, rows = seq_len(nrow(set$x))) {
  x <- set$x[rows, , drop = FALSE]
  if (is.null(set$block)) x else lapply(split(seq_along(set$block), set$block), \(j) x[, j])
}

has_peers <- function(...) {
  found <- vapply(c(...), function(name) quietly(requireNamespace(name, quietly = TRUE)), NA)
  for (name in c(...)[!found]) message("Skipping ", name, ": it is not installed")
  all(found)
}
