// Parts of the core that R uses by themselves.
#include <Rcpp.h>

#include "bind_convert.h"
#include "core/assignment.h"
#include "core/kernels.h"

using namespace bayesbiclust;  // NOLINT(google-build-using-namespace)

// Each row's column, from 1. `gains` is finite, with no more rows than columns.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_assignment(const Rcpp::NumericMatrix& gains) {
  const bool finite = Rcpp::is_true(Rcpp::all(Rcpp::is_finite(gains)));
  if (!finite || gains.nrow() > gains.ncol()) Rcpp::stop("These gains have no best assignment.");
  return bind::from_labels(best_assignment(bind::to_matrix(gains)), kNoLabel);
}

// [[Rcpp::export(rng = false)]]
Rcpp::CharacterVector cpp_available_kernels() {
  Rcpp::CharacterVector names;
  for (const Kernels& kernels : available_kernels()) names.push_back(kernels.name);
  return names;
}
