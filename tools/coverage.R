# The share of lines that the tests run, in R and in C++. Fails if either is under 90%.
#   Rscript tools/coverage.R
# The slow tests that CRAN skips are left out, since they run the same lines as the others.
Sys.setenv(NOT_CRAN = "false")
# Unoptimised, the samplers would take hours. Counters are not atomic, so only zero is exact.
options(covr.flags = c(CXX17FLAGS = "-O1 --coverage", LDFLAGS = "--coverage"))
coverage <- covr::package_coverage(line_exclusions = list("R/RcppExports.R", "src/RcppExports.cpp"))

lines <- covr::tally_coverage(coverage)
dir.create("build", showWarnings = FALSE)
utils::write.csv(lines[lines$value == 0, ], "build/lines-not-run.csv", row.names = FALSE)
shares <- tapply(lines$value != 0, ifelse(startsWith(lines$filename, "R/"), "R", "C++"), mean)
cat(sprintf("%s: %.1f%% of lines\n", names(shares), 100 * shares), sep = "")
cat("The others are listed in build/lines-not-run.csv\n")
quit(status = as.integer(length(shares) < 2 || any(shares < 0.9)))
