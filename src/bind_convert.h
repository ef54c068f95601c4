// Conversions between R's objects and the core's, for the bindings.
#pragma once

#include <Rcpp.h>

#include <cstddef>
#include <cstdint>

#include "core/categorical_data.h"
#include "core/matrix.h"
#include "core/monitor.h"
#include "core/partition.h"

namespace bayesbiclust::bind {

// From a dgCMatrix of level codes, with NA for missing cells and no stored zero.
CategoricalData to_categorical(const Rcpp::S4& codes, const Rcpp::IntegerVector& n_levels);

Matrix to_matrix(const Rcpp::NumericMatrix& matrix);
Rcpp::NumericMatrix from_matrix(const Matrix& matrix);

// R numbers clusters from 1, and has 0 for the null cluster.
inline int from_label(std::size_t label, std::size_t n_clusters) {
  return label == n_clusters ? 0 : static_cast<int>(label) + 1;
}
Rcpp::IntegerVector from_labels(const Labels& labels, std::size_t n_clusters);
Labels to_labels(const Rcpp::IntegerVector& labels, std::size_t n_clusters);

inline std::size_t size_at(const Rcpp::List& list, const char* name) {
  return Rcpp::as<std::size_t>(list[name]);
}

// Hears interrupts, and passes the steps done to `report`, an R function or NULL.
Monitor::Poll poll_r(const Rcpp::RObject& report);

}  // namespace bayesbiclust::bind
