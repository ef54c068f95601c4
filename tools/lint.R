# Runs lintr on all R code but the generated glue. The package must be installed.
files <- list.files(
  c("R", "tests", "tools", "inst", "data-raw", "vignettes"), "\\.R(md)?$",
  recursive = TRUE, full.names = TRUE
)
# What the tests and benchmarks have in scope when they run.
suppressPackageStartupMessages(library(testthat))
library(bayesbiclust)
helpers <- attach(NULL, name = "helpers")
for (file in grep("/helper-", files, value = TRUE)) sys.source(file, helpers)

lints <- unlist(lapply(setdiff(files, "R/RcppExports.R"), lintr::lint), recursive = FALSE)
for (lint in lints) print(lint)
cat("lintr:", length(lints), "findings in", length(files) - 1, "files\n")

# The files of R/ share one namespace, where the last definition of a name wins in silence.
statements <- do.call(c, lapply(list.files("R", full.names = TRUE), parse))
defined <- vapply(Filter(function(code) inherits(code, "<-"), statements), function(code) {
  deparse(code[[2]])
}, "")
if (anyDuplicated(defined)) cat("Defined twice:", defined[duplicated(defined)], "\n")
quit(status = as.integer(length(lints) > 0 || anyDuplicated(defined) > 0))
