// A dgCMatrix as the core reads it.
#pragma once

#include <Rcpp.h>

#include <cstddef>
#include <vector>

#include "core/sparse_columns.h"

namespace bayesbiclust::bind {

// `values` must stay alive and unchanged.
inline SparseColumns to_sparse_columns(const Rcpp::S4& values) {
  const Rcpp::IntegerVector dim = values.slot("Dim");
  const Rcpp::IntegerVector starts = values.slot("p");
  const int* const rows = INTEGER(values.slot("i"));
  const double* const cells = REAL(values.slot("x"));
  std::vector<SparseLine> columns;
  columns.reserve(static_cast<std::size_t>(dim[1]));
  for (int j = 0; j < dim[1]; ++j) {
    columns.push_back(
        {rows + starts[j], cells + starts[j], static_cast<std::size_t>(starts[j + 1] - starts[j])});
  }
  return {dim[0], columns};
}

}  // namespace bayesbiclust::bind
