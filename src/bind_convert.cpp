#include "bind_convert.h"

#include <cmath>
#include <stdexcept>
#include <vector>

#include "bind_columns.h"

namespace bayesbiclust::bind {

CategoricalData to_categorical(const Rcpp::S4& codes, const Rcpp::IntegerVector& n_levels) {
  const Rcpp::IntegerVector dim = codes.slot("Dim");
  if (n_levels.size() != dim[1]) throw std::invalid_argument("Each feature needs its levels.");
  const auto n_samples = static_cast<std::size_t>(dim[0]);
  const Columns columns(codes, n_samples);
  const auto read = [&](std::size_t feature, std::vector<CategoricalData::Cell>& cells) {
    if (feature % 64 == 0) Rcpp::checkUserInterrupt();
    cells.resize(n_samples - columns.n_implicit(feature));
    CategoricalData::Cell* cell = cells.data();
    columns.for_stored(feature, [&](std::size_t row, double code) {
      cell->sample = static_cast<Index>(row);
      cell->level = std::isnan(code) ? CategoricalData::kMissing : static_cast<int>(code);
      ++cell;
    });
  };
  return {n_samples, {n_levels.begin(), n_levels.end()}, read};
}

Matrix to_matrix(const Rcpp::NumericMatrix& matrix) {
  Matrix result(static_cast<std::size_t>(matrix.nrow()), static_cast<std::size_t>(matrix.ncol()));
  for (std::size_t i = 0; i < result.rows(); ++i) {
    for (std::size_t j = 0; j < result.cols(); ++j) result(i, j) = matrix(i, j);
  }
  return result;
}

Rcpp::NumericMatrix from_matrix(const Matrix& matrix) {
  Rcpp::NumericMatrix result(static_cast<int>(matrix.rows()), static_cast<int>(matrix.cols()));
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    for (std::size_t j = 0; j < matrix.cols(); ++j) result(i, j) = matrix(i, j);
  }
  return result;
}

Rcpp::IntegerVector from_labels(const Labels& labels, std::size_t n_clusters) {
  return {labels.begin(), labels.end(),
          [&](std::size_t label) { return from_label(label, n_clusters); }};
}

Labels to_labels(const Rcpp::IntegerVector& labels, std::size_t n_clusters) {
  Labels result;
  for (const int label : labels) {
    const auto number = static_cast<std::size_t>(label);
    if (number > n_clusters) throw std::invalid_argument("A label is out of range.");
    result.push_back(label == 0 ? n_clusters : number - 1);
  }
  return result;
}

Monitor::Poll poll_r(const Rcpp::RObject& report) {
  return [report](std::uint64_t done) {
    Rcpp::checkUserInterrupt();
    if (report.isNULL()) return;
    const Rcpp::Function call(report);
    call(static_cast<double>(done));
  };
}

}  // namespace bayesbiclust::bind
