// The passes over every cell of numeric data that R/prepare-numbers.R needs.
#include <Rcpp.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "bind_columns.h"

using bayesbiclust::bind::Columns;

// For each feature, over its observed cells: their number, extremes, mean and variance, whether
// all are whole, and how many are not zero.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_describe_features(SEXP values, std::size_t n_rows) {
  const Columns columns(values, n_rows);
  Rcpp::NumericMatrix result(static_cast<int>(columns.size()), 7);
  for (std::size_t j = 0; j < columns.size(); ++j) {
    Rcpp::checkUserInterrupt();
    const auto zeros = static_cast<double>(columns.n_implicit(j));
    double n = zeros;
    double low = zeros > 0 ? 0 : std::numeric_limits<double>::infinity();
    double high = -low;
    double sum = 0;
    double nonzero = 0;
    bool whole = true;
    columns.for_stored(j, [&](std::size_t /*row*/, double value) {
      if (std::isnan(value)) return;
      ++n;
      nonzero += value != 0 ? 1 : 0;
      low = std::min(low, value);
      high = std::max(high, value);
      sum += value;
      whole = whole && value == std::floor(value);
    });
    const double mean = low == high ? low : sum / n;
    double squares = zeros * mean * mean;
    columns.for_stored(j, [&](std::size_t /*row*/, double value) {
      if (!std::isnan(value)) squares += (value - mean) * (value - mean);
    });
    result.row(static_cast<int>(j)) =
        Rcpp::NumericVector{n, low, high, mean, n > 1 ? squares / (n - 1) : 0, whole ? 1.0 : 0.0, nonzero};
  }
  Rcpp::colnames(result) = Rcpp::CharacterVector{"n", "min", "max", "mean", "variance", "whole", "nonzero"};
  return result;
}
