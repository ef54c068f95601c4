# Runs the tests against the installed package, and prints the counts of expectations.
#   Rscript tools/run-tests.R [<pattern of test files>]
Sys.setenv(NOT_CRAN = Sys.getenv("NOT_CRAN", "true"), PROCESSX_NOTIFY_OLD_SIGCHLD = "true")
# The tests and their workers run in other folders, and in processes of their own.
Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
Sys.setenv(TESTTHAT_CPUS = Sys.getenv("TESTTHAT_CPUS", Sys.getenv("JOBS", "2")))
pattern <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(pattern) > 0) pattern, reporter = "check", stop_on_failure = FALSE,
  package = "bayesbiclust", load_package = "installed"
))
failed <- sum(results$failed) + sum(results$error)
cat(sprintf("%d passed, %d failed\n", sum(results$passed), failed))
quit(status = as.integer(failed > 0))
