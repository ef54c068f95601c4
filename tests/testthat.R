# Otherwise callr keeps the parallel package from seeing its forks end.
Sys.setenv(PROCESSX_NOTIFY_OLD_SIGCHLD = "true")
library(testthat)
library(bayesbiclust)

test_check("bayesbiclust")
