library(testthat)
library(bayesbiclust)

test_check("bayesbiclust")
