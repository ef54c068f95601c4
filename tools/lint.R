# Runs lintr on all R code but the generated glue. The package must be installed.
files <- list.files(
  c("R", "tests", "tools", "inst", "data-raw"), "\\.R$",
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
quit(status = as.integer(length(lints) > 0))
