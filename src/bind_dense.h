// Conversions between R's vectors and matrices and Eigen's.
#pragma once

#include <Rcpp.h>

#include <vector>

#include "core/dense.h"

namespace bayesbiclust::bind {

inline Vector to_vector(const Rcpp::NumericVector& values) {
  return Eigen::Map<const Vector>(values.begin(), values.size());
}

// Positions that count from 0, for R's.
inline std::vector<Size> from_one(const Rcpp::IntegerVector& positions) {
  std::vector<Size> result(positions.begin(), positions.end());
  for (Size& position : result) --position;
  return result;
}

// `values` must outlive the view.
inline ByColumn view(const Rcpp::NumericMatrix& values) {
  return {values.begin(), values.nrow(), values.ncol()};
}

inline Dense to_dense(const Rcpp::NumericMatrix& values) { return view(values); }

inline Rcpp::NumericVector from_vector(const Vector& values) {
  return {values.data(), values.data() + values.size()};
}

inline Rcpp::NumericMatrix from_dense(const Dense& values) {
  Rcpp::NumericMatrix result(static_cast<int>(values.rows()), static_cast<int>(values.cols()));
  Eigen::Map<Eigen::MatrixXd>(result.begin(), values.rows(), values.cols()) = values;
  return result;
}

}  // namespace bayesbiclust::bind
