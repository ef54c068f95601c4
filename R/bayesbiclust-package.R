#' @section Options:
#' * `bayesbiclust.threads`: the default number of threads, 2 if unset.
#' * `bayesbiclust.kernels`: `"auto"`, `"avx2"` or `"baseline"`, the build of the vector kernels
#'   that the samplers run. All give the same result.
#' @keywords internal
#' @useDynLib bayesbiclust, .registration = TRUE
#' @importClassesFrom Matrix CsparseMatrix dgCMatrix dMatrix generalMatrix
#' @importFrom Rcpp sourceCpp
#' @importFrom RcppParallel RcppParallelLibs
#' @importFrom rlang %||% .data
"_PACKAGE"
